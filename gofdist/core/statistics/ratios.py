"""Alizadeh Noughabi's statistics on all K = r(r − 1) ratios x_i/(x_i + x_j).

The ratios come in pairs u and 1 − u, so the K/2 that are at most ½ decide everything. They are
mapped through G(u) = 2(1 − c)u² + cu, c = r/n, and tested for uniformity.
"""

from functools import partial

import numpy as np

from gofdist.core.arrays import Floats
from gofdist.core.compiled import compiled, compiled_sum
from gofdist.core.fitted import Fitted
from gofdist.core.statistics.declaration import declare

_CACHED_RATIOS = 16_384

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
    samples = np.ascontiguousarray(fitted.batch.times.T)
    size, r = samples.shape
    half = r * (r - 1) // 2
    values = np.empty((size, 3))
    group = max(1, _CACHED_RATIOS // half)
    for start in range(0, size, group):
        levels = _levels(samples[start : start + group], r / fitted.batch.n)
        levels.sort(axis=1)
        _uniformity(levels, np.log(levels), np.log(1 - levels), values[start : start + group])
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
    levels = np.empty((size, r * (r - 1) // 2))
    for b in range(size):
        x = samples[b]
        for j in range(1, r):
            run, larger = levels[b, j * (j - 1) // 2 :], x[j]
            for i in range(j):
                u = x[i] / (x[i] + larger)
                run[i] = u * (c + 2.0 * (1.0 - c) * u)
    return levels


@compiled_sum
def _uniformity(levels: Floats, log_level: Floats, log_rest: Floats, values: Floats) -> None:
    half = levels.shape[1]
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
            logs += middles[k] * log_level[b, k] + (1.0 - middles[k]) * log_rest[b, k]
        widest = 0  # positive floats order as their bits do, and an integer maximum vectorises
        for k in range(half):
            widest = max(widest, gap_bits[k])
        gap_bits[0] = widest
        values[b, 0] = 2.0 * squares + 1.0 / (12.0 * count)
        values[b, 1] = gaps[0] + 0.5 / count
        values[b, 2] = -count - 4.0 * logs
