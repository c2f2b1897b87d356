import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from gofdist.errors import InputError, UnfinishedWarning
from gofdist.report.studies.comparison import compare, compared
from gofdist.report.studies.tables import best_table, comparison_table
from gofdist.study.validation import load_design
from tests.support import SMALL_SPEC, cli, cli_rows, simulate

pytestmark = pytest.mark.filterwarnings("ignore:at alpha = .* fewer than 10")


def comparison_of(rates, se=0.003, replications=100_000):
    """From a row of three tests' rates for each law, in one plan."""
    statistics, dists = ["ad", "cvm", "ks"], list(rates)
    keys = {"n": [10], "observed": [0.5], "statistics": statistics, "alternatives": dists[1:]}
    coords = {"dist": dists, "n": [10], "observed": [0.5], "statistic": statistics, "alpha": [0.05]}
    power = xr.DataArray(np.reshape(list(rates.values()), (-1, 1, 1, 3, 1)), coords)
    fields = {"se": se, "undefined": 0, "replications": replications}
    dataset = xr.Dataset({"power": power} | {k: xr.full_like(power, v) for k, v in fields.items()})
    dataset = dataset.assign_coords(calibration="exact", r=5).assign_attrs(finished=1)
    return compared(dataset, load_design(SMALL_SPEC | keys))


def figures(table):
    return [row[-1].text + "*" * row[-1].bold for row in table.panels[0].rows]


def test_ties_are_within_two_errors_of_the_difference_and_a_size_is_never_best():
    # 2 × √2 × 0.003 = 0.0085
    rates = {"null": [0.05] * 3, "gamma(2)": [0.592, 0.6, 0.591], "weibull(1)": [0.05, 0.054, 0.04]}
    comparison = comparison_of(rates)
    assert figures(comparison_table(comparison))[3:] == [
        *("0.592(3)*", "0.600(3)*", "0.591(3)"),
        *("0.050(3)", "0.054(3)", "0.040(3)"),
    ]
    assert figures(best_table(comparison)) == ["cvm = ad: 0.600(3)"]
    assert not comparison.size_warning()


def test_a_missing_power_neither_wins_nor_hides_the_winner():
    comparison = comparison_of({"null": [0.05] * 3, "gamma(2)": [math.nan, 0.6, 0.5]})
    assert figures(comparison_table(comparison))[3:] == ["–", "0.600(3)*", "0.500(3)"]


@pytest.mark.parametrize(
    ("null", "member", "se", "mark"),
    [
        (0.054, 0.05, 0.0007, ""),  # certain, but too slight to matter
        (0.06, 0.05, 0.003, ""),  # within simulation error
        (0.06, 0.05, 0.0007, "↑"),
        (0.04, 0.05, 0.0007, "↓"),
        (0.04, 0.2, 0.0007, "↑"),
        (0.05, 0.01, 0.0007, ""),  # a size is the largest rate over the null
    ],
)
def test_a_power_is_marked_where_its_size_is_off_the_level(null, member, se, mark):
    rates = {"null": [null, 0.05, 0.05], "weibull(1)": [member, 0.05, 0.05], "uniform": [0.5] * 3}
    comparison = comparison_of(rates, se)
    assert [r["off_level"] for r in comparison.records[6:]] == [mark, "", ""]
    assert bool(comparison.size_warning()) == bool(mark)
    assert figures(best_table(comparison))[0].startswith(f"all tie{mark}:")


def test_the_oracle_is_exposed_even_when_the_null_is_not_selected(timed):
    options = ["--calibration", "oracle", "--sel", "dist=gamma(2)", "--sel", "observed=0.9"]
    text = " ".join(cli("power", timed.location, *options).stdout.split())
    assert re.search(r"t3 0\.\d+\(\d+\)↑\*", text)
    assert re.search(r"Size is above the level for t3;.* under exponential\(scale=2\)", text)
    assert "A user cannot run this test" in text
    tidy = cli("power", timed.location, *options, "--format", "csv")
    assert "Size is above" in tidy.stderr
    assert "↑" not in tidy.output
    assert tidy.stdout.count("\n") == 3


