"""Ways to fit a life test besides maximum likelihood. Both are equivariant, as that is."""

import numpy as np

from gofdist.core.families.family import Family
from gofdist.core.fitting.paper import has_paper, plotted
from gofdist.core.names import hyphenated
from gofdist.core.numerics.arrays import Floats, weighted_sum
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rows import Rows
from gofdist.errors import InputError, unknown

MLE, MPS, RANK_REGRESSION = "mle", "mps", "rank-regression"
ESTIMATORS = {
    MLE: "maximum likelihood",
    MPS: "maximum product of spacings",
    RANK_REGRESSION: "rank regression",
}
_NARROW = 1e-6
"""Of a time, or of their range. So short a spacing is its density, and its own digits are few."""


def find_estimator(name: str, family: Family) -> str:
    if (spelt := hyphenated(name)) not in ESTIMATORS:
        raise unknown("estimator", spelt, ESTIMATORS)
    # A line through a plot can put a threshold after the first failure.
    if spelt == RANK_REGRESSION and (
        not has_paper(family) or "threshold" in family.parameter_names
    ):
        raise InputError(
            f"{RANK_REGRESSION} needs a family that is straight on a probability plot, and has no "
            f"threshold. For {family.name}, use {MPS}."
        )
    return spelt


def spacing_rows(batch: Batch) -> Rows:
    """Rows whose likelihood is the product of spacings (Cheng and Amin 1983; Ranneby 1984).

    Each failure becomes an interval from the one before, and one more unit outlives the last. A
    tie stays a failure that was seen, and so gives the density.
    """
    rows = batch.rows()
    seen = rows.exact & (rows.count > 0)
    reached = np.maximum.accumulate(np.where(seen, rows.upper, -np.inf))
    before = np.vstack([np.full(batch.size, -np.inf), reached[:-1]])
    span = reached[-1] - np.where(seen, rows.upper, np.inf).min(axis=0)
    apart = seen & (rows.upper - before > _NARROW * np.minimum(abs(rows.upper), span))
    last = np.where(seen.any(axis=0), reached[-1], batch.stop)
    lower = np.vstack([np.where(apart, before, rows.lower), last])
    upper = np.vstack([rows.upper, np.full(batch.size, np.inf)])
    return Rows(
        np.full_like(lower, -np.inf), lower, upper, np.vstack([rows.count, seen.any(axis=0)])
    )


def regress(family: Family, batch: Batch, held: Floats) -> Floats:
    """Least squares of the time on the plot's quantile. What `held` has is not NaN stays."""
    x, q, failed = plotted(family, batch)
    power = 1 if "sigma" in family.parameter_names else -1
    if family.logarithmic:
        location, spread = np.log(held[1]), held[0] ** power
    else:
        location, spread = np.vstack([np.zeros(batch.size), held])[-2:]
    mean_x, mean_q = (weighted_sum(failed, each) / failed.sum(axis=0) for each in (x, q))
    # The line passes through the means, or through the location that is held.
    free = np.isnan(location)
    from_x, from_q = np.where(free, mean_x, location), np.where(free, mean_q, 0)
    slope = weighted_sum(failed, (x - from_x) * (q - from_q)) / weighted_sum(
        failed, (q - from_q) ** 2
    )
    spread = np.where(np.isnan(spread), np.where(slope > 0, slope, np.nan), spread)
    location = from_x - spread * from_q
    if family.logarithmic:
        return np.array([spread**power, np.exp(location)])
    return np.array([location, spread])[-len(held) :]
