"""Censored maximum likelihood for a location and a scale.

With w = a·y − c the log-likelihood is concave in (a, c) for each law here, as their densities
are log-concave. So Newton's method with step halving finds the maximum wherever there is one.
Samples take their steps together, LANES at a time.
"""

import math

import numpy as np

from gofdist.core.fitting.solvers.unit_terms import (
    AT,
    BEND,
    EXTREME,
    FAILED,
    KIND,
    LANES,
    LEFT,
    LOGISTIC,
    RIGHT,
    SLOPE,
    TERM,
    unit_terms,
)
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.numerics.elementary import log
from gofdist.core.samples.batch import Terms

_MOST_STEPS = 300
# `work` starts with the parts of `unit_terms`, and goes on with these, each with a lane a sample.
_A, _C, _STEP_A, _STEP_C, _BEST, _MOVING = range(5 * LANES, 11 * LANES, LANES)
_FAILURES, _UNITS, _LOW, _HIGH, _MEAN, _SQUARE = range(11 * LANES, 17 * LANES, LANES)
_VALUE, _BY_A, _BY_C, _AA, _AC, _CC, _END = range(17 * LANES, 24 * LANES, LANES)


def fit(law: int, given: Terms) -> Floats:
    """Rows of locations and scales. NaN where the likelihood is unbounded or has no maximum."""
    rows, size = given.times.shape
    estimates, terms = np.empty((2, size)), np.empty((3 * rows + 1, 3, min(size, LANES)))
    _fit(law, given.times, given.failed, given.right, given.left, terms, np.empty(_END), estimates)
    return estimates


