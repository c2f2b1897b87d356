"""Tests of exponentiality by its lack of ageing. Their forms are those of R's EWGoF and exptest."""

import math

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, Ints, transposed
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.statistics.declaration import Option
from gofdist.core.statistics.exponential.scaled import of_masses, of_order, scaled

_TIED = 1 + 1e-12
"""In rounded data 3 is no more than 1 + 2, whatever dividing by the mean does to the last digit."""
_IN_STEP = 16
_LANES, _MOST_IN_LANES = 128, 1000
"""Samples of more times differ at too many places to be compared together."""
_MEAN_RESIDUAL = "Baringhaus and Henze (2000); EWGoF"


@of_order("mrl-ks", summary="mean residual life: the largest gap", reference=_MEAN_RESIDUAL)
def mrl_ks(fitted: Fitted) -> Floats:
    """√n max(g_i − (i − 1)/n, i/n − g_i), with g_i the mean of min(y_j, y_i)."""
    sample = fitted.shared(scaled)
    return math.sqrt(sample.n) * _widest_gap(sample.y)


@of_masses("mrl-cvm", summary="mean residual life: squared gaps", reference=_MEAN_RESIDUAL)
def mrl_cvm(fitted: Fitted) -> Floats:
    """n⁻¹ ΣΣ [2 − 3e^−l − 2l(e^−l + e^−h) + 2e^−h], l and h the lower and the higher of a pair."""
    sample = fitted.shared(scaled)
    return sample.n * _squared_gaps(sample.y, sample.survivals, sample.each_mass)


@of_masses(
    "deshpande",
    summary="share of pairs with x_i > b·x_j; against a rising mean hazard",
    reference="Deshpande (1983); exptest",
    options={"b": Option(0.44, lambda b: 0 < b < 1, "between 0 and 1")},
)
def deshpande(fitted: Fitted, *, b: float) -> Floats:
    sample = fitted.shared(scaled)
    y = sample.y if sample.masses.ndim == 1 else np.where(sample.masses > 0, sample.y, np.inf)
    lanes = _LANES if len(y) <= _MOST_IN_LANES else 1
    return 1 - _mass_below(y, sample.each_mass, b * _TIED, lanes) / sample.distinct


@of_order(
    "hollander-proschan",
    summary="share of triples with x_i > x_j + x_k; against new better than used",
    reference="Hollander and Proschan (1972); exptest",
    tail="lower",
    least_failures=3,
    quadratic=True,
)
def hollander_proschan(fitted: Fitted) -> Floats:
    n = (sample := fitted.shared(scaled)).n
    return _triples(transposed(sample.y)) / (n * (n - 1) * (n - 2) / 2)


@compiled
def _widest_gap(y: Floats) -> Floats:
    n, size = y.shape
    before, widest = np.zeros(size), np.zeros(size)
    for i in range(n):
        for b in range(size):
            gap = before[b] + (n - i) * y[i, b] - i
            widest[b] = max(widest[b], gap, 1.0 - gap)
            before[b] += y[i, b]
    widest /= n
    return widest


@compiled
def _squared_gaps(y: Floats, survivals: Floats, masses: Floats) -> Floats:
    """Each time is the lower of its pairs with those after it, and the higher of the others."""
    rows, size = y.shape
    before, time_before, total = np.zeros(size), np.zeros(size), np.full(size, 2.0)
    for i in range(rows):
        for b in range(size):
            own, mass = y[i, b], masses[i, b]
            as_higher = 2.0 * before[b] + mass
            as_lower = (2.0 - as_higher) * (3.0 + 2.0 * own)
            lower_times = 2.0 * time_before[b] + mass * own
            total[b] += mass * survivals[i, b] * (2.0 * (as_higher - lower_times) - as_lower)
            before[b] += mass
            time_before[b] += mass * own
    return total


@compiled
def _mass_below(y: Floats, masses: Floats, factor: float, lanes: int) -> Floats:
    """Of the pairs with y_i ≤ factor · y_j, in so many samples at a time."""
    found, passed = np.zeros(y.shape[1]), np.zeros(y.shape[1])
    for first in range(0, found.size, lanes):
        _add_below(y, masses, factor, found, passed, first, min(first + lanes, found.size))
    return found


@kernel_part
def _add_below(
    y: Floats, masses: Floats, factor: float, found: Floats, passed: Floats, first: int, last: int
) -> None:
    """Times before `start` are below in every sample, and their mass has `passed`. So only those
    on which the samples differ are compared."""
    total, before, lanes, start = found[first:last], passed[first:last], last - first, 0
    for j in range(len(y)):
        high, mass = y[j, first:last], masses[j, first:last]
        for b in range(lanes):
            total[b] += mass[b] * before[b]
        for i in range(start, j):
            low, own, count = y[i, first:last], masses[i, first:last], 0
            for b in range(lanes):
                below, both = low[b] <= factor * high[b], mass[b] * own[b]
                total[b] += both if below else 0.0
                count += below
            if count == 0:
                break
            if count == lanes:
                start += 1
                for b in range(lanes):
                    before[b] += own[b]


@compiled
def _triples(y: Floats) -> Ints:
    """Samples are rows. For each i, two places close in from the ends of the times before it. A
    step waits on the last, so several samples go in step, without a branch."""
    size, n = y.shape
    found, lows = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for first in range(0, size, _IN_STEP):
        last = min(first + _IN_STEP, size)
        for i in range(2, n):
            for b in range(first, last):
                lows[b] = 0
            for apart in range(i - 1, 0, -1):
                for b in range(first, last):
                    at = np.uint64(b)
                    pair = y[at, np.uint64(lows[at])] + y[at, np.uint64(lows[at] + apart)]
                    below = pair * _TIED < y[at, np.uint64(i)]
                    found[at] += below * apart
                    lows[at] += below
    return found
