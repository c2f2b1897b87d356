"""p-values from a study's null replications, where that study had the sample's very plan."""

import math
from dataclasses import replace

import numpy as np

from gofdist.core.families import Null
from gofdist.core.schemes import Scheme, TypeI, TypeII, find_scheme
from gofdist.core.statistics import Statistic
from gofdist.inference.outcome import STORED, Outcome
from gofdist.measures.distribution import distribution_of
from gofdist.store import Store
from gofdist.study.design import NULL, Column
from gofdist.study.settings import SETTINGS, null_of

_TIED = 2.0**-23
"""Stored values are float32."""
_DRAWN_QUANTILES = 2_000


def stored_outcome(
    store: Store, plan: Scheme, null: Null, statistic: Statistic, value: float
) -> Outcome | None:
    """The null law of `statistic` must depend on nothing unknown."""
    design, spec = store.design, store.design.spec
    if spec.scheme in SETTINGS:  # no test is exact under these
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
        planned = find_scheme(spec.scheme).planned(cell.n, cell.observed, held.law, cell.extra)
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
            levels = (np.arange(_DRAWN_QUANTILES) + 0.5) / _DRAWN_QUANTILES
            return Outcome.counted(statistic, value, counts, STORED, distribution.quantiles(levels))
    return None


def _same(planned: Scheme, plan: Scheme) -> bool:
    if isinstance(planned, TypeI) and isinstance(plan, TypeI):
        near = math.isclose(planned.stop_time, plan.stop_time, rel_tol=1e-6)
        return near and replace(planned, stop_time=plan.stop_time) == plan
    if isinstance(planned, TypeII) and isinstance(plan, TypeII) and plan.r == plan.n:
        return planned.r == planned.n  # complete, under any name
    return planned == plan
