"""The Zarr arrays and coordinates that let plain xarray open a store."""

from typing import Any

import numpy as np
import zarr
from zarr.codecs import BytesCodec, Crc32cCodec

from gofdist.store.chunks import array_path
from gofdist.study.design import Design, Label


def array_metadata(design: Design, chunk_length: int) -> dict[str, bytes]:
    """Every group, array document and coordinate, by its key."""
    summary = design.spec.keep == "summary"
    groups = ["ledger", *["summary"] * summary, *["grid"] * (design.grid is not None)]
    objects = {f"{g}/zarr.json": b'{"zarr_format": 3, "node_type": "group"}' for g in groups}
    for grid in (False, True) if design.grid is not None else (False,):
        axes = design.panel_of(grid).axes | {"statistic": design.spec.statistics}
        for name, labels in axes.items():
            objects |= _coordinate(array_path(grid, name), labels)
        for variable in () if summary else {column.variable for column in design.columns(grid)}:
            dims = [name for name in axes if name != "statistic" or variable != "nuisance"]
            objects |= _array(
                array_path(grid, variable),
                shape=(*(len(axes[name]) for name in dims), design.spec.replications),
                chunks=(*(1 for _ in dims), chunk_length),
                dimension_names=(*dims, "replication"),
                dtype="float32",
                fill_value=np.nan,
                serializer=BytesCodec(endian="little"),
                chunk_key_encoding={"name": "default", "separator": "."},
            )
    return objects


def _coordinate(path: str, labels: tuple[Label, ...]) -> dict[str, bytes]:
    text = isinstance(labels[0], str)
    values = np.array(labels, dtype=np.dtypes.StringDType() if text else None)
    return _array(
        path,
        shape=values.shape,
        chunks=values.shape,
        dimension_names=(path.rpartition("/")[2],),
        dtype=values.dtype,
        values=values,
    )


def _array(path: str, values: Any = None, **layout: Any) -> dict[str, bytes]:
    # Built in memory: replacing an array through zarr would first delete its chunks.
    staged: dict[str, Any] = {}
    array = zarr.create_array(
        staged,
        zarr_format=3,
        compressors=Crc32cCodec(),
        config={"write_empty_chunks": True},
        **layout,
    )
    if values is not None:
        array[:] = values
    return {f"{path}/{key}": content.to_bytes() for key, content in staged.items()}
