"""Alizadeh Noughabi's statistics on all K = r(r − 1) ratios x_i/(x_i + x_j).

The ratios come in pairs u and 1 − u, so the K/2 that are at most ½ decide everything. They are
mapped through G(u) = 2(1 − c)u² + cu, c = r/n, and tested for uniformity.
"""

import math
from functools import partial

import numpy as np

from gofdist.core.arrays import Flags, Floats, transposed
from gofdist.core.compiled import compiled, compiled_sum
from gofdist.core.fitted import Fitted
from gofdist.core.statistics.declaration import declare

_CACHED_RATIOS = 32_768
_MOST_IN_A_BUCKET = 100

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
    samples = transposed(fitted.batch.times)
    size, r = samples.shape
    half = r * (r - 1) // 2
    values = np.empty((size, 3))
    group = max(1, _CACHED_RATIOS // half)
    for start in range(0, size, group):
        levels = _levels(samples[start : start + group], r / fitted.batch.n)
        if (bunched := _sort_by_counting(levels)).any():
            levels[bunched] = np.sort(levels[bunched], axis=1)
        products = _products(levels)
        _uniformity(levels, np.log(products, out=products), values[start : start + group])
    return values.T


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
def _levels(samples: Floats, c: float) -> Floats:
    size, r = samples.shape
    half = r * (r - 1) // 2
    levels, ring = np.empty((size, half)), np.empty(2 * r)
    for b in range(size):
        for i in range(r):
            ring[i] = ring[r + i] = samples[b, i]
        # Pairing each time with those up to half-way round a ring keeps every loop long.
        for shift in range(1, r // 2 + 1):
            run, other = levels[b, (shift - 1) * r :], ring[shift:]
            for i in range(min(r, run.size)):
                u = min(ring[i], other[i]) / (ring[i] + other[i])
                run[i] = u * (c + 2.0 * (1.0 - c) * u)
    return levels


@compiled
def _sort_by_counting(levels: Floats) -> Flags:
    """Sorts each row in linear time, as its levels are spread nearly evenly over (0, ½].

    Returns the rows that it left alone because theirs are not.
    """
    size, half = levels.shape
    bunched = np.zeros(size, np.bool_)
    buckets = half
    bucket, rank = np.empty(half, np.uint32), np.empty(half, np.uint32)
    starts = np.empty(buckets + 1, np.uint32)
    pairs, sides = half // 2, np.empty(half)
    even, odd, following = sides[: half - pairs], sides[half - pairs :], sides[1 : half - pairs]
    for b in range(size):
        row = levels[b]
        for k in range(half):
            bucket[k] = np.int32(
                (row[k] if 0.0 < row[k] < 0.5 else 0.5 * (row[k] > 0)) * 2 * buckets
            )
        starts[:] = 0
        for k in range(half):
            rank[k] = starts[bucket[k]]
            starts[bucket[k]] = rank[k] + np.uint32(1)
        crowd = np.uint32(0)
        for k in range(half):
            crowd = max(crowd, rank[k])
        if crowd >= _MOST_IN_A_BUCKET:
            bunched[b] = True
            continue
        total = np.uint32(0)
        for j in range(buckets + 1):
            count = starts[j]
            starts[j] = total
            total += count
        for k in range(half):
            rank[k] += starts[bucket[k]]
        for k in range(half):  # a loop of its own, or the compiler makes the parity a branch
            rank[k] = (rank[k] >> 1) + (rank[k] & 1) * (half - pairs)
        for k in range(half):
            sides[rank[k]] = row[k]
        # Odd-even transposition orders each bucket in as many passes as it has levels, and
        # unlike insertion has no branch to mispredict.
        for _ in range(crowd // 2 + 1):
            for k in range(pairs):
                even[k], odd[k] = min(even[k], odd[k]), max(even[k], odd[k])
            for k in range(following.size):
                odd[k], following[k] = min(odd[k], following[k]), max(odd[k], following[k])
        for k in range(pairs):
            row[2 * k], row[2 * k + 1] = even[k], odd[k]
        if half % 2:
            row[half - 1] = even[pairs]
    return bunched


@compiled
def _products(levels: Floats) -> Floats:
    """Three products for each eight levels g_j = levels[j·stride + s], to take logarithms of.

    They are Π g_j, Π (1 − g_j) and Π (g_j / (1 − g_j))^j, since the weights of the logarithms in
    the Anderson–Darling sum are linear in the position.
    """
    size, stride = levels.shape[0], levels.shape[1] // 8
    products = np.ones((size, 3, stride))
    rests = np.empty(stride)
    for b in range(size):
        level, rest, odds = products[b, 0], products[b, 1], products[b, 2]
        rests[:] = 1.0
        for j in range(7, 0, -1):
            run = levels[b, j * stride :]
            for s in range(stride):
                level[s] *= run[s]
                odds[s] *= level[s]
            for s in range(stride):
                rest[s] *= 1.0 - run[s]
                rests[s] *= rest[s]
        for s in range(stride):
            level[s] *= levels[b, s]
            rest[s] *= 1.0 - levels[b, s]
        for s in range(stride):
            odds[s] /= rests[s]
    return products


@compiled_sum
def _uniformity(levels: Floats, log_products: Floats, values: Floats) -> None:
    half, stride = levels.shape[1], log_products.shape[2]
    count = 2.0 * half
    middles = (np.arange(half) + 0.5) / count
    gaps = np.empty(half)
    gap_bits = gaps.view(np.int64)
    for b in range(levels.shape[0]):
        squares = logs = 0.0
        for k in range(half):
            gap = levels[b, k] - middles[k]
            gaps[k] = abs(gap)
            squares += gap * gap
        widest = 0  # positive floats order as their bits do, and an integer maximum vectorises
        for k in range(half):
            widest = max(widest, gap_bits[k])
        gap_bits[0] = widest
        # The first products are the smallest. If they come near underflow, none are used.
        usable = stride > 0 and min(log_products[b, 0, 0], log_products[b, 2, 0]) > -650.0
        for s in range(stride * usable):
            logs += middles[s] * log_products[b, 0, s] + (1.0 - middles[s]) * log_products[b, 1, s]
            logs += stride / count * log_products[b, 2, s]
        for k in range(8 * stride * usable, half):
            logs += middles[k] * math.log(levels[b, k]) + (1.0 - middles[k]) * math.log1p(
                -levels[b, k]
            )
        values[b, 0] = 2.0 * squares + 1.0 / (12.0 * count)
        values[b, 1] = gaps[0] + 0.5 / count
        values[b, 2] = -count - 4.0 * logs
