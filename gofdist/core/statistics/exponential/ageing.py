"""Tests of exponentiality by its lack of ageing. Their forms are those of R's EWGoF and exptest."""

import math

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, Ints, transposed
from gofdist.core.numerics.compiled import compiled
from gofdist.core.statistics.declaration import Option
from gofdist.core.statistics.exponential.scaled import of_masses, of_order, scaled

_TIED = 1 + 1e-12
"""In rounded data 3 is no more than 1 + 2, whatever dividing by the mean does to the last digit."""
_IN_STEP = 16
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
    return 1 - _mass_below(transposed(y), transposed(sample.each_mass), b * _TIED) / sample.distinct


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
    return widest / n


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


# The next two take samples as rows, and walk two places through each. A step waits on the last, so
# several samples go in step, without a branch.


@compiled
def _mass_below(y: Floats, masses: Floats, factor: float) -> Floats:
    """Of the pairs with y_i ≤ factor · y_j, by merging the two ordered lists."""
    size, rows = y.shape
    found, passed, taken = np.zeros(size), np.zeros(size), np.zeros(size, np.int64)
    for first in range(0, size, _IN_STEP):
        for step in range(2 * rows - 1):
            for b in range(first, min(first + _IN_STEP, size)):
                at = np.uint64(b)
                i, j = np.uint64(taken[at]), np.uint64(min(step - taken[at], rows - 1))
                low = (y[at, i] <= factor * y[at, j]) & (i < j) & (step - taken[at] < rows)
                high = (not low) & (step - taken[at] < rows)
                found[at] += high * masses[at, j] * passed[at]
                passed[at] += low * masses[at, i]
                taken[at] += low
    return found


@compiled
def _triples(y: Floats) -> Ints:
    """For each i, two places close in from the ends of the times before it."""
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
