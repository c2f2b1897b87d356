import json
import warnings
from pathlib import Path

import dask
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gofdist
from gofdist.errors import UnfinishedWarning
from gofdist.measures import distribution
from gofdist.runner.jobs.tasks import divide
from gofdist.store import Series, Store
from gofdist.study.summaries import RELATIVE_ERROR, Moments, sort_keys, values_of
from gofdist.study.validation import load_design
from tests.support import SMALL_SPEC, cli, cli_rows, simulate

pytestmark = pytest.mark.filterwarnings(
    "ignore:Warp speed only", "ignore:at alpha = .* fewer than 10"
)

BIG = {"n": 10, "observed": 0.5, "replications": 600_000}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("small"))


@pytest.fixture(scope="module")
def big(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("big"), **BIG)


@pytest.fixture(params=["sorted", "streamed"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(distribution, "_SORTED_UP_TO", 0 if request.param == "streamed" else 10**6)


def test_critical_values_and_power_are_numpys_exactly(big, either_way):
    values = big.values().squeeze().astype(float).compute()
    table, power = big.table([0.1, 0.001]).squeeze().compute(), big.power(0.1).squeeze().compute()
    for name, levels in (("ad", [np.nan, 0.9]), ("brain-shapiro", [0.05, 0.95])):
        null, other = values.sel(statistic=name).values
        limits = np.where(np.isnan(levels), np.nan, np.quantile(null, np.nan_to_num(levels)))
        np.testing.assert_allclose(
            table["critical_value"].sel(statistic=name, alpha=0.1), limits, 1e-12
        )
        rejected = np.mean((other < limits[0]) | (other > limits[1]))
        assert power["power"].sel(statistic=name, dist="weibull(2)") == pytest.approx(
            rejected, 1e-12
        )


def test_ties_and_undefined_values_are_never_rejected(either_way):
    results = simulate("store", scheme="type1", n=5, observed=0.4, statistics="tb")
    values = results.values(dist="null").values.ravel()
    assert np.mean(values == 0) > 0.5
    rates = results.power(0.5, "oracle", dist="null").compute()
    assert rates["power"].item() == np.mean(np.abs(values) > 0)
    assert rates["undefined"].item() == pytest.approx(np.isnan(values).mean())


def test_moments_are_scipys(big):
    values = big.values(dist="null", statistic="ad").values.ravel().astype(float)
    found = big.moments(dist="null", statistic="ad").compute()
    expected = values.mean(), values.std(ddof=1), stats.skew(values), stats.kurtosis(values) + 3
    assert [found[k].item() for k in ("mean", "sd", "skewness", "kurtosis")] == pytest.approx(
        expected
    )


def test_summaries_agree_with_raw_values_within_their_bound(big):
    summary = simulate("store", **BIG, keep="summary")
    exact, binned = big.table().compute(), summary.table().compute()
    np.testing.assert_allclose(binned["critical_value"], exact["critical_value"], RELATIVE_ERROR)
    np.testing.assert_allclose(binned["se"], exact["se"], rtol=0.1)
    exact, binned = big.power().compute(), summary.power().compute()
    assert (abs(binned["power"] - exact["power"]) < exact["se"] / 4).all()
    np.testing.assert_allclose(
        summary.moments().to_dataarray(), big.moments().to_dataarray(), rtol=1e-8
    )
    with pytest.raises(gofdist.InputError, match="not kept"):
        summary.values()


@pytest.mark.parametrize("scheme", ["type2", "type1", "random"])
def test_standard_errors_match_the_scatter_between_seeds(scheme):
    """A power's error must include its critical value's: exact, from a grid, or by warp speed."""
    keys = {"scheme": scheme, "n": 12, "observed": 0.75, "statistics": "cvm", "replications": 2000}
    runs, figures = 40, []
    for seed in range(runs):
        results = simulate(f"{seed}", **keys, seed=seed, calibration="warp")
        table, power, moments = dask.compute(
            results.table(0.1).sel(tail="upper"),
            results.power(0.1, dist="weibull"),
            results.moments(dist="null"),
        )
        pairs = [(table["critical_value"], table["se"]), (power["power"], power["se"])]
        pairs += [(moments[name], moments[f"{name}_se"]) for name in ("mean", "sd", "skewness")]
        figures.append([(value.item(), se.item()) for value, se in pairs])
    values, errors = np.transpose(figures, (2, 0, 1))
    ratios = values.std(axis=0, ddof=1) / np.sqrt((errors**2).mean(axis=0))
    np.testing.assert_allclose(ratios, 1, atol=3.5 / np.sqrt(2 * (runs - 1)))


def test_queries_read_nothing_until_computed_and_then_only_what_is_selected(small, monkeypatch):
    read, original = [], Series.read_values
    monkeypatch.setattr(Series, "read_values", lambda s, k: read.append(s.prefix) or original(s, k))
    table, power, _, _ = small.table(), small.power(), small.moments(), small.values()
    assert read == []
    cell = {"n": 20, "observed": 0.8, "statistic": "ad"}
    table.sel(cell).compute()
    assert len(read) == 1
    power.sel(cell).sel(dist="weibull(2)").compute()
    assert len(read) == 3


def test_an_unfinished_store_uses_finished_blocks_and_says_so(big):
    store = Store.prepare("store", load_design(SMALL_SPEC | BIG))
    next(divide(store, store.ledger().missing(), 1e-9)).run()
    with pytest.warns(UnfinishedWarning, match="unfinished"):
        table = gofdist.open("store").table(0.1, statistic="ad").sel(tail="upper").compute()
    first = big.values(dist="null", statistic="ad").values.ravel()[: store.block].astype(float)
    assert table["replications"].item() == store.block < BIG["replications"]
    assert table["critical_value"].item() == pytest.approx(np.quantile(first, 0.9), rel=1e-12)
    result = cli("power", "store", "--format", "json")
    assert "unfinished" in result.stderr
    assert {row["power"] for row in json.loads(result.stdout) if row["dist"] != "null"} == {None}
    with warnings.catch_warnings(action="error"):
        big.table()


def test_a_level_beyond_the_replications_gives_no_number(small):
    assert np.isnan(small.table(1e-5)["critical_value"]).all()
    assert np.isnan(small.power(1e-5)["power"]).all()


@pytest.mark.parametrize(
    ("selection", "column", "labels"),
    [
        ("N=20", "n", {"20"}),
        ("observed=.8", "observed", {"0.8"}),
        ("r=5,16", "r", {"5", "16"}),
        ("statistic=Brain_Shapiro", "statistic", {"brain-shapiro"}),
        ("dist=Weibull(2.0, scale=1),null", "dist", {"weibull(2)", "null"}),
        ("dist=weibull", "dist", {"weibull(2)"}),
        ("alpha=0.2,0.1", "alpha", {"0.2", "0.1"}),
    ],
)
def test_selection(small, selection, column, labels):
    assert {row[column] for row in cli_rows("power", small.location, "--sel", selection)} == labels


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["table", "--sel", "n=15"], "The store has: 10, 20"),
        (["table", "--sel", "statistic=ks"], "The store has: ad, brain-shapiro"),
        (["table", "--sel", "statstic=ad"], "Did you mean 'statistic'"),
        (["table", "--sel", "n=10", "--sel", "r=16"], "no cell matches"),
        (["table", "--sel", "n"], "DIM=VALUE"),
        (["table", "--sel", "self=1"], "unknown coordinate"),
        (["power", "--sel", "calibration=oracle"], "unknown coordinate"),
        (["moments", "--sel", "alpha=0.1"], "unknown coordinate"),
        (["power", "--alpha", "5"], "0.05 for 5%"),
    ],
)
def test_a_bad_query_says_what_exists(small, arguments, message):
    assert message in cli(arguments[0], small.location, *arguments[1:], code=2).stderr


