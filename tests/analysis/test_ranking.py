import pickle
import re
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr

import gofdist
from gofdist.errors import GofdistWarning, InputError, UnfinishedWarning
from gofdist.measures import passes
from gofdist.measures.groups import GROUPS
from gofdist.measures.regret import standings
from gofdist.study.cost import CostModel
from tests.support import cli, cli_rows, simulate

pytestmark = pytest.mark.filterwarnings("ignore:at alpha = .* fewer than 10", "ignore:Warp speed")

LAWS = ["weibull(1.5)", "gamma(2)", "lognormal(1)"]
RIVALS = {"statistics": ["ad", "cvm", "gini(of=spacings)"], "alternatives": [*LAWS, "weibull(1)"]}
ONE_PLAN = {"n": [20], "observed": [0.8]}
NOISE = 4 / np.sqrt(2 * GROUPS)
"""Four relative errors of a standard error."""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("ranked"), **RIVALS)


def test_the_figures_are_those_of_the_power_table_without_its_sizes(results):
    power = results.power([0.05, 0.1], dist=LAWS)["power"].compute()
    power = power.transpose(..., "statistic", "alpha")
    cells = ("dist", "n", "observed")
    regret, found = -(power - power.max("statistic")), results.rank([0.05, 0.1]).compute()
    expected = {
        "mean_power": power.mean(cells),
        "mean_regret": regret.mean(cells),
        "worst_regret": regret.max(cells),
        "wins": (regret == 0).sum(cells),
        "rank": (-power.mean(cells)).argsort(axis=0).argsort(axis=0) + 1,
        "cells": 12,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=1e-12, err_msg=name)
    worst = regret.sel(statistic="gini", alpha=0.05).to_series().idxmax()
    assert found["worst_at"][2, 0] == "{}; n={}; observed={}".format(*worst)
    apart = results.rank(by="n")["mean_regret"].squeeze()
    np.testing.assert_allclose(apart, regret.mean(("dist", "observed")).sel(alpha=0.05))


def test_errors_are_those_of_a_bootstrap_of_whole_samples(results):
    """Which keeps each sample's statistics together, and finds the critical values again."""
    chosen = {"statistic": ["ad", "cvm"], **ONE_PLAN}
    values = results.values(dist=["null", *LAWS], **chosen).squeeze().values
    rng, means = np.random.default_rng(1), []
    for _ in range(400):
        null, *others = (cell[:, rng.integers(5000, size=5000)] for cell in values)
        means.append(np.mean(others > np.quantile(null, 0.95, axis=1, keepdims=True), axis=(0, 2)))
    found = results.rank(**chosen).squeeze().compute()
    # The density at a quantile, on which both errors rest, is itself known only to about 15%.
    assert found["mean_power_se"].values == pytest.approx(np.std(means, axis=0), rel=0.3)
    assert found["behind_se"].max() == pytest.approx(np.std(np.diff(means)), rel=0.3)
    assert found["behind_se"].max() < 0.7 * np.hypot(*found["mean_power_se"].values)


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("exact", {"statistics": ["samanta-schwarz", "brain-shapiro"]}),
        ("exact", {"statistics": ["ad", "gini(of=spacings)"], "keep": "summary"}),
        ("plugin", {"scheme": "type1"}),
        ("warp", {"scheme": "random", "calibration": "warp"}),
        ("nested", {"scheme": "random", "nested_replications": 100, "resamples": 99, "n": [10]}),
    ],
)
def test_one_cell_has_the_power_and_error_that_power_gives(method, changes):
    keys = {"statistics": ["ad", "cvm"], "alternatives": ["weibull(1.5)"], "replications": 2000}
    results = simulate("s", **keys | ONE_PLAN | changes)
    power, found = results.power(dist="weibull").squeeze(), results.rank().squeeze().compute()
    assert list(found["calibration"].values) == [method] * 2
    np.testing.assert_allclose(found["mean_power"], power["power"], atol=1e-7)
    np.testing.assert_allclose(found["mean_power_se"], power["se"], rtol=NOISE)
    apart, summary = np.hypot(*power["se"].values), "keep" in changes
    assert found.attrs["paired"] != summary
    assert (
        "cannot allow for the samples" in " ".join(repr(results.tabulate("rank")).split())
    ) == summary
    if summary:
        assert found["behind_se"].max() == pytest.approx(apart, rel=NOISE)
    else:  # these tests mostly agree
        assert found["behind_se"].max() < (1 - NOISE) * apart


