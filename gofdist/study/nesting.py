"""Nested replications: each simulated sample goes through the test that a user would run on it."""

import math
from collections.abc import Sequence

from gofdist.core.families import Null
from gofdist.core.field.schemes import FieldScheme, Rounded
from gofdist.core.laws import Law
from gofdist.core.numerics.streams import generator
from gofdist.core.rows import RowBatch
from gofdist.core.schemes import Scheme
from gofdist.core.statistics import Statistic
from gofdist.errors import InputError
from gofdist.inference.lifetimes import Lifetimes
from gofdist.inference.nested import nested_p_values
from gofdist.inference.recognition import Stated
from gofdist.inference.request import Request


def request_for(
    plan: Scheme, null: Null, statistics: Sequence[Statistic], resamples: int, alpha: float
) -> Request:
    """That of a user who states the plan of a life test, and lets field data be recognised."""
    stated = Stated()
    if not isinstance(plan, FieldScheme):
        r = getattr(plan, "r", None) if plan.extra_axis == "r" else None
        stated = Stated(plan.name, stop_time=getattr(plan, "stop_time", None), r=r)
    return Request(
        nulls=(null,),
        statistics=tuple(statistics),
        stated=stated,
        method="auto",
        replications=resamples,
        seed=0,
        alpha=alpha,
        resolution=plan.resolution if isinstance(plan, Rounded) else None,
        rounded=plan.rounded if isinstance(plan, Rounded) else None,
        store=None,
    )


def nested_replication(plan: Scheme, law: Law, request: Request, key: str) -> list[float]:
    """The p-values of one sample. `key` seeds it and its resamples."""
    try:
        units = drawn_sample(plan, law, key)
    except InputError:  # times of 0 or ∞, which no user could have
        return [math.nan] * len(request.statistics)
    return nested_p_values(units, request.nulls[0], request, key)


def drawn_sample(plan: Scheme, law: Law, key: str) -> Lifetimes:
    batch = plan.draw(law, generator(key), 1)
    rows = batch.rows()
    if isinstance(plan, Rounded):
        assert isinstance(batch, RowBatch)
        rows = plan.as_written(batch)
    entry, lower, upper, count = (column[:, 0] for column in rows)
    return Lifetimes.of(lower, upper, entry=entry, count=count.astype(int))
