"""p-values from a study's null replications, where that study had the sample's very plan."""

import math

import numpy as np

from gofdist.core.designs.registry import find_scheme
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.statistics import Statistic
from gofdist.inference.outcome import STORED, Outcome
from gofdist.measures.distribution import distribution_of
from gofdist.store import Store
from gofdist.study.design import NULL, Column
from gofdist.study.settings import null_of

_TIED = 2.0**-23
"""Stored values are float32."""
_DRAWN_QUANTILES = 2_000


def stored_outcome(
    store: Store, plan: Scheme, null: Null, statistic: Statistic, value: float
) -> Outcome | None:
    """The null law of `statistic` must depend on nothing unknown."""
    design, spec = store.design, store.design.spec
    if (scheme := find_scheme(spec.scheme)).observed_is == "chance":  # no test is exact under these
        return None
    kind = null.family.kind
    if (spec.null.partition("(")[0], design.null_hash) != (kind.name, kind.code_hash):
        return None
    held = null_of(spec, (kind,) if kind.code_hash else ())
    if (held.fit, held.label) != (null.fit, null.label):
        return None
    wanted = (statistic.name, statistic.declaration.code_hash)
    infos = [(info.name, info.code_hash) for info in design.statistics]
    if wanted not in infos:
        return None
    for labels in design.panel.plans:
        cell = design.cell((NULL, *labels))
        if cell.n != plan.n:
            continue
        planned = scheme.planned(cell.n, cell.observed, held.law, cell.extra)
        if not _same(planned, plan):
            continue
        series = store.series(store.ledger(), cell, Column("value", infos.index(wanted)))
        if not series.replications:
            continue
        distribution, margin = distribution_of(series), _TIED * abs(value)
        below, above = distribution.count_beyond(
            np.array([value - margin]), np.array([value + margin])
        )
        if distribution.count:
            counts = (float(below[0]), float(above[0]), distribution.count, series.replications)
            law = distribution.quantiles((np.arange(_DRAWN_QUANTILES) + 0.5) / _DRAWN_QUANTILES)
            return Outcome.counted(statistic, value, counts, STORED, law)
    return None


def _same(planned: Scheme, plan: Scheme) -> bool:
    if planned.fixed_stop is not None and plan.fixed_stop is not None:
        near = math.isclose(planned.fixed_stop, plan.fixed_stop, rel_tol=1e-6)
        return near and planned.configured({"stop_time": plan.fixed_stop}, positive=True) == plan
    return planned == plan or (_is_complete(planned) and _is_complete(plan))


def _is_complete(plan: Scheme) -> bool:
    """Under any name. Some statistics read a mirrored sample from its other end."""
    counted = plan.observed_is in ("one", "count")
    return counted and plan.most_failures == plan.n and not plan.mirrored
