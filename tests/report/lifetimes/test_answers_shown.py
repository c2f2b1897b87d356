import json
from dataclasses import replace

import numpy as np
import pytest

import gofdist
from gofdist import InputError
from gofdist.core.families import FAMILIES
from gofdist.report.lifetimes.text import as_prose
from tests.support import cli, cli_rows

QUICK = ("--replications", 99)
RELEASED = "null scheme n failures statistic value p_value se method replications decides"
pytestmark = pytest.mark.filterwarnings("ignore::gofdist.GofdistWarning")


def words(*arguments):
    return " ".join(cli("test", *arguments, *QUICK).stdout.split())


def test_intervals_follow_the_released_columns():
    asked = ("ball-bearings", "--null", "weibull", "--quantile", 0.01, "--at", 50, *QUICK)
    rows = cli_rows("test", *asked)
    ends = [f"{name}{end}" for name in ("b1", "survival_at_50") for end in ("", "_low", "_high")]
    assert list(rows[0]) == [
        *RELEASED.split(),
        *("log_likelihood", "aic", "shape", "scale"),
        *("shape_low", "shape_high", "scale_low", "scale_high", *ends, "confidence"),
        *(f"{n}{end}" for n in ("mean", "restricted_mean_at_50") for end in ("", "_low", "_high")),
        *("given", "beyond_data", "on_boundary", "drivers", "estimator"),
    ]
    row = json.loads(cli("test", *asked, "--format", "json").stdout)[0]
    assert len(rows) == 4 and row["b1_low"] < row["b1"] < row["b1_high"]
    assert row["b1"] == pytest.approx(row["scale"] * (-np.log(0.99)) ** (1 / row["shape"]))
    assert row["survival_at_50"] == pytest.approx(np.exp(-((50 / row["scale"]) ** row["shape"])))


def test_what_lies_beyond_the_data_is_marked():
    text = words("ball-bearings", "--null", "weibull", "--at", 50, "--at", 500)
    life = text[text.index("Life:") : text.index("In brackets: 95%")].split(";")
    assert ["beyond the data" in part for part in life] == [False] * 3 + [True] + [False] * 3
    result = gofdist.test("ball-bearings", null="weibull", replications=99)
    assert [result.quantile(p).beyond_data for p in (0.001, 0.5, 0.99)] == [True, False, True]


def test_an_interval_without_an_end_is_said_to_be_unbounded():
    # Found failed: 3, 4 and 5 of 20. A flat CDF fits these nearly as well as any.
    ages, failed = np.repeat([1.0, 2, 3], 2), np.arange(6) % 2 == 0
    bounds = {"lower": np.where(failed, 0, ages), "upper": np.where(failed, ages, np.inf)}
    result = gofdist.test(**bounds, count=[3, 17, 4, 16, 5, 15], null="weibull", replications=99)
    found = result.estimates
    assert (found["shape"].low, found["median"].high, found["b10"].low) == (0, np.inf, 0)
    assert "no lower limit to shape, B10, and no upper limit to scale, median" in " ".join(
        repr(result).split()
    )


def test_a_stated_law_has_lives_but_no_intervals():
    text = words("ball-bearings", "--null", "exponential(scale=100)")
    assert "B10 = 10.54" in text and "median = 69.31" in text and "brackets" not in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantile": 10}, "such as 0.1 for the B10"),
        ({"quantile": [0.1, 1]}, "between 0 and 1"),
        ({"quantile": "0.1"}, "finite number"),
        ({"at": np.nan}, "`at` must be a finite"),
        ({"at": range(10**12)}, "limited to 100"),
        ({"confidence": 95}, "such as 0.9"),
    ],
)
def test_bad_questions_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        gofdist.test([1, 2, 3], **options)


def test_chosen_families_are_compared():
    nulls = ["exponential", "weibull", "weibull(2,scale=80)"]
    results = gofdist.test("ball-bearings", null=nulls, replications=99)
    assert [result.null for result in results] == nulls[::-1]
    text = words("ball-bearings", *(part for null in nulls for part in ("--null", null)))
    assert text.count("Life:") == 3 and "Rejected: exponential." in text


@pytest.fixture(scope="module")
def every_family():
    return gofdist.test("melanoma", null="all", replications=40)


def test_every_family_has_one_row_and_one_page_holds_them_all(every_family):
    lines = repr(every_family).splitlines()
    for result in every_family:
        assert sum(line.startswith(f"{result.null}  ") for line in lines) == 1
    ranked = sum(family.ranked for family in FAMILIES.values())
    assert len(lines) <= 48 and len(every_family) + len(every_family.untested) == ranked
    figure = every_family.plot()
    assert max(figure.get_size_inches()) < 9
    assert len(figure.axes[0].lines) == 2 + len(every_family)
    assert len(repr(every_family[0]).splitlines()) <= 24


def test_scipys_frozen_law_is_the_fit(every_family):
    times, failed = (
        every_family[0]._assessment.sample.units.times,
        every_family[0]._assessment.sample.units.failed,
    )
    without = {result.null for result in every_family if result.law is None}
    assert without <= {"exponentiated-gamma", "weibull-cure"}
    for result in (result for result in every_family if result.null not in without):
        terms = np.where(failed, result.law.logpdf(times), result.law.logsf(times))
        assert terms.sum() == pytest.approx(result.log_likelihood, abs=1e-4)


def test_the_columns_name_and_unit_are_used_and_stay_text():
    result = gofdist.test("ball-bearings", replications=99)
    own = result._assessment
    named = replace(own, sample=replace(own.sample, name="life $x$", unit="h"))
    assert " h, where it expects" in " ".join(as_prose([named]).split())
    labels = [axes.get_xlabel() for axes in gofdist.TestResult(named).plot().axes]
    assert labels == [r"life \$x\$ (h)"] * 3 + [result.drivers[0]]


def test_a_histogram_is_drawn_only_where_most_times_are_known():
    density = gofdist.test("ball-bearings", replications=99).plot().axes[2]
    assert sum(bar.get_height() * bar.get_width() for bar in density.patches) == pytest.approx(
        20 / 23
    )
    few = gofdist.test([3, 5, 9, 14], n=50, stop_time=20, replications=99).plot().axes[2]
    assert few.get_title() == "Observed minus expected failures"


def test_many_groups_share_a_page():
    times = np.random.default_rng(1).weibull(2, 48)
    for null in ("weibull", ["weibull", "lognormal"]):
        figure = gofdist.test(times, by=np.arange(48) % 4, null=null, replications=40).plot()
        assert len(figure.axes) == 4 and max(figure.get_size_inches()) <= 11
