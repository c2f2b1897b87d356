"""An accelerated life model by scipy alone, to hold the product against."""

import numpy as np
from scipy import optimize, stats

LAWS = {
    "exponential": lambda shape, scale: stats.expon(scale=scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda shape, scale: stats.lognorm(shape, scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}
KINDS = ("right", "intervals", "late", "truncated")


def sample(kind, seed=0, n=90):
    """The keywords of `gofdist.test`, with a measured covariate and one of two values."""
    rng = np.random.default_rng(seed)
    x, arm = rng.normal(size=n).round(1), np.resize([0.0, 1.0], n)
    law = stats.weibull_min(1.7, scale=100 * np.exp(0.4 * arm - 0.5 * x))
    entry = rng.uniform(0, 40, n) * (rng.random(n) < 0.6) * (kind in ("late", "truncated"))
    until = rng.uniform(250, 600, n) if kind == "truncated" else np.full(n, np.inf)
    times = law.ppf(rng.uniform(law.cdf(entry), law.cdf(until)))
    ends = np.inf if kind == "truncated" else rng.uniform(50, 300, n)
    lower, upper = np.minimum(times, ends), np.where(times <= ends, times, np.inf)
    if kind == "intervals":
        rough = (times <= ends) & (rng.random(n) < 0.7)
        lower = np.where(rough, np.floor(times / 30) * 30, lower)
        upper = np.where(rough, lower + 30, upper)
    found = {"lower": lower, "upper": upper, "entry": entry, "count": rng.integers(1, 3, n)}
    return (
        found
        | {"covariates": {"x": x, "arm": arm}}
        | ({"truncated_at": until} if kind == "truncated" else {})
    )


def log_likelihood(family, shape, scale, units):
    law, lower, upper = LAWS[family](shape, scale), units["lower"], units["upper"]
    with np.errstate(all="ignore"):
        seen = np.where(lower == upper, law.logpdf(lower), np.log(law.sf(lower) - law.sf(upper)))
        listed = law.sf(units.get("entry", 0)) - law.sf(units.get("truncated_at", np.inf))
        return float(np.sum(units.get("count", 1) * (seen - np.log(listed))))


def maximum(family, units, in_scale=(), in_shape=(), offset=lambda shape: 0.0, intercept=True):
    """The log-likelihood, the shape and the coefficients of ln scale, with the intercept first."""
    ones = np.ones(len(units["lower"]))
    located = np.column_stack([*([ones] if intercept else []), *in_scale, 0 * ones])[:, :-1]
    stretched, width = np.column_stack([ones, *in_shape]), located.shape[1]

    def loss(point):
        shape = np.exp(stretched @ point[width:])
        scale = np.exp(located @ point[:width] + offset(shape))
        return -np.nan_to_num(log_likelihood(family, shape, scale, units), nan=-1e9, neginf=-1e9)

    start = np.zeros(width + stretched.shape[1])
    start[0] = np.log(np.mean(units["lower"])) if intercept else 0
    found = optimize.minimize(loss, start, method="BFGS", jac="3-point")
    return -found.fun, np.exp(found.x[width]), found.x[:width]