def test_the_undefined_share_is_the_chance_of_no_failure(timed):
    panel = comparison_table(compare(timed, dist="null")).panels[-1]
    ((dist, statistic, heavy, light),) = ([entry.text for entry in row] for row in panel.rows)
    assert (dist, statistic, light) == ("null", "all", "0.000")
    assert float(heavy) == pytest.approx(0.7**10, abs=4 * math.sqrt(0.7**10 / 4000))


def test_csv_json_and_text_give_the_quantiles_of_the_stored_values(swept):
    options = ["table", swept.location, "--alpha", "0.1", "--sel", "n=20", "--sel", "r=10"]
    ad, two_sided = swept.values(dist="null", n=20, r=10).values.astype(float).reshape(2, -1)
    expected = [np.quantile(ad, 0.9), *np.quantile(two_sided, [0.05, 0.95])]
    rows, objects = cli_rows(*options), json.loads(cli(*options, "--format", "json").stdout)
    assert list(rows[0])[:8] == [
        "dist",
        "n",
        "observed",
        "statistic",
        "alpha",
        "critical_value",
        "se",
        "tail",
    ]
    assert [row["tail"] for row in rows] == ["upper", "lower", "upper"]
    assert [float(row["critical_value"]) for row in rows] == pytest.approx(expected, rel=1e-12)
    assert [{key: str(value) for key, value in each.items()} for each in objects] == rows
    shown = re.findall(r"(-?\d\.\d+)\(", cli(*options).stdout)
    assert [f"{v:.{len(s.split('.')[1])}f}" for v, s in zip(expected, shown, strict=True)] == shown


@pytest.mark.parametrize(
    ("changes", "captions", "header"),
    [
        ({"observed": None, "r": [5, 8]}, ["n = 10", "n = 20"], ["5", "8"]),
        ({"scheme": "complete", "observed": None}, [""], ["10", "20"]),
        (
            {"scheme": "hybrid1", "n": [10], "r": [4, 6], "keep": "summary"},
            ["n = 10, r = 4", "n = 10, r = 6"],
            ["0.5", "0.8"],
        ),
        (
            {
                "scheme": "progressive",
                "n": None,
                "observed": None,
                "removals": [[0, 1, 2], [2, 1, 0]],
            },
            ["n = 6"],
            ["0-1-2", "2-1-0"],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:plugin power needs")
def test_each_scheme_is_laid_out_without_holes(changes, captions, header):
    results = simulate("s", statistics=["ad"], replications=200, **changes)
    panels = comparison_table(compare(results, calibration="oracle")).panels[: len(captions)]
    assert [p.caption.removesuffix("alpha = 0.05").strip(", ") for p in panels] == captions
    assert all(panel.header[2:] == header for panel in panels)
    assert all(entry.text for panel in panels for row in panel.rows for entry in row[1:])


def test_an_unfinished_cell_is_a_dash_and_never_a_zero():
    results = simulate("s", n=[10], observed=[0.5], replications=200)
    max(Path("s/ledger/done").iterdir()).unlink()
    with pytest.warns(UnfinishedWarning):
        table = results.tabulate("power")
    assert re.search(r"weibull\(2\) +ad +–\n", repr(table))
    assert "unfinished" in table._repr_html_()
    assert json.loads(table.render("json"))[-1]["power"] is None


@pytest.mark.parametrize("query", ["table", "power", "moments", "converge"])
def test_python_tabulates_what_the_command_prints(swept, query):
    printed = cli(query, swept.location, "--sel", "n=10", "--sel", "dist=null").stdout
    assert repr(swept.tabulate(query, n=10, dist="null")) == printed


def test_unknown_names_are_refused(swept):
    with pytest.raises(InputError, match="Did you mean 'power'"):
        swept.tabulate("powers")
    with pytest.raises(InputError, match="Did you mean 'latex'"):
        swept.tabulate("table", n=10).render("latx")
    assert "unknown coordinate" in cli("power", swept.location, "--sel", "self=1", code=2).stderr
