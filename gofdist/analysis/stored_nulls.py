"""p-values from a study's null replications, where that study had the sample's very plan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gofdist.core.designs.registry import find_scheme
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics import Statistic
from gofdist.core.statistics.combined import scores
from gofdist.errors import InputError
from gofdist.inference.outcome import STORED, Outcome, outcome_among
from gofdist.measures.distribution import distribution_of
from gofdist.plugins.loading import Plugin
from gofdist.store import Store
from gofdist.store.chunks import Series
from gofdist.store.recomputing import compare
from gofdist.study.design import NULL, Cell, Column
from gofdist.study.reference import reference
from gofdist.study.settings import null_of, plan_of
from gofdist.study.simulation import Simulator

_TIED = 2.0**-23
"""Stored values are float32."""
_DRAWN_QUANTILES = 2_000
_MOST_JOINT = 1_000_000


def stored_outcome(
    store: Store,
    plugins: tuple[Plugin, ...],
    plan: Scheme,
    null: Null,
    statistic: Statistic,
    values: Floats,
) -> Outcome | None:
    """Its null law must depend on nothing unknown. `values` are those of its parts."""
    for cell, planned, held in _like_cells(store, plan, null):
        if series := _series(store, plugins, cell, null, statistic):
            if statistic.members:
                return _combined(
                    series, statistic, values, reference(planned, held, statistic.members)
                )
            return _counted(series, statistic, float(values[0]))
        members = [_series(store, plugins, cell, null, member) for member in statistic.members]
        if (joint := _joint_law(members)) is not None:
            return outcome_among(statistic, values.astype(np.float32).astype(float), joint, STORED)
    return None


def _like_cells(store: Store, plan: Scheme, null: Null) -> Iterator[tuple[Cell, Scheme, Null]]:
    """The null cells of that plan, each with the plan and the null as the study has them."""
    design, spec = store.design, store.design.spec
    if spec.covariates or find_scheme(spec.scheme).observed_is == "chance":  # no test is exact
        return
    kind = null.family.kind
    if (spec.null.partition("(")[0], not design.null_hash) != (kind.name, not kind.code_hash):
        return
    try:
        held = null_of(spec, own := (kind,) if kind.code_hash else ())
    except InputError:  # a plugin's law that has since gained or lost a parameter
        return
    if (held.fit, held.label, held.estimator) != (null.fit, null.label, null.estimator):
        return
    for cell in (design.cell((NULL, *labels)) for labels in design.panel.plans):
        if cell.n == plan.n and _same(
            planned := plan_of(spec, cell.n, cell.observed, cell.extra, held.law, own), plan
        ):
            yield cell, planned, held


def _series(
    store: Store, plugins: tuple[Plugin, ...], cell: Cell, null: Null, statistic: Statistic
) -> Series | None:
    """Values from other code serve only if this code gives them too."""
    design, names = store.design, [info.name for info in store.design.statistics]
    if statistic.name not in names or statistic.under(find_scheme(design.spec.scheme)) != statistic:
        return None
    at = names.index(statistic.name)
    series = store.series(store.ledger(), cell, Column("value", at))
    if not series.replications:
        return None
    hashes = statistic.declaration.code_hash, null.family.kind.code_hash
    if hashes == (design.statistics[at].code_hash, design.null_hash):
        return series
    simulator = Simulator(design.spec.model_copy(update={"statistics": (names[at],)}), plugins)
    _, difference = compare(simulator, cell, Column("value", 0), series, store.block)
    return None if difference else series


def _counted(series: Series, statistic: Statistic, value: float) -> Outcome | None:
    distribution, margin = distribution_of(series), _TIED * abs(value)
    if not distribution.count:
        return None
    below, above = distribution.count_beyond(np.array([value - margin]), np.array([value + margin]))
    counts = (float(below[0]), float(above[0]), distribution.count, series.replications)
    law = distribution.quantiles((np.arange(_DRAWN_QUANTILES) + 0.5) / _DRAWN_QUANTILES)
    return Outcome.counted(statistic, value, counts, STORED, law)


def _combined(
    series: Series, statistic: Statistic, values: Floats, among: Floats
) -> Outcome | None:
    """The study ranked each of its samples among those, and so the user's is ranked there too."""
    ranked = outcome_among(statistic, values, among, STORED)
    found = _counted(series, statistic, float(scores(statistic, among, values[:, None])[0]))
    return found and replace(found, value=ranked.value, members=ranked.members, joint_law=among)


def _joint_law(members: Sequence[Series | None]) -> Floats | None:
    """Their values on the same samples, if the study kept those."""
    kept = [series for series in members if series and not series.summary]
    if not kept or len(kept) < len(members):
        return None
    blocks, count = list[Floats](), 0
    for block, lengths in enumerate(zip(*(series.filled for series in kept), strict=False)):
        if min(lengths) and count < _MOST_JOINT:
            blocks.append(np.array([s.read_values(block)[: min(lengths)] for s in kept], float))
            count += min(lengths)
    return np.hstack(blocks) if blocks else None


def _same(planned: Scheme, plan: Scheme) -> bool:
    if planned.fixed_stop is not None and plan.fixed_stop is not None:
        near = math.isclose(planned.fixed_stop, plan.fixed_stop, rel_tol=1e-6)
        return near and planned.configured({"stop_time": plan.fixed_stop}, positive=True) == plan
    return planned == plan or (_is_complete(planned) and _is_complete(plan))


def _is_complete(plan: Scheme) -> bool:
    """Under any name. Some statistics read a mirrored sample from its other end."""
    counted = plan.observed_is in ("one", "count")
    return counted and plan.most_failures == plan.n and not plan.mirrored
