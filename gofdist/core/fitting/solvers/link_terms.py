"""The log-likelihood of one sample's rows, where S(t) = G(η) and η is linear in its coefficients.

A sample is a table with a column for each term, so that loops over terms vectorise. Its rows are
the kind; the weight; and for each coefficient, the basis at the term's time and then its slope, or
its rise over an interval.
"""

import numpy as np

from gofdist.core.fitting.solvers.unit_terms import (
    AT,
    BEND,
    EXTREME,
    FAILED,
    KIND,
    LANES,
    LEFT,
    RIGHT,
    SLOPE,
    TERM,
    unit_terms,
)
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import kernel_part, loop_part, sum_part
from gofdist.core.numerics.elementary import exp, expm1, log

BARRIER = 1e-4
"""The weight of a term that keeps a spline rising at a knot, and the most that it can cost."""
PADDING = 8
"""Terms of no weight make up a multiple of this, which fills whole vectors."""
_INTERVAL, _ENTRY, _RISING = 3, 4, 5
# `work` starts with the parts of `unit_terms`, and goes on with these.
RISE, BY_RISE, CROSS, RISE_BEND = range(5 * LANES, 9 * LANES, LANES)
_HIGH_TERM, _HIGH_SLOPE, _HIGH_BEND, _LAST_ETA, ETA, WORK = range(9 * LANES, 15 * LANES, LANES)


@kernel_part
def lay_out(
    x: Floats, count: Floats, knots: Floats, origin: float, unit: float, terms: Floats
) -> int:
    """A term for each row of `x` (entry, lower, upper), and one of negative weight for its entry.

    The basis is in z = (x − origin)/unit: 1, z, and a cubic for each inner knot, which is linear
    beyond the outer ones at 0 and 1. A term for each knot comes first. Returns how many there are.
    """
    used, over_unit = knots.size, 1.0 / unit
    for j in range(knots.size):
        terms[0, j], terms[1, j], terms[4, j] = _RISING, BARRIER, (knots[j] - origin) / unit
        terms[5, j] = over_unit
    for i in range(count.size):
        if count[i] == 0:
            continue
        lower, upper = (x[1, i] - origin) * over_unit, (x[2, i] - origin) * over_unit
        kind = RIGHT if upper == np.inf else LEFT if lower == -np.inf else _INTERVAL
        terms[0, used], terms[1, used] = FAILED if lower == upper else kind, count[i]
        terms[4, used] = upper if lower == -np.inf else lower
        terms[5, used] = upper - lower if (kind == _INTERVAL) & (lower != upper) else 1.0
        used += 1
        if x[0, i] > -np.inf:
            terms[0, used], terms[1, used] = _ENTRY, -count[i]
            terms[4, used], terms[5, used] = (x[0, i] - origin) * over_unit, 1.0
            used += 1
    while used % PADDING:
        terms[0, used], terms[1, used], terms[4, used], terms[5, used] = RIGHT, 0.0, 0.0, 0.0
        used += 1
    for i in range(used):
        terms[2, i], terms[3, i] = 1.0, 0.0
    for j in range(1, knots.size - 1):
        knot = (knots[j] - origin) / unit
        for i in range(used):
            z, rise = terms[4, i], terms[5, i]
            value, slope = _cubic(z, knot)
            gained = _cubic(z + rise, knot)[0] - value
            terms[4 + 2 * j, i] = value
            terms[5 + 2 * j, i] = gained if terms[0, i] == _INTERVAL else slope * rise
    return int(used)


@loop_part
def _cubic(z: float, knot: float) -> tuple[float, float]:
    inside = 0.0 if z < 0 else 1.0 if z > 1 else z
    over = inside - knot if inside > knot else 0.0
    square, own = over * over, (1.0 - knot) * inside * inside
    slope = 3.0 * (square - own)
    return square * over - own * inside + slope * (z - inside), slope


