"""Columns that are named after the survivors: their counts, their times, or a flag."""

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Strength
from gofdist.reading.language.phrases import Fate
from gofdist.reading.language.vocabulary import words
from gofdist.reading.meaning import pairs
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Offer, Question, offer
from gofdist.reading.tables.column import Column, previews

_GONE = known.TAKEN_OFF | known.UNCLEAR | known.CENSORED - words("survived alive running")
_GONE |= words("susp lost dropout dropouts")
_STILL_SOUND = words(
    "survived surviving survivors alive running operating working remaining ok good pass passed "
    "unfailed intact not"
)


def is_tabulated(roles: Roles) -> bool:
    """Whether the times rise from row to row, but for a fresh start with each group."""
    if roles.time.kind != "numbers":
        return False
    steps = np.diff((roles.lower or roles.time).values)
    return bool((steps <= 0).sum() <= len(steps) / 4)


def is_gridded(times: Floats) -> bool:
    steps = np.diff(times).round(9)
    return len(steps) > 1 and len(np.unique(steps)) <= len(steps) / 2


def find_survivors(roles: Roles) -> None:
    """A column called `removed` may be a flag, a count or a time."""
    time = roles.time
    spoken = [c for c in roles.free if c.kind == "numbers" and c.name.fate == Fate.CENSORED]
    if len(spoken) == 2 and time.name.fate == Fate.FAILED and roles.is_open("censored_time"):
        times, counts = sorted(spoken, key=lambda column: column.name.count)
        if counts.name.count and not times.name.count:
            roles.take("censored_time", times)
            roles.take_one("removed", [counts])
    for column in list(roles.free):
        name = column.name
        seen = (
            name.has(known.LAST_SEEN) and name.time and time.is_partly_blank and name.fate is None
        )
        remaining = roles.counts_failures and name.has({"remaining"})
        if column.kind != "numbers" or not (name.fate == Fate.CENSORED or seen or remaining):
            continue
        if (
            name.status == Strength.WEAK
            and not (name.time or name.count or roles.counts_failures or name.has({"at"}))
            and column.is_coded
        ):
            continue
        tabled = roles.counts_failures and column.is_whole and name.time < Strength.QUALIFIED
        if tabled and not (time.name.fate == Fate.FAILED and could_be_times(roles, column)):
            _survivors_in_table(roles, column)
        elif name.count == Strength.QUALIFIED and not column.is_flags:
            roles.take_one("removed", [column])
        elif column.is_flags:
            _flag_or_count(roles, column)
        elif roles.is_open("removed") and roles.is_open("censored_time") and roles.is_open("as_of"):
            _time_or_count(roles, column)


def _survivors_in_table(roles: Roles, column: Column) -> None:
    """Only a word such as `suspended` says that the units left the test there."""
    assert roles.count is not None
    if column.name.has(known.CUMULATIVE):
        return
    if column.name.has(_GONE):
        if roles.removed is not None and roles.how.removed is None:
            raise Question(
                f"{roles.removed.label} and {column.label} both count survivors. "
                f"Add them up in one column. {previews([roles.removed, column])}"
            )
        return roles.take_one("removed", [column])
    if roles.at_risk or roles.inspected or not roles.is_open("at_risk"):
        return
    standing, failures = np.nan_to_num(column.values), np.nan_to_num(roles.count.values)
    drops = -np.diff(standing)
    if len(drops) > 1 and ((drops == failures[1:]).all() or (drops == failures[:-1]).all()):
        return roles.take("at_risk", column)
    if not standing[:-1].any():
        return roles.take_one("removed", [column])
    raise Question(
        f"{column.label} may count survivors in several ways. {column.preview}",
        table_offers(roles, column),
    )


def refuse_curve(roles: Roles) -> None:
    """Its times are readings, not failures. Equal steps are only the ranks of the failures."""
    if roles.count or roles.how.status is not None or pairs.has_status(roles):
        return
    for column in roles.free if is_tabulated(roles) else ():
        name, steps = column.name, np.diff(column.present)
        named = name.has(_STILL_SOUND - {"not"} | {"survival", "reliability"}) or name.is_at_risk
        falls = len(steps) == len(column.cells) - 1 > 1 and steps.max() <= 0
        if named and falls and np.ptp(steps) > -0.15 * steps.min():
            raise Question(
                f"{column.label} looks like a survival curve, which is no sample. Give the number "
                f"of failures at each time, in a column called `Number failed`. {column.preview}",
                [roles.without(column)._replace(meaning="each row is one failure")],
            )


