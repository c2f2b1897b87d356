"""Asymptotically linear tests of exponentiality: their variance, and their Pitman efficiency."""

import math
from typing import NamedTuple

import numpy as np

from gofdist.core.laws import LAWS
from gofdist.core.names import hyphenated
from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics import Statistic
from gofdist.errors import InputError, unknown

EXPONENTIAL_AT = {"weibull": 1.0, "lfr": 0.0, "makeham": 0.0, "gamma": 1.0}
"""The shape at which each family of alternatives is the exponential law."""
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


def _ebul_influence(s: float, mean: float) -> Floats:
    """Of ζ/x̄² at an exponential law. ζ is zero at every mean, so rescaling adds no term."""
    if not (S_RANGE[0] <= s <= S_RANGE[1] and abs(s - 1) >= S_RANGE[0] * 0.999):
        raise InputError(
            f"the theory of ebul is computed for s from {S_RANGE[0]:g} to {S_RANGE[1]:g}, "
            f"and at least {S_RANGE[0]:g} from 1."
        )
    x = mean * _X
    by_mean = s * (mean / (1 + mean) - s * mean / (1 + s * mean))
    zeta = by_mean * x - s * (mean + 1) * np.expm1(-x) + (s * mean + 1) * np.expm1(-s * x)
    return np.asarray(zeta / mean**2)


def ebul_sd(s: float, mean: float = 1.0) -> float:
    """The limit of √n times the standard deviation, for data of this mean."""
    influence = _ebul_influence(s, mean)
    return math.sqrt(_covariance(influence, influence))


def _influence(statistic: Statistic) -> Floats:
    """Up to a constant term and factor."""
    match statistic.declaration.name:
        case "ebul":
            return _ebul_influence(statistic.options["s"], 1.0)
        case "brain-shapiro":  # the Gini index of the times themselves
            return np.asarray(_X + 4 * np.exp(-_X))
        case "samanta-schwarz":  # their coefficient of variation
            return np.asarray(_X * (_X - 4))
    raise InputError(
        f"no Pitman efficiency is known for {statistic.name}: it needs a statistic that is "
        "asymptotically a mean of the times. Choose from: ebul, brain-shapiro, samanta-schwarz."
    )


def find_alternative(name: str) -> str:
    if hyphenated(name) not in EXPONENTIAL_AT:
        raise unknown("family through the exponential", hyphenated(name), EXPONENTIAL_AT)
    return hyphenated(name)


def pitman_efficiency(statistic: Statistic, alternative: str) -> Efficiency:
    """For complete samples: the covariance of the influence with the alternative's score."""
    family = find_alternative(alternative)
    log_pdf, at, step = LAWS[family].log_pdf, EXPONENTIAL_AT[family], 1e-6
    score = (log_pdf(_X, at + step) - log_pdf(_X, at - step)) / (2 * step)
    influence = _influence(statistic)
    return Efficiency(
        abs(_covariance(influence, score)) / math.sqrt(_covariance(influence, influence)),
        math.sqrt(_covariance(score, score) - _covariance(score, _X) ** 2),
    )
