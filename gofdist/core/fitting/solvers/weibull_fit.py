"""The Weibull fit without left censoring, where the scale drops out and whole batches vectorise.

With y = ln x, the shape a solves a·(m(a) − ȳ) = 1: ȳ is the mean over the failures, and m(a) the
mean over all units with weights e^(ay). Halley's method runs inside a bracket of the root.
"""

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import exp, log

_MOST_STEPS = 200


def fit(times: Floats, failed: Floats, right: Floats) -> Floats:
    """Rows of shapes and scales; NaN unless some unit outlives a failure."""
    y, units = np.empty(times.shape), failed + right
    top, failures, mean, shape = _centre(np.ascontiguousarray(times), failed, units, y)
    bracket = np.array([-1 / mean, np.full_like(mean, np.inf)])
    log_total = np.full_like(mean, np.nan)
    for _ in range(_MOST_STEPS):
        if not _step(y, units, mean, shape, bracket, log_total):
            break
    scale = np.exp(top + (log_total - np.log(failures)) / shape)
    return np.array([np.where(np.isnan(scale), np.nan, shape), scale])


@compiled
def _centre(x: Floats, failed: Floats, units: Floats, y: Floats) -> tuple[Floats, ...]:
    """Fills y, shifted to end at 0 so that no power overflows. Gives that shift, d, ȳ, a shape."""
    rows, size = y.shape
    top, failures, mean, square = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    for b in range(size):
        top[b] = -np.inf
    for i in range(rows):
        for b in range(size):
            y[i, b] = log(x[i, b]) if x[i, b] > 0 else -np.inf if x[i, b] == 0 else np.nan
        for b in range(size):
            top[b] = max(top[b], y[i, b] if units[i, b] > 0 else -np.inf)
    for i in range(rows):
        for b in range(size):
            y[i, b] = y[i, b] - top[b] if units[i, b] > 0 else 0.0
        for b in range(size):
            failures[b] += failed[i, b]
            mean[b] += failed[i, b] * y[i, b]
            square[b] += failed[i, b] * y[i, b] * y[i, b]
    shape = np.empty(size)
    for b in range(size):
        mean[b] /= failures[b]
        variance = max(square[b] / failures[b] - mean[b] ** 2, 0.0)
        guess = min(max(1.28 / np.sqrt(variance), -1 / mean[b]), -10 / mean[b])
        shape[b] = guess if -np.inf < mean[b] < 0 else np.nan
    return top, failures, mean, shape


@compiled
def _step(
    y: Floats, units: Floats, mean: Floats, shape: Floats, bracket: Floats, log_total: Floats
) -> bool:
    """Moves each shape. ln Σe^(ay) marks a shape that has converged."""
    (rows, size), weights = y.shape, np.empty(shape.size)
    total, first, second, third = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    for i in range(rows):
        for b in range(size):
            weights[b] = units[i, b] * exp(shape[b] * y[i, b])
        for b in range(size):
            weight = weights[b]
            total[b] += weight
            first[b] += weight * y[i, b]
            second[b] += weight * y[i, b] * y[i, b]
            third[b] += weight * y[i, b] * y[i, b] * y[i, b]
    moving = False
    for b in range(size):
        a = shape[b]
        if np.isnan(a) or not np.isnan(log_total[b]):
            continue
        m = first[b] / total[b]
        variance = second[b] / total[b] - m * m
        skew = third[b] / total[b] - m * (3.0 * variance + m * m)
        excess, slope = a * (m - mean[b]) - 1.0, m - mean[b] + a * variance
        bend = excess * (variance + 0.5 * a * skew) / slope
        step = -excess / (slope - bend if abs(bend) < 0.5 * slope else slope)
        if abs(step) <= 1e-4 * a:  # the error after this step is near its cube
            shape[b] = a + step
            log_total[b] = np.log(total[b]) + step * (m + step * (variance / 2 + step * skew / 6))
            continue
        moving = True
        bracket[1 if excess > 0 else 0, b] = a
        low, high = bracket[0, b], min(bracket[1, b], 16.0 * a)
        shape[b] = a + step if low * (1 - 1e-9) <= a + step <= high else np.sqrt(low * high)
    return moving
