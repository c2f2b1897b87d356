"""The Weibull fit without left censoring, where the scale drops out and whole batches vectorise.

With y = ln x, the shape a solves a·(m(a) − ȳ) = 1: ȳ is the mean over the failures, and m(a) the
mean over all units with weights e^(ay). Halley's method runs inside a bracket of the root.
"""

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import exp
from gofdist.core.tallied import TalliedBatch

_MOST_STEPS = 200
_LANES = 64


def fit(times: Floats, failed: Floats, right: Floats) -> Floats:
    """Rows of shapes and scales; NaN unless some unit outlives a failure."""
    y, units = np.log(times), failed + right
    top, failures, mean, shape = _centre(y, failed, units)
    bracket = np.array([-1 / mean, np.full_like(mean, np.inf)])
    log_total = np.full_like(mean, np.nan)
    powers = y * shape
    for _ in range(_MOST_STEPS):
        if not _step(y, units, np.exp(powers, out=powers), mean, shape, bracket, log_total):
            break
    return _parameters(top, failures, shape, log_total)


def fit_tallied(batch: TalliedBatch) -> Floats:
    """The same steps, for a few samples at a time: their rows are too many to stay in cache."""
    found = np.empty((3, batch.size))
    _fit_tallied(np.log(batch.times), batch.failures, np.log(batch.ends), batch.survived, found)
    return _parameters(found[0], batch.failures, found[1], found[2])


def _parameters(top: Floats, failures: Floats | Ints, shape: Floats, log_total: Floats) -> Floats:
    scale = np.exp(top + (log_total - np.log(failures)) / shape)
    return np.array([np.where(np.isnan(scale), np.nan, shape), scale])


@compiled
def _fit_tallied(
    log_times: Floats, failures: Ints, log_ends: Floats, survived: Floats, found: Floats
) -> None:
    size, places, shared = len(failures), len(survived), log_ends.shape[1] == 1
    for first in range(0, size, _LANES):
        lanes, most = min(_LANES, size - first), 0
        for b in range(lanes):
            most = max(most, failures[first + b])
        y, failed = np.empty((most + places, lanes)), np.zeros((most + places, lanes))
        units, powers = np.empty_like(y), np.empty_like(y)
        for i in range(most):
            for b in range(lanes):
                y[i, b] = log_times[i, np.uint64(first + b)]
                failed[i, b] = units[i, b] = i < failures[np.uint64(first + b)]
        for k in range(places):
            for b in range(lanes):
                y[most + k, b] = log_ends[k, 0] if shared else log_ends[k, np.uint64(first + b)]
                units[most + k, b] = survived[k, np.uint64(first + b)]
        top, _, mean, shape = _centre(y, failed, units)
        bracket, log_total = np.full((2, lanes), np.inf), np.full(lanes, np.nan)
        for b in range(lanes):
            bracket[0, b] = -1 / mean[b]
        for i in range(len(y)):
            for b in range(lanes):
                powers[i, b] = shape[b] * y[i, b]
        flat = powers.ravel()
        for _ in range(_MOST_STEPS):
            for at in range(flat.size):
                flat[at] = exp(flat[at])
            if not _step(y, units, powers, mean, shape, bracket, log_total):
                break
        for b in range(lanes):
            found[0, first + b], found[1, first + b] = top[b], shape[b]
            found[2, first + b] = log_total[b]


@compiled
def _centre(y: Floats, failed: Floats, units: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Shifts y to end at 0, so that no power overflows. Gives the shift, d, ȳ and a first shape."""
    rows, size = y.shape
    top = np.full(size, -np.inf)
    failures, mean, square = np.zeros(size), np.zeros(size), np.zeros(size)
    for i in range(rows):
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
    y: Floats,
    units: Floats,
    powers: Floats,
    mean: Floats,
    shape: Floats,
    bracket: Floats,
    log_total: Floats,
) -> bool:
    """Moves each shape, and leaves a·y in `powers`. ln Σe^(ay) marks a shape that has converged."""
    rows, size = y.shape
    total, first, second, third = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    for i in range(rows):
        for b in range(size):
            weight = units[i, b] * powers[i, b]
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
    if moving:
        for i in range(rows):
            for b in range(size):
                powers[i, b] = shape[b] * y[i, b]
    return moving
