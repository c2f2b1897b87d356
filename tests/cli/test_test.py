import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import gofdist
from gofdist.reading.examples import example_path
from tests.support import cli, cli_rows

QUICK = ("--replications", 199)


def test_it_says_what_it_read_fitted_and_concluded():
    text = " ".join(cli("test", "insulating-fluid").stdout.split())
    facts = ["Nelson (1982)", "1 = failed; 0 = censored", "n = 19, with 14 failed and 5 censored"]
    facts += ["type1 with T = 15, because", "scale = 10.0029", "bootstrap 0.157871"]
    for fact in [*facts, "Conclusion: the exponential model is not rejected at the 5% level"]:
        assert fact in text


def test_failures_alone_with_a_stated_plan_give_the_same_answer():
    lines = example_path("insulating-fluid").read_text().splitlines()
    failures = " ".join(line[:-2] for line in lines if line.endswith(",1"))
    stated = cli("test", "-", "--n", 19, "--stop-time", 15, "--format", "json", input=failures)
    assert stated.stdout == cli("test", "insulating-fluid", "--format", "json").stdout
    assert {"statistic", "value", "p_value", "se", "method"} < set(json.loads(stated.stdout)[0])
    assert "Scheme: type1" in stated.stderr and "Conclusion" in stated.stderr


def test_a_removed_column_is_a_progressive_plan():
    Path("data.csv").write_text("time,removed\n4,2\n1,0\n2,3\n")
    row = cli_rows("test", "data.csv", "--statistic", "greenwood", *QUICK)[0]
    assert (row["scheme"], row["n"], row["method"]) == ("progressive", "8", "exact")
    # The normalised spacings are 8·1, 7·1 and 3·2.
    assert float(row["value"]) == pytest.approx((64 + 49 + 36) / 21**2)


def test_a_file_wins_over_an_example_of_its_name():
    Path("melanoma").write_text("1 2 3")
    assert cli_rows("test", "melanoma", *QUICK)[0]["n"] == "3"


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_the_ranking_in_every_readable_form(form):
    text = " ".join(
        cli("test", "ball-bearings", "--null", "all", "--format", form, *QUICK).stdout.split()
    )
    assert "gamma has the lowest AIC" in text and "exponential, exponential2. Not" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "no file absent.csv"),
        (["."], "cannot read"),
        (["melanoma", "--time", "hours"], "no column 'hours'"),
        (["melanoma", "--sheet", "a"], "not an xlsx"),
        (["melanoma", "--encoding", "klingon"], "no text encoding"),
        (["melanoma", "--store", "nowhere"], "no store"),
        (["melanoma", "--plot", "fit.doc"], ".png"),
        (["melanoma", "-o", "own.html"], "left as it is"),
    ],
)
def test_bad_options_stop_before_any_result(arguments, message):
    Path("own.html").write_text("mine")
    result = cli("test", *arguments, code=2)
    assert message in result.stderr and not result.stdout
    assert Path("own.html").read_text() == "mine"


def test_text_from_the_file_stays_text():
    label = "=1+1 $\\frac{ <script>\x1b[2J"
    Path("data.csv").write_text("time,n\n" + "".join(f"{t},{label}\n" for t in (1, 2, 5)))
    command = ("test", "data.csv", "--by", "n", *QUICK)
    result = cli(*command, "--plot", "fit.svg", "-o", "fit.html")
    assert "\x1b" not in result.output and "\\x1b[2J" in result.stdout
    page = Path("fit.html").read_text()
    assert "&lt;script&gt;" in page and "<script" not in page and "<img" in page
    assert "Null distribution of " in Path("fit.svg").read_text()
    row = cli_rows(*command)[0]
    assert row["by_n"].startswith("'=1+1") and row["n"] == "3"
    assert "<script" not in gofdist.test("data.csv", by="n", replications=99)._repr_html_()


def test_the_usual_path_loads_no_heavy_library():
    script = (
        "import sys; from gofdist.cli import main\n"
        "main(['test', 'melanoma', '--null', 'weibull', '--replications', '99'],"
        " standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    heavy = {"scipy.stats", "pandas", "xarray", "dask", "distributed", "matplotlib", "openpyxl"}
    assert b"Conclusion" in loaded.stdout
    assert not heavy & set(loaded.stdout.decode(errors="replace").split())


def test_the_plot_shows_scipys_kaplan_meier_curve_and_the_fit():
    times, failed = np.loadtxt(example_path("melanoma"), delimiter=",", skiprows=1).T
    result = gofdist.test(times, failed, replications=199)
    survival, probability, excess, null = result.plot().axes
    expected = stats.ecdf(stats.CensoredData.right_censored(times, failed == 0)).sf
    corners, heights = survival.lines[0].get_data()
    last_of_ties = np.append(np.diff(corners) > 0, True)
    np.testing.assert_allclose(heights[last_of_ties], expected.evaluate(corners[last_of_ties]))
    span, curve = survival.lines[-1].get_data()
    np.testing.assert_allclose(curve, np.exp(-span * failed.sum() / times.sum()))
    assert len(probability.lines[0].get_xdata()) == 46
    ages, path = excess.lines[-1].get_data()
    seen = ((times <= ages[:, None]) * failed).sum(axis=1)
    running = np.minimum(times, ages[:, None]).sum(axis=1)
    np.testing.assert_allclose(path, seen - running * failed.sum() / times.sum(), atol=1e-9)
    assert len(excess.lines) == 40
    (driver,) = result.statistics["combined"].drivers[:1]
    assert null.lines[0].get_xdata()[0] == driver.value


def test_the_plot_of_a_left_censored_sample_starts_at_its_first_time():
    result = gofdist.test([2, 3, 7], n=5, scheme="type2-left", method="asymptotic")
    corners, heights = result.plot().axes[0].lines[0].get_data()
    assert list(corners) == [2, 2, 3, 7, 7]
    assert list(heights) == pytest.approx([0.6, 0.4, 0.2, 0, 0])
