"""Every replication as a lazy array. Unlike plain Zarr, it never reads a lost chunk as NaN."""

import uuid
from functools import partial

import dask.array as da
import numpy as np
import xarray as xr

from gofdist.analysis.lazy import coordinates
from gofdist.analysis.query import Query
from gofdist.core.numerics.summaries import Values
from gofdist.errors import InputError
from gofdist.store import Series


def raw_values(query: Query) -> xr.DataArray:
    if query.store.summary:
        raise InputError('this study has keep = "summary", so its replications were not kept.')
    axes, name = query.selection.axes, f"gofdist-values-{uuid.uuid4().hex}"
    whole, rest = divmod(query.design.spec.replications, query.store.block)
    lengths = (query.store.block,) * whole + (rest,) * bool(rest)
    tasks = {}
    for position, labels, statistic in query.selection.points():
        series = None if labels is None else query.series(labels, statistic)
        for block, length in enumerate(lengths):
            shape = (*(1 for _ in axes), length)
            tasks[name, *position, block] = (partial(_read, series, block, shape),)
    query.finished()
    chunks = (*((1,) * len(axis) for axis in axes.values()), lengths)
    values = da.Array(tasks, name, chunks, meta=np.empty((0,) * len(chunks), np.float32))
    return xr.DataArray(values, coordinates(axes), (*axes, "replication"), name="value")


def _read(series: Series | None, block: int, shape: tuple[int, ...]) -> Values:
    values = np.full(shape, np.nan, np.float32)
    if series is not None and series.filled[block]:
        values[..., : series.filled[block]] = series.read_values(block)
    return values
