"""A grid of cells as samples of lifetimes. Every row becomes units, or is reported."""

import re
from collections.abc import Sequence

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.errors import InputError, unknown
from gofdist.inference.lifetimes import MAX_ROWS, MAX_UNITS, Lifetimes
from gofdist.inference.user_data import UserData
from gofdist.reading.bounds import Fate, around, between, since
from gofdist.reading.codes import code_of, read_status
from gofdist.reading.columns import Choices, Roles, assign, unused_note
from gofdist.reading.formats.grid import Grid, quoted
from gofdist.reading.formats.numbers import MISSING, is_number, read_numbers
from gofdist.reading.layout import Column, lay_out

MAX_GROUPS = 200
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_TOO_MANY = f"a test is limited to {MAX_UNITS:,} units"


def decimal_mark(name: str | None) -> str | None:
    if name is not None and name.lower() not in _MARKS:
        raise unknown("decimal mark", name, ("point", "comma"))
    return None if name is None else _MARKS[name.lower()]


def read_samples(
    source: str,
    grid: Grid,
    choices: Choices,
    failure_codes: Sequence[str] = (),
    decimal: str | None = None,
    left_codes: Sequence[str] = (),
) -> list[UserData]:
    """One sample, or one for each group."""
    layout = lay_out(grid, choices.named)
    if len(layout.rows) > MAX_ROWS:
        raise InputError(f"a test is limited to {MAX_ROWS:,} rows.")
    roles, rows = assign(layout.columns, choices), layout.rows
    numbers = np.array(rows, dtype=np.int64)

    def optional(column: Column) -> Floats:
        at = [i for i, c in enumerate(column.cells) if c.lower() not in {*MISSING, "inf", "-inf"}]
        values, cells = np.full(len(rows), np.nan), [column.cells[i] for i in at]
        values[at] = read_numbers(cells, [rows[i] for i in at], "time", decimal, grid.delimiter)[0]
        return values

    noted: list[str] = []
    if roles.upper:
        times, marked = optional(roles.time), np.zeros(len(rows), bool)
    else:
        times, marked, noted = read_numbers(roles.time.cells, rows, "time", decimal, grid.delimiter)
    reading = [*layout.reading, *noted]
    if len(layout.columns) > 1 or roles.time.name:
        reading.append(f"Times are in {roles.time.label}.")
    fates, key = _fates(roles, rows, marked, failure_codes, left_codes)
    if roles.upper:
        lower, upper = between(
            times, optional(roles.upper), fates if roles.statuses else None, numbers
        )
        key = key if roles.statuses else f"Upper bounds are in {roles.upper.label}."
    elif roles.lower:
        lower, upper = since(optional(roles.lower), times, fates, numbers)
    else:
        lower, upper = around(times, fates, numbers)
    entry = np.full(len(rows), -np.inf)
    if roles.entry:
        entry = np.nan_to_num(optional(roles.entry), nan=-np.inf)
        reading.append(f"Ages at entry are in {roles.entry.label}.")
    reading.append(key)
    counts, removed = np.ones(len(rows), np.int64), np.zeros(len(rows), np.int64)
    if roles.count is not None:
        counts = _whole(roles.count, rows, "count", decimal, grid.delimiter)
        reading.append(f"Each row stands for as many units as {roles.count.label} says.")
    if roles.removed is not None:
        removed = _whole(roles.removed, rows, "removal", decimal, grid.delimiter)
        reading.append(f"Survivors withdrawn at each time are in {roles.removed.label}.")
    if (total := int(counts.sum() + removed.sum())) > MAX_UNITS:
        raise InputError(f"{_TOO_MANY}, and these rows stand for {total:,}.")
    if not total:
        raise InputError("every count is zero, so there are no units.")
    reading += unused_note(roles.unused)
    return [
        UserData(
            _units(entry[at], lower[at], upper[at], numbers[at], counts[at], removed[at]),
            source,
            tuple(reading),
            group,
        )
        for group, at in _groups(roles.by, rows)
    ]


def _fates(
    roles: Roles,
    rows: Sequence[int],
    marked: Flags,
    failure_codes: Sequence[str],
    left_codes: Sequence[str],
) -> tuple[Ints, str]:
    if roles.statuses:
        column = roles.statuses[0]
        words = {"left": Fate.LEFT, "interval": Fate.INTERVAL}
        words |= dict.fromkeys(map(code_of, left_codes), Fate.LEFT)
        fates = np.array([words.get(code_of(cell), -1) for cell in column.cells])
        if len(at := np.flatnonzero(fates < 0).tolist()) < len(rows):
            cells = [column.cells[i] for i in at]
            fates[at], key = read_status(cells, [rows[i] for i in at], column.name, failure_codes)
            return fates, f"The status is in {column.label}: {key}; the rest failed earlier."
    failed, key = _failed(roles, rows, marked, failure_codes)
    return failed.astype(np.int64), key