@compiled
def _fit(
    law: int,
    values: Floats,
    failed: Floats,
    right: Floats,
    left: Floats,
    terms: Floats,
    work: Floats,
    estimates: Floats,
) -> None:
    """terms[i] holds y, a count and a kind for each lane."""
    rows, size = values.shape
    for block in range((size + LANES - 1) // LANES):
        first, used = block * LANES, 0
        lanes = LANES if first + LANES < size else size - first
        for i in range(rows):
            # Failures share a term with the survivors of lanes that have none in this row.
            filled = both = lefts = 0
            for b in range(lanes):
                at = np.uint64(first + b)
                seen, outlived = failed[i, at], right[i, at]
                alone = (outlived > 0) & (not seen > 0)
                terms[used, 0, b], terms[used, 1, b] = values[i, at], outlived if alone else seen
                terms[used, 2, b] = RIGHT if alone else FAILED
                filled += seen + outlived > 0
                both += (seen > 0) & (outlived > 0)
                lefts += left[i, at] > 0
            used += filled > 0
            for b in range(lanes if both else 0):
                at = np.uint64(first + b)
                terms[used, 0, b], terms[used, 2, b] = values[i, at], RIGHT
                terms[used, 1, b] = right[i, at] if failed[i, at] > 0 else 0.0
            used += both > 0
            for b in range(lanes if lefts else 0):
                at = np.uint64(first + b)
                terms[used, 0, b], terms[used, 1, b] = values[i, at], left[i, at]
                terms[used, 2, b] = LEFT
            used += lefts > 0
        _start(law, terms, used, work, lanes)
        for _ in range(_MOST_STEPS):
            _add_up(law, terms, used, work, lanes)
            if not _step(work, lanes):
                break
        for b in range(lanes):
            spread = (work[_HIGH + b] - work[_LOW + b]) / work[_A + b]
            estimates[1, first + b] = np.nan if work[_MOVING + b] else spread
            estimates[0, first + b] = work[_HIGH + b] + estimates[1, first + b] * work[_C + b]


@kernel_part
def _start(law: int, terms: Floats, used: int, work: Floats, lanes: int) -> None:
    """Puts y on a scale that ends at 0 and spans 1, and takes a and c from its moments."""
    for b in range(lanes):
        work[_FAILURES + b] = work[_UNITS + b] = work[_MEAN + b] = work[_SQUARE + b] = 0.0
        work[_LOW + b], work[_HIGH + b] = np.inf, -np.inf
    for i in range(used):
        for b in range(lanes):
            y, count, kind = terms[i, 0, b], terms[i, 1, b], terms[i, 2, b]
            low, high = work[_LOW + b], work[_HIGH + b]
            work[_FAILURES + b] += count if kind == FAILED else 0.0
            work[_UNITS + b] += count
            work[_LOW + b] = y if (count > 0) & (kind != RIGHT) & (y < low) else low
            work[_HIGH + b] = y if (count > 0) & (kind != LEFT) & (y > high) else high
    for i in range(used):
        for b in range(lanes):
            y = (terms[i, 0, b] - work[_HIGH + b]) / (work[_HIGH + b] - work[_LOW + b])
            count = terms[i, 1, b]
            terms[i, 0, b] = y = y if count > 0 else 0.0
            work[_MEAN + b] += count * y
            work[_SQUARE + b] += count * y * y
    for b in range(lanes):
        failures, units = work[_FAILURES + b], work[_UNITS + b]
        mean, span = work[_MEAN + b] / units, work[_HIGH + b] - work[_LOW + b]
        spread = math.sqrt(max(work[_SQUARE + b] / units - mean * mean, 1e-4) * units / failures)
        a = (1.28 if law == EXTREME else 1.81 if law == LOGISTIC else 1.0) / spread
        # An outlier's e^w would take Newton's method many steps to undo.
        c = max(a * mean + 0.577, -4.0) if law == EXTREME else a * mean
        # Unless some unit outlives a failure, the scale can shrink to nothing.
        possible = (failures > 0) & (span > 0) & (span < np.inf)
        work[_A + b], work[_C + b], work[_MOVING + b] = a if possible else np.nan, c, possible
        work[_BEST + b], work[_STEP_A + b], work[_STEP_C + b] = -np.inf, 0.0, 0.0


@kernel_part
def _add_up(law: int, terms: Floats, used: int, work: Floats, lanes: int) -> None:
    """The log-likelihood, its slopes and the information."""
    for b in range(lanes):
        a, failures = work[_A + b], work[_FAILURES + b]
        work[_VALUE + b] = failures * log(a) if a > 0 else np.nan
        work[_BY_A + b], work[_AA + b] = failures / a, failures / (a * a)
        work[_BY_C + b] = work[_AC + b] = work[_CC + b] = 0.0
    for i in range(used):
        for b in range(lanes):
            work[KIND + b] = terms[i, 2, b]
            work[AT + b] = work[_A + b] * terms[i, 0, b] - work[_C + b]
        unit_terms(law, work, lanes)
        for b in range(lanes):
            y, count = terms[i, 0, b], terms[i, 1, b]
            slope, bend = count * work[SLOPE + b], count * work[BEND + b]
            work[_VALUE + b] += count * work[TERM + b]
            work[_BY_A + b] += slope * y
            work[_BY_C + b] -= slope
            work[_AA + b] -= bend * y * y
            work[_AC + b] += bend * y
            work[_CC + b] -= bend


@kernel_part
def _step(work: Floats, lanes: int) -> int:
    """Takes a step, or takes back half of one that went downhill. Gives how many still move."""
    moving = 0
    for b in range(lanes):
        if not work[_MOVING + b]:
            continue
        value, best = work[_VALUE + b], work[_BEST + b]
        by_a, by_c = work[_BY_A + b], work[_BY_C + b]
        aa, ac, cc = work[_AA + b], work[_AC + b], work[_CC + b]
        determinant = aa * cc - ac * ac
        if value >= best - 1e-12 * abs(best) and 0 < determinant < np.inf:
            step_a = (cc * by_a - ac * by_c) / determinant
            step_c = (aa * by_c - ac * by_a) / determinant
            work[_BEST + b], sign = value, 1.0
            # Convergence is quadratic, so this last step leaves an error near its own square.
            work[_MOVING + b] = not step_a * by_a + step_c * by_c < 1e-9 * work[_FAILURES + b]
        else:
            step_a, step_c, sign = 0.5 * work[_STEP_A + b], 0.5 * work[_STEP_C + b], -1.0
        work[_STEP_A + b], work[_STEP_C + b] = step_a, step_c
        work[_A + b] += sign * step_a
        work[_C + b] += sign * step_c
        moving += work[_MOVING + b] > 0
    return moving
