"""What a user says about how to read their data."""

import re
from dataclasses import dataclass, replace
from typing import Any, Self

from gofdist.errors import InputError, unknown
from gofdist.reading.formats.cells import cell_of
from gofdist.reading.formats.frames import is_array, is_table
from gofdist.reading.questions import Options, many

NONE = "none"
"""In place of a column: the data have no such column."""
ONE_COLUMN = (
    *("status", "entry", "lower", "upper", "start", "end", "censored_time"),
    *("count", "removed", "at_risk", "inspected", "mode", "id", "limit", "shipped"),
)
MANY_COLUMNS = ("time", "by", "ignore")
_BY_NAME = "with a file or a table, give columns by name, not as arrays."
_CUMULATIVE = ("by", "ignore", "missing", "skip_rows", "where")
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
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
    n: int | None = None
    """The units on test, of which a note may speak."""
    covariates: Any = None
    """Names of columns; or, with data that are no file, a table or a mapping of arrays."""
    truncated_at: Any = None
    """A column, or one time or date. A number is a time, and never a position."""
    right_truncation: Any = None
    """Another spelling of `truncated_at`."""

    def __post_init__(self) -> None:
        for option in (*MANY_COLUMNS, "covariates"):  # as a repeatable flag that was not given
            if isinstance(value := getattr(self, option), list | tuple) and not value:
                object.__setattr__(self, option, None)
        self._rename_truncation()
        if self.decimal is not None and str(self.decimal).lower() not in _MARKS:
            raise unknown("decimal mark", str(self.decimal), ("point", "comma"))
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise unknown("date order", str(self.date_order), ("dmy", "mdy", "ymd"))
        if self.recurrent not in (None, "first", "gaps"):
            raise unknown("reading of repeated failures", str(self.recurrent), ("first", "gaps"))
        if self.delimiter is not None and not re.fullmatch(r'[^\w"\r\n]', self.delimiter):
            takes = "one character that is no letter, digit or quotation mark, or tab or space"
            raise InputError(f"--separator takes {takes}; not {self.separator!r}.")

    def _rename_truncation(self) -> None:
        if (given := self.right_truncation) is None or given is False:
            return
        if given is True or (isinstance(given, str) and given == "yes"):
            raise InputError(
                "right truncation needs the age by which units had to fail to be listed: "
                "give --truncated-at a column or a time."
            )
        if self.truncated_at is not None:
            raise InputError("--right-truncation is another name for --truncated-at: give one.")
        object.__setattr__(self, "truncated_at", given)
        object.__setattr__(self, "right_truncation", None)

    @property
    def truncation(self) -> str | None:
        """What --truncated-at says, as a cell would hold it."""
        if (given := self.truncated_at) is None:
            return None
        if is_array(given):
            raise InputError(_BY_NAME)
        return None if (text := cell_of(given)).casefold() == NONE else text

    @property
    def covariate_names(self) -> list[str]:
        given = many(self.covariates)
        if is_table(self.covariates) or not all(isinstance(name, str | int) for name in given):
            raise InputError(_BY_NAME)
        return list(map(str, given))

    @property
    def delimiter(self) -> str | None:
        given = self.separator
        return None if given is None else _SEPARATORS.get(str(given).lower(), str(given))

    @property
    def skipped(self) -> list[str]:
        """The parts of --skip-rows."""
        return [p.strip().lower() for item in many(self.skip_rows) for p in str(item).split(",")]

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else _MARKS[self.decimal.lower()]

    @property
    def has_codes(self) -> bool:
        return any(map(many, (self.failure_code, self.censored_code, self.left_code)))

    def names(self, option: str) -> list[str]:
        """The columns that an option names."""
        value = getattr(self, option)
        given = many(value) if option in MANY_COLUMNS or value is None else [value]
        if not all(isinstance(name, str | int) for name in given) or hasattr(value, "dtype"):
            raise InputError(_BY_NAME)
        return [name for name in dict.fromkeys(map(str, given)) if name.casefold() != NONE]

    @property
    def named(self) -> list[str]:
        named = [name for option in (*ONE_COLUMN, *MANY_COLUMNS) for name in self.names(option)]
        return named + self.covariate_names

    def says(self, option: str) -> bool:
        value = getattr(self, option, None)
        return value is not None and not (isinstance(value, list | tuple) and not value)

    def added(self, answer: Options) -> Options | None:
        """What is new in an answer, joined to the options here; None if it would undo one."""
        new = {}
        for option, value in answer.items():
            if not self.says(option):
                new[option] = value
                continue
            given = [str(item) for item in many(getattr(self, option))]
            more = [str(item) for item in many(value) if str(item) not in given]
            if more and option not in _CUMULATIVE:
                return None
            if more:
                new[option] = given + more
        return new

    def answered(self, options: Options) -> Self:
        return replace(self, **options)
