"""Arrays and tables of NumPy, pandas, polars, Arrow and xarray, as cells. None is imported."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.formats.cells import TEXT, Cells, cell_of
from gofdist.reading.formats.grid import Frame, require_size


def is_table(data: Any) -> bool:
    return isinstance(data, Mapping) or hasattr(type(data), "columns") or bool(fields_of(data))


def is_array(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def fields_of(data: Any) -> tuple[str, ...]:
    """Of a structured array."""
    return (data.dtype.names or ()) if isinstance(data, np.ndarray) else ()


def columns_of(data: Any) -> dict[str, Any]:
    """Of a table, by name."""
    if hasattr(type(data), "collect"):  # polars' lazy frame
        data = data.collect()
    if isinstance(data, Mapping):
        keys = list(data)
    else:
        is_arrow = hasattr(type(data), "column_names")
        keys = list(fields_of(data) or (data.column_names if is_arrow else data.columns))
    names = [" ".join(map(str, k)).strip() if isinstance(k, tuple) else str(k) for k in keys]
    if len(set(names)) < len(names):
        raise InputError("two columns have the same name: rename one.")
    return {name: data[key] for name, key in zip(names, keys, strict=True)}


def frame_of(data: Any) -> Frame:
    given, reading = aligned(columns_of(data))
    names = list(given)
    columns = [cells_of(name, values) for name, values in given.items()]
    if len(lengths := set(map(len, columns))) > 1:
        sizes = ", ".join(f"{name} has {len(c)}" for name, c in zip(names, columns, strict=True))
        raise InputError(f"the columns differ in length: {sizes}.")
    if not any(lengths):
        raise InputError("there are no data.")
    require_size(len(columns[0]), len(columns))
    return Frame(names, columns, reading)


def _index(values: Any) -> Any:
    """The labels of a Series or of a DataArray, or None."""
    if hasattr(type(values), "indexes") and values.ndim == 1:
        return values.indexes.get(values.dims[0])
    return values.index if hasattr(type(values), "iloc") else None


def aligned(columns: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Series are paired by their labels, as pandas pairs them."""
    indexes = {name: index for name in columns if (index := _index(columns[name])) is not None}
    first = next(iter(indexes), "")
    others = [name for name, index in indexes.items() if not index.equals(indexes[first])]
    for name in others:
        own, wanted = indexes[name], indexes[first]
        places = own.get_indexer(wanted) if own.is_unique and wanted.is_unique else None
        alike = len(own) == len(wanted) and len(indexes) == len(columns)
        if places is None or not alike or (places < 0).any():
            raise InputError(
                f"{first} and {name} have different indexes, so their rows cannot be paired. Take "
                "them from the same rows, or pass .to_numpy() of each to pair them by position."
            )
        values = columns[name]
        columns[name] = getattr(values, "iloc", values)[places]
    return columns, ["The Series are paired by their index, not by position."] if others else []


def cells_of(name: str, values: Any) -> Cells:
    if np.ma.isMaskedArray(values):
        values = values.tolist()
    elif isinstance(values, Iterable) and not hasattr(values, "__array__"):
        values = values if isinstance(values, str) else list(values)
    array = _array(values)
    if array.ndim != 1:
        remedy = "Give the times and the status as two arrays, or as columns of a DataFrame."
        raise InputError(f"{name} must be one-dimensional. {remedy}")
    require_size(len(array), 1)
    kind = array.dtype.kind
    if kind == "b":
        return Cells(array)
    if kind == "f" and array.itemsize < 8:
        array = array.astype(str)  # 0.1, not 0.10000000149
    if kind in "fiu":
        return Cells(array.astype(float))
    if kind == "m":
        if np.datetime_data(array.dtype)[0] in ("Y", "M", "generic"):
            raise InputError(f"{name} is in months, years or no unit: give it as plain numbers.")
        return Cells(array / np.timedelta64(1, "h"), unit="h")
    if kind == "M":
        stamps = np.datetime_as_string(array.astype("datetime64[ms]"), "auto").astype(TEXT)
        return Cells(np.where(np.isnat(array), "", stamps))
    return Cells.of_texts(list(map(cell_of, array.tolist())))


def _array(values: Any) -> np.ndarray[Any, Any]:
    try:
        array = np.asarray(values)
    except ValueError:  # rows of different lengths
        return np.empty((0, 0))
    if array.dtype.kind in "US" and isinstance(values, list):
        return np.array(values, object)  # numbers among words stay numbers
    if array.dtype.kind == "O" and array.ndim == 1:
        kinds = set(map(type, array))
        if kinds and kinds <= {float, int, np.float64, type(None)}:
            return array.astype(float)
    return array
