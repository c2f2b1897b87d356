"""Units that have several rows: periods that follow on, inspections, or repairs."""

import re
from dataclasses import replace

import numpy as np

from gofdist.core.numerics.arrays import Flags, Ints
from gofdist.errors import InputError
from gofdist.reading.language import known
from gofdist.reading.meaning.roles import Roles, Run, using
from gofdist.reading.options import NONE
from gofdist.reading.questions import Offer, Question, offer
from gofdist.reading.rows.observations import Observations
from gofdist.reading.tables.column import BLANK, Column


class History:
    """The rows by unit and time. At one time, a failure comes before the end of watch."""

    def __init__(self, units: Ints, given: Observations) -> None:
        order = np.lexsort((~given.failed, given.times, units))
        self.seen = seen = given.take(order)
        self.follows = follows = np.append(False, np.diff(units[order]) == 0)
        self.last = ~np.roll(follows, -1)
        self.before = np.roll(seen.times, 1)
        self.after_failure = follows & np.roll(seen.failed, 1)
        self.is_chained = bool((seen.entry == self.before)[follows].all())
        # A repaired unit has one censored row: its last, unless the times are those between
        # failures. Visits find a unit sound, until the last.
        ends = (self.last | seen.failed).all() and seen.failed[self.last].mean() <= 0.5
        once = (np.bincount(units, ~given.failed) == 1).all() and follows.sum() > 5
        self.is_of_repairs = (ends or once) and follows.sum() > 3
        rising = (seen.times > self.before)[follows].all()
        self.leads_on = rising and not self.after_failure.any()
        self.is_of_visits = self.leads_on and follows.sum() > 3
        self.is_of_periods = bool((seen.entry >= self.before)[follows].all())

    @property
    def run(self) -> Run:
        """The rows that go on with a life."""
        at, later = self.seen.at, np.flatnonzero(self.follows & ~self.after_failure)
        remedy = "Give every row of a unit the same value, such as its first."
        return Run(at[later - 1], at[later], "one unit", remedy)


def one_row_a_life(roles: Roles, seen: Observations) -> Observations:
    single = (seen.count == 1).all() and not seen.removed.any() and not roles.has_lists
    if single and roles.is_open("id"):
        _find_identifier(roles, seen)
    if roles.id is None and roles.how.recurrent is None:
        return seen
    if roles.is_open("id"):
        whole = offer("all rows are of one system", id=NONE)
        raise Question("--recurrent needs the unit of each row.", [whole], id="COLUMN")
    if not single or (seen.lower < seen.upper)[seen.failed].any():
        raise InputError("--id needs one unit and one time in each row: no counts or bounds.")
    if roles.id is not None:
        roles.id.require(seen.at >= 0, "identifier")
    history = History(_combined([roles.id] if roles.id else [], len(seen.at)), seen)
    roles.runs.append(history.run)
    return _between_failures(roles, history) if roles.how.recurrent else _joined(roles, history)


def _joined(roles: Roles, history: History) -> Observations:
    """Periods of one unit that follow on, or its inspections, as one row."""
    seen, follows, again = history.seen, history.follows, history.after_failure

    def refuse(wrong: Flags, complaint: str) -> None:
        assert roles.id is not None
        roles.id.refuse(wrong[np.argsort(seen.at)], "unit", complaint)

    repaired = again if roles.entry else again & ~seen.failed
    refuse(repaired, "goes on after a failure. For repairs, give --recurrent first or gaps.")
    if roles.entry is not None:
        refuse(follows & (seen.entry != history.before), "has periods that do not follow on.")
        return replace(seen, entry=seen.entry[_firsts(~follows)]).take(history.last)
    roles.note("A failure lies between the first row that shows it and the row before.")
    lower = np.where(seen.failed, np.where(follows, history.before, -np.inf), seen.lower)
    return replace(seen, lower=lower).take(~again & (seen.failed | history.last))


def _firsts(opens: Flags) -> Ints:
    """For each row, the place of the row that opens its run."""
    return np.maximum.accumulate(np.where(opens, np.arange(len(opens)), 0))


def _between_failures(roles: Roles, history: History) -> Observations:
    """Each life runs from new, or from a failure, to the next failure or the unit's last row."""
    opens = _firsts(~history.follows | history.after_failure)
    seen = replace(history.seen, entry=history.seen.entry[opens])
    renewed, ends = history.after_failure[opens], seen.failed | history.last
    if roles.how.recurrent == "first":
        roles.note("Times are ages since new, and only each unit's first life is tested.")
        return seen.take(ends & ~renewed)
    roles.note("Times are ages since new, and each repair starts a life, as good as new.")
    origin = np.where(renewed, history.before[opens], 0)
    lower, upper, entry = np.round(np.array([seen.lower, seen.upper, seen.entry]) - origin, 10)
    if tied := (renewed & (upper == 0)).sum():
        roles.note(f"Failures left out, as their unit had just failed at that time: {tied:,}.")
    lives = replace(seen, lower=lower, upper=upper, entry=entry)
    return lives.take(ends & ~(renewed & (lower == 0)))


