"""Rows that depend on each other: a life table's survivors, and several rows for one unit."""

from dataclasses import replace

import numpy as np

from gofdist.core.numerics.arrays import Flags, Ints
from gofdist.errors import InputError
from gofdist.reading.language.phrases import Fate
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Question, offer
from gofdist.reading.rows.observations import Observations, whole
from gofdist.reading.tables.column import Column


def with_survivors(roles: Roles, seen: Observations) -> Observations:
    """Adds the survivors that a column of units at risk, or of units inspected, implies."""
    everywhere = np.ones(len(seen.at), bool)
    if (column := roles.inspected) is not None:
        others = whole(column, "count", everywhere)
        sound = others if column.name.fate == Fate.CENSORED else others - seen.count
        column.refuse(sound < 0, "count", "is less than the failures.")
        roles.note("A failure came some time before its inspection.")
        return replace(seen, lower=np.full(len(sound), -np.inf), removed=sound)
    if (column := roles.at_risk) is None:
        return seen
    standing, leaving = whole(column, "number at risk", everywhere), seen.count + seen.removed
    last = np.append(np.diff(seen.times) <= 0, True)  # each group's table starts afresh

    def unexplained(before: Ints) -> Ints:
        return np.asarray(before - leaving - np.where(last, 0, np.roll(before, -1)))

    # The column may count the units before each row's failures, or after them.
    readings = [unexplained(standing), unexplained(standing + leaving)]
    if not column.name.is_at_risk and column.name.has(
        {"remaining", "surviving", "survivors", "survived", "left"}
    ):
        readings.reverse()
    exact = [lost for lost in readings if not lost[~last].any() and lost.min() >= 0]
    lost = (exact or readings)[0]
    column.refuse(
        lost < 0,
        "number at risk",
        "is too small for this row and the next. Units cannot join a life table.",
    )
    if lost.any():
        roles.note("Units that leave without failing are censored at their last row.")
    return replace(seen, removed=seen.removed + lost)


def joined_by_unit(roles: Roles, seen: Observations) -> Observations:
    """Periods of one unit that follow on, or its inspections, as one row."""
    if roles.id is None and roles.is_open("id") and len(seen.at) == len(roles.table.rows):
        _find_identifier(roles, seen)
    if (column := roles.id) is None:
        return seen
    column.require(np.ones(len(column.cells), bool), "identifier")
    if (
        (seen.count != 1).any()
        or seen.removed.any()
        or (seen.lower < seen.upper)[seen.failed].any()
    ):
        raise InputError("--id needs one unit and one time in each row: no counts or bounds.")
    seen, follows = _in_order(column, seen)
    before = np.roll(seen.times, 1)
    if roles.entry is not None:
        broken = follows & ((seen.entry != before) | np.roll(seen.failed, 1))
        _refuse(
            column,
            seen,
            broken,
            "has periods that do not follow on, or that go on after a failure.",
        )
        first = np.maximum.accumulate(np.where(follows, 0, np.arange(len(follows))))
        return replace(seen, entry=seen.entry[first]).take(~np.append(follows[1:], False))
    again = follows & np.roll(seen.failed, 1)
    _refuse(column, seen, again & ~seen.failed, "is sound after it has failed.")
    roles.note("A failure lies between the first row that shows it and the row before.")
    seen = replace(
        seen, lower=np.where(seen.failed, np.where(follows, before, -np.inf), seen.lower)
    )
    return seen.take(~again & (seen.failed | ~np.append(follows[1:], False)))


def _in_order(column: Column, seen: Observations) -> tuple[Observations, Flags]:
    """By unit and time, and whether each row is of the same unit as the one before."""
    units = column.cells.distinct.places[seen.at]
    order = np.lexsort((seen.times, units))
    return seen.take(order), np.append(False, np.diff(units[order]) == 0)


def _refuse(column: Column, seen: Observations, wrong: Flags, complaint: str) -> None:
    column.refuse(np.isin(np.arange(len(column.cells)), seen.at[wrong]), "unit", complaint)


def _find_identifier(roles: Roles, seen: Observations) -> None:
    """An identifier that recurs with ever later times follows one unit through its life."""
    for column in [] if roles.count or roles.upper else roles.free:
        named = column.name.is_identifier or column.name.only({"system", "machine", "engine"})
        if not named or not column.filled.all() or len(column.cells.distinct.texts) == len(seen.at):
            continue
        ordered, follows = _in_order(column, seen)
        earlier, later = ordered.take(np.roll(follows, -1)), ordered.take(follows)
        chained = roles.entry is not None and (later.entry == earlier.times).all()
        if chained and not earlier.failed.any():
            roles.take("id", column)
            return
        rising = (later.at > earlier.at).all() and (later.times > earlier.times).all()
        # In a file that is sorted by time, every identifier's times rise.
        telling = (np.diff(seen.times) < 0).any() or not earlier.failed.any()
        if chained or (rising and telling and len(later.at) >= 4):
            raise Question(
                f"{column.label} names the same unit in several rows, with ever later times. "
                "Repeated failures of one system are not lifetimes: give the times between them. "
                + column.preview,
                [roles.using("id", column), offer("each row is a unit", **roles.ignoring(column))],
            )
