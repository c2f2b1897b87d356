"""Datasets with a Dask task for each cell and statistic: only what is selected is read."""

import uuid
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from gofdist.analysis.selection import Selection
from gofdist.core.numerics.arrays import Floats
from gofdist.measures.points import Step
from gofdist.study.design import Label


def lazy_dataset(
    selection: Selection,
    inner: Mapping[str, Sequence[Any]],
    fields: Sequence[str],
    step_at: Callable[[tuple[Label, ...], str], Step | None],
) -> xr.Dataset:
    """`step_at(cell labels, statistic)` must give each field as an array over the `inner` axes."""
    name = f"gofdist-query-{uuid.uuid4().hex}"
    tasks: dict[Any, Any] = {}
    keys: dict[Step, Hashable] = {}

    def key_of(step: Step) -> Hashable:
        if step not in keys:
            keys[step] = (f"{name}-step", len(keys))
            tasks[keys[step]] = (step.work, *map(key_of, step.inputs))
        return keys[step]

    shape = tuple(map(len, inner.values()))
    outer = tuple(map(len, selection.axes.values()))
    stack = partial(_stack, tuple(fields), shape, len(outer))
    for position, labels, statistic in selection.points():
        step = None if labels is None else step_at(labels, statistic)
        tasks[name, 0, *position, *(0 for _ in shape)] = (stack, step and key_of(step))
    chunks = ((len(fields),), *((1,) * size for size in outer), *((size,) for size in shape))
    stacked = da.Array(tasks, name, chunks, meta=np.empty((0,) * len(chunks)))
    coords = {**selection.axes, **inner}
    variables = {field: (list(coords), stacked[i]) for i, field in enumerate(fields)}
    return xr.Dataset(variables, coordinates(coords))


def coordinates(axes: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    return {
        name: np.array(labels, dtype=object if isinstance(labels[0], str) else None)
        for name, labels in axes.items()
    }


def _stack(
    fields: Sequence[str], shape: tuple[int, ...], outer: int, result: Mapping[str, Any] | None
) -> Floats:
    stacked = np.full((len(fields), *(1,) * outer, *shape), np.nan)
    if result is not None:
        for row, name in zip(stacked, fields, strict=True):
            row[...] = result[name]
    return stacked
