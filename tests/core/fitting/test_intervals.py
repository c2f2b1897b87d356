import numpy as np
import pytest
from scipy import optimize, stats

import gofdist
from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.profile.intervals import profile_intervals
from gofdist.core.fitting.profile.quantities import Quantity
from tests import plain_rows

pytestmark = pytest.mark.filterwarnings("ignore:.*this test cannot reject")

CUT = stats.chi2.ppf(0.95, 1)
QUICK = {"replications": 20}


def ends(estimate):
    return estimate.low, estimate.high


def deviance(height, summit, start):
    """Twice the fall from the summit to the best point of a slice."""
    return 2 * (summit - plain_rows.maximum(height, start)[1])


@pytest.mark.parametrize("confidence", [0.8, 0.95, 0.999])
@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_the_exponential_against_its_closed_form(confidence, unit):
    times, failed = unit * np.array([3, 8, 9, 14, 30, 31.0]), [1, 0, 1, 1, 0, 0]
    result = gofdist.test(times, failed, confidence=confidence, at=20 * unit, **QUICK)
    # The deviance is 2d(u − 1 − ln u), with u the estimate over the scale.
    cut = stats.chi2.ppf(confidence, 1)
    roots = [optimize.brentq(lambda u: 6 * (u - 1 - np.log(u)) - cut, 1, far) for far in (50, 1e-9)]
    scale = times.sum() / 3 / np.array(roots)
    assert ends(result.estimates["scale"]) == pytest.approx(scale, rel=1e-3)
    assert ends(result.estimates["b10"]) == pytest.approx(-np.log(0.9) * scale, rel=1e-3)
    assert ends(result.survival(20 * unit)) == pytest.approx(np.exp(-20 * unit / scale), rel=3e-3)


@pytest.mark.parametrize("shift", [0, -1e6])
def test_a_normal_mean_against_its_closed_form(shift):
    times = shift + np.random.default_rng(1).normal(0, 2, 12)
    result = gofdist.test(times, null="normal", **QUICK)
    reach = times.std() * np.sqrt(np.expm1(CUT / 12))
    for estimate in (result.estimates["loc"], result.quantile(0.5)):
        assert ends(estimate) - times.mean() == pytest.approx([-reach, reach], rel=1e-3)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "loglogistic", "gamma"])
def test_any_rows_against_a_plain_profile(name):
    rows = plain_rows.any_rows(np.random.default_rng(len(name)), 14)
    fitted, (law, _) = plain_rows.fitted(name, rows), plain_rows.LAWS[name]
    asked = [Quantity("quantile", 0.1), Quantity("survival", 2.0), Quantity("mean")]
    shapes, scales, lives, hazards, means = profile_intervals(fitted, 0.95, asked)
    survivals = np.exp(-hazards)
    start, summit = (
        np.log(fitted.parameters[:, 0]),
        plain_rows.log_likelihood(name, fitted.parameters[:, 0], rows),
    )

    def fall(member, first):
        height = lambda x: plain_rows.log_likelihood(name, member(np.exp(x[0])), rows)  # noqa: E731
        return deviance(height, summit, [first])

    for i in (0, 1):
        falls = [
            fall(lambda scale, i=i: (shapes[i], scale), start[1]),
            fall(lambda shape, i=i: (shape, scales[i]), start[0]),
            fall(lambda shape, i=i: (shape, lives[i] / law.ppf(0.1, shape)), start[0]),
            fall(lambda shape, i=i: (shape, 2 / law.isf(survivals[i], shape)), start[0]),
        ]
        if means[i] < np.inf:
            falls.append(fall(lambda shape, i=i: (shape, means[i] / law.mean(shape)), start[0]))
        assert falls == pytest.approx([CUT] * len(falls), abs=0.01)
    assert (shapes[0], scales[0]) < tuple(fitted.parameters[:, 0]) < (shapes[1], scales[1])


def test_a_held_shape_leaves_the_exponential_interval_of_the_powers():
    times = np.random.default_rng(2).weibull(2, 9)
    held = gofdist.test(times, null="weibull", fix={"shape": 2}, **QUICK).estimates
    powers = gofdist.test(times**2, **QUICK).estimates
    assert np.square(ends(held["scale"])) == pytest.approx(ends(powers["scale"]), rel=1e-3)
    assert held["shape"].value == 2 and np.isnan(ends(held["shape"])).all()


