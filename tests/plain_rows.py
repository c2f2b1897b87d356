"""Plain versions, from scipy's laws, of what gofdist computes on general rows."""

import numpy as np
from scipy import optimize, stats

from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows


class _ExponentiatedGamma(stats.rv_continuous):
    def _cdf(self, x, shape):
        return stats.gamma.cdf(x, 2) ** shape

    def _pdf(self, x, shape):
        return shape * stats.gamma.cdf(x, 2) ** (shape - 1) * stats.gamma.pdf(x, 2)


LAWS = {
    "exponential": (stats.expon, lambda scale: (0, scale)),
    "weibull": (stats.weibull_min, lambda shape, scale: (shape, 0, scale)),
    "lognormal": (stats.lognorm, lambda sigma, scale: (sigma, 0, scale)),
    "loglogistic": (stats.fisk, lambda shape, scale: (shape, 0, scale)),
    "gamma": (stats.gamma, lambda shape, scale: (shape, 0, scale)),
    "normal": (stats.norm, lambda loc, scale: (loc, scale)),
    "exponentiated-gamma": (_ExponentiatedGamma(a=0), lambda shape: (shape,)),
}


def survival(name, parameters):
    law, arguments = LAWS[name]
    return lambda times: law.sf(times, *arguments(*parameters))


def log_likelihood(name, parameters, rows):
    law, arguments = LAWS[name]
    return of_law(survival(name, parameters), lambda t: law.pdf(t, *arguments(*parameters)), rows)


def of_law(sf, pdf, rows):
    entry, lower, upper, count = rows
    with np.errstate(all="ignore"):
        chance = np.where(lower == upper, pdf(lower), sf(lower) - sf(upper))
        return np.sum(count * np.log(chance / sf(entry)))


def maximum(function, start):
    found = optimize.minimize(
        lambda x: -np.nan_to_num(function(x), nan=-1e300),
        start,
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-9, "maxfev": 5000},
    )
    return found.x, -found.fun


def any_rows(rng, size=40, kinds=("exact", "right", "left", "interval"), late=0.3):
    """Every kind of row, with counts, around a Weibull law."""
    times, kind = 2 * rng.weibull(1.5, size), rng.choice(kinds, size)
    below, above = times * rng.uniform(0.3, 1, size), times * rng.uniform(1, 2, size)
    entry = np.where(rng.random(size) < late, below * rng.random(size), -np.inf)
    lower = np.select([kind == "exact", kind == "left"], [times, entry], below)
    upper = np.select([kind == "exact", kind == "right"], [times, np.inf], above)
    return entry, lower, upper, rng.integers(1, 5, size).astype(float)


def fitted(name, rows):
    return Fitted(RowBatch.of(int(rows[3].sum()), Rows(*rows)), Null.of(FAMILIES[name]))


def residual_uniforms(sf, entry, times, failed, count):
    def expected(t):
        return np.sum(count * np.log(sf(np.minimum(t, entry)) / sf(np.minimum(t, times))))

    inside = failed & (times < times.max())
    failures = np.repeat(times[inside], count[inside].astype(int))
    return np.sort([expected(t) for t in failures]) / expected(np.inf)


def anderson_darling(v):
    i = np.arange(1, len(v) + 1)
    return -len(v) - np.mean((2 * i - 1) * np.log(v * (1 - v[::-1])))


def spline_log_likelihood(link, x_of, rows, knots=1):
    """The greatest, where S = link.sf(a natural cubic spline in x) and that rises at each knot."""
    _, lower, upper, count = rows
    failed = upper < np.inf
    standing = (np.maximum(lower, 0) + upper) / 2 if (lower[failed] > 0).any() else upper
    middles = np.repeat(standing[failed], count[failed].astype(int))
    first, *inner, last = np.quantile(x_of(middles), np.linspace(0, 1, knots + 2))

    def eta(x, beta):
        def cube(knot):
            return np.maximum(x - knot, 0) ** 3

        shares = [(last - knot) / (last - first) for knot in inner]
        bends = [
            cube(k) - s * cube(first) - (1 - s) * cube(last)
            for k, s in zip(inner, shares, strict=True)
        ]
        return beta[0] + beta[1] * x + beta[2:] @ np.array(bends)

    def likelihood(beta):
        def sf(t):
            inside = link.sf(eta(x_of(np.where(np.isfinite(t), t, 1)), beta))
            return np.where(np.isfinite(t), inside, t < 0)

        at = np.array([first, *inner, last])
        if (eta(at + 1e-6, beta) < eta(at, beta)).any():
            return -np.inf
        return of_law(sf, lambda t: (sf(t * (1 - 1e-5)) - sf(t * (1 + 1e-5))) / (2e-5 * t), rows)

    best, _ = maximum(likelihood, np.array([0.1, 1, *[0] * knots]))
    return maximum(likelihood, best)[1]
