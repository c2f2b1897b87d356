"""Many incomplete gamma functions at once, and their inverse.

The series and the continued fraction are those of `incomplete_gamma.log_tails`, but a block of
values takes each term together, so that the loops vectorise.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import exp, expm1, log
from gofdist.core.numerics.incomplete_gamma import stirling

MANY = 16_384
"""Fewer values than this do not repay the compiling of a kernel for what scipy can do."""
_LANES = 64
# Where each part of the work array starts. Constant offsets let the loops vectorise.
_K, _T, _FRONT, _SUM, _TERM, _CHANGE, _RATIO, _BELOW, _END = range(0, 9 * _LANES, _LANES)
_LOG_HAZARDS = -40.0, 6.0, 4096
"""The range of a table of quantiles, and its steps."""


def log_tails_of(shape: Any, standard: Floats) -> Floats:
    """ln P, ln Q and ln(t · density), of arguments that broadcast."""
    shapes = np.array(shape, float)
    constants = shapes.flatten()
    _to_stirling(constants)
    points = np.empty((3, *np.broadcast_shapes(shapes.shape, np.shape(standard))))
    points[0], points[1], points[2] = shapes, standard, constants.reshape(shapes.shape)
    to_log_tails(points.reshape(3, -1), points.size // 3)
    return points


@compiled
def _to_stirling(shapes: Floats) -> None:
    for i in range(shapes.size):
        shapes[i] = stirling(shapes[i])[0]


@compiled
def to_log_tails(points: Floats, count: int) -> None:
    """Turns the first columns of k, t and `stirling(k)` into ln P, ln Q and ln(t · density)."""
    work = np.empty(_END)
    for block in range((count + _LANES - 1) // _LANES):
        first, summing, dividing = block * _LANES, 0, 0
        lanes = _LANES if first + _LANES < count else count - first
        for b in range(lanes):
            at = np.uint64(first + b)
            k, t = points[0, at], points[1, at]
            lift = 100.0 if t < 1e-290 else 0.0  # out of the subnormal numbers
            ratio = t * (math.exp(100.0) if lift else 1.0) / k
            log_ratio = log(ratio) - lift
            valid = (k > 0) & (k < np.inf) & (t > 0) & (t < np.inf)
            # Near 1, the rounding of the ratio then cancels, and no large shape multiplies it.
            central = (t < 2 * k) & (lift == 0)
            front = k * (log_ratio + (1.0 - ratio)) if central else k * log_ratio + (k - t)
            front += points[2, at]
            work[_K + b], work[_T + b] = k, t
            work[_FRONT + b] = front if valid else -np.inf if t == 0 else np.nan
        for b in range(lanes):
            k, t, valid = work[_K + b], work[_T + b], work[_FRONT + b] > -np.inf
            # The fraction is slowest near k + 1, so the series goes on while Q keeps its digits.
            below = t < k + 1.0 + (2.0 if k > 0.5 else 4.0 * k)
            work[_BELOW + b] = below | (t == 0)
            work[_SUM + b] = work[_RATIO + b] = start = 1.0 / (k if below else t + 1.0 - k)
            work[_TERM + b] = start if valid & below else 0.0
            work[_CHANGE + b] = 0.0 if below | (not valid) else start
            summing += valid & below
            dividing += valid & (not below)
        j = 0.0
        while summing:  # four terms to a division
            summing = 0
            for b in range(lanes):
                k, t, term = work[_K + b] + j, work[_T + b], work[_TERM + b]
                two = (k + 3.0) * (k + 4.0)
                three = (k + 2.0) * two
                share = term * t / ((k + 1.0) * three)
                added = share * (three + t * (two + t * (k + 4.0 + t)))
                work[_SUM + b] = total = work[_SUM + b] + (added if term else 0.0)
                term = share * t * t * t
                work[_TERM + b] = term if term > 1e-16 * total else 0.0
                summing += term > 1e-16 * total
            j += 4.0
        j = 1.0
        while dividing and j < 100_000:  # Steed's method
            dividing = 0
            for b in range(lanes):
                k, change = work[_K + b], work[_CHANGE + b]
                above = j * (k - j) * work[_RATIO + b]
                work[_RATIO + b] = ratio = 1.0 / (work[_T + b] - k + (1.0 + 2.0 * j) + above)
                change = -above * ratio * change if change else 0.0
                work[_SUM + b] = total = work[_SUM + b] + change
                work[_CHANGE + b] = change if abs(change) > 1e-16 * total else 0.0
                dividing += abs(change) > 1e-16 * total
            j += 1.0
        for b in range(lanes):
            near = work[_FRONT + b] + log(work[_SUM + b])
            work[_TERM + b] = -1e-17 if near > -1e-17 else near
        for b in range(lanes):
            at, near, below = np.uint64(first + b), work[_TERM + b], work[_BELOW + b] > 0
            rest = -expm1(near)
            far = log(rest) + (0.0 if near > -0.7 else (1.0 - rest) - exp(near))
            points[0, at], points[1, at] = near if below else far, far if below else near
            points[2, at] = work[_FRONT + b]


def from_hazard(hazard: Floats, shape: Any) -> Floats:
    """The t at which −ln Q reaches `hazard`. Many of one shape take a step from a table."""
    if np.size(hazard) < MANY or np.ndim(shape):
        return _scipy_from_hazard(hazard, shape)
    least, most, steps = _LOG_HAZARDS
    table, rises = _log_quantiles(float(shape))
    with np.errstate(all="ignore"):
        log_hazard = np.log(hazard)
        place = (log_hazard - least) * (steps / (most - least))
        cell = place.astype(np.intp)
        times = np.exp(
            table.take(cell, mode="clip") + (place - cell) * rises.take(cell, mode="clip")
        )
        # Halley's method for ln hazard as a function of ln t. It cubes the error.
        _, log_sf, front = log_tails_of(shape, times)
        excess, slope = np.log(log_sf / -hazard), np.exp(front - log_sf) / -log_sf
        bend = shape - times - slope * (log_sf + 1)
        times *= np.exp(excess / (0.5 * excess * bend - slope))
        missed = ~((np.abs(excess) < 2e-5) & (times > 1e-300))
    times[missed] = _scipy_from_hazard(hazard[missed], shape)
    return np.asarray(times)


def _scipy_from_hazard(hazard: Floats, shape: Any) -> Floats:
    from scipy.special import gammainccinv  # slow to import, and most runs never need it

    return np.asarray(gammainccinv(shape, np.exp(-hazard)))


@lru_cache(maxsize=16)
def _log_quantiles(shape: float) -> tuple[Floats, Floats]:
    from scipy.special import gammaincinv

    least, most, steps = _LOG_HAZARDS
    hazard = np.exp(np.linspace(least, most, steps + 1))
    early, late = hazard[hazard < 1], hazard[hazard >= 1]
    with np.errstate(all="ignore"):
        table = np.log(
            np.append(gammaincinv(shape, -np.expm1(-early)), _scipy_from_hazard(late, shape))
        )
        return table[:-1], np.diff(table)
