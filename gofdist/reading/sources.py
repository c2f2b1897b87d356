"""Whatever a user hands over, as samples: a file, arrays, a DataFrame or scipy's CensoredData."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gofdist.errors import InputError
from gofdist.inference.lifetimes import MAX_ROWS, Lifetimes
from gofdist.inference.user_data import UserData
from gofdist.reading.columns import NONE, Choices
from gofdist.reading.formats.files import read_file
from gofdist.reading.formats.grid import Grid, Row, cell_of
from gofdist.reading.rows import decimal_mark, read_samples

_ROLES = ("status", "count", "removed", "entry", "lower", "upper")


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
    entry: Any = None
    lower: Any = None
    upper: Any = None
    left_code: Any = ()


def load(data: Any, how: Reading) -> list[UserData]:
    decimal = decimal_mark(how.decimal)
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
            return [_censored_data(data, how)]
        source, (grid, choices) = "the data", _arrays(data, how)
    codes = [cell_of(code) for code in _many(how.failure_code)]
    left_codes = [cell_of(code) for code in _many(how.left_code)]
    return read_samples(source, grid, choices, codes, decimal, left_codes)


def _many(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _named(how: Reading) -> Choices:
    names = [how.time, *(getattr(how, role) for role in _ROLES)]
    by = _many(how.by)
    if not all(name is None or isinstance(name, str | int) for name in (*names, *by)):
        raise InputError("with a file or a table, give columns by name, not as arrays.")
    time, status, count, removed, *bounds = (None if name is None else str(name) for name in names)
    return Choices(time, status, count, removed, tuple(dict.fromkeys(map(str, by))), *bounds)


def _arrays(times: Any, how: Reading) -> tuple[Grid, Choices]:
    given = {role: getattr(how, role) for role in _ROLES} | {"group": how.by}
    if how.time is not None or any(isinstance(value, str | int) for value in given.values()):
        raise InputError("the times are an array, so give the other columns as arrays too.")
    if given["upper"] is not None and given["lower"] is None:
        times, given["lower"] = None, times
    columns = {
        role: value for role, value in ({"time": times} | given).items() if value is not None
    }
    grid = _grid(columns)
    time, status, count, removed, *bounds = (r if r in columns else NONE for r in ("time", *_ROLES))
    return grid, Choices(time, status, count, removed, ("group",) * ("group" in columns), *bounds)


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
        if len(values) > MAX_ROWS:
            raise InputError(f"a test is limited to {MAX_ROWS:,} rows; {name} has more.")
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


def _censored_data(data: Any, how: Reading) -> UserData:
    if any(getattr(how, role) is not None for role in (*_ROLES, "by")) or _many(how.failure_code):
        raise InputError("CensoredData says which units failed, and takes no further columns.")
    # CensoredData has no public way to get its values back.
    exact, left, right, interval = data._uncensored, data._left, data._right, data._interval
    lower = np.concatenate([exact, np.full(len(left), -np.inf), right, interval[:, 0]])
    upper = np.concatenate([exact, left, np.full(len(right), np.inf), interval[:, 1]])
    if not len(lower):
        raise InputError("there are no data.")
    return UserData(Lifetimes.of(lower, upper), "the data", ("CensoredData gives the bounds.",))
