"""What a user says about how to read their data."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from gofdist.errors import InputError, unknown
from gofdist.reading.questions import Options

NONE = "none"
"""In place of a column: the data have no such column."""
ONE_COLUMN = (
    *("status", "entry", "lower", "upper", "start", "end", "censored_time"),
    *("count", "removed", "at_risk", "inspected", "mode", "id"),
)
MANY_COLUMNS = ("time", "by", "ignore")
NO_RIGHT_TRUNCATION = (
    "right truncation is not supported. Where only units that failed by some time were recorded, "
    "fitting them as an ordinary sample would give lives that are too short."
)
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True)
class Reading:
    """The options of `gofdist test` that concern reading.

    A column is a name or a position from 1. Beside an array of times, it is an array too.
    """

    time: Any = None
    status: Any = None
    entry: Any = None
    lower: Any = None
    upper: Any = None
    start: Any = None
    end: Any = None
    as_of: Any = None
    censored_time: Any = None
    count: Any = None
    removed: Any = None
    at_risk: Any = None
    inspected: Any = None
    mode: Any = None
    id: Any = None
    by: Any = None
    ignore: Any = None
    failure_code: Any = ()
    censored_code: Any = ()
    left_code: Any = ()
    skip_rows: Any = None
    date_order: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    shipped: Any = None
    limit: Any = None
    recurrent: str | None = None
    where: Any = None
    missing: Any = ()
    strict: bool = False
    covariates: Any = None
    right_truncation: Any = None

    def __post_init__(self) -> None:
        for option in MANY_COLUMNS:  # as a repeatable flag that was not given
            if isinstance(value := getattr(self, option), list | tuple) and not value:
                object.__setattr__(self, option, None)
        if self.covariates is not None:
            raise InputError(
                "covariates are not supported: no regression is fitted. "
                "To test each group on its own, use --by."
            )
        if self.right_truncation is not None:
            raise InputError(NO_RIGHT_TRUNCATION)
        if self.decimal is not None and str(self.decimal).lower() not in _MARKS:
            raise unknown("decimal mark", str(self.decimal), ("point", "comma"))
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise unknown("date order", str(self.date_order), ("dmy", "mdy", "ymd"))

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else _MARKS[self.decimal.lower()]

    @property
    def has_codes(self) -> bool:
        return any(map(many, (self.failure_code, self.censored_code, self.left_code)))

    def names(self, option: str) -> list[str]:
        """The columns that an option names."""
        value = getattr(self, option)
        given = many(value) if option in MANY_COLUMNS else [value] * (value is not None)
        if not all(isinstance(name, str | int) for name in given) or hasattr(value, "dtype"):
            raise InputError("with a file or a table, give columns by name, not as arrays.")
        return [name for name in dict.fromkeys(map(str, given)) if name.casefold() != NONE]

    @property
    def named(self) -> list[str]:
        return [name for option in (*ONE_COLUMN, *MANY_COLUMNS) for name in self.names(option)]

    def answered(self, options: Options) -> Self:
        return replace(self, **options)


def many(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
