"""A table as samples of lifetimes: read, read with a stated doubt, or asked about."""

from contextlib import suppress
from dataclasses import replace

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
from gofdist.reading.rows.groups import split
from gofdist.reading.rows.life_tables import with_survivors
from gofdist.reading.rows.observations import Observations, observe
from gofdist.reading.rows.repeats import one_row_a_life
from gofdist.reading.rows.warranty import read_chart
from gofdist.reading.tables.column import BLANK, Column, EmptyCells, listed
from gofdist.reading.tables.table import Table


@np.errstate(all="ignore")  # columns are judged before their infinities are refused
def read_samples(source: str, table: Table, how: Reading) -> list[UserData]:
    """One sample, or one for each group. An error shows the reading so far."""
    if len(table.rows) > MAX_ROWS:
        raise too_large()
    roles = Roles.as_told(table, how)
    try:
        return _despite_others(source, roles, {})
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


def _despite_others(source: str, roles: Roles, faults: dict[Column, str]) -> list[UserData]:
    """Once the time and status are named, any other column that causes an error is set aside."""
    for column, cause in faults.items():
        roles.suspect(f"{column.label} cannot be used: {cause}", [column])
    try:
        return _samples(source, roles)
    except InputError as error:
        cause, how = error.args[0], roles.how
        skippable = isinstance(error, EmptyCells) and BLANK in how.skipped
        tried = roles.believed and not (how.strict or skippable or cause in faults.values())
        for role in MEANINGS if tried else ():
            if (column := getattr(roles, role)) and not how.says(role):
                with suppress(InputError):
                    again = Roles.as_told(roles.table, how)
                    return _despite_others(source, again, faults | {column: cause})
        raise


def _samples(source: str, roles: Roles) -> list[UserData]:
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
    parts = [(group, _lifetimes(part, roles.table.rows)) for group, part in split(roles, seen)]
    if roles.how.strict and roles.assumptions:
        raise roles.assumptions[0].question
    unused = [c for c in roles.table.columns if c in (*roles.free, *roles.ignored)]
    unused = [c for c in unused if not c.is_overlay]
    reading = (*roles.account(), *([f"Not used: {listed(unused)}."] if unused else []))
    return [UserData(own, source, reading, group, name, unit, roles.doubts) for group, own in parts]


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


def _lifetimes(seen: Observations, numbers: Ints) -> Lifetimes:
    rows, times, removed = numbers[seen.at], seen.times, seen.removed > 0
    if not seen.count.any() and not removed.any():
        raise InputError("every count is zero, so there are no units.")
    return Lifetimes.of(
        np.append(seen.lower, times[removed]),
        np.append(seen.upper, np.full(removed.sum(), np.inf)),
        entry=np.append(seen.entry, seen.entry[removed]),
        count=np.append(seen.count, seen.removed[removed]),
        rows=np.append(rows, rows[removed]),
        removals=_removals(seen),
    )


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
