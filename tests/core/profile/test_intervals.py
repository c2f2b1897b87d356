import numpy as np
import pytest
from scipy import optimize, stats

import gofdist
from gofdist.core.profile.intervals import profile_intervals
from tests import plain_rows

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
    shapes, scales, lives, survivals = profile_intervals(fitted, 0.95, [0.1], [2.0])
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
        assert falls == pytest.approx([CUT] * 4, abs=0.01)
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
