"""The Zarr arrays and coordinates that let plain xarray open a store."""

from typing import Any

import numpy as np
import zarr
from zarr.codecs import BytesCodec, Crc32cCodec

from gofdist.store.chunks import array_path
from gofdist.store.objects import Objects
from gofdist.study.design import Design, Label


def write_arrays(objects: Objects, design: Design, block: int) -> None:
    """Writes metadata and coordinates, and touches no values. Safe to repeat, and to interrupt."""
    summary = design.spec.keep == "summary"
    for group in ["ledger", *["summary"] * summary, *["grid"] * (design.grid is not None)]:
        objects.put(f"{group}/zarr.json", b'{"zarr_format": 3, "node_type": "group"}')
    for grid in (False, True) if design.grid is not None else (False,):
        axes = design.panel_of(grid).axes | {"statistic": design.spec.statistics}
        for name, labels in axes.items():
            _write_coordinate(objects, array_path(grid, name), labels)
        for variable in () if summary else {column.variable for column in design.columns(grid)}:
            dims = [name for name in axes if name != "statistic" or variable != "nuisance"]
            _declare(
                objects,
                array_path(grid, variable),
                shape=(*(len(axes[name]) for name in dims), design.spec.replications),
                chunks=(*(1 for _ in dims), block),
                dimension_names=(*dims, "replication"),
                dtype="float32",
                fill_value=np.nan,
                serializer=BytesCodec(endian="little"),
                chunk_key_encoding={"name": "default", "separator": "."},
            )


def _write_coordinate(objects: Objects, path: str, labels: tuple[Label, ...]) -> None:
    text = isinstance(labels[0], str)
    values = np.array(labels, dtype=np.dtypes.StringDType() if text else None)
    _declare(
        objects,
        path,
        shape=values.shape,
        chunks=values.shape,
        dimension_names=(path.rpartition("/")[2],),
        dtype=values.dtype,
        values=values,
    )


def _declare(objects: Objects, path: str, values: Any = None, **layout: Any) -> None:
    # Built in memory and copied: replacing an array through zarr would first delete its chunks.
    staged: dict[str, Any] = {}
    array = zarr.create_array(
        staged, compressors=Crc32cCodec(), config={"write_empty_chunks": True}, **layout
    )
    if values is not None:
        array[:] = values
    for key, content in staged.items():
        objects.put(f"{path}/{key}", content.to_bytes())
