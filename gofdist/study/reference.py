"""A value of `combined` for each sample of a study, which has no resamples to be ranked among.

Every sample is ranked among one fixed set of null samples instead. The result is a statistic like
any other, whose critical values come from the study's null cells.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.regressed import fit
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import batch_size, batches
from gofdist.core.statistics import Statistic, evaluate
from gofdist.core.statistics.combined import parts_of, rows_of, scores

REFERENCE_SAMPLES = 8_192


@lru_cache(maxsize=16)
def reference(plan: Scheme, null: Null, statistics: tuple[Statistic, ...]) -> Floats:
    """A row of null values for each statistic."""
    size, key = batch_size(plan.n), f"reference|{plan.name}|{plan.n}"
    drawn = (
        plan.draw(null.law, rng, size) for rng, _ in batches(key, plan.n, 0, REFERENCE_SAMPLES)
    )
    return np.hstack([evaluate_under(plan, statistics, fit(batch, null)) for batch in drawn])


def study_values(
    statistics: Sequence[Statistic], fitted: Fitted, plan: Scheme, null_plan: Scheme
) -> Floats:
    """A row for each statistic. `null_plan` is that of the null's own cell."""
    parts = parts_of(statistics)
    values = evaluate_under(plan, parts, fitted)
    if parts == list(statistics):
        return values
    rows = []
    for statistic in statistics:
        own = values[rows_of(statistic, parts)]
        among = reference(null_plan, fitted.null, statistic.members) if statistic.members else own
        rows.append(scores(statistic, among, own))
    return np.array(rows)


def evaluate_under(plan: Scheme, statistics: Sequence[Statistic], fitted: Fitted) -> Floats:
    """As in a test, rounded failures stand at their middles for a statistic that needs times."""
    if (timed := plan.with_times(fitted.as_given)) is fitted.as_given:
        return evaluate(statistics, fitted)
    middles = Fitted(timed, fitted.null)
    forms = (fitted if "bounds" in s.declaration.records else middles for s in statistics)
    rows = [evaluate([s], form)[0] for s, form in zip(statistics, forms, strict=True)]
    return np.reshape(rows, (len(statistics), fitted.batch.size))
