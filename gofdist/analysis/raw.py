"""Every replication as a lazy array. Unlike plain Zarr, it never reads a lost chunk as NaN."""

import uuid
from functools import partial

import dask.array as da
import numpy as np
import xarray as xr

from gofdist.analysis.lazy import coordinates
from gofdist.analysis.query import Query
from gofdist.errors import InputError
from gofdist.store import Series
from gofdist.study.summaries import Values


def raw_values(query: Query) -> xr.DataArray:
    stores = [snapshot.store for snapshot in query.snapshots]
    if any(store.summary for store in stores):
        raise InputError('this study has keep = "summary", so its replications were not kept.')
    axes, name = query.selection.axes, f"gofdist-values-{uuid.uuid4().hex}"
    # Stores may differ in their blocks: each piece lies within one block of every store.
    end = query.design.spec.replications
    starts = sorted({start for store in stores for start in range(0, end, store.block)})
    lengths = tuple(np.diff([*starts, end]).tolist())
    tasks = {}
    for position, labels, statistic in query.selection.points():
        point = None if labels is None else query.point(labels, statistic)
        series, block = (point.series(), point.snapshot.store.block) if point else (None, end)
        for i, (start, length) in enumerate(zip(starts, lengths, strict=True)):
            shape = (*(1 for _ in axes), length)
            tasks[name, *position, i] = (partial(_read, series, *divmod(start, block), shape),)
    query.finished()
    chunks = (*((1,) * len(axis) for axis in axes.values()), lengths)
    values = da.Array(tasks, name, chunks, meta=np.empty((0,) * len(chunks), np.float32))
    return xr.DataArray(values, coordinates(axes), (*axes, "replication"), name="value")


def _read(series: Series | None, block: int, skipped: int, shape: tuple[int, ...]) -> Values:
    values = np.full(shape, np.nan, np.float32)
    if series is not None and block < len(series.filled) and series.filled[block]:
        stored = series.read_values(block)[skipped : skipped + shape[-1]]
        values[..., : len(stored)] = stored
    return values