@pytest.mark.filterwarnings("ignore::gofdist.GofdistWarning")
def test_a_billion_units_against_the_normal_approximation():
    edges = np.array([0, 0.5, 1, 2, np.inf])
    chances = -np.diff(np.exp(-edges))
    count = np.floor(1e9 * chances).astype(int)
    result = gofdist.test(lower=edges[:-1], upper=edges[1:], count=count, **QUICK)
    slopes = -np.diff(np.append(edges[:-1] * np.exp(-edges[:-1]), 0))
    reach = np.sqrt(CUT / (1e9 * (slopes**2 / chances).sum()))
    scale = result.estimates["scale"]
    assert np.subtract(ends(scale), scale.value) == pytest.approx([-reach, reach], rel=5e-3)


def held_fall(result, name, value):
    """By the family's own fit with that parameter held, which shares nothing with the search."""
    fitted = result._assessment.fitted
    held = Fitted(fitted.batch, fitted.null.holding({name: value}))
    return 2 * (fitted.log_likelihood - held.log_likelihood)


@pytest.mark.parametrize("null", ["weibull3", "generalised-gamma", "gompertz", "weibull-cure"])
def test_richer_families_against_fits_with_a_parameter_held(null):
    rng = np.random.default_rng(4)
    lifetimes = np.where(rng.random(300) < 0.7, 1 + rng.weibull(2, 300), np.inf)
    watched = np.full(300, 5.0) if null == "weibull-cure" else rng.uniform(1, 2.5, 300)
    result = gofdist.test(np.minimum(lifetimes, watched), lifetimes < watched, null=null, **QUICK)
    for name in result.parameters:
        falls = [held_fall(result, name, end) for end in ends(result.estimates[name])]
        assert falls == pytest.approx([CUT, CUT], abs=0.02)


def test_a_threshold_on_its_boundary_holds_the_exact_interval():
    times = 3 + np.random.default_rng(5).exponential(2, 25)
    found = gofdist.test(times, null="exponential2", **QUICK).estimates
    # n (first − threshold) / s is F(2, 2n − 2), with s the unbiased estimate of the scale.
    reach = (times - times.min()).sum() / 24 / 25 * stats.f.ppf([0.95, 0.995], 2, 48)
    assert reach[0] < times.min() - found["threshold"].low < reach[1]
    assert found["threshold"].high == times.min()


def test_a_threshold_on_its_boundary_counts_the_first_failure_once():
    times = 3 + np.random.default_rng(5).exponential(2, 8)
    first, rest = times.min(), np.sort(times)[1:]

    def height(log_scale, log_gap):
        law = stats.expon(first - np.exp(log_gap), np.exp(log_scale))
        return law.logcdf(first) + law.logpdf(rest).sum()

    summit = plain_rows.maximum(lambda x: height(*x), [0.5, -1.0])[1]
    for end in ends(gofdist.test(times, null="exponential2", **QUICK).estimates["scale"]):
        fall = deviance(lambda x, end=end: height(np.log(end), x[0]), summit, [-1.0])
        assert fall == pytest.approx(CUT, abs=0.02)


def test_a_ridge_that_never_falls_gives_no_limits():
    times = (
        stats.gumbel_l.ppf((np.arange(20) + 0.5) / 20) * -0.2
        + stats.gumbel_l.ppf((np.arange(20) + 0.5) / 20)[::-1]
    )
    result = gofdist.test(10 + times, null="weibull3", **QUICK)
    limit = gofdist.test(10 + times, null="smallest-extreme", **QUICK)
    assert 0 < 2 * (result.log_likelihood - limit.log_likelihood) < CUT
    found = result.estimates
    assert (found["shape"].high, found["scale"].high, -found["threshold"].low) == (np.inf,) * 3
    assert np.isfinite(ends(found["b10"])).all()


def test_a_median_that_a_cure_model_never_reaches_has_a_lower_end_only_if_it_might():
    failures = stats.weibull_min.ppf((np.arange(18) + 0.5) / 18, 2)
    few, many = (
        gofdist.test(failures, n=n, stop_time=9, null="weibull-cure", **QUICK) for n in (40, 400)
    )
    assert few.estimates["share"].high > 0.5 > few.estimates["share"].value
    assert 1 < few.quantile(0.5).low < 9 and few.quantile(0.5).value == np.inf
    assert ends(many.quantile(0.5)) == (np.inf, np.inf)
    assert "median is never reached" in " ".join(repr(many).split())