def _failed(
    roles: Roles, rows: Sequence[int], marked: Flags, failure_codes: Sequence[str]
) -> tuple[Flags, str]:
    if not roles.statuses:
        if failure_codes:
            raise InputError("--failure-code needs a status column: choose it with --status.")
        if marked.any():
            return ~marked, "A time marked + or > is censored."
        return ~marked, "There is no status, so every time listed is a failure."
    first, *others = roles.statuses
    choose = "Choose one with --status."
    if others:
        either = InputError(
            f"{first.label} and {others[0].label} could each be the status. {choose}"
        )
        try:
            readings = [read_status(c.cells, rows, c.name, failure_codes) for c in roles.statuses]
        except InputError:
            raise either from None
        if any((other.failed != readings[0].failed).any() for other in readings):
            raise either
    failed, key = read_status(first.cells, rows, first.name, failure_codes)
    if (marked & failed).any():
        at = int((marked & failed).argmax())
        raise InputError(
            f"row {rows[at]}: the time {quoted(roles.time.cells[at])} and the status "
            f"{quoted(first.cells[at])} disagree, as + marks a censored time. Correct one."
        )
    return failed, f"The status is in {first.label}: {key}."


def _whole(
    column: Column, rows: Sequence[int], what: str, decimal: str | None, delimiter: str | None
) -> Ints:
    cells = [cell or "0" for cell in column.cells] if what == "removal" else column.cells
    values, marked, _ = read_numbers(cells, rows, what, decimal, delimiter)
    wrong = marked | (values < 0) | (values != np.rint(values)) | (values > MAX_UNITS)
    if wrong.any():
        at = int(wrong.argmax())
        raise InputError(
            f"row {rows[at]}: the {what} {quoted(cells[at])} is not a whole number "
            f"from 0 to {MAX_UNITS:,}."
        )
    return values.astype(np.int64)


def _units(
    entry: Floats, lower: Floats, upper: Floats, rows: Ints, counts: Ints, removed: Ints
) -> Lifetimes:
    removals = None
    times, failed = np.where(upper < np.inf, upper, lower), lower == upper
    if removed.any() and failed.all() and counts[removed > 0].all():
        order = np.lexsort((removed, times))
        order = order[counts[order] > 0]
        each = np.zeros(counts.sum(), np.int64)
        each[np.cumsum(counts[order]) - 1] = removed[order]
        removals = tuple(each.tolist())
    upper = np.append(upper, np.full(len(times), np.inf))
    count = np.append(counts, removed)
    return Lifetimes.of(
        np.append(lower, times),
        upper,
        entry=np.tile(entry, 2),
        count=count,
        rows=np.tile(rows, 2),
        removals=removals,
    )


def _groups(by: Sequence[Column], rows: Sequence[int]) -> list[tuple[dict[str, str], Ints]]:
    """In the order of their labels, so that the order of the rows does not matter."""
    if not by:
        return [({}, np.arange(len(rows)))]
    members: dict[tuple[str, ...], list[int]] = {}
    for i, labels in enumerate(zip(*(column.cells for column in by), strict=True)):
        if not all(labels):
            column = by[labels.index("")]
            raise InputError(f"row {rows[i]}: {column.label} is empty, so the row has no group.")
        members.setdefault(labels, []).append(i)
    if len(members) > MAX_GROUPS:
        raise InputError(f"--by is limited to {MAX_GROUPS} groups, and makes {len(members):,}.")
    folded: dict[tuple[str, ...], tuple[str, ...]] = {}
    for labels, at in members.items():
        other = folded.setdefault(tuple(label.casefold() for label in labels), labels)
        if other != labels:
            raise InputError(
                f"row {rows[at[0]]}: the group {quoted(', '.join(labels))} differs from "
                f"{quoted(', '.join(other))} only in case. Spell them alike, or further apart."
            )
    names = [column.name or column.label for column in by]
    return [
        (dict(zip(names, map(str, labels), strict=True)), np.array(members[labels]))
        for labels in sorted(members, key=lambda labels: list(map(_natural, labels)))
    ]


def _natural(label: str) -> tuple[float, list[str]]:
    plain = is_number(label) and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", label)
    parts = re.split(r"(\d+)", label.casefold())
    return float(label) if plain else np.inf, [p.zfill(20) if p.isdigit() else p for p in parts]
