import math

import numpy as np
import pytest
from scipy import stats

import gofdist
from tests.support import cli, cli_rows

pytestmark = pytest.mark.filterwarnings("ignore:at alpha = .* fewer than 10")

EBUL_SD = math.sqrt(0.00109668)


def column(rows, name):
    return [float(row[name]) for row in rows]


def test_a_sweep_gives_a_whole_table():
    arguments = ("--null", "exponentiated-gamma", "--observed", "0.1:1:0.05", "--statistic", "ad")
    rows = cli_rows("asymptotic", *arguments, "--alpha", 0.05)
    assert column(rows, "observed") == [k / 20 for k in range(2, 21)]
    assert float(rows[8]["critical_value"]) == pytest.approx(0.49745, 5e-4)
    assert "1.3206" in cli("asymptotic", *arguments).stdout


def test_n_turns_a_scaled_limit_into_the_statistics_own():
    arguments = ("asymptotic", "--statistic", "ebul", "--alpha", 0.05)
    (scaled,), (own,) = cli_rows(*arguments), cli_rows(*arguments, "--n", 100)
    assert (scaled["quantity"], own["quantity"]) == ("√n · ebul", "ebul")
    point = stats.norm.isf(0.05) * EBUL_SD
    assert column([scaled, own], "critical_value") == pytest.approx([point, point / 10], 1e-5)


def test_p_values_respect_the_tail():
    names = ("--statistic", "brain-shapiro", "--statistic", "brain-shapiro-quadratic")
    rows = cli_rows("asymptotic", *names, "--value", 2.5, "--value", -1)
    expected = [2 * stats.norm.sf(2.5), 2 * stats.norm.sf(1), stats.chi2.sf(2.5, 2), 1]
    assert column(rows, "p_value") == pytest.approx(expected)


def test_tbs_table_shows_that_the_standard_normal_misses_its_level():
    text = cli("asymptotic", "--scheme", "type1", "--observed", 0.9, "--statistic", "tb").stdout
    sd = math.sqrt(1 - 0.1 * (math.log(0.1) / 0.9) ** 2)
    assert f"{2 * stats.norm.sf(stats.norm.isf(0.025) / sd):.4g}" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("asymptotic --scheme type1", "needs --observed"),
        ("asymptotic --observed 70", "0.7 for 70%"),
        ("asymptotic --observed half", "finite number"),
        ("asymptotic --scheme complete --observed 0.5", "wholly observed"),
        ("asymptotic --alpha 5", "0.05 for 5%"),
        ("asymptotic --alpha nan", "0.05 for 5%"),
        ("asymptotic --value nan", "finite number"),
        ("asymptotic --value 1 --alpha 0.1", "use one of them"),
        ("asymptotic --statistic ebul --value 0.01", "needs --n"),
        ("asymptotic --statistic gini --n 1", "at least 2 failures"),
        ("asymptotic --statistic ks", "no limit law is known"),
        ("asymptotic --scheme hybrid1 --observed 0.5", "--r and --n"),
        ("asymptotic --observed 0.001:1:0.0002", "limited to"),
        ("efficiency --statistic ad --n 320 --replications 1000", "not asymptotically normal"),
        ("efficiency --alternative lognormal", "not found to pass through the null"),
        ("converge nowhere.zarr", "nowhere.zarr"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    assert message in cli(*arguments.split(), code=2).stderr


def test_efficiency_stands_beside_its_bound_and_the_quoted_tests():
    rows = cli_rows("efficiency", "--statistic", "ebul", "--alternative", "LFR")
    assert column(rows, "efficiency") == pytest.approx([0.6710, 0.433, 0.408, 0.433], abs=5e-5)
    assert column(rows, "bound") == pytest.approx([1] * 4)
    assert [row["source"] for row in rows] == ["computed", *["quoted"] * 3]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    spec = {"scheme": "complete", "n": [5, 8, 100, 200], "replications": 20_000}
    spec["statistics"] = ["ebul", "brain-shapiro", "ks"]
    return gofdist.run(spec, tmp_path_factory.mktemp("converge") / "study.zarr", workers=1)


def test_converge_counts_the_values_beyond_the_limit(results):
    found = results.converge(0.05).compute().squeeze()
    values = results.values().compute().squeeze()
    point = stats.norm.isf(0.05) * EBUL_SD / np.sqrt(values["n"])
    ebul = found.sel(statistic="ebul", tail="upper")
    assert ebul["limit"].values == pytest.approx(point.values, 1e-5)
    beyond = (values.sel(statistic="ebul") > point).mean("replication")
    assert ebul["size"].values == pytest.approx(beyond.values, abs=1e-4)
    both = (abs(values.sel(statistic="brain-shapiro")) > stats.norm.isf(0.025)).mean("replication")
    assert found["size"].sel(statistic="brain-shapiro", tail="lower").values == pytest.approx(
        both.values, abs=1e-4
    )


@pytest.mark.parametrize("tolerance", [1e-6, 0.03, 0.1, 0.3, 0.9])
def test_the_smallest_n_is_the_first_from_which_every_size_is_within_tolerance(results, tolerance):
    rows = cli_rows(
        "converge", results.location, "--tolerance", tolerance, "--sel", "statistic=ebul"
    )
    expected = ""
    for row in reversed(rows):
        if abs(float(row["size"]) / 0.05 - 1) > tolerance:
            break
        expected = row["n"]
    assert {row["smallest_n"] for row in rows} == {expected}


def test_converge_says_where_no_limit_is_known(results):
    assert "No limit law is known for ks" in cli("converge", results.location).stdout
    alone = cli("converge", results.location, "--sel", "statistic=ks").stdout
    assert "No limit law is known for ks" in alone
    assert "share of alpha" in cli("converge", results.location, "--tolerance", 10, code=2).stderr


def test_converge_uses_the_share_that_each_n_really_has():
    spec = {"scheme": "hybrid1", "n": [20, 40], "r": [10], "observed": [0.4], "statistics": ["ad"]}
    found = gofdist.run(spec | {"replications": 100}, workers=1).converge().compute().squeeze()
    rows = cli_rows("asymptotic", "--observed", "0.4,0.25", "--statistic", "ad", "--alpha", 0.05)
    assert found["limit"].sel(tail="upper").values == pytest.approx(column(rows, "critical_value"))
