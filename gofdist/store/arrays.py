"""The Zarr arrays and coordinates that let plain xarray open a store."""

from typing import Any

import numpy as np
import zarr
from zarr.codecs import BytesCodec, Crc32cCodec

from gofdist.store.chunks import array_path
from gofdist.store.ledger import NESTED_BLOCK
from gofdist.study.design import Design, Label


def array_metadata(design: Design, chunk_length: int) -> dict[str, bytes]:
    """Every group, array document and coordinate, by its key."""
    spec, summary = design.spec, design.spec.keep == "summary"
    present = {"grid": design.grid is not None, "nested": bool(design.nested)}
    groups = [
        name for name, is_so in ({"ledger": True, "summary": summary} | present).items() if is_so
    ]
    objects = {f"{g}/zarr.json": b'{"zarr_format": 3, "node_type": "group"}' for g in groups}
    parts = [{}, *({name: True} for name, is_so in present.items() if is_so)]
    for part in parts:
        grid, nested = "grid" in part, "nested" in part
        axes = design.panel_of(grid).axes
        named: dict[str, tuple[Label, ...]] = {"statistic": spec.statistics}
        named |= {"parameter": design.parameters} if design.parameters and not part else {}
        for name, labels in (axes | named).items():
            objects |= _coordinate(array_path(name, **part), labels)
        columns = design.nested_columns if nested else () if summary else design.columns(grid)
        for variable in {column.variable for column in columns}:
            last = {"nuisance": [], "estimate": ["parameter"]}.get(variable, ["statistic"])
            dims = axes | {name: named[name] for name in last}
            objects |= _array(
                array_path(variable, **part),
                shape=(
                    *map(len, dims.values()),
                    design.nested_replications if nested else spec.replications,
                ),
                chunks=(*(1 for _ in dims), NESTED_BLOCK if nested else chunk_length),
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
