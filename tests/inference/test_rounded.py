"""Times that were rounded, in a known direction or not."""

import re

import numpy as np
import pytest

import gofdist
from gofdist import GofdistWarning, InputError
from tests import plain_rows as plain

QUICK = {"replications": 199}
MONTHS = np.arange(1.0, 13)


def table(units=300):
    """The counts that an exponential of mean 6 expects, with month k recorded as k."""
    count = np.rint(-units * np.diff(np.exp(-np.arange(13) / 6), append=0))
    return {"data": np.append(MONTHS, 12), "status": np.arange(13) < 12, "count": count}


@pytest.mark.parametrize(("rounded", "below"), [("up", 1), ("nearest", 0.5), ("down", 0)])
@pytest.mark.parametrize("step", [1, 0.1])
def test_rounded_times_are_fitted_as_intervals(rounded, below, step):
    rng = np.random.default_rng(1)
    steps = np.ceil(5 * rng.weibull(1.5, 60) - 1 + below)
    failed = (steps < 6) & ((steps < 4) | (rng.random(60) < 0.7))
    steps = np.where(failed, steps, np.where(steps < 6, 3, 7))
    bounds = np.where(failed, steps - below, steps), np.where(failed, steps - below + 1, np.inf)
    rows = (np.zeros(60), *(bound * step for bound in bounds), 1)
    best, height = plain.maximum(
        lambda x: plain.log_likelihood("weibull", np.exp(x), rows), [0.3, 0.3]
    )
    options = {"null": "weibull", "resolution": step, "rounded": rounded, **QUICK}
    result = gofdist.test(np.round(steps * step, 9), failed, **options)
    assert list(result.parameters.values()) == pytest.approx(np.exp(best), rel=1e-4)
    assert result.log_likelihood == pytest.approx(height)


def test_a_true_model_passes_once_the_direction_is_given():
    options = {"resolution": 1, "rounded": "up", "statistics": ["spline-lr", "ad"], **QUICK}
    result = gofdist.test(**table(), **options)
    assert result.parameters["scale"] == pytest.approx(6, rel=0.01)
    assert min(outcome.p_value for outcome in result.statistics.values()) > 0.5


def test_ignored_ties_are_in_the_conclusion_and_the_method_is_not_exact():
    with pytest.warns(GofdistWarning, match="resolution=1 with rounded='up'.*down.*nearest"):
        result = gofdist.test(**table(), null="exponential(scale=6)", **QUICK)
    assert (result.scheme, result.method) == ("type1", "approximate")
    assert "Tied times distort this test" in result.conclusion
    assert "not rejected if they are rounded up, and rejected if" in result.conclusion
    assert "exact" not in repr(result)


def test_a_resolution_without_a_direction_says_when_that_decides():
    result = gofdist.test(**table(), resolution=1, **QUICK)
    assert result.rejected and "The verdict depends on the direction" in result.conclusion
    fine = np.rint(np.random.default_rng(2).exponential(500, 40))
    assert "direction" not in gofdist.test(fine, resolution=1, **QUICK).conclusion


def test_a_table_of_a_billion_units_is_tested_as_a_table():
    vast = table(10**9 - 100)
    stated = gofdist.test(**vast, resolution=1, rounded="up", **QUICK)
    assert stated.parameters["scale"] == pytest.approx(6, rel=1e-7) and not stated.rejected
    unstated = gofdist.test(**vast, **QUICK)
    assert list(unstated.statistics) == ["combined", "ad", "cvm", "ks"]
    assert "not rejected if they are rounded up" in unstated.conclusion


def test_a_rejection_that_rests_on_the_survivors_times_says_so():
    rng = np.random.default_rng(3)
    lifetimes, ends = rng.exponential(3, 20_000), rng.uniform(0, 8, 20_000)
    years = np.floor(np.minimum(lifetimes, ends))
    result = gofdist.test(years, lifetimes <= ends, resolution=1, rounded="down", **QUICK)
    assert result.rejected and "If their times are rounded too" in result.conclusion


def test_a_misfit_is_not_blamed_on_ties():
    times = np.rint(np.random.default_rng(4).normal(50, 2, 200))
    result = gofdist.test(times, resolution=1, **QUICK)
    assert result.rejected and "Tied" not in result.conclusion


def test_a_tie_far_from_the_end_leaves_a_type_2_test_as_it_is():
    assert gofdist.test([315, 315, 439, 628, 628], [1, 1, 1, 1, 0], **QUICK).scheme == "type2"


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, 2, 3], {"rounded": "up"}, "`resolution`"),
        ([1, 2, 3], {"rounded": "sideways", "resolution": 1}, "unknown direction"),
        ([0, 1, 2, 3], {"rounded": "up", "resolution": 1}, "row 1.*impossible"),
        ([1, 2, 3], {"rounded": "up", "resolution": 1, "statistics": "park"}, "needs a time"),
        ([1, 2, 3], {"rounded": "up", "resolution": 1, "entry": [0, 2, 1]}, "row 2.*before it was"),
    ],
)
def test_rounding_that_cannot_be_is_refused(times, options, message):
    with pytest.raises(InputError, match=message):
        gofdist.test(times, **options)


def test_rounding_alone_is_warned_of_when_it_doubles_the_size():
    rng = np.random.default_rng(4)
    times = np.ceil(rng.exponential(8, 100))
    with pytest.warns(GofdistWarning, match="Rounded so") as caught:
        gofdist.test(times, statistics="ad", **QUICK)
    stated = int(re.search(r"in (\d+)% of cases", str(caught[0].message))[1]) / 100
    # Stephens (1986): the 5% point of A²(1 + 0.6/n) is 1.321.
    ordered = np.sort(np.ceil(rng.exponential(times.mean(), (1000, 100))))
    z = -np.expm1(-ordered / ordered.mean(axis=1, keepdims=True))
    ad = -100 - np.mean(np.arange(1, 200, 2) * np.log(z * (1 - z[:, ::-1])), axis=1)
    assert 0.1 < stated < 0.7 and stated == pytest.approx(np.mean(ad * 1.006 > 1.321), abs=0.08)
