"""The chosen columns as rows of (entry, lower, upper, count)."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.samples.lifetimes import MAX_UNITS
from gofdist.errors import InputError
from gofdist.reading.formats.grid import row_list
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.phrases import Fate
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.meaning.status import read_status
from gofdist.reading.rows import bounds
from gofdist.reading.rows.ages import Ages
from gofdist.reading.rows.marks import with_marks
from gofdist.reading.tables.column import Column

ALL_FAILED = "There is no status, so every time listed is a failure."


@dataclass(frozen=True, eq=False)
class Observations:
    at: Ints
    """The row of the table, from 0. Where lists stand side by side, it recurs."""
    lower: Floats
    upper: Floats
    entry: Floats
    count: Ints
    removed: Ints
    """Further survivors, withdrawn at the row's time."""
    source: Ints
    """Which of the columns of times, from 0."""

    @property
    def failed(self) -> Flags:
        return self.upper < np.inf

    @property
    def times(self) -> Floats:
        return np.where(self.failed, self.upper, self.lower)

    def take(self, at: Flags | Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[at] for field in fields(self)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def observe(roles: Roles, ages: Ages) -> Observations:
    size = len(roles.table.rows)
    listed = roles.has_lists
    if listed and (roles.status or roles.lower or roles.upper or roles.at_risk or roles.inspected):
        raise InputError(
            "a status or bounds cannot serve several lists of times: mark them with +."
        )
    if listed:
        _check_gaps(roles)
    fates = read_status(roles) if roles.status else None
    entry = np.full(size, -np.inf)
    if roles.entry is not None:
        entry = ages.of(roles.entry, "entry")
        roles.entry.refuse(entry == np.inf, "entry", "is not finite.")
        if (blank := np.isnan(entry)).any():
            entry = np.where(blank, -np.inf, entry)
            roles.note("A unit with no entry was watched from new.")
    parts = []
    for source, column in enumerate(roles.times or [roles.time]):
        present = column.filled if listed else np.ones(size, bool)
        lower, upper = (
            _between(roles, ages, fates)
            if roles.upper
            else _timed(roles, ages, column, fates, present)
        )
        count = _counts(roles, present)
        removed = np.zeros(size, np.int64)
        if roles.removed is not None and roles.censored_time is None and not source:
            removed = whole(roles.removed, "removal", np.zeros(size, bool))
        part = Observations(
            np.arange(size), lower, upper, entry, count, removed, np.full(size, source)
        )
        parts.append(part.take(present) if listed else part)
    if roles.censored_time is not None:
        parts.append(_survivors(roles, ages, entry))
    return Observations.joined(parts) if listed else parts[0]


def whole(column: Column, what: str, needed: Flags) -> Ints:
    """A blank that is not `needed` counts none."""
    column.require(needed, what)
    values, numbers = np.nan_to_num(column.read(what), posinf=-1, neginf=-1), column.numbers
    wrong = (values < 0) | (values != np.rint(values)) | (values > MAX_UNITS)
    for extra in (numbers.marks, numbers.units):
        wrong |= False if extra is None else extra != ""
    wrong |= False if numbers.ends is None else ~np.isnan(numbers.ends)
    column.refuse(wrong, what, f"is not a whole number from 0 to {MAX_UNITS:,}.")
    return values.astype(np.int64)


def _counts(roles: Roles, present: Flags) -> Ints:
    if roles.count is None:
        return np.ones(len(present), np.int64)
    may_be_blank = roles.counts_failures and not roles.has_lists
    counts = whole(roles.count, "count", present & (not may_be_blank))
    if roles.censored_time is not None:
        timed = present | (roles.censored_time.filled & _shares_counts(roles))
        roles.count.refuse(~timed & (counts > 0), "count", "has no time.")
    if roles.count.name.has(known.CUMULATIVE):
        counts = np.diff(counts, prepend=0)
        roles.count.refuse(counts < 0, "cumulative count", "is less than the one before it.")
        roles.note("The counts are cumulative, so each row has its gain.")
    return counts


def _shares_counts(roles: Roles) -> bool:
    """Whether one column counts both lists, as it can where no row is in both."""
    assert roles.count is not None and roles.censored_time is not None
    apart = not (roles.censored_time.filled & roles.time.filled).any()
    return apart and roles.removed is None and roles.count.name.fate is None


def _check_gaps(roles: Roles) -> None:
    """Lists may differ in length, but a row that is in none of them is a unit without a time."""
    lists = [*roles.times, *filter(None, [roles.censored_time])]
    listed = np.logical_or.reduce([column.filled for column in lists])
    if np.sum([column.filled for column in lists], axis=0).max() == 1:
        roles.time.require(~listed, "time")
        return
    for column in lists:
        inside = np.logical_or.accumulate(column.filled[::-1])[::-1]
        if len(gaps := column.rows[inside & ~column.filled]):
            roles.note(f"Empty, and so no unit, in {column.label}: {row_list(gaps.tolist())}.")


def _survivors(roles: Roles, ages: Ages, entry: Floats) -> Observations:
    column = roles.censored_time
    assert column is not None
    times, size = ages.of(column, "time"), len(entry)
    column.refuse(np.isinf(times), "time", "is not finite.")
    count = np.ones(size, np.int64)
    shared = not (column.filled & roles.time.filled).any()
    if roles.entry is not None and not shared:
        raise InputError("an entry cannot serve two lists of units: give each unit a row.")
    if roles.removed is not None:
        count = whole(roles.removed, "count", column.filled)
        roles.removed.refuse(~column.filled & (count > 0), "count", "has no time.")
    elif roles.count is not None and _shares_counts(roles):
        count = whole(roles.count, "count", column.filled)
    none = np.zeros(size, np.int64)
    return Observations(
        np.arange(size), times, np.full(size, np.inf), entry, count, none, none
    ).take(column.filled)


def _between(roles: Roles, ages: Ages, fates: Ints | None) -> tuple[Floats, Floats]:
    assert roles.lower is not None and roles.upper is not None
    lower, upper = ages.of(roles.lower, "lower bound"), ages.of(roles.upper, "upper bound")
    finite = np.unique(upper[np.isfinite(upper)])
    if (
        len(finite) > 2
        and set(f"{finite[-1]:.15g}") == {"9"}
        and finite[-1] > max(98, 3 * finite[-2])
    ):
        placeholder = (upper == finite[-1]) & (lower < upper)
        if fates is None:
            roles.upper.refuse(
                placeholder, "upper bound", "seems to stand for a survivor: leave it empty."
            )
        upper = np.where(placeholder & (fates == Fate.CENSORED), np.nan, upper)
    return bounds.between(lower, upper, fates, roles.table.rows)


def _timed(
    roles: Roles, ages: Ages, column: Column, fates: Ints | None, present: Flags
) -> tuple[Floats, Floats]:
    rows, times = roles.table.rows, ages.of(column, "time")
    column.refuse(np.isinf(times), "time", "is not finite.")
    watched = ages.as_of()
    if fates is not None:
        column.require(present & (fates != Fate.CENSORED), "time")
    if not ages.dated:
        fates = with_marks(roles, column, fates)
    if fates is None:
        fates = np.full(len(rows), Fate.FAILED)
        if watched is None and not roles.counts_failures and not roles.has_lists:
            roles.note(ALL_FAILED)
    if watched is not None:
        running = _still_running(roles, times, watched)
        times, fates = np.where(running, watched, times), np.where(running, Fate.CENSORED, fates)
    missing = np.isnan(times) & present
    if missing.any() and ages.dated and watched is None:
        raise ages.no_end(int(rows[missing.argmax()]))
    bounds.refuse_rows(missing, rows, "the time is missing. Fill it in, or remove the row.")
    if not ages.dated and column.numbers.ends is not None:
        ends = ages.in_unit(column, column.numbers.ends)
        ranged, censored = ~np.isnan(ends), np.isfinite(ends) & (fates == Fate.CENSORED)
        column.refuse(censored, "time", "is a range, but a censored unit needs its last age.")
        roles.note("A range such as 10-20 holds the failure.")
        lower, upper = bounds.around(times, np.where(ranged, Fate.FAILED, fates), rows)
        return lower, np.where(ranged, ends, upper)
    if roles.lower is not None:
        return bounds.since(ages.of(roles.lower, "lower bound"), times, fates, rows)
    return bounds.around(times, fates, rows)


def _still_running(roles: Roles, times: Floats, watched: Floats) -> Flags:
    """When watching ended."""
    unended, later = np.isnan(times), times > watched
    if roles.as_of is not None and roles.status is not None:
        return unended  # the status knows better than a last visit does
    if roles.as_of is not None and not unended.any():
        later = times >= watched  # nothing else would show who survived
    if later.any():
        roles.note("A time that reaches past the end of watch is censored there.")
    return np.asarray(unended | later)
