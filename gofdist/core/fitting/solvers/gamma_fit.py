"""The gamma fit: Newton's method in u = ln shape and m = ln mean, which are nearly orthogonal.

Failures that were seen enter through three sums. Every other unit is a span of time, and the
incomplete gamma functions of all the batch's spans are computed together. They have no closed
derivative in the shape, so that one is a central difference.
"""

import math
from typing import Any

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.numerics.gamma_tails import to_log_tails
from gofdist.core.numerics.incomplete_gamma import stirling
from gofdist.core.samples.batch import Terms
from gofdist.core.samples.rows import Rows

MAX_SHAPE = 1e7
"""Beyond this a gamma law is normal to within rounding, and the fit counts as failed."""
_H = 1e-4
_STRICT = (1e-5,) * 200
"""For each step: how short it must be to end the fit."""
_LENIENT = _STRICT + (1e-4,) * 25 + (1e-3,) * 25
"""For a likelihood that is known to have a maximum, which rounding alone may blur."""
_FLAT = 1e-5
"""A curvature in u, for each failure, that the rounding of the differences could produce."""
_LEAST_SHAPE = 1e-3
"""With late entry a likelihood can level off as the shape falls to 0, where Q loses its digits."""
_FIELDS = np.dtype(
    [(name, float) for name in ("seen", "total", "log_total", "failures")]
    + [(name, float) for name in ("least_curvature", "least_shape")]
    + [(name, float) for name in ("u", "m", "step_u", "step_m", "best", "k", "rate")]
    + [(name, float) for name in ("s", "s_slope", "s_curvature")]
    + [("moving", bool), ("first", np.int64), ("last", np.int64)],
    align=True,
)
_RECORD = np.dtype((np.record, _FIELDS))


def fit(terms: Terms) -> Floats:
    """Rows of shapes and scales; NaN unless some unit outlives a failure."""
    times, failed, right, left = terms.times, terms.failed, terms.right, terms.left
    unseen = right + left
    counts = failed + unseen
    failures, units = failed.sum(axis=0), counts.sum(axis=0)
    unit = _sum(counts, times) / failures
    x = times / unit
    log_x = np.log(np.where(counts > 0, x, 1.0))
    low = np.where(failed + left > 0, x, np.inf).min(axis=0)
    high = np.where(failed + right > 0, x, -np.inf).max(axis=0)
    # Start from the usual approximation for a complete sample, tempered by the censoring.
    log_mean = np.log(failures / units)
    gap = np.maximum(log_mean - _sum(counts, log_x) / units, 1e-12) * units / failures
    shape = np.minimum((3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap), 1e6)
    fits = np.zeros(len(unit), _RECORD)
    fits["u"], fits["m"] = np.log(shape), log_mean * (1 - 1 / np.maximum(1, np.sqrt(shape)))
    fits["seen"] = fits["failures"] = failures
    fits["total"], fits["log_total"] = _sum(failed, x), _sum(failed, log_x)
    fits["moving"], fits["least_curvature"] = (failures > 0) & (low > 0) & (low < high), -np.inf
    sample, row = np.divmod(np.flatnonzero((unseen > 0).T), len(times))
    at = row * len(unit) + sample
    bound, survived = x.take(at), right.take(at) > 0
    spans = np.where(survived, bound, 0), np.where(survived, np.inf, bound), unseen.take(at)
    return _solve(fits, sample, np.array(spans), unit, _LENIENT)


def fit_rows(rows: Rows, start: Floats) -> Floats:
    """From a shape and a scale for each sample. NaN unless it finds a clear maximum."""
    unit, seen = start[0] * start[1], rows.count * rows.exact
    x = np.where(seen > 0, rows.lower / unit, 1.0)
    fits = np.zeros(len(unit), _RECORD)
    fits["u"], fits["moving"] = np.log(start[0]), np.isfinite(unit)
    fits["seen"], fits["failures"] = seen.sum(axis=0), _sum(rows.count, rows.failed)
    fits["total"], fits["log_total"] = _sum(seen, x), _sum(seen, np.log(x))
    fits["least_curvature"] = _FLAT * fits["failures"]
    # To have lasted until an entry is a span of negative weight.
    weights = np.vstack([rows.count - seen, -rows.count * (rows.entry > 0)])
    sample, row = np.nonzero(weights.T)
    lower = np.maximum(np.vstack([rows.lower, rows.entry])[row, sample], 0)
    upper = np.vstack([rows.upper, np.full_like(rows.upper, np.inf)])[row, sample]
    spans = lower / unit[sample], upper / unit[sample], weights[row, sample]
    fits["least_shape"] = _LEAST_SHAPE
    return _solve(fits, sample, np.array(spans), unit, _STRICT)


def _sum(counts: Floats, values: Any) -> Floats:
    return np.asarray(np.einsum("ib,ib->b", counts, values))


def _solve(
    fits: Any, sample: Ints, spans: Floats, unit: Floats, tolerances: tuple[float, ...]
) -> Floats:
    """`spans` has rows of lower bounds, upper bounds and weights, in the order of `sample`."""
    edges = np.searchsorted(sample, np.arange(len(fits) + 1))
    fits["first"], fits["last"], fits["best"] = edges[:-1], edges[1:], -np.inf
    fits["u"][~fits["moving"]] = np.nan
    points = np.empty((3, 3 * np.count_nonzero((spans[:2] > 0) & (spans[:2] < np.inf))))
    for close in tolerances:
        to_log_tails(points, _lay_out(fits, spans, points))
        if not _step(fits, spans, points, close):
            break
    u = np.where(fits["moving"], np.nan, fits["u"])
    return np.array([np.exp(u), unit * np.exp(fits["m"] - u)])


