"""Tests of a family of location and scale by its probability plot, which need no fit.

With μ its expected order statistics, the leaps g_i = (x_(i+1) − x_i)/(μ_(i+1) − μ_i) are about
alike, and z_i = (g_1 + … + g_i)/Σg is close to a uniform sample. The forms are those of R's EWGoF.
"""

import math
from functools import lru_cache, partial

import numpy as np

from gofdist.core.families import FAMILIES, Family
from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.paper import across, has_paper, plotted
from gofdist.core.numerics.arrays import Floats, running_sums, weighted_sum
from gofdist.core.numerics.elementary import logs
from gofdist.core.statistics.declaration import declare

_STEPS = np.linspace(-3.6, 3.6, 73)

_on_paper = partial(
    declare,
    families=tuple(name for name, family in FAMILIES.items() if has_paper(family)),
    fitless=True,
    least_failures=3,
    undefined_when="all failure times are equal",
)
_of_leaps = partial(_on_paper, schemes=("complete", "type2"))


@lru_cache(maxsize=32)
def expected_gaps(family: Family, n: int, r: int) -> Floats:
    """μ_(i+1) − μ_i for i below r: the integral of C(n, i) F^i (1 − F)^(n−i), in the logit of F."""
    i, law = np.arange(1.0, r), family.standard_law
    centre, spread = np.log(i / (n - i)), np.sqrt(1 / i + 1 / (n - i))
    peak, total, weights = i * np.log(i / n) + (n - i) * np.log1p(-i / n), 0.0, 0.0
    for step in _STEPS:
        logit = centre + 1.5 * spread * math.sinh(step)
        log_cdf, log_sf = -np.logaddexp(0, -logit), -np.logaddexp(0, logit)
        times = law.from_hazard(-log_sf)
        log_pdf = law.log_pdf(times) + (np.log(times) if family.logarithmic else 0)
        weight = math.cosh(step) * np.exp(i * log_cdf + (n - i) * log_sf - peak)
        total, weights = total + weight * np.exp(log_cdf + log_sf - log_pdf), weights + weight
    return np.asarray(n / (i * (n - i)) * total / weights)


def _leaps(fitted: Fitted) -> Floats:
    family, batch = fitted.null.family, fitted.batch
    leaps = np.diff(across(family, batch.times), axis=0)
    leaps *= 1 / expected_gaps(family, batch.n, len(batch.times))[:, None]
    return leaps


@_of_leaps(
    "tiku-singh",
    summary="twice the mean of z",
    reference="Tiku and Singh (1981); EWGoF",
    tail="two-sided",
)
def tiku_singh(fitted: Fitted) -> Floats:
    leaps = fitted.shared(_leaps)
    return np.asarray(weighted_sum(np.linspace(2, 0, len(leaps)), leaps) / leaps.sum(axis=0))


@_of_leaps(
    "mann-scheuer-fertig",
    summary="the later half's share of the leaps; against a long upper tail",
    reference="Mann, Scheuer and Fertig (1973); EWGoF",
)
def mann_scheuer_fertig(fitted: Fitted) -> Floats:
    leaps = fitted.shared(_leaps)
    return np.asarray(leaps[(len(leaps) + 1) // 2 :].sum(axis=0) / leaps.sum(axis=0))


@_of_leaps(
    "lockhart-oreilly-stephens",
    summary="ad of z",
    reference="Lockhart, O'Reilly and Stephens (1986); EWGoF",
    undefined_when="the first two failure times are equal, or the last two",
)
def lockhart_oreilly_stephens(fitted: Fitted) -> Floats:
    leaps = fitted.shared(_leaps)
    before, after = running_sums(leaps), running_sums(leaps[::-1])
    weights = -(2 * np.arange(1, count := len(leaps)) - 1.0) / (count - 1)
    both = weighted_sum(weights, logs(before[:-1] * after[:-1]))
    return both + (count - 1) * (2 * logs(before[-1]) - 1)


@_on_paper(
    "plot-correlation",
    summary="squared correlation of the probability plot",
    reference="Abernethy (2006); WeibullR",
    tail="lower",
)
def plot_correlation(fitted: Fitted) -> Floats:
    x, q, failed = plotted(fitted.null.family, fitted.batch)
    failures = failed.sum(axis=0)
    q = failed * (q - weighted_sum(failed, q) / failures)
    x = x - weighted_sum(failed, x) / failures
    spread = weighted_sum(failed, x * x) * weighted_sum(q, q)
    return np.asarray(weighted_sum(q, x) ** 2 / spread)


@_on_paper(
    "ozturk-korukoglu",
    summary="the ratio of two linear estimates of the shape, standardised",
    reference="Öztürk and Korukoğlu (1988); EWGoF",
    schemes=("complete",),
    families=("weibull",),
    tail="two-sided",
)
def ozturk_korukoglu(fitted: Fitted) -> Floats:
    n, x = fitted.batch.n, logs(fitted.batch.times)
    i = np.arange(1.0, n + 1)
    w = np.log((n + 1) / (n + 1 - i))
    v = w * (1 + np.log(w)) - 1
    w[-1], v[-1] = n - w[:-1].sum(), 0.4228 * n - v[:-1].sum()
    weights = 0.6079 * v - 0.257 * w
    # Centring the weights centres the times, which the rounded constants would not quite ignore.
    ratio = weighted_sum(weights - weights.mean(), x) / weighted_sum(2 * i - n - 1, x)
    t, root = ratio * (n - 1) * math.log(2), math.sqrt(n)
    return (t - 1 - 0.13 / root + 1.18 / n) / (0.49 / root - 0.36 / n)
