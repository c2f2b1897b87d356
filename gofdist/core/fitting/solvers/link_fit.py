"""Maximum likelihood for general rows, where S(t) = G(η) and η is linear in its coefficients.

G is the survival function of a standard law. With x some transform of time,
η = β0 + β1 x gives the location-scale families, and further terms of a natural cubic spline in x
give the models of Royston and Parmar (2002). Without late entry the log-likelihood is concave.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gofdist.core.fitting.solvers.link_terms import BARRIER, PADDING, WORK, lay_out, log_likelihood
from gofdist.core.fitting.solvers.unit_terms import EXTREME, NORMAL
from gofdist.core.numerics.arrays import Floats, transposed
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.numerics.elementary import exp
from gofdist.core.samples.rows import Rows

_MOST_TRIALS = 150


def fit(law: int, rows: Rows, *, unit_slope: bool = False) -> Floats:
    """Rows of locations and scales of the rows' times."""
    x, count = packed(rows)
    frames, beta = np.empty((len(x), 2)), np.ones((len(x), 2))
    _start(law, x, count, unit_slope, frames, beta)
    _, converged = _climb(law, x, count, np.empty((len(x), 0)), frames, beta, 2 - unit_slope)
    with np.errstate(all="ignore"):
        spread = np.where((converged > 0) & (beta[:, 1] > 0), frames[:, 1] / beta[:, 1], np.nan)
        return np.array([frames[:, 0] - spread * beta[:, 0], spread])


def spline_gain(law: int, rows: Rows, knots: Floats) -> Floats:
    """The log-likelihood that a spline in η adds to η itself. The times of `rows` are η, and
    `knots` has a row for each sample.

    The spline must rise at every knot: an empty interval could otherwise revive failed units.
    """
    frames, beta = np.column_stack([knots[:, 0], knots[:, -1] - knots[:, 0]]), np.zeros(knots.shape)
    beta[:, :2] = frames
    return np.asarray(_climb(law, *packed(rows), knots, frames, beta, knots.shape[1])[0])


def packed(rows: Rows) -> tuple[Floats, Floats]:
    """The kernels take a sample at a time: its entries, lower and upper bounds, and its counts."""
    rows = rows.untruncated()
    x = np.empty((rows.count.shape[1], 3, len(rows.count)))
    for i, times in enumerate((rows.entry, rows.lower, rows.upper)):
        x[:, i] = times.T
    return x, transposed(rows.count)


def _climb(
    law: int, x: Floats, count: Floats, knots: Floats, frames: Floats, beta: Floats, free: int
) -> Floats:
    """Moves `beta`, and gives rows of the gain and of whether it converged.

    `frames` holds the origin and the unit of each sample's basis.
    """
    size, width = beta.shape
    terms = np.empty((2 + 2 * width, width + 2 * x.shape[2] + PADDING))
    found, spare = np.full((2, size), np.nan), np.zeros((3, width + 1, width))
    _climb_each(law, x, count, knots, frames, beta, free, terms, np.zeros(WORK), spare, found)
    return found


@compiled
def _climb_each(
    law: int,
    x: Floats,
    count: Floats,
    knots: Floats,
    frames: Floats,
    betas: Floats,
    free: int,
    terms: Floats,
    work: Floats,
    spare: Floats,
    found: Floats,
) -> None:
    spline = knots.shape[1] > 0
    for b in range(len(x)):
        if not 0 < frames[b, 1] < np.inf:
            continue
        used, beta = lay_out(x[b], count[b], knots[b], frames[b, 0], frames[b, 1], terms), betas[b]
        gain, converged = ascend(log_likelihood, law, terms, used, beta, free, spline, work, spare)
        found[0, b], found[1, b] = gain - _barrier(terms, knots.shape[1], beta), converged