def test_the_error_of_a_regret_counts_the_luck_of_the_winner():
    """Of two equal tests with errors σ, the better is σ/√π too high on average."""
    swings = np.random.default_rng(0).standard_normal((400, 2, GROUPS)) * 0.01 / np.sqrt(GROUPS)
    found = standings(np.full((400, 2), 0.5), swings)
    assert found["mean_regret_se"] == pytest.approx(0.01 / np.sqrt(np.pi), rel=0.05)
    assert (list(found["wins"]), list(found["rank"])) == ([400, 400], [1, 1])


def test_a_size_above_the_level_is_marked_though_no_null_is_selected():
    keys = {"statistics": ["ad", "t3"], "alternatives": ["gamma(2)", "exponential(scale=2)"]}
    results = simulate("s", scheme="type1", replications=1000, **keys | ONE_PLAN)
    options = ("rank", "s", "--calibration", "oracle", "--sel", "dist=gamma(2)")
    assert [(r["statistic"], r["above_level"]) for r in cli_rows(*options)] == [
        ("t3", "True"),
        ("ad", "False"),
    ]
    assert re.search(r"(?m)^t3 +[\d.()]+↑", cli(*options).stdout)
    figure = results.plot("rank", calibration="oracle")
    assert [tick.get_text() for tick in figure.axes[0].get_yticklabels()] == ["t3 ↑", "ad"]


def test_the_figure_shows_the_table_of_the_same_selection(results):
    rows = cli_rows("rank", results.location, "--sel", "r=8,10")
    powers, regrets = results.plot("rank", r=[8, 10]).axes[:2]
    for line in (powers.lines[0], *regrets.lines):
        assert line.get_xdata() == pytest.approx([float(r[line.get_label()]) for r in rows])
    assert (rows[0]["cells"], powers.get_yticklabels()[-1].get_text()) == ("6", "gini of spacings")


def test_each_study_leaves_out_its_own_null_and_only_shared_tests_are_ranked(results):
    keys = {"null": "weibull", "statistics": ["ad", "cvm"], "alternatives": LAWS}
    other = simulate("w", name="w", replications=500, **keys | ONE_PLAN)
    both = gofdist.open([results.location, "w"])
    with pytest.warns(GofdistWarning, match="Not ranked, as some studies lack them: gini"):
        pooled = both.rank().squeeze().compute()
    apart = both.rank(by="study").squeeze().compute()
    assert apart["cells"].sel(statistic="ad").values.tolist() == [12, 2]
    own = other.power(dist=LAWS[1:])["power"].mean("dist").squeeze()
    np.testing.assert_allclose(apart["mean_power"][1, :2], own)
    weighted = (apart["mean_power"] * apart["cells"]).sum("study", skipna=False) / 14
    np.testing.assert_allclose(pooled["mean_power"], weighted)


def test_an_unfinished_cell_is_left_out_for_every_test():
    results = simulate("s", alternatives=LAWS, replications=500, **ONE_PLAN)
    max(Path("s/ledger/done").iterdir()).unlink()
    with pytest.warns(UnfinishedWarning):
        found, power = results.rank().squeeze(), results.power(dist=LAWS[:2])["power"]
    assert (found["cells"].values.tolist(), found["left_out"].values.tolist()) == ([2, 2], [1, 1])
    np.testing.assert_allclose(found["mean_power"], power.mean("dist").squeeze())


@pytest.mark.parametrize("query", ["rank", "formula"])
def test_nothing_is_read_until_asked_and_long_series_are_read_in_parts(monkeypatch, query):
    monkeypatch.setattr(CostModel, "block_length", lambda model: 4096)
    results = simulate("s", n=[5, 6, 7, 8], observed=[1.0], replications=9000)
    whole = getattr(results, query)().compute()
    monkeypatch.setattr(passes, "_PART_BLOCKS", 1)
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("it computed")):
        split = getattr(results, query)()
    assert any("part-" in str(key) for key in split.__dask_graph__())
    xr.testing.assert_identical(pickle.loads(pickle.dumps(split)).compute(), whole)


def test_bad_rankings_are_explained(results, monkeypatch):
    with pytest.raises(InputError, match="no law here is an alternative"):
        results.rank(dist=["null", "weibull(1)"])
    with pytest.raises(InputError, match="unknown axis to rank by 'statistic'"):
        results.rank(by="statistic")
    monkeypatch.setattr("gofdist.analysis.ranking.MAX_RANKED", 10)
    with pytest.raises(InputError, match="limited to 10 cells"):
        results.rank()