def _find_identifier(roles: Roles, seen: Observations) -> None:
    """A column whose values recur is an identifier by its name, shape, history or endpoints."""
    size, labels = len(seen.at), [column for column in roles.free if _could_label(column)]
    for column in sorted(labels, key=lambda c: (not c.name.names_units, -c.variety)):
        if (found := _repeated(roles, column, seen)) is None:
            continue
        units, history = found
        telling = history.is_chained or history.is_of_repairs or history.is_of_visits
        by_history = telling and 1 < units.max() < 0.6 * size
        endpoint = None if history.is_of_repairs else _endpoint(roles, units)
        # Of the pairs of rows within units, chance would give some the same endpoint.
        pairs = (np.bincount(units)[units] - 1).sum() / 2
        stacked = endpoint is not None and pairs > max(2 * endpoint.variety, size / 3)
        if not (column.name.names_units or by_history or stacked or _is_shaped(column)):
            continue
        if roles.how.recurrent or (history.is_chained and not history.after_failure.any()):
            return roles.take("id", column)
        if history.is_of_periods:  # even with gaps between them
            roles.runs.append(history.run)
        finding = f"{column.label} has {units.max() + 1:,} values in {size:,} rows, so a unit may "
        finding += "have several rows: for endpoints, repairs or visits."
        offers = [using("id", column)] if history.is_of_visits else _offers(column, endpoint)
        usual = offer(f"each row is a unit of its own, though {column.label} repeats", id=NONE)
        if telling and column.name.names_units and units.max() > 2 and not roles.believed:
            raise Question(finding, [*offers[:2], usual], id="COLUMN", recurrent="WHICH")
        return roles.assume(finding, usual, *offers)
    return None


def _repeated(roles: Roles, column: Column, seen: Observations) -> tuple[Ints, History] | None:
    """Units may be numbered afresh under each condition, but rows that follow on are one unit's."""
    size = len(seen.at)
    for groups in (roles.by, [*roles.by, *roles.covariates.values()]):
        units = _combined([*groups, column], size)
        if not _combined(roles.by, size).max() < units.max() < size - 1:
            return None
        history = History(units, seen)
        if not roles.covariates or roles.how.recurrent or history.is_of_periods or history.leads_on:
            break
    return units, history


def _combined(columns: list[Column], size: int) -> Ints:
    """A number from 0 for each combination of cells."""
    places = np.zeros(size, np.int64)
    for texts, own in (column.cells.distinct for column in columns):
        places = np.unique(places * len(texts) + own, return_inverse=True)[1]
    return places


def _could_label(column: Column) -> bool:
    name = column.name
    other = name.is_covariate or name.time or name.is_mode or name.fate is not None
    labels = column.kind == "text" or (column.is_whole and not column.is_flags)
    return labels and (name.names_units or not other) and column.filled.mean() > 0.9


def _is_shaped(column: Column) -> bool:
    """Groups are few and large. Units are many, with a few rows each, and are numbered."""
    uses = np.unique(column.cells.distinct.places, return_counts=True)[1]
    numbered = all(re.fullmatch(r"\D{0,20}\d[\w./-]*", text) for text in column.cells.sample)
    numbered &= column.kind == "text" or (column.is_identifier and column.name.only(known.THING))
    # Measurements tie only where they crowd their scale. Serial numbers recur though far apart.
    steps = np.diff(np.unique(column.present)).astype(np.int64)
    sparse = len(steps) > 2 and np.median(steps) > 20 * np.gcd.reduce(steps) and uses.mean() > 1.5
    from_one = (steps == 1).all() and len(steps) > 0 and column.present.min() % 100 == 1
    from_one &= len(uses) > max(9, uses.sum() / 5)
    balanced = uses.min() == uses.max() and len(uses) > 4
    return bool(len(uses) ** 2 > uses.sum() and (numbered or sparse or from_one or balanced))


def _endpoint(roles: Roles, units: Ints) -> Column | None:
    """A column of a few values, none of which any unit has twice."""
    few = [c for c in roles.free if c.is_coded and c.variety <= units.max() + 1]
    keys = (c for c in few if np.diff(np.sort(units * len(units) + c.codes.places)).all())
    return min(keys, key=lambda c: (c.variety, len(c.cells.text(0))), default=None)


def _offers(column: Column, endpoint: Column | None) -> list[Offer]:
    offers = []
    if endpoint is not None:
        where = {endpoint.reference: endpoint.cells.text(0) or BLANK}
        offers.append(offer(f"one value of {endpoint.label} is wanted", where=where))
    for which, lives in (("first", "first lives are wanted"), ("gaps", "each starts a life")):
        meaning = f"times are ages at repairs, and {lives}"
        offers.append(offer(meaning, id=column.reference, recurrent=which))
    return offers