@kernel_part
def ascend(
    height: Callable[..., float],
    model: Any,
    terms: Floats,
    used: int,
    beta: Floats,
    free: int,
    lenient: bool,
    work: Floats,
    spare: Floats,
) -> tuple[float, bool]:
    """Newton's method, with step halving. Gives the gain, and whether it converged.

    The coefficients must come to rest at a strict maximum. If `lenient`, only the likelihood must,
    as it does where its supremum lies at infinity or along a ridge.
    """
    sums, factor, step = spare[0], spare[1], spare[2, 0]
    first, best = np.nan, -np.inf
    for trial in range(_MOST_TRIALS + 1):
        value = height(model, terms, used, beta, work, sums)
        if not (math.isfinite(value) and value >= best - 1e-13 * abs(best)):
            if not trial:
                break
            for k in range(free):
                step[k] *= 0.5 if trial < _MOST_TRIALS else 1.0
                beta[k] -= step[k]
            continue
        first, best, ridge, size = first if trial else value, value, 0.0, 0.0
        for k in range(free):
            size += abs(sums[k, k])
        while ridge < np.inf and not _solve(sums, ridge, free, factor, step):
            ridge = max(10.0 * ridge, 1e-10 * size, 1e-300) if size < np.inf else np.inf
        if ridge == np.inf or trial == _MOST_TRIALS:
            break
        promised = longest = 0.0
        for k in range(free):
            promised += 0.5 * step[k] * sums[-1, k]
            longest = max(longest, abs(step[k]) / (1.0 + abs(beta[k])))
        done = promised < 1e-7 and (lenient or not longest > 2e-4)
        for k in range(free):
            step[k] *= 10.0 / longest if longest > 10.0 and not done else 1.0
            beta[k] += step[k]
        if done:
            return best + promised - first, ridge == 0
    return best - first, False


@kernel_part
def _barrier(terms: Floats, knots: int, beta: Floats) -> float:
    """What the terms at the knots have gained since the start, where each rose by 1."""
    gain = 0.0
    for j in range(knots):
        rise = 0.0
        for k in range(knots):
            rise += beta[k] * terms[3 + 2 * k, j]
        if not rise > 0:
            return 0.0
        gain += BARRIER * (math.log(rise) - rise + 1.0)
    return gain


@kernel_part
def _solve(sums: Floats, ridge: float, free: int, factor: Floats, out: Floats) -> bool:
    """By Cholesky's method, for the first `free` unknowns. False unless it is positive definite."""
    for k in range(free):
        for j in range(k + 1):
            rest = sums[k, j] + (ridge if j == k else 0.0)
            for m in range(j):
                rest -= factor[k, m] * factor[j, m]
            if j == k and not rest > 1e-13 * abs(sums[k, k]):
                return False
            factor[k, j] = math.sqrt(rest) if j == k else rest / factor[j, j]
        out[k] = sums[-1, k]
        for m in range(k):
            out[k] -= factor[k, m] * out[m]
        out[k] /= factor[k, k]
    for k in range(free - 1, -1, -1):
        for m in range(k + 1, free):
            out[k] -= factor[m, k] * out[m]
        out[k] /= factor[k, k]
    return True


@compiled
def _start(
    law: int, x: Floats, count: Floats, unit_slope: bool, frames: Floats, beta: Floats
) -> None:
    """A centre and a spread of x, and η at that centre when its slope is 1 over the spread."""
    size, rows = count.shape
    spans = np.empty(rows)
    for b in range(size):
        units = failures = mean = square = exposure = 0.0
        top = -np.inf
        for i in range(rows):
            if count[b, i] > 0:
                units += count[b, i]
                top = max(top, x[b, 1, i] if x[b, 2, i] == np.inf else x[b, 2, i])
        for i in range(rows):
            if count[b, i] > 0 and x[b, 2, i] < np.inf:
                width = x[b, 2, i] - x[b, 1, i] if x[b, 1, i] > -np.inf else 0.0
                middle = x[b, 2, i] - 0.5 * width - top
                failures += count[b, i]
                mean += count[b, i] * middle
                square += count[b, i] * (middle * middle + width * width / 12)
        mean /= failures
        spread = max(math.sqrt(max(square / failures - mean * mean, 0.0)), -mean / 10)
        spread *= min(units / failures, 1.4)  # censoring hides some of it
        spread = 1.0 if unit_slope or not spread > 0 else spread
        for i in range(rows):
            last = x[b, 1, i] if x[b, 2, i] == np.inf else x[b, 2, i]
            spans[i] = exp(min(last - top, 0.0) / spread) - exp(min(x[b, 0, i] - top, 0.0) / spread)
        for i in range(rows):
            exposure += count[b, i] * spans[i] if count[b, i] > 0 else 0.0
        eta = math.log(failures / exposure) + mean / spread
        if law != EXTREME:
            eta = min(eta, 1.0) + 0.5 * math.exp(min(eta, 1.0))  # about the logit of that hazard
        if law == NORMAL:
            eta = math.copysign(min(abs(eta) / 1.6, math.sqrt(2 * abs(eta))), eta)
        frames[b, 0], frames[b, 1], beta[b, 0] = top + mean, spread, eta
