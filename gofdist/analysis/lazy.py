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
from gofdist.study.design import Label

Key = tuple[Hashable, ...]


class Graph:
    def __init__(self) -> None:
        self._name = f"gofdist-query-{uuid.uuid4().hex}"
        self._tasks: dict[Any, Any] = {}

    def add(self, label: Hashable, function: Callable[..., Any], *inputs: Key) -> Key:
        """A task that calls `function` with the results of `inputs`. Equal labels share a task."""
        key = (f"{self._name}-step", repr(label))
        self._tasks.setdefault(key, (function, *inputs))
        return key

    def dataset(
        self,
        selection: Selection,
        inner: Mapping[str, Sequence[Any]],
        fields: Sequence[str],
        task: Callable[[tuple[Label, ...], str], Key],
    ) -> xr.Dataset:
        """`task(cell labels, statistic)` must give each field as an array over the `inner` axes."""
        shape = tuple(map(len, inner.values()))
        outer = tuple(map(len, selection.axes.values()))
        stack = partial(_stack, tuple(fields), shape, len(outer))
        for position, labels, statistic in selection.points():
            source = None if labels is None else task(labels, statistic)
            self._tasks[self._name, 0, *position, *(0 for _ in shape)] = (stack, source)
        chunks = ((len(fields),), *((1,) * size for size in outer), *((size,) for size in shape))
        stacked = da.Array(self._tasks, self._name, chunks, meta=np.empty((0,) * len(chunks)))
        coords = {**selection.axes, **inner}
        variables = {name: (list(coords), stacked[i]) for i, name in enumerate(fields)}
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
