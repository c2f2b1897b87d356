"""A table as samples of lifetimes. Every column and row is used, or cannot change the meaning."""

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.core.samples.lifetimes import MAX_ROWS, Lifetimes
from gofdist.errors import InputError
from gofdist.inference.user_data import UserData
from gofdist.reading.formats.grid import too_large
from gofdist.reading.leftovers import check_leftovers, refuse_formulas
from gofdist.reading.meaning.find_counts import find_counts
from gofdist.reading.meaning.find_entry import find_entry, refuse_right_truncation
from gofdist.reading.meaning.find_status import find_status
from gofdist.reading.meaning.find_times import find_times
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.options import Reading
from gofdist.reading.questions import Question
from gofdist.reading.rows.ages import Ages
from gofdist.reading.rows.groups import split
from gofdist.reading.rows.life_tables import joined_by_unit, with_survivors
from gofdist.reading.rows.observations import Observations, observe
from gofdist.reading.tables.column import listed
from gofdist.reading.tables.table import Table


@np.errstate(all="ignore")  # columns are judged before their infinities are refused
def read_samples(source: str, table: Table, how: Reading) -> list[UserData]:
    """One sample, or one for each group. An error shows the reading so far."""
    if len(table.rows) > MAX_ROWS:
        raise too_large()
    roles = Roles.as_told(table, how)
    try:
        refuse_formulas(roles)
        refuse_right_truncation(roles)
        for find in (find_times, find_entry, find_counts, find_status):
            find(roles)
        return _samples(source, roles)
    except Question as question:
        raise Question(question.doubt, question.offers, roles.account()) from None
    except InputError as error:
        so_far = " ".join(roles.account())
        raise InputError(f"{error}" + f"\nRead so far: {so_far}" * bool(so_far)) from None


def _samples(source: str, roles: Roles) -> list[UserData]:
    ages = Ages(roles)
    seen = observe(roles, ages)
    check_leftovers(roles, seen)
    groups = split(roles, joined_by_unit(roles, with_survivors(roles, seen)))
    unused = sorted(
        (c for c in (*roles.free, *roles.ignored) if not c.is_formatting), key=lambda c: c.position
    )
    reading = (*roles.account(), *[f"Not used: {listed(unused)}."] * bool(unused))
    name, unit = roles.time.name.title
    if ages.dated or roles.upper or roles.start or len(roles.times) > 1:
        name, unit = "", ages.unit
    elif roles.unit or roles.time.numbers.units is not None or roles.time.cells.unit:
        unit = ages.unit
    return [
        UserData(_lifetimes(part, roles.table.rows), source, reading, group, name, unit)
        for group, part in groups
    ]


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