@kernel_part
def log_likelihood(
    law: int, terms: Floats, used: int, beta: Floats, work: Floats, sums: Floats
) -> float:
    """The log-likelihood, or −∞ where η falls over a span on which a row was watched.

    `sums` gets the lower triangle of the information, and the slopes as its last row.
    """
    width, value = beta.size, 0.0
    for k in range(width + 1):
        for j in range(width):
            sums[k, j] = 0.0
    for block in range((used + LANES - 1) // LANES):
        first = block * LANES
        lanes = LANES if first + LANES < used else used - first
        work[ETA - 1] = work[ETA + LANES - 1]
        for k in range(width):
            for b in range(lanes):
                i = np.uint64(first + b)
                work[ETA + b] = (work[ETA + b] if k else 0.0) + beta[k] * terms[2 + 2 * k, i]
                work[RISE + b] = (work[RISE + b] if k else 0.0) + beta[k] * terms[3 + 2 * k, i]
        if not complete_block(law, terms, first, lanes, work):
            return -np.inf
        value += _add_up(terms, first, work, lanes, sums)
    return value


@kernel_part
def complete_block(law: int, terms: Floats, first: int, lanes: int, work: Floats) -> bool:
    """From each term's η and rise, its value and derivatives. False if one is impossible."""
    intervals = faults = remote = 0
    for b in range(lanes):
        kind, weight = terms[0, np.uint64(first + b)], terms[1, np.uint64(first + b)]
        eta, before, rise = work[ETA + b], work[ETA - 1 + b], work[RISE + b]
        timeless = (kind == _RISING) | (weight == 0)
        rises = (kind == FAILED) | (kind == _INTERVAL) | (kind == _RISING)
        falls = (kind == _ENTRY) & (eta > before + 1e-12 * (1.0 + abs(before)))
        overflows = (law == EXTREME) & (eta > 709.0) & (kind != LEFT) & (not timeless)
        faults += falls | overflows | (rises & (not rise > 0))
        intervals += kind == _INTERVAL
        remote += (kind == LEFT) & (eta < -700.0)
        work[KIND + b], work[AT + b] = RIGHT, eta if kind == LEFT else eta + rise
    if faults:
        return False
    # This law's ln F is dear, so among intervals such a term passes for one more, unless its
    # F would underflow.
    opened = LEFT if intervals > 0 and law == EXTREME and not remote else _INTERVAL
    for end in range(0 if intervals else 1, 2):  # an interval's upper end comes first
        for b in range(lanes if end else 0):
            kind = terms[0, np.uint64(first + b)]
            work[KIND + b], work[AT + b] = (
                RIGHT if (kind > LEFT) | (kind == opened) else kind,
                work[ETA + b],
            )
            work[_HIGH_TERM + b], work[_HIGH_SLOPE + b] = work[TERM + b], work[SLOPE + b]
            work[_HIGH_BEND + b] = work[BEND + b]
        unit_terms(law, work, lanes)
    _add_rises(terms, first, work, lanes, intervals, opened)
    return True


@kernel_part
def _add_rises(
    terms: Floats, first: int, work: Floats, lanes: int, intervals: int, opened: int
) -> None:
    """Completes each term, with its slope in the rise and the curvatures that involve that.

    Terms of the kind `opened` have been evaluated as intervals too.
    """
    for b in range(lanes):
        kind, rise = terms[0, np.uint64(first + b)], work[RISE + b]
        barrier = kind == _RISING
        dense = barrier | (kind == FAILED)
        inverse = 1.0 / rise if dense else 0.0
        work[TERM + b] = (-rise if barrier else work[TERM + b]) + (log(rise) if dense else 0.0)
        work[SLOPE + b] = 0.0 if barrier else work[SLOPE + b]
        work[BEND + b] = 0.0 if barrier else work[BEND + b]
        work[BY_RISE + b] = inverse - 1.0 if barrier else inverse
        work[CROSS + b], work[RISE_BEND + b] = 0.0, -inverse * inverse
    for b in range(lanes if intervals else 0):  # ln[G(η) − G(η + rise)]
        kind = terms[0, np.uint64(first + b)]
        closed = not ((kind == LEFT) & (opened == LEFT))
        term, low = work[TERM + b] if closed else 0.0, work[SLOPE + b] if closed else 0.0
        bend = work[BEND + b] if closed else 0.0
        high, gap = work[_HIGH_SLOPE + b], work[_HIGH_TERM + b] - term
        wanted = ((kind == _INTERVAL) | (not closed)) & (not gap < -700.0)
        lost = -expm1(gap)
        inverse = np.reciprocal(lost)
        odds = exp(gap) * inverse
        by_rise, top = -high * odds, -(work[_HIGH_BEND + b] + high * high) * odds
        by_eta, bottom = low * inverse + by_rise, (bend + low * low) * inverse
        work[TERM + b] = (term + log(lost) if lost > 1e-307 else -np.inf) if wanted else term
        work[SLOPE + b] = by_eta if wanted else low
        work[BEND + b] = top + bottom - by_eta * by_eta if wanted else bend
        wanted &= closed
        work[BY_RISE + b] = by_rise if wanted else work[BY_RISE + b]
        work[CROSS + b] = top - by_eta * by_rise if wanted else 0.0
        work[RISE_BEND + b] = top - by_rise * by_rise if wanted else work[RISE_BEND + b]


@sum_part
def _add_up(terms: Floats, first: int, work: Floats, lanes: int, sums: Floats) -> float:
    width, value = sums.shape[1], 0.0
    for k in range(width):
        for j in range(k + 1):
            value = slope = bend = 0.0
            for b in range(lanes):
                i = np.uint64(first + b)
                at, up = terms[1, i] * terms[2 + 2 * k, i], terms[1, i] * terms[3 + 2 * k, i]
                value += terms[1, i] * work[TERM + b]
                slope += work[SLOPE + b] * at + work[BY_RISE + b] * up
                along = work[BEND + b] * at + work[CROSS + b] * up
                across = work[CROSS + b] * at + work[RISE_BEND + b] * up
                bend += along * terms[2 + 2 * j, i] + across * terms[3 + 2 * j, i]
            sums[k, j] -= bend
        sums[width, k] += slope
    return value
