"""A table as samples of lifetimes: read, read with a stated doubt, or asked about."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.core.samples.lifetimes import MAX_ROWS, Lifetimes
from gofdist.errors import InputError
from gofdist.inference.user_data import UserData
from gofdist.reading.checks.unused import check_readable, check_unused
from gofdist.reading.checks.used import check_used
from gofdist.reading.formats.grid import row_list, too_large
from gofdist.reading.meaning.find_companions import find_companions
from gofdist.reading.meaning.find_counts import find_counts
from gofdist.reading.meaning.find_status import find_status
from gofdist.reading.meaning.find_times import find_times
from gofdist.reading.meaning.roles import MEANINGS, Roles
from gofdist.reading.options import Reading
from gofdist.reading.questions import Question
from gofdist.reading.rows.ages import Ages
from gofdist.reading.rows.covariates import possible_covariates, read_covariates
from gofdist.reading.rows.groups import split
from gofdist.reading.rows.life_tables import with_survivors
from gofdist.reading.rows.observations import Observations, observe
from gofdist.reading.rows.repeats import one_row_a_life
from gofdist.reading.rows.truncation import checked_truncation, read_truncation
from gofdist.reading.rows.warranty import read_chart
from gofdist.reading.tables.column import BLANK, Column, EmptyCells, listed
from gofdist.reading.tables.table import Table


class _Part(NamedTuple):
    group: dict[str, str]
    units: Lifetimes
    at: Ints
    """For each row of `units`, its row in the table, from 0."""


class _Lives(NamedTuple):
    roles: Roles
    parts: list[_Part]
    name: str
    unit: str


@np.errstate(all="ignore")  # columns are judged before their infinities are refused
def read_samples(source: str, table: Table, how: Reading) -> list[UserData]:
    """One sample, or one for each group. An error shows the reading so far."""
    if len(table.rows) > MAX_ROWS:
        raise too_large()
    roles = Roles.as_told(table, how)
    try:
        lives = _despite_others(roles, {})
        roles = lives.roles
        return _samples(source, lives)
    except InputError as caught:
        error = caught
    if isinstance(error, EmptyCells) and BLANK in how.skipped:
        rows = table.rows[error.empty].tolist()
        said = f"Left out, with no {error.what}: {len(rows):,} of the rows ({row_list(rows)})."
        return read_samples(source, table.where(~error.empty, said), how)
    so_far = [*roles.account(), *(doubt.warning for doubt in roles.doubts)]
    lines = [f"Read so far: {' '.join(so_far)}"] if so_far else []
    if isinstance(error, Question):
        error.context = [*table.outline(), *lines]
        raise error
    raise InputError("\n".join([str(error), *lines]))


def _despite_others(roles: Roles, faults: dict[Column, str]) -> _Lives:
    """Once the time and status are named, any other column that causes an error is set aside."""
    for column, cause in faults.items():
        roles.suspect(f"{column.label} cannot be used: {cause}", [column])
    try:
        return _lives(roles)
    except InputError as error:
        cause, how = error.args[0], roles.how
        skippable = isinstance(error, EmptyCells) and BLANK in how.skipped
        tried = roles.believed and not (how.strict or skippable or cause in faults.values())
        for role in MEANINGS if tried else ():
            if (column := getattr(roles, role)) and not how.says(role):
                with suppress(InputError):
                    again = Roles.as_told(roles.table, how)
                    return _despite_others(again, faults | {column: cause})
        raise


def _lives(roles: Roles) -> _Lives:
    check_readable(roles)
    seen, name, unit = read_chart(roles), "Age", "periods"
    if seen is None:
        for find in (find_times, find_companions, find_counts, find_status):
            find(roles)
        ages = Ages(roles)
        seen = observe(roles, ages)
        lives = one_row_a_life(roles, with_survivors(roles, seen))
        check_unused(roles, seen)
        check_used(roles, seen)
        seen, (name, unit) = _without_zeros(roles, lives), _title(roles, ages)
    parts = [_part(group, own, roles.table.rows) for group, own in split(roles, seen)]
    if roles.how.strict and roles.assumptions:
        raise roles.assumptions[0].question
    return _Lives(roles, parts, name, unit)


def _samples(source: str, lives: _Lives) -> list[UserData]:
    """With what else each row says of its units. No column is set aside for a fault in that."""
    roles, used = lives.roles, np.zeros(len(lives.roles.table.rows), bool)
    for part in lives.parts:
        used[part.at] = True
    covariates, limits = read_covariates(roles, used), read_truncation(roles)
    possible = possible_covariates(roles, used)
    reading = (*roles.account(), *([f"Not used: {listed(roles.unused)}."] if roles.unused else []))
    return [
        UserData(
            *(units, source, reading, group, lives.name, lives.unit, roles.doubts),
            covariates={name: found.values[at] for name, found in covariates.items()},
            covariate_units={name: found.unit for name, found in covariates.items()},
            truncated_at=None if limits is None else checked_truncation(roles, units, limits[at]),
            unused={name: own for name, x in possible.items() if ((own := x[at]) != own[0]).any()},
        )
        for group, units, at in lives.parts
    ]


def _without_zeros(roles: Roles, seen: Observations) -> Observations:
    zero = (seen.lower == 0) & (seen.upper == 0)
    if "zero" not in roles.how.skipped or not zero.any():
        return seen
    rows = row_list(roles.table.rows[seen.at[zero]].tolist())
    roles.note(f"Left out, as failed at time 0: {seen.count[zero].sum():,} of the units ({rows}).")
    return replace(seen, count=np.where(zero, 0, seen.count))


def _title(roles: Roles, ages: Ages) -> tuple[str, str]:
    time = roles.time
    if ages.dated or roles.upper or roles.start or len(roles.times) > 1:
        return "", ages.unit
    name, unit = time.name.title
    own = roles.unit or time.numbers.units is not None or time.cells.unit
    return name, ages.unit if own else unit


def _part(group: dict[str, str], seen: Observations, numbers: Ints) -> _Part:
    times, removed = seen.times, seen.removed > 0
    if not seen.count.any() and not removed.any():
        raise InputError("every count is zero, so there are no units.")
    at, count = np.append(seen.at, seen.at[removed]), np.append(seen.count, seen.removed[removed])
    units = Lifetimes.of(
        np.append(seen.lower, times[removed]),
        np.append(seen.upper, np.full(removed.sum(), np.inf)),
        entry=np.append(seen.entry, seen.entry[removed]),
        count=count,
        rows=numbers[at],
        removals=_removals(seen),
    )
    return _Part(group, units, at[count > 0])


def _removals(seen: Observations) -> tuple[int, ...] | None:
    """The plan of a progressive test, if every withdrawal is at a failure that was seen."""
    at_failures = seen.count[seen.removed > 0].all() and (seen.lower == seen.upper).all()
    if not seen.removed.any() or not at_failures or seen.count.sum() > MAX_ROWS:
        return None
    order = np.lexsort((seen.removed, seen.upper))
    order = order[seen.count[order] > 0]
    each = np.zeros(seen.count.sum(), np.int64)
    each[np.cumsum(seen.count[order]) - 1] = seen.removed[order]
    return tuple(each.tolist())
