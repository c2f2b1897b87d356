"""The p-values that a test would give simulated samples, from no more resamples than each needs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from gofdist.core.designs.life_tests.life_test import ALWAYS_LISTED, LifeTest
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import Streams, generator
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.statistics.combined import parts_of
from gofdist.errors import InputError
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.p_values import own_p_values
from gofdist.inference.calibrate.stopping import Stopping
from gofdist.inference.prepare.setting import arrange, by_case
from gofdist.inference.request import Request

_TOGETHER = 256
_VALUES_AT_ONCE = 1 << 22


def nested_p_values(plan: Scheme, law: Law, request: Request, keys: Sequence[str]) -> Floats:
    """A row for each statistic of the request, and a sample from `law` for each key.

    A sample and its resamples depend on its key alone. Its p-value is NaN if a test would refuse
    it. Those below the request's alpha are not told apart.
    """
    rule = Stopping.for_many(request.replications or 0, request.alpha)
    if not (isinstance(plan, LifeTest) and plan.n <= ALWAYS_LISTED):
        return np.column_stack([_alone(plan, law, request, key, rule) for key in keys])
    # Recognising a small sample takes longer than resampling it, and here the plan is known.
    parts = len(parts_of(each.under(type(plan)) for each in request.statistics))
    step = max(1, min(_TOGETHER, _VALUES_AT_ONCE // (rule.most * parts)))
    groups = (keys[first : first + step] for first in range(0, len(keys), step))
    return np.hstack([_together(plan, law, request, group, rule) for group in groups])


def drawn_sample(plan: Scheme, law: Law, key: str) -> Lifetimes:
    rows = plan.as_written(plan.draw(law, generator(key), 1)).samples(0)
    fields: dict[str, Any] = rows.arrays() | {"count": rows.count.astype(int)}
    return Lifetimes.of(**fields)


def _together(
    plan: LifeTest, law: Law, request: Request, keys: Sequence[str], rule: Stopping
) -> Floats:
    streams = Streams([generator(key) for key in keys], np.arange(len(keys)))
    fitted = Fitted(plan.draw(law, streams, len(keys)), request.nulls[0])
    resampler = plan.resampler_of(fitted.batch, law)
    case = Case(plan, fitted, resampler, request, keys=keys, together=True)
    return own_p_values(case, [each.under(type(plan)) for each in request.statistics], rule)


def _alone(plan: Scheme, law: Law, request: Request, key: str, rule: Stopping) -> Floats:
    found = np.full(len(request.statistics), np.nan)
    with suppress(InputError):
        setting, chosen = arrange(drawn_sample(plan, law, key), request.nulls[0], request), {}
        wanted = list(map(setting.members_of, request.statistics))
        for statistic in wanted:
            with suppress(InputError):
                chosen[statistic] = setting.case_for(statistic)
        for case, statistics in by_case(chosen):
            p_values = own_p_values(replace(case, keys=[key]), statistics, rule)
            found[[wanted.index(statistic) for statistic in statistics]] = p_values[:, 0]
    return found
