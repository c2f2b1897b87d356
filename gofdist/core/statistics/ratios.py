"""Alizadeh Noughabi's statistics on all K = r(r − 1) ratios x_i/(x_i + x_j).

The ratios come in pairs u and 1 − u, so the K/2 that are at most ½ decide everything. They are
mapped through G(u) = 2(1 − c)u² + cu, c = r/n, and tested for uniformity.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, transposed
from gofdist.core.numerics.compiled import compiled, compiled_sum
from gofdist.core.numerics.elementary import log
from gofdist.core.statistics.declaration import declare

_Counts = NDArray[np.uint32]
_MOST_IN_A_BUCKET = 300

_declare = partial(
    declare,
    reference="Alizadeh Noughabi",
    schemes=("complete", "type2"),
    families=("exponential",),
    least_failures=2,
    quadratic=True,
    undefined_when="a time is zero",
)


def _all_three(fitted: Fitted) -> Floats:
    times = fitted.batch.times
    return _ratio_statistics(transposed(times), len(times) / fitted.batch.n).T


@_declare("ratio-cvm", summary="Cramér–von Mises on pairwise ratios")
def ratio_cvm(fitted: Fitted) -> Floats:
    return np.asarray(fitted.shared(_all_three)[0])


@_declare("ratio-ks", summary="Kolmogorov–Smirnov on pairwise ratios")
def ratio_ks(fitted: Fitted) -> Floats:
    return np.asarray(fitted.shared(_all_three)[1])


@_declare("ratio-ad", summary="Anderson–Darling on pairwise ratios")
def ratio_ad(fitted: Fitted) -> Floats:
    return np.asarray(fitted.shared(_all_three)[2])


@compiled
def _ratio_statistics(samples: Floats, c: float) -> Floats:
    """A sample at a time, so that its ratios stay in the nearest cache."""
    size, r = samples.shape
    half = r * (r - 1) // 2
    values = np.full((size, 3), np.nan)
    ring, levels, spare = np.empty(2 * r), np.empty(half), np.empty(half)
    middles, counters = (np.arange(half) + 0.5) / (2 * half), np.empty((3, half + 1), np.uint32)
    for b in range(size):
        if samples[b, 0] / samples[b, r - 1] > 1e-300:
            for i in range(r):
                ring[i] = ring[r + i] = samples[b, i]
            _fill_levels(ring, c, levels)
            _sort_levels(levels, spare, counters[0], counters[1], counters[2])
            values[b, 0], values[b, 1], values[b, 2] = _uniformity(levels, middles, spare)
    return values


@compiled
def _fill_levels(ring: Floats, c: float, levels: Floats) -> None:
    """Pairing each time with those up to half-way round a ring keeps every loop long."""
    r = ring.size // 2
    for shift in range(1, r // 2 + 1):
        run, other = levels[(shift - 1) * r :], ring[shift:]
        for i in range(min(r, run.size)):
            u = min(ring[i], other[i]) / (ring[i] + other[i])
            run[i] = u * (c + 2.0 * (1.0 - c) * u)


@compiled
def _sort_levels(
    levels: Floats, spare: Floats, bucket: _Counts, rank: _Counts, starts: _Counts
) -> None:
    """By counting, in linear time, where the levels are spread over (0, ½] about evenly."""
    half, pairs = levels.size, levels.size // 2
    for k in range(half):
        bucket[k] = np.int32(min(levels[k], 0.5) * (2 * half))
    for k in range(half + 1):
        starts[k] = 0
    for k in range(half):
        rank[k] = starts[bucket[k]]
        starts[bucket[k]] = rank[k] + np.uint32(1)
    crowd, total = np.uint32(0), np.uint32(0)
    for k in range(half):
        crowd = max(crowd, rank[k])
    if crowd >= _MOST_IN_A_BUCKET:
        levels.sort()
        return
    for k in range(half + 1):
        starts[k], total = total, total + starts[k]
    for k in range(half):
        rank[k] += starts[bucket[k]]
    for k in range(half):  # a loop of its own, or the compiler makes the parity a branch
        rank[k] = (rank[k] >> 1) + (rank[k] & 1) * (half - pairs)
    for k in range(half):
        spare[rank[k]] = levels[k]
    # Odd-even transposition orders each bucket in as many passes as it has levels, and unlike
    # insertion has no branch to mispredict.
    even, odd, following = spare[: half - pairs], spare[half - pairs :], spare[1 : half - pairs]
    for _ in range(crowd // 2 + 1):
        for k in range(pairs):
            even[k], odd[k] = min(even[k], odd[k]), max(even[k], odd[k])
        for k in range(following.size):
            odd[k], following[k] = min(odd[k], following[k]), max(odd[k], following[k])
    for k in range(pairs):
        levels[2 * k], levels[2 * k + 1] = even[k], odd[k]
    if half % 2:
        levels[half - 1] = even[pairs]


@compiled_sum
def _uniformity(levels: Floats, middles: Floats, gaps: Floats) -> tuple[float, float, float]:
    """Cramér–von Mises, Kolmogorov–Smirnov and Anderson–Darling, from the lower half."""
    half, count = levels.size, 2.0 * levels.size
    squares = logs = 0.0
    for k in range(half):
        gaps[k] = abs(levels[k] - middles[k])
        squares += gaps[k] * gaps[k]
        logs += middles[k] * log(levels[k] / (1.0 - levels[k]))
    for start in range(0, half, 1000):  # so many factors of ½ or more cannot underflow
        run, product = levels[start : start + 1000], 1.0
        for k in range(run.size):
            product *= 1.0 - run[k]
        logs += log(product)
    bits, widest = gaps.view(np.int64), 0
    for k in range(half):  # positive floats order as their bits do, and this maximum vectorises
        widest = max(widest, bits[k])
    bits[0] = widest
    return 2.0 * squares + 1.0 / (12.0 * count), gaps[0] + 0.5 / count, -count - 4.0 * logs
