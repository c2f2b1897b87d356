"""Whatever a user hands over, as samples: a file, arrays, a DataFrame or scipy's CensoredData."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gofdist.errors import InputError
from gofdist.inference.lifetimes import Lifetimes
from gofdist.inference.user_data import MAX_UNITS, UserData
from gofdist.reading.columns import NONE, Choices
from gofdist.reading.formats.files import read_file
from gofdist.reading.formats.grid import Grid, Row, cell_of
from gofdist.reading.rows import decimal_mark, read_samples

_ROLES = ("status", "count", "removed")


@dataclass(frozen=True)
class Reading:
    """How to read a source. Beside an array of times, a column is given as an array too."""

    time: Any = None
    status: Any = None
    count: Any = None
    removed: Any = None
    by: Any = None
    failure_code: Any = ()
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None


def load(data: Any, how: Reading) -> list[UserData]:
    decimal, left = decimal_mark(how.decimal), False
    if isinstance(data, str | os.PathLike):
        source, grid = read_file(data, how.sheet, decimal, how.encoding)
        choices = _named(how)
    elif how.sheet is not None or how.encoding is not None:
        raise InputError("sheet and encoding apply only to a file.")
    elif isinstance(data, Mapping) or hasattr(data, "columns"):
        names = list(data if isinstance(data, Mapping) else data.columns)
        if len(set(map(str, names))) < len(names):
            raise InputError("two columns have the same name: rename one.")
        source, grid = "the data", _grid({str(name): data[name] for name in names})
        choices = _named(how)
    else:
        if _is_censored_data(data):
            data, how, left = _unpacked(data, how)
        source, (grid, choices) = "the data", _arrays(data, how)
    codes = [cell_of(code) for code in _many(how.failure_code)]
    samples = read_samples(source, grid, choices, codes, decimal)
    if left:
        units = samples[0].units
        units = Lifetimes.of(np.where(units.failed, units.lower, -np.inf), units.times)
        return [replace(samples[0], units=units)]
    return samples


def _many(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _named(how: Reading) -> Choices:
    names = [how.time, *(getattr(how, role) for role in _ROLES)]
    by = _many(how.by)
    if not all(name is None or isinstance(name, str | int) for name in (*names, *by)):
        raise InputError("with a file or a table, give columns by name, not as arrays.")
    time, status, count, removed = (None if name is None else str(name) for name in names)
    return Choices(time, status, count, removed, tuple(dict.fromkeys(map(str, by))))


def _arrays(times: Any, how: Reading) -> tuple[Grid, Choices]:
    given = {role: getattr(how, role) for role in _ROLES} | {"group": how.by}
    if how.time is not None or any(isinstance(value, str | int) for value in given.values()):
        raise InputError("the times are an array, so give the other columns as arrays too.")
    columns = {"time": times} | {role: value for role, value in given.items() if value is not None}
    grid = _grid(columns)
    assert grid.header is not None
    # A Series called `censored` keeps its sense, as a column would.
    if isinstance(name := getattr(how.status, "name", None), str) and name not in columns:
        grid.header[1] = name
    status = grid.header[1] if "status" in columns else NONE
    count, removed = (role if role in columns else NONE for role in _ROLES[1:])
    return grid, Choices("time", status, count, removed, ("group",) * ("group" in columns))


def _grid(columns: Mapping[str, Any]) -> Grid:
    cells = {name: _cells(name, values) for name, values in columns.items()}
    if len(lengths := {len(column) for column in cells.values()}) > 1:
        sizes = ", ".join(f"{name} has {len(column)}" for name, column in cells.items())
        raise InputError(f"the columns differ in length: {sizes}.")
    if not any(lengths):
        raise InputError("there are no data.")
    rows = [Row(i, list(row)) for i, row in enumerate(zip(*cells.values(), strict=True), start=1)]
    return Grid(rows, delimiter=",", header=list(cells))


def _cells(name: str, values: Any) -> list[str]:
    if isinstance(values, Iterable) and not hasattr(values, "__array__"):
        values = list(values)
    if isinstance(values, Sequence) or getattr(values, "ndim", 0) == 1:
        if len(values) > MAX_UNITS:
            raise InputError(f"a test is limited to {MAX_UNITS:,} units; {name} has more.")
        if np.ma.isMaskedArray(values):
            values = values.tolist()
        elif getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
            values = list(map(str, values))  # as numbers they would be counts of nanoseconds
        if not any(isinstance(value, list | tuple | np.ndarray) for value in values):
            return [cell_of(_native(value)) for value in values]
    raise InputError(
        f"{name} must be one-dimensional. Give the times and the status as two arrays, "
        "or as columns of a DataFrame."
    )


def _native(value: Any) -> Any:
    if isinstance(value, np.float32 | np.float16):
        return float(str(value))  # 0.1, not 0.10000000149
    return value.item() if isinstance(value, np.generic) else value


def _is_censored_data(data: Any) -> bool:
    """If scipy.stats was never imported, nothing can be one of its objects."""
    stats = sys.modules.get("scipy.stats")
    return stats is not None and isinstance(data, stats.CensoredData)


def _unpacked(data: Any, how: Reading) -> tuple[Any, Reading, bool]:
    # CensoredData has no public way to get its values back.
    exact, left, right = data._uncensored, data._left, data._right
    if len(data._interval) or (len(left) and len(right)):
        raise InputError("interval censoring, and censoring on both sides, are not supported.")
    if any(getattr(how, role) is not None for role in (*_ROLES, "by")) or _many(how.failure_code):
        raise InputError("CensoredData says which units failed, and takes no further columns.")
    times = np.concatenate([exact, left, right])
    return times, replace(how, status=np.arange(len(times)) < len(exact)), bool(len(left))
