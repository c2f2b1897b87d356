"""What a careful user would write without gofdist. Each function simulates `count` replications."""

import numpy as np
from scipy import special, stats

from gofdist.core.numerics.arrays import Floats


def _goodness_of_fit(law: stats.rv_continuous, count: int) -> Floats:
    rng = np.random.default_rng(1)
    data = rng.exponential(size=30)
    result = stats.goodness_of_fit(law, data, known_params={"loc": 0}, n_mc_samples=count, rng=rng)
    return np.asarray(result.null_distribution)


def exponential_goodness_of_fit(count: int) -> Floats:
    return _goodness_of_fit(stats.expon, count)


def weibull_goodness_of_fit(count: int) -> Floats:
    return _goodness_of_fit(stats.weibull_min, count)


def exponential_monte_carlo_test(count: int) -> Floats:
    n, rng = 30, np.random.default_rng(1)
    weights = (2 * np.arange(1, n + 1) - 1) / n

    def ad(x: Floats, axis: int) -> Floats:
        hazard = np.sort(x, axis=axis) / x.mean(axis=axis, keepdims=True)
        return np.asarray(-n - np.log(-np.expm1(-hazard)) @ weights + hazard @ weights[::-1])

    draw = rng.standard_exponential
    result = stats.monte_carlo_test(draw(n), draw, ad, n_resamples=count, batch=2000)
    return np.asarray(result.null_distribution)


def type1_numpy(count: int) -> Floats:
    """t1, t2, t3, tp, ks, cvm and ad at n = 30, F(T) = 0.7, in cache-sized batches."""
    rng = np.random.default_rng(1)
    return np.hstack([_type1_batch(rng, 1000) for _ in range(count // 1000)])


def _type1_batch(rng: np.random.Generator, size: int) -> Floats:
    n, stop, i = 30, -np.log(0.3), np.arange(1, 31)
    x = np.sort(rng.standard_exponential((size, n)), axis=1)
    seen = x <= stop
    d = seen.sum(axis=1)
    x = np.minimum(x, stop)
    rate = d / x.sum(axis=1)
    hazard = x * rate[:, None]
    z, p = -np.expm1(-hazard), -np.expm1(-stop * rate)
    u = z / p[:, None]
    v = u - i / (n + 1)
    t1 = v.max(axis=1, where=seen, initial=-1) - v.min(axis=1, where=seen, initial=1)
    t2, t3 = (v * v).sum(axis=1, where=seen) / d, np.abs(v).sum(axis=1, where=seen) / d
    levels = np.full_like(u, 1.0)
    rows, columns = np.nonzero(seen)
    levels[seen] = special.betainc(columns + 1, d[rows] - columns, u[seen])
    levels.sort(axis=1)
    w, kept = (i - 1) / d[:, None], levels < 1
    levels[~kept] = 0.5
    tp = -(w * np.log(levels) + (1 - w) * np.log1p(-levels)).sum(axis=1, where=kept)
    gap = z - (2 * i - 1) / (2 * n)
    ks = np.maximum(np.abs(gap).max(axis=1, where=seen, initial=0) + 0.5 / n, p - d / n)
    cvm = (gap * gap).sum(axis=1, where=seen) + d / (12 * n * n) + n / 3 * (p - d / n) ** 3
    ad = (2 * hazard - (2 * i - 1) / n * (np.log(z) + hazard)).sum(axis=1, where=seen)
    ad -= (-((d - n) ** 2) * stop * rate - d * d * np.log(p) + n * n * p) / n
    return np.array([t1, t2, t3, tp, ks, cvm, ad])


def ratios_numpy(count: int) -> Floats:
    """The three ratio statistics at n = 50, r = 45, from all r(r − 1) ratios."""
    n, r, rng = 50, 45, np.random.default_rng(1)
    first, second = np.nonzero(~np.eye(r, dtype=bool))
    total, c = r * (r - 1), r / n
    middles = (np.arange(total) + 0.5) / total
    values = []
    for _ in range(count // 20):
        x = np.sort(rng.standard_exponential((20, n)), axis=1)[:, :r]
        above = x.take(first, axis=1)
        u = np.sort(above / (above + x.take(second, axis=1)), axis=1)
        near = np.minimum(u, 1 - u)
        level = near * (c + 2 * (1 - c) * near)
        level = np.where(u <= 0.5, level, 1 - level)
        gap = level - middles
        cvm = 1 / (12 * total) + np.einsum("bk,bk->b", gap, gap)
        ad = -total - 2 * (np.log(level) + np.log1p(-level[:, ::-1])) @ middles
        values.append([cvm, np.abs(gap).max(axis=1) + 0.5 / total, ad])
    return np.hstack(values)
