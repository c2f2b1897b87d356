"""Which columns count units, and which give the survivors, by their number or by their times."""

import numpy as np

from gofdist.reading.language import Fate, Strength, known
from gofdist.reading.meaning.pairs import disorder, is_gridded, is_tabulated
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.tables.column import Column

_GONE = known.TAKEN_OFF | known.UNCLEAR | known.CENSORED - {"survived", "alive", "running"}
_GONE |= {"susp", "lost", "dropout", "dropouts"}


def find_counts(roles: Roles) -> None:
    """A column is taken only where its name and its content agree. The rest are checked later."""
    _find_failure_counts(roles)
    spoken = [column for column in roles.numeric if column.name.fate == Fate.CENSORED]
    times = [column for column in spoken if not column.name.count]
    if roles.time.name.fate == Fate.FAILED and len(spoken) == 2 and len(times) == 1:
        roles.take_one("censored_time", times)
    for column in roles.numeric:
        if (role := _as_survivors(roles, column)) is not None:
            roles.take_one(role, [column])
    named = [c for c in roles.numeric if c.name.count and not c.is_ordinal]
    named = [column for column in named if not column.name.has(known.CUMULATIVE)]
    if (survivors := roles.censored_time) is None:
        named = [column for column in named if _counts_rows(roles, column)]
        named = [column for column in named if column.name.count > Strength.WEAK] or named
    elif len(named) == 2:
        roles.take_one("removed", [c for c in named if c.position == survivors.position + 1])
    roles.take_one("count", [column for column in named if column in roles.free])


def _tallies(roles: Roles, fate: Fate) -> list[Column]:
    """Whole numbers that are named after the failures, or after the survivors."""
    whole = [c for c in roles.numeric if c.name.fate == fate and c.is_whole and not c.is_ordinal]
    named = [c for c in whole if c.name.status > Strength.WEAK or c.name.count]
    return [column for column in named if column.name.time < Strength.QUALIFIED]


def _find_failure_counts(roles: Roles) -> None:
    """As in a life table. Under a name such as `event`, 0, 1 and 2 may be codes."""
    told = bool(roles.removed or roles.at_risk or roles.inspected)
    at_risk = [column for column in roles.free if column.name.is_at_risk and column.is_whole]
    if roles.count is not None and not roles.has_status:
        roles.counts_failures = told or roles.count.name.fate == Fate.FAILED
    elif roles.is_open("count") and roles.status is None and not roles.how.has_codes:
        found = _tallies(roles, Fate.FAILED)
        found = [c for c in found if not c.name.has(known.CUMULATIVE)] or found
        survivors = [c for c in _tallies(roles, Fate.CENSORED) if not c.is_flags or c.name.count]
        if all(column.is_flags for column in found):
            survivors = [column for column in survivors if not _could_be_times(roles, column)]
        others = [c for c in roles.free if c.name.fate is None and not c.name.count]
        coded = any(c.name.status >= Strength.QUALIFIED for c in others)
        if not coded and not any(column.is_worded for column in roles.free):
            company = told or bool(at_risk or survivors)
            roles.take_one("count", [c for c in found if _counts_failures(roles, c, company)])
            roles.counts_failures = roles.count is not None
    roles.take_one("at_risk", at_risk if roles.counts_failures else [])


def _counts_failures(roles: Roles, column: Column, company: bool) -> bool:
    """Alone, a 0 may be a unit that survived, and not a period without failures."""
    name, tabulated = column.name, is_tabulated(roles)
    if company or column.is_flags:
        return company and (tabulated or bool(name.count))
    if column.present.min() == 0 and not (tabulated and is_gridded(roles.time.values)):
        return False
    plural = name.has({"failures", "deaths", "failed"}) and column.present.max() > 3
    return bool(name.count or (plural and tabulated))


def _counts_rows(roles: Roles, column: Column) -> bool:
    """n may be the size of the sample, 0 failures may mark a survivor, and hertz count nothing."""
    name, least = column.name, column.present.min(initial=np.inf)
    if name.count == Strength.WEAK:
        tidy = len(roles.free) <= 1 + roles.has_status or (np.diff(roles.time.values) >= 0).all()
        return bool(column.is_whole and least == 1 and column.is_coded and tidy)
    if name.has({"freq", "frequency"}):
        return column.is_whole and not (least > 1 and column.variety <= len(column.present) / 3)
    return name.count == Strength.PLAIN or least > 0


def _as_survivors(roles: Roles, column: Column) -> str | None:
    """The role of a column such as `removed`, which may be a flag, a count or a time."""
    name, time, either = column.name, roles.time, _could_be_times(roles, column)
    last_seen = name.fate is None and name.has(known.LAST_SEEN) and name.time
    remaining = roles.counts_failures and name.has({"remaining"})
    named = name.fate == Fate.CENSORED or (last_seen and time.is_partly_blank) or remaining
    if not named or name.has(known.CUMULATIVE):
        return None
    timed = name.time >= Strength.QUALIFIED or name.has({"at"}) or not column.is_whole
    tabled = roles.counts_failures and not timed and not (time.name.fate == Fate.FAILED and either)
    if tabled and roles.count:
        standing, failures = np.nan_to_num(column.values), np.nan_to_num(roles.count.values)
        drops = -np.diff(standing)
        falls = len(drops) > 1 and ((drops == failures[1:]).all() or (drops == failures[:-1]).all())
        if name.has(_GONE) or not (falls or standing[:-1].any()):
            return "removed"
        return "at_risk" if falls and not roles.inspected else None
    taken_off = name.has(known.TAKEN_OFF)
    if column.is_flags:  # beside a status, the search for the status compares them
        counts = column.code_set == {"0"} or (roles.how.says("status") and not roles.status)
        return "removed" if counts and taken_off else None
    negative = column.present.min(initial=0) < 0  # to be refused, with its row
    if name.count == Strength.QUALIFIED or (taken_off and (negative or not (timed or either))):
        return "removed"
    if not roles.times or roles.removed or (roles.has_status and time.filled.all()):
        return None
    timed |= time.is_partly_blank or (either and column.is_partly_blank and not taken_off)
    return _as_times(roles, column) if timed else None


def _as_times(roles: Roles, column: Column) -> str | None:
    """They list further units, or say for how long the same units were watched."""
    time, shorter = roles.time, column.is_partly_blank
    if not (column.filled & time.filled).any():
        return "as_of" if roles.has_status else "censored_time"
    of_units = any(c is not column and not c.name.count and not c.is_numbering for c in roles.free)
    of_units |= bool(roles.covariates)
    lists = column.is_list and time.is_list
    watched = column.name.has(known.LAST_SEEN | known.UNCLEAR)
    per_unit = column.filled[~time.filled].all() and disorder(time.values, column.values) == 0
    if per_unit and time.is_partly_blank and (not lists or (watched and of_units)):
        return "as_of"
    apart = (shorter and not per_unit) if of_units else (shorter or not watched)
    return "censored_time" if lists and apart else None


def _could_be_times(roles: Roles, column: Column) -> bool:
    """Whole numbers, that is. Counts have zeros, or are small beside the times."""
    values, times = column.present, roles.time.present
    if column.name.count or not values.any() or not len(times):
        return False
    same = (column.values == roles.time.values)[column.values > 0].all()
    large = np.median(values) >= min(times.min() / 2, 30)
    shorter = column.is_partly_blank and column.is_list
    return bool(same or (values.min() > 0 and (large or shorter)))
