"""Whether tied times distort a test that takes them for exact."""

from collections.abc import Sequence

import numpy as np

from gofdist.core.batch import Batch, FlaggedBatch
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.rounding import apparent_resolution, rounded
from gofdist.core.statistics import Statistic
from gofdist.inference.outcome import BOOTSTRAP
from gofdist.inference.p_values import Case

_LEVEL = 0.05
_TOLERATED_SIZE = 0.075
_TOLERATED_TIES = 0.1
_SECONDS = 0.15


def tie_warning(case: Case, statistics: Sequence[Statistic], failures: Floats) -> str | None:
    """Compares samples from the fit with the same samples rounded as the data seem to be."""
    tied = len(failures) - len(np.unique(failures))
    if not tied:
        return None
    stated, positive = case.request.resolution, case.fitted.null.family.positive
    step = stated or apparent_resolution(failures)
    if not step > 0:
        return None
    count = int(np.clip(_SECONDS / case.seconds(statistics, BOOTSTRAP), 200, 2000))
    exact, coarse, ties = [], [], []
    with np.errstate(all="ignore"):
        for batch in case.samples(BOOTSTRAP, count):
            coarser = rounded(batch, case.plan, step, positive=positive)
            ties.append(_ties(coarser))
            if not stated:
                exact.append(case.values(statistics, batch, None))
                coarse.append(case.values(statistics, coarser, None))
    opening = f"{tied:,} of {len(failures):,} failure times repeat an earlier one"
    if not stated:
        rows = zip(statistics, np.hstack(exact), np.hstack(coarse), strict=True)
        sizes = {statistic.name: _size(statistic, *values) for statistic, *values in rows}
        worst = max(sizes, key=sizes.__getitem__)
        if sizes[worst] > _TOLERATED_SIZE:
            return (
                f"{opening}, and all are multiples of {step:.12g}. Rounded so, true samples fail "
                f"the 5% test on {worst} in about {sizes[worst]:.0%} of cases. "
                f"--resolution {step:.12g} allows for that."
            )
    if tied >= _TOLERATED_TIES * len(failures) and np.mean(np.hstack(ties) >= tied) < 0.005:
        return (
            f"{opening}, more than rounding to {step:.12g} explains. If failures were found at "
            "inspections, their times are not exact, and the p-values may be too small."
        )
    return None


def _ties(batch: Batch) -> Ints:
    """How many failures repeat an earlier one. Failures come first among equal times."""
    if isinstance(batch, FlaggedBatch):
        failed = batch.failed[1:] == 1
    else:
        failed = np.arange(1, len(batch.times))[:, None] < batch.failures
    return np.asarray(((batch.times[1:] == batch.times[:-1]) & failed).sum(axis=0))


def _size(statistic: Statistic, exact: Floats, coarse: Floats) -> float:
    exact, coarse = exact[~np.isnan(exact)], coarse[~np.isnan(coarse)]
    if not (exact.size and coarse.size):
        return 0.0
    mass = _LEVEL / 2 if statistic.tail == "two-sided" else _LEVEL
    lower, upper = np.quantile(exact, [mass, 1 - mass])
    below = (coarse < lower) & (statistic.tail != "upper")
    return float(np.mean(below | (coarse > upper) & (statistic.tail != "lower")))
