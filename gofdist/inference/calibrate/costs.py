"""How many resamples a test takes by default.

That is part of the test, and moves its p-value within its error. So it is a fixed formula, which
is the same on every machine, and does not follow the costs by which a study's tasks are sized.
"""

import math
import warnings
from collections.abc import Sequence

from gofdist.core.families.estimators import MPS
from gofdist.core.statistics import Statistic
from gofdist.core.statistics.combined import parts_of
from gofdist.errors import GofdistWarning
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.stopping import Stopping
from gofdist.inference.outcome import BOOTSTRAP, CONDITIONAL, GROUPED
from gofdist.options import option

DEFAULT_REPLICATIONS = (10_000, 5_000, 2_000, 1_000)
"""The default is the first that is expected to take no more than _PATIENCE seconds."""
LARGE_ROWS = 5_000
"""From here on a test counts as slow, whatever its family: often many are tested in turn."""
_PATIENCE = 0.8
_FEW_NULLS, _IN_A_RANKING = 3, 2_000
"""A ranking of more nulls than that takes at most so many for each."""
_LONG = 20.0
_FIT_NANOSECONDS = (5, 40, 200, 1_500, 4_000)
"""For each row, by the number of a built-in family's parameters."""


def seconds(case: Case, statistics: Sequence[Statistic], method: str = BOOTSTRAP) -> float:
    """Roughly, for one resample."""
    family, batch = case.fitted.null.family, case.fitted.batch
    width = len(family.parameter_names)
    unit = _FIT_NANOSECONDS[width - 1] if family.tuned else 150 * width**2 * (2 + width + width**2)
    if relation := case.fitted.null.relation:
        unit = (100 if family.straight else 30 * unit) + 10 * relation.design.shape[1] ** 2
    elif case.fitted.null.estimator == MPS:
        unit = 200 + 6 * unit
    elif case.plan.name == "right-truncated" and not family.straight:
        unit = 40 * unit
    elif case.way == GROUPED:
        unit = 400 + 3 * unit
    elif (case.records or case.plan.records) != "times":
        unit = 100 + unit * (6 if batch.needs_rows else 3)
    elif case.plan.observed_is == "chance":
        unit = 40 + 3 * unit
    statistics = parts_of(statistics)
    unit += 550 * sum(statistic.declaration.name in ("spline-lr", "lr") for statistic in statistics)
    nanoseconds = case.rows * (15.0 + unit + len(statistics))
    if method == CONDITIONAL:
        nanoseconds += 8 * case.failures**1.5
    if any(statistic.declaration.quadratic for statistic in statistics):
        nanoseconds += 6 * case.failures**2
    return 1e-9 * nanoseconds


def stopping_for(
    case: Case, statistics: Sequence[Statistic], method: str, *, verdict_only: bool
) -> Stopping:
    """A slow test may stop early, unless its user wants a p-value from so many resamples."""
    each, request = seconds(case, statistics, method), case.request
    cap = _IN_A_RANKING if len(request.nulls) > _FEW_NULLS else math.inf
    quick = (count for count in DEFAULT_REPLICATIONS if count <= min(cap, _PATIENCE / each))
    enough = min(math.ceil(20 / request.alpha), 1_000_000)  # so that p can fall well below alpha
    most = request.replications or max(next(quick, DEFAULT_REPLICATIONS[-1]), enough)
    slow = most * each > _PATIENCE or case.rows >= LARGE_ROWS or case.way is not None
    rule = Stopping.never(most)
    if verdict_only or (slow and request.replications is None):
        rule = Stopping.for_a_verdict(most, request.alpha)
    if rule.first * each > _LONG:
        warnings.warn(
            f"{rule.first:,} replications of this test take roughly {rule.first * each:,.0f} s on "
            f"one core; {option('replications')} sets their number.",
            GofdistWarning,
            stacklevel=2,
        )
    return rule