def table_offers(roles: Roles, column: Column) -> list[Offer]:
    """For a column of counts beside the counts of failures."""
    return [
        roles.using(role, column)
        for role in ("removed", "at_risk", "inspected")
        if roles.is_open(role)
    ]


def _flag_or_count(roles: Roles, column: Column) -> None:
    """Beside a status, 0 and 1 are left to the search for the status, which compares them."""
    rest = [c for c in roles.free if c is not column and c.name.status >= Strength.QUALIFIED]
    if not column.name.has(known.TAKEN_OFF) or not roles.is_open("removed") or rest or roles.status:
        return
    if column.code_set == {"0"} or (roles.how.status is not None and not roles.how.has_codes):
        return roles.take("removed", column)
    raise Question(
        f"{column.label} may mark the censored units, or count further units that were taken off "
        f"test at each failure. {column.preview}",
        [
            offer(
                f"1 in {column.label} marks a censored unit",
                status=column.reference,
                censored_code=["1"],
            ),
            roles.using("removed", column),
        ],
    )


def could_be_times(roles: Roles, column: Column) -> bool:
    """Whole numbers, that is. Counts have zeros, or are small beside the times."""
    values, times = column.present, roles.time.present
    if column.name.count or not values.any() or not len(times):
        return False
    if (column.values == roles.time.values)[column.values > 0].all():
        return True
    shorter = column.is_partly_blank and pairs.is_top_packed(column)
    return bool(values.min() > 0 and (shorter or np.median(values) >= min(times.min() / 2, 30)))


def _time_or_count(roles: Roles, column: Column) -> None:
    time, name, values = roles.time, column.name, column.present
    if time.kind != "numbers" or not len(values) or not len(time.present) or not roles.times:
        return
    taken_off, has_status = name.has(known.TAKEN_OFF), pairs.has_status(roles)
    timed = name.time >= Strength.QUALIFIED or name.has({"at"}) or not column.is_whole
    if taken_off and values.min() < 0:
        return roles.take("removed", column)  # to be refused, with its row
    if not timed and not (column.filled & ~time.filled).any():
        either = could_be_times(roles, column)
        if column.is_coded and values.max() <= 3 and not taken_off:
            return  # codes, such as 1 and 2 under `censored`
        if taken_off and not either:
            return roles.take("removed", column)
        if taken_off or not either or column.filled.all():
            offers = [pairs.side_by_side(time, column), roles.using("removed", column)]
            raise Question(
                f"{column.label} may count survivors, or give their times. {column.preview}",
                [roles.without(column)] * has_status + offers,
            )
    if not has_status or not time.filled.all():
        _take_times(roles, column, has_status)


def _take_times(roles: Roles, column: Column, has_status: bool) -> None:
    """They list further units, or say for how long the same units were watched."""
    time = roles.time
    if not (column.filled & time.filled).any():
        return roles.take("as_of" if has_status else "censored_time", column)
    of_units = any(c is not column and not c.name.count and not c.is_numbering for c in roles.free)
    lists = pairs.is_top_packed(column) and pairs.is_top_packed(time)
    per_unit = column.filled[~time.filled].all() and pairs.disorder(time.values, column.values) == 0
    watched = column.name.has(known.LAST_SEEN | known.UNCLEAR)
    if per_unit and time.is_partly_blank and (not lists or (watched and of_units)):
        return roles.take("as_of", column)
    shorter = column.is_partly_blank
    if lists and ((shorter or not watched) if not of_units else (shorter and not per_unit)):
        return roles.take("censored_time", column)
    raise Question(
        f"{column.label} may list further units, or say how long the same units were watched. "
        + previews([time, column]),
        [
            pairs.side_by_side(time, column),
            pairs.failed_or_last_seen(time, column),
            roles.without(column),
        ],
    )
