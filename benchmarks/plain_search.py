"""A many-start search for the maximum likelihood, from NumPy and scipy alone.

Rows are (entry, lower, upper, count), with an entry of 0 for a unit that was watched from new.
"""

import numpy as np
from scipy import optimize, special

from gofdist.core.numerics.arrays import Floats

PAIRS = ("weibull-competing", "weibull-mixture")
MOST_RATIO = 30.0
_STEP = 1e-7
_GAPS = np.log([1e-7, 100.0])
"""From a threshold to the first failure, over the mean wait for the others."""


def log_sf_and_pdf(name: str, parameters: Floats, times: Floats) -> tuple[Floats, Floats]:
    """With a row for each column of `parameters`."""
    parameters = parameters[..., None]
    if name in PAIRS:
        shapes, scales, y = parameters[[0, 2]], parameters[[1, 3]], np.log(times)
        logs = np.minimum(shapes * (y - np.log(scales)), 300)
        log_sfs, log_rates = -np.exp(logs), np.log(shapes) + logs - y
        if name == "weibull-competing":
            return log_sfs.sum(axis=0), log_sfs.sum(axis=0) + np.logaddexp(*log_rates)
        log_sfs += [np.log(parameters[4]), np.log1p(-parameters[4])]
        return np.logaddexp(*log_sfs), np.logaddexp(*(log_sfs + log_rates))
    shape, scale, threshold = parameters
    x = np.maximum(times - threshold, 0) / scale
    if name == "gamma3":
        log_pdf = special.xlogy(shape - 1, x) - x - special.gammaln(shape) - np.log(scale)
        return np.log(special.gammaincc(shape, x)), log_pdf
    z = np.log(x) / shape
    return special.log_ndtr(-z), -z * z / 2 - np.log(np.sqrt(2 * np.pi) * shape * scale * x)


def log_likelihood(name: str, parameters: Floats, rows: Floats) -> Floats:
    entry, lower, upper, count = rows
    between, late = (lower < upper) & (upper < np.inf), entry > 0
    with np.errstate(all="ignore"):
        log_sf, log_pdf = log_sf_and_pdf(name, parameters, lower)
        terms = np.where(lower == upper, log_pdf, np.where(lower > 0, log_sf, 0))
        if between.any():
            fall = log_sf_and_pdf(name, parameters, upper[between])[0] - terms[:, between]
            terms[:, between] += np.log(-np.expm1(fall))
        if late.any():
            before = log_sf_and_pdf(name, parameters, entry[late])[0]
            terms[:, late] -= np.where(before > -1e6, before, np.nan)  # or all digits cancel
        return np.asarray(np.nan_to_num(terms @ count, nan=-1e10, neginf=-1e10))


def many_starts(name: str, rows: Floats, starts: int) -> float:
    """The best of L-BFGS-B from random points, under the product's bound on the shapes.

    Of a threshold family it is the best local maximum, or −∞ if none is found.
    """
    rng, (_, lower, upper, _) = np.random.default_rng(0), rows
    times = upper[upper < np.inf]
    first, wait, y = times.min(), times.mean() - times.min(), np.log(times)
    bound, width = np.log(MOST_RATIO), {"weibull-competing": 4, "weibull-mixture": 5}.get(name, 3)

    def parameters(at: Floats) -> Floats:
        if name in PAIRS:
            return np.vstack([np.exp([at[0], at[1], at[0] + at[2], at[3]]), special.expit(at[4:])])
        shape, mean, gap = np.exp(at)
        scale = (mean + gap) * wait / (shape if name == "gamma3" else 1)
        return np.array([shape, scale, first - gap * wait])

    def depth(at: Floats) -> tuple[float, Floats]:
        around = at[:, None] + _STEP * np.eye(width, width + 1, 1)
        heights = log_likelihood(name, parameters(around), rows)
        return -heights[0], (heights[0] - heights[1:]) / _STEP

    best = -np.inf
    for _ in range(starts):
        start, box = [*rng.normal(0, 0.5, 2), rng.uniform(-4, 2)], [(-8, 12), (-9, 9), _GAPS]
        if name in PAIRS:
            place = rng.choice(y) if width == 5 or rng.random() < 0.5 else np.log(lower.max())
            flat = rng.normal([-np.log(y.std()), y.mean() + 0.5], 0.5)
            start = [*flat, rng.uniform(-1, bound), place, rng.normal(1, 1.5)][:width]
            box = [(-6, 6), (-50, 50), (-bound, bound), (-50, 50), (-20, 20)][:width]
        found = optimize.minimize(depth, start, jac=True, bounds=box, method="L-BFGS-B")
        at_pole = name not in PAIRS and (lower == upper).any() and not abs(found.jac[2]) < 0.01
        best = best if at_pole else max(best, -found.fun)
    return best