def test_what_is_no_store_is_refused():
    Path("folder").mkdir()
    Path("folder/notes.txt").write_text("mine")
    for location in ("absent", "folder", "folder/notes.txt"):
        assert "store" in cli("table", location, code=2).stderr


def test_plugin_power_says_what_it_lacks():
    keys = {"scheme": "type1", "statistics": "ad", "replications": 100}
    simulate("bare", **keys, alternatives=[])
    assert "no alternatives" in cli("power", "bare", code=2).stderr
    simulate("summary", **keys, keep="summary")
    assert "needs every replication" in cli("power", "summary", code=2).stderr


floats = st.lists(st.floats(-1e6, 1e6, width=32), min_size=1, max_size=50).map(np.float32)


@given(floats)
def test_sort_keys_order_as_values_do_and_invert(values):
    np.testing.assert_array_equal(
        values_of(np.sort(sort_keys(values)).astype(int)), np.sort(values)
    )


@given(floats, floats)
def test_moments_merge(first, second):
    both = np.append(first, second).astype(float)
    merged, centred = Moments.of(first) + Moments.of(second), both - both.mean()
    for order in range(2, 9):
        size = (np.abs(centred) ** order).sum() + 1e-6
        assert merged.sums[order] == pytest.approx((centred**order).sum(), abs=1e-6 * size)
