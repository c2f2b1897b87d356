"""How well the null family's parameters are estimated."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from gofdist.analysis.membership import true_parameters
from gofdist.analysis.query import Query
from gofdist.analysis.selection import match
from gofdist.errors import InputError
from gofdist.measures.moments import ESTIMATE_FIELDS, estimate_fields
from gofdist.measures.passes import parts_of
from gofdist.measures.points import Point, Step
from gofdist.store import Series, Store
from gofdist.study.design import NULL, Cell, Column, Design


def estimates(design: Design, stores: Sequence[Store], selection: Mapping[str, Any]) -> xr.Dataset:
    if lacking := [store.location for store in stores if not store.design.parameters]:
        raise InputError(
            f"{lacking[0]} keeps no estimates: put estimates = true in its spec, and run it again."
        )
    wanted = {name.strip().lower(): values for name, values in selection.items()}
    if "statistic" in wanted:
        raise InputError("estimates belong to no statistic: leave that out of the selection.")
    names = match("parameter", wanted.pop("parameter", design.parameters), design.parameters)
    # One statistic of each study stands for its cells.
    firsts = [store.design.spec.statistics[0] for store in stores]
    query = Query(design, stores, wanted | {"statistic": firsts})

    def step(point: Point) -> Step | None:
        kept, truth = point.design.parameters, _truths(point.design, point.cell)
        if point.statistic != point.design.spec.statistics[0]:
            return None
        series = {
            i: (point.snapshot.series(point.cell, Column("estimate", kept.index(name))), true)
            for i, name in enumerate(map(str, names))
            if name in kept
            for true in [truth.get(name, math.nan)]
        }
        parts = max((parts_of(values) for values, _ in series.values()), default=1)
        return Step(point.cell, partial(_fields, len(names), series), (), parts, len(series))

    dataset = query.dataset({"parameter": names}, ESTIMATE_FIELDS, step)
    merged = dataset.isel(statistic=0, drop=True)
    for i in range(1, dataset.sizes["statistic"]):
        merged = merged.fillna(dataset.isel(statistic=i, drop=True))
    return merged.assign_attrs(dataset.attrs)


def _truths(design: Design, cell: Cell) -> dict[str, float]:
    found, spec = true_parameters(design, cell.dist), design.spec
    if not spec.covariates or design.law_hashes:  # a query never runs a plugin's code
        return found
    from gofdist.study.settings import law_of, null_of
    from gofdist.study.stresses import further_truths

    null = null_of(spec)
    law = null.law if cell.dist == NULL else law_of(spec, cell.dist, cell.n)
    return found | further_truths(null, spec, law, cell.dist)


def _fields(count: int, series: Mapping[int, tuple[Series, float]]) -> dict[str, Any]:
    found = {name: np.full(count, np.nan) for name in ESTIMATE_FIELDS}
    for i, (values, truth) in series.items():
        fields = estimate_fields(values, truth)
        for name, row in found.items():
            row[i] = fields[name]
    return found