@compiled
def _lay_out(fits: Any, spans: Floats, points: Floats) -> int:
    """Three points for each bound of a sample that still moves: at u − h, u and u + h."""
    used = 0
    for fit in fits:
        if not fit.moving:
            continue
        k, rate = math.exp(fit.u), math.exp(-fit.m)
        s, slope, curvature = stirling(k)
        fit.k, fit.rate, fit.s, fit.s_slope, fit.s_curvature = k, rate, s, slope, curvature
        rise, bend = _H * k * slope, 0.5 * _H * _H * k * (slope + k * curvature)
        shapes = k * math.exp(-_H), k, k * math.exp(_H)
        constants = s - rise + bend, s, s + rise + bend
        for i in range(fit.first, fit.last):
            for side in range(2):
                if 0 < spans[side, i] < np.inf:
                    for j in range(3):
                        points[0, used], points[2, used] = shapes[j], constants[j]
                        points[1, used] = shapes[j] * (spans[side, i] * rate)
                        used += 1
    return used


@kernel_part
def _span(points: Floats, low: int, high: int) -> tuple[float, float, float]:
    """ln P(between two points), and t · density at each over that P. A negative point is none."""
    if low < 0 or high < 0:
        value = points[0, high] if low < 0 else points[1, low]
    else:  # from the nearer tail, where nothing cancels
        early = points[0, high] < -0.7
        larger = points[0, high] if early else points[1, low]
        smaller = points[0, low] if early else points[1, high]
        value = larger + math.log(-math.expm1(smaller - larger))
    entering = 0.0 if low < 0 else math.exp(points[2, low] - value)
    return value, entering, 0.0 if high < 0 else math.exp(points[2, high] - value)


@compiled
def _step(fits: Any, spans: Floats, points: Floats, close: float) -> int:
    """Takes a step, or takes back half of one that went downhill. Gives how many still move."""
    used = moving = 0
    for fit in fits:
        if not fit.moving:
            continue
        k, rate, seen = fit.k, fit.rate, fit.seen
        misfit = fit.log_total - seen * fit.m + seen - fit.total * rate
        value = seen * fit.s + k * misfit
        by_u, by_m = k * (seen * fit.s_slope + misfit), k * (fit.total * rate - seen)
        uu, um, mm = by_u + k * k * seen * fit.s_curvature, by_m, -k * fit.total * rate
        rounding = 1e-10 * (1 + abs(fit.best)) + 2e-15 * k * seen * (1 + abs(fit.m))
        for i in range(fit.first, fit.last):
            lower, upper, weight = spans[0, i], spans[1, i], spans[2, i]
            low = used if 0 < lower < np.inf else -3
            used += 3 * (low >= 0)
            high = used if 0 < upper < np.inf else -3
            used += 3 * (high >= 0)
            if low < 0 and high < 0:
                value += 0.0 if lower < upper else np.nan
                continue
            below, in_below, out_below = _span(points, low, high)
            term, entering, leaving = _span(points, low + 1, high + 1)
            above, in_above, out_above = _span(points, low + 2, high + 2)
            slope = entering - leaving
            bend = entering * (lower * rate - 1) - (leaving * (upper * rate - 1) if leaving else 0)
            value += weight * term
            rounding += 1e-14 * weight if high >= 0 else 0.0
            by_u += weight * (above - below) * (0.5 / _H)
            by_m += weight * slope
            uu += weight * (above - 2 * term + below) * (1 / _H**2)
            um += weight * ((in_above - out_above) - (in_below - out_below)) * (0.5 / _H)
            mm += weight * (k * bend - slope * slope)
        if not value >= fit.best - rounding:
            fit.step_u, fit.step_m = 0.5 * fit.step_u, 0.5 * fit.step_m
            fit.u, fit.m = fit.u - fit.step_u, fit.m - fit.step_m
            failed = fit.best == -np.inf
        else:
            # Where the likelihood is not concave in m, or its profile in u, step uphill instead.
            mm = -abs(mm)
            profile_slope, curvature = by_u - um * by_m / mm, um * um / mm - uu
            step_u = profile_slope / max(curvature, abs(profile_slope), 1e-300)
            step_m = -(by_m + um * step_u) / mm
            shrink = min(1.0, (2.0 + 1.0 / k) / abs(step_m))
            fit.best, fit.step_u, fit.step_m = value, shrink * step_u, shrink * step_m
            fit.u, fit.m = fit.u + fit.step_u, fit.m + fit.step_m
            settled = abs(fit.step_u) < close and -mm * fit.step_m**2 < close**2 * fit.failures
            # A step may pass the greatest shape on its way to a maximum below it.
            failed = k > MAX_SHAPE and (settled or step_u > 0)
            failed |= k < fit.least_shape or (settled and not curvature > fit.least_curvature)
            fit.moving = not settled
        if failed:
            fit.u, fit.moving = np.nan, False
        moving += fit.moving
    return moving
