"""Climbing the likelihood of two Weibulls from many points, by a damped Newton's method in a box.

A point is (c₁, u₁, c₂, u₂ − u₁, w, origin₁, origin₂), as in `pair_terms`. The origins stay put.
"""

import math

import numpy as np

from gofdist.core.fitting.solvers.pair_terms import DETAIL, LOWER, UPPER, WEIGHT, log_likelihood
from gofdist.core.numerics.arrays import Floats, transposed
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.samples.rows import Rows

UNKNOWNS = 5
_VECTOR = 4
_ARRIVED = 1e-9
"""The gain that a last step may promise."""
_LONGEST = (3.0, 1.0, 3.0, 1.0, 2.0)
_LONG_AGO = 1e9


class Climber:
    """For samples whose times are standardised as x = power · ln(time / unit)."""

    def __init__(self, rows: Rows, unit: Floats, power: Floats, *, mixed: bool) -> None:
        self._mixed = mixed
        with np.errstate(all="ignore"):
            entry, lower, upper = (
                np.where(times > 0, power * np.log(times / unit), -np.inf)
                for times in (rows.entry, rows.lower, rows.upper)
            )
            width = np.zeros_like(lower)
            if rows.bounded.any():
                width = power * np.log1p((rows.upper - rows.lower) / np.maximum(rows.lower, 0))
                width = np.where(rows.bounded, np.where(lower > -np.inf, width, _LONG_AGO), 0)
        self._rows = [transposed(each) for each in (entry, lower, upper, width, rows.count)]

    def climb(self, points: Floats, box: Floats, evaluations: int) -> Floats:
        """Moves the points, in the shape (samples, points, 7), and gives their log-likelihoods up
        to a constant for each sample. `box` has each sample's least and greatest unknowns."""
        entry, lower, upper, width, count = self._rows
        return _climb_all(self._mixed, entry, lower, upper, width, count, points, box, evaluations)


@kernel_part
def _put(terms: Floats, i: int, weight: float, lower: float, upper: float, detail: float) -> int:
    terms[WEIGHT, i], terms[DETAIL, i] = weight, detail
    terms[LOWER, i], terms[UPPER, i] = max(lower, -_LONG_AGO), upper
    return i + 1


@kernel_part
def _fill_vector(terms: Floats, used: int) -> int:
    while used % _VECTOR:
        used = _put(terms, used, 0.0, terms[LOWER, 0], terms[UPPER, 0], terms[DETAIL, 0])
    return used


@compiled
def _climb_all(
    mixed: bool,
    entry: Floats,
    lower: Floats,
    upper: Floats,
    width: Floats,
    count: Floats,
    points: Floats,
    box: Floats,
    evaluations: int,
) -> Floats:
    size, rows = count.shape
    plain, spans = np.empty((4, 2 * rows + _VECTOR)), np.empty((4, rows + _VECTOR))
    heights, work = np.empty((size, points.shape[1])), np.empty((4, UNKNOWNS + 1, UNKNOWNS + 2))
    for b in range(size):
        times = intervals = int(np.int64(0))  # a literal would compile `_put` a second time
        weight = 0.0
        for i in range(rows):
            units, low, high = count[b, i], lower[b, i], upper[b, i]
            if units == 0:
                continue
            if width[b, i] > 0:
                intervals = _put(spans, intervals, units, low, high, math.log(width[b, i]))
            elif (
                times
                and high == np.inf
                and (plain[LOWER, times - 1], plain[DETAIL, times - 1]) == (low, 0.0)
            ):
                plain[WEIGHT, times - 1] += units  # survivors often share one time
            else:
                times = _put(plain, times, units, low, low, 1.0 if high < np.inf else 0.0)
            if entry[b, i] > -np.inf:
                times = _put(plain, times, -units, entry[b, i], entry[b, i], 0.0)
            else:
                weight += units
        used = _fill_vector(plain, times), _fill_vector(spans, intervals)
        for s in range(points.shape[1]):
            heights[b, s] = _climb(
                mixed, plain, spans, used, weight, points[b, s], box[b], evaluations, work
            )
    return heights


@kernel_part
def _climb(
    mixed: bool,
    plain: Floats,
    spans: Floats,
    used: tuple[int, int],
    weight: float,
    at: Floats,
    box: Floats,
    evaluations: int,
    work: Floats,
) -> float:
    """A step that loses is tried again with more damping, which turns it toward the gradient."""
    slopes, tried_slopes, system, tried = work[0], work[1], work[2], work[3, 0]
    for i in range(len(at)):
        tried[i] = at[i]
    best, damping = -np.inf, 0.1
    for _ in range(evaluations):
        height = log_likelihood(mixed, plain, spans, used, weight, tried, tried_slopes)
        if height > best:
            best, damping, slopes, tried_slopes = height, 0.1 * damping, tried_slopes, slopes
            for i in range(UNKNOWNS):
                at[i] = tried[i]
        elif best == -np.inf:
            break
        else:
            damping = max(10.0 * damping, _curvature_along(slopes, at, tried))
        while not _solve(slopes, at, box, damping, system) and damping < 1e300:
            damping = max(4.0 * damping, 1e-6)
        step, promised, longest = system[UNKNOWNS], 0.0, 1.0
        for i in range(UNKNOWNS):
            promised += step[i] * slopes[UNKNOWNS, i]
            longest = max(longest, abs(step[i]) / _LONGEST[i])
        if not promised > _ARRIVED + 1e-15 * abs(best):
            break
        for i in range(UNKNOWNS):
            tried[i] = min(max(at[i] + step[i] / longest, box[0, i]), box[1, i])
    return best


@kernel_part
def _curvature_along(slopes: Floats, at: Floats, tried: Floats) -> float:
    """Roughly the damping that would halve that step."""
    rise, length = 0.0, 1e-300
    for i in range(UNKNOWNS):
        rise += slopes[UNKNOWNS, i] * (tried[i] - at[i])
        length += (tried[i] - at[i]) ** 2
    return abs(rise) / length


@kernel_part
def _solve(slopes: Floats, at: Floats, box: Floats, damping: float, system: Floats) -> bool:
    """Puts the step in the last row of `system`, unless the damped surface is not concave.

    An unknown that presses on its bound stays there.
    """
    step = system[UNKNOWNS]
    for i in range(UNKNOWNS):
        step[i] = slopes[UNKNOWNS, i]
        pressed = at[i] >= box[1, i] if step[i] > 0 else at[i] <= box[0, i]
        for j in range(i + 1):
            system[i, j] = -slopes[i, j]
        system[i, i] += np.inf if pressed else damping
    for j in range(UNKNOWNS):
        if not system[j, j] > 0:
            return False
        system[j, j] = 1.0 / system[j, j]
        for i in range(j + 1, UNKNOWNS + 1):
            factor = system[i, j] * system[j, j]
            for k in range(j + 1, min(i + 1, UNKNOWNS)):
                system[i, k] -= factor * system[k, j]
    for j in range(UNKNOWNS - 1, -1, -1):
        for k in range(j + 1, UNKNOWNS):
            step[j] -= system[k, j] * step[k]
        step[j] *= system[j, j]
    return True
