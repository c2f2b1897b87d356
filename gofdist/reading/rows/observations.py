"""The chosen columns as rows of (entry, lower, upper, count)."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.samples.lifetimes import MAX_UNITS
from gofdist.errors import InputError
from gofdist.reading.formats.grid import row_list
from gofdist.reading.language import Fate, known
from gofdist.reading.meaning.find_companions import limits
from gofdist.reading.meaning.roles import Roles, Run, using
from gofdist.reading.meaning.status import read_status
from gofdist.reading.questions import Question
from gofdist.reading.rows import bounds
from gofdist.reading.rows.ages import Ages
from gofdist.reading.rows.marks import with_marks
from gofdist.reading.rows.placeholders import doubt_placeholder, placeholder
from gofdist.reading.tables.column import BLANK, NEEDS_LIMIT, Column, EmptyCells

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


def observe(roles: Roles, ages: Ages) -> Observations:
    size, listed = len(roles.table.rows), roles.has_lists
    if listed and (roles.status or roles.lower or roles.upper or roles.at_risk or roles.inspected):
        raise InputError("a status or bounds cannot serve several lists: mark the times with +.")
    if listed:
        _check_gaps(roles)
    if roles.how.has_codes and not roles.status and (ages.dated or roles.upper):
        raise InputError("codes need a status column: choose it with --status.")
    fates = read_status(roles, roles.status) if roles.status else None
    entry = np.full(size, -np.inf)
    if roles.entry is not None:
        entry = ages.of(roles.entry, "entry")
        roles.entry.refuse(entry == np.inf, "entry", "is not finite.")
        if (blank := np.isnan(entry)).any():
            entry = np.where(blank, -np.inf, entry)
            roles.note("A unit with no entry was watched from new.")
    parts, at = [], np.arange(size)
    for source, column in enumerate(roles.times or [roles.time]):
        present = column.filled if listed else np.ones(size, bool)
        if roles.upper:
            lower, upper = _between(roles, ages, fates)
        else:
            lower, upper = _timed(roles, ages, column, fates, present)
        count, removed = _counts(roles, present), np.zeros(size, np.int64)
        if roles.removed is not None and roles.censored_time is None and not source:
            removed = whole(roles.removed, "removal", np.zeros(size, bool))
        part = Observations(at, lower, upper, entry, count, removed, np.full(size, source))
        parts.append(part.take(present) if listed else part)
    if roles.censored_time is not None:
        parts.append(_survivors(roles, roles.censored_time, ages, entry))
    names = [field.name for field in fields(Observations)]
    return Observations(*(np.concatenate([getattr(p, name) for p in parts]) for name in names))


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
        at, remedy = np.arange(len(counts)), "Give the count of each row, and not a running total."
        roles.runs.append(Run(at[:-1], at[1:], "a cumulative count", remedy))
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


def _survivors(roles: Roles, column: Column, ages: Ages, entry: Floats) -> Observations:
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
    every = Observations(np.arange(size), times, np.full(size, np.inf), entry, count, none, none)
    return every.take(column.filled)


def _between(roles: Roles, ages: Ages, fates: Ints | None) -> tuple[Floats, Floats]:
    assert roles.lower is not None and roles.upper is not None
    lower, upper = np.array([ages.of(column, "bound") for column in (roles.lower, roles.upper)])
    for column, own in () if ages.dated else ((roles.lower, lower), (roles.upper, upper)):
        # A bound that both columns have is a time that was seen, and no lower one is infinite.
        code = placeholder(np.where(lower == upper, np.nan, own))
        at = (own == code) & ((own < 0) | (column is roles.upper))
        own[at & doubt_placeholder(roles, column, at, empty=True)] = np.nan
    return bounds.between(lower, upper, fates, roles.table.rows)


def _timed(
    roles: Roles, ages: Ages, column: Column, fates: Ints | None, present: Flags
) -> tuple[Floats, Floats]:
    rows, times = roles.table.rows, ages.of(column, "time")
    column.refuse(np.isinf(times), "time", "is not finite.")
    watched = ages.as_of()
    if not ages.dated:
        times, fates = _with_limits(roles, ages, times, with_marks(roles, column, fates))
    if watched is not None and roles.status is not None:
        column.require(present & (fates != Fate.CENSORED), "time")
    if fates is None:
        fates = np.full(len(rows), Fate.FAILED)
        if watched is None and not roles.counts_failures and not roles.has_lists:
            roles.note(ALL_FAILED)
    if watched is not None:
        running = _still_running(roles, times, watched, fates == Fate.FAILED)
        times, fates = np.where(running, watched, times), np.where(running, Fate.CENSORED, fates)
    if (missing := np.isnan(times) & present).any():
        may_run = roles.status is None or (fates[missing] == Fate.CENSORED).any()
        if ages.dated and watched is None and may_run and BLANK not in roles.how.skipped:
            raise ages.no_end(int(rows[missing.argmax()]))
        raise EmptyCells("time", missing, rows)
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


def _with_limits(
    roles: Roles, ages: Ages, times: Floats, fates: Ints | None
) -> tuple[Floats, Ints | None]:
    """A result that is blank or says ND lies below its limit, unless it is flagged as detected."""
    # Some laboratories write 0 for a non-detect.
    flagged = roles.time.undetected | ((np.isnan(times) | (times == 0)) & (fates == Fate.LEFT))
    lacking = np.isnan(times) | flagged
    roles.take_one("limit", limits(roles) if flagged.any() else [])
    if roles.limit is None:
        if flagged.any() or (lacking.any() and limits(roles) and BLANK not in roles.how.skipped):
            row = roles.table.rows[flagged if flagged.any() else lacking][0]
            cause = "" if flagged.any() else "is empty, and so perhaps "
            offers = [using("limit", c) for c in limits(roles) or roles.numeric]
            raise Question(f"row {row}: the result {cause}{NEEDS_LIMIT}", offers, limit="COLUMN")
        return times, fates
    detected = (fates == Fate.FAILED) & ~roles.time.undetected & bool(roles.status)
    below, limit = lacking & ~detected, ages.of(roles.limit, "limit")
    complaint = f"is a non-detect, and needs a limit above 0 in {roles.limit.label}."
    roles.time.refuse(below & ~(limit > 0), "result", complaint)
    roles.note(f"Results that are blank or not detected lie below that limit: {below.sum():,}.")
    fates = np.where(below, Fate.LEFT, Fate.FAILED if fates is None else fates)
    return np.where(below, limit, times), fates


def _still_running(roles: Roles, times: Floats, watched: Floats, failed: Flags) -> Flags:
    """When watching ended."""
    unended, later = np.isnan(times), times > watched
    if roles.as_of is not None and roles.status is not None:
        return unended  # the status knows better than a last visit does
    if roles.as_of is not None and not unended.any():
        later = times >= watched  # nothing else would show who survived
    if later.any():
        roles.note(
            f"A time that reaches past the end of watch is censored there, which turns "
            f"{(later & failed).sum():,} of {(~unended & failed).sum():,} failures into survivors."
        )
    return np.asarray(unended | later)
