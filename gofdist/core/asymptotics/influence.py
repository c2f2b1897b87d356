"""Asymptotically linear tests of exponentiality: their variance, and their Pitman efficiency."""

import math
from typing import NamedTuple

import numpy as np

from gofdist.core.asymptotics.paths import Path
from gofdist.core.asymptotics.slices import Slices
from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.families import parse_null
from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics import Statistic
from gofdist.errors import InputError

S_RANGE = (1e-6, 1e6)

# Expectations under the unit exponential. In ln x the trapezoidal rule converges geometrically.
_X = np.exp(np.arange(-50, 4.5, 0.1))
_MASS = _X * np.exp(-_X) / (_X * np.exp(-_X)).sum()


class Efficiency(NamedTuple):
    efficiency: float
    """|d mean / dθ| / σ at the null. Its square is inverse to the sample size needed."""
    bound: float
    """The root of the information on θ that remains when the scale is unknown."""


def _covariance(first: Floats, second: Floats) -> float:
    return float(_MASS @ ((first - _MASS @ first) * (second - _MASS @ second)))


def _ebul_influence(x: Floats, s: float, mean: float) -> Floats:
    """Of ζ/x̄² at an exponential law. ζ is zero at every mean, so rescaling adds no term."""
    if not (S_RANGE[0] <= s <= S_RANGE[1] and abs(s - 1) >= S_RANGE[0] * 0.999):
        raise InputError(
            f"the theory of ebul is computed for s from {S_RANGE[0]:g} to {S_RANGE[1]:g}, "
            f"and at least {S_RANGE[0]:g} from 1."
        )
    x = mean * x
    by_mean = s * (mean / (1 + mean) - s * mean / (1 + s * mean))
    zeta = by_mean * x - s * (mean + 1) * np.expm1(-x) + (s * mean + 1) * np.expm1(-s * x)
    return np.asarray(zeta / mean**2)


def ebul_sd(s: float, mean: float = 1.0) -> float:
    """The limit of √n times the standard deviation, for data of this mean."""
    influence = _ebul_influence(_X, s, mean)
    return math.sqrt(_covariance(influence, influence))


def _influence(statistic: Statistic, x: Floats) -> Floats | None:
    """At times of mean 1, up to a constant term and a positive factor; None if it is not known."""
    match statistic.declaration.name:
        case "ebul":
            return _ebul_influence(x, statistic.options["s"], 1.0)
        case "brain-shapiro":  # the Gini index of the times themselves
            return np.asarray(x + 4 * np.exp(-x))
        case "samanta-schwarz":  # their coefficient of variation
            return np.asarray(x * (4 - x))
    return None


def integrated_efficacy(
    statistic: Statistic, path: Path, slices: Slices
) -> tuple[float, float] | None:
    """The influence's covariance with the score, over its standard deviation; and the error."""
    usual = slices.null == parse_null("exponential") and slices.observed == 1
    if not usual or _influence(statistic, _X) is None:
        return None

    def efficacy(each: Slices) -> float:
        both = np.array([_influence(statistic, each.middles), each.efficient(path.score(each))])
        (variance, covariance), _ = each.information(both)
        return float(covariance / np.sqrt(variance))

    return slices.refined(efficacy)


def pitman_efficiency(statistic: Statistic, alternative: str) -> Efficiency:
    """For complete samples, and a statistic whose influence is known."""
    slices = Slices(parse_null("exponential"), Complete, 1.0)
    path = Path.through(slices, alternative)
    if (found := integrated_efficacy(statistic, path, slices)) is None:
        raise InputError(f"the influence function of {statistic.name} is not known.")
    return Efficiency(abs(found[0]), path.bound(slices)[0])
