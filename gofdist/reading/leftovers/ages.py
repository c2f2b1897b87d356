"""Unused numbers and dates that may be ages: entries, bounds, or the survivors' times."""

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Strength
from gofdist.reading.meaning import pairs
from gofdist.reading.meaning.find_dates import date_offers, is_telling
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Offer, Question, offer
from gofdist.reading.rows.observations import Observations
from gofdist.reading.tables.column import Column, previews


def check_dates(roles: Roles, column: Column, seen: Observations) -> None:
    if roles.start and roles.start.kind == "dates" and is_telling(column):
        raise Question(
            f"{column.label} may change the meaning of the other dates. {column.preview}",
            date_offers(roles, [column]) or [roles.without(column)],
        )


def check_ages(roles: Roles, column: Column, seen: Observations) -> None:
    """Numbers that keep to one side of the time, in every row, may be entries or bounds."""
    time = roles.lower if roles.upper else roles.time
    assert time is not None
    if time.kind != "numbers" or roles.start or _is_no_age(roles, column, seen):
        return
    values = column.values
    times = np.nan_to_num(time.values, nan=np.inf) if roles.upper else seen.times
    if pairs.disorder(values, times) == 0 and column.present.min() >= 0:
        likely = _is_called_an_age(roles, column) or _may_be_below(column, times)
        if likely and roles.upper and roles.is_open("entry"):
            _ask(roles, column, time, [roles.using("entry", column)])
        elif likely and not roles.upper and (roles.is_open("entry") or column.name.bound):
            _ask(roles, column, time, pairs.ordered_offers(roles, column, time))
    elif pairs.disorder(times, values) == 0 and roles.is_open("upper"):
        # The planned end of watch, with no status, shows as times that stop at it.
        stops = roles.status is None and roles.how.status is None and bool((times == values).any())
        open_for_survivors = column.is_partly_blank and bool((column.filled == seen.failed).all())
        likely = stops or open_for_survivors or _is_called_an_age(roles, column)
        if likely or _is_no_accident(column, times, values):
            offers = pairs.ordered_offers(roles, time, column)
            _ask(roles, column, time, [pairs.failed_or_last_seen(time, column)] * stops + offers)


def _ask(roles: Roles, column: Column, time: Column, offers: list[Offer]) -> None:
    may_count = column.is_whole and not column.name.is_known and not column.name.has(known.START)
    counted = [roles.using("count", column)] * (
        may_count and roles.is_open("count") and bool(column.present.min() > 0)
    )
    raise Question(
        f"{column.label} keeps to one side of {time.label} in every row, as an age at entry or a "
        f"bound would. {previews([column, time])}",
        [*offers, *counted, roles.without(column)],
    )


def _is_no_age(roles: Roles, column: Column, seen: Observations) -> bool:
    name = column.name
    if column.is_flags or not column.present.any() or name.is_entry:
        return True
    if roles.counts_failures and (column.is_whole or column.present.max() <= 1):
        return True  # the other counts of a life table, and its estimates of survival
    if name.is_covariate and not name.has({"age"}) and not name.bound:
        return True
    if roles.status and name.has(known.UNCLEAR | known.CENSORED):
        return True  # when each unit would have been censored
    chosen = roles.how.time is not None and roles.how.status is not None
    if chosen and name.time >= Strength.QUALIFIED and not _is_called_an_age(roles, column):
        return True  # another endpoint
    repeated = np.array_equal(column.values[column.filled], seen.times[column.filled])
    return repeated or _is_a_difference(roles, column)


def _is_called_an_age(roles: Roles, column: Column) -> bool:
    name = column.name
    if name.has({"age"}):  # beside a time since diagnosis, an age at diagnosis is a covariate
        return roles.time.name.has({"age"})
    moments = known.START | known.END | known.INSPECTED
    timed = name.time or name.only(moments | known.FILLER | known.EARLIER | {"t", "year"})
    return bool(name.bound and len(name.text) > 4) or bool(name.has(moments) and timed)


def _is_no_accident(column: Column, low: Floats, high: Floats) -> bool:
    return pairs.chance_of_order(low, high) < (0.002 if column.name.is_covariate else 0.05)


def _may_be_below(column: Column, times: Floats) -> bool:
    """Entries are of the times' size, or else many units are watched from new."""
    from_new = column.present.min() == 0 or column.is_partly_blank
    sizeable = column.present.max() >= np.median(times) * (0.1 if from_new else 0.5)
    varied = column.variety > (2 if from_new else 3) or (from_new and column.present.max() > 50)
    if sizeable and varied and (not column.name.is_covariate or column.present.min() == 0):
        return True
    return _is_no_accident(column, column.values, times)


def _is_a_difference(roles: Roles, column: Column) -> bool:
    """A start or an end, where the time is already the one less the other."""
    others = (other for other in roles.free[:30] if other is not column and other.kind == "numbers")
    gaps = (abs(other.values[:500] - column.values[:500]) for other in others)
    return any(np.allclose(gap, roles.time.values[:500], 1e-3) for gap in gaps)


def check_list(roles: Roles, column: Column, seen: Observations) -> None:
    """With no status, numbers like the times may be the survivors' times."""
    if not roles.is_open("status") or not roles.times or roles.count or roles.as_of:
        return
    if not seen.failed.all() and roles.time.name.time >= Strength.QUALIFIED:
        return
    if column.name.is_covariate or column.is_coded or column.present.min(initial=1) <= 0:
        return
    middle = np.median(seen.times)
    if len(column.present) and 0.3 * middle < np.median(column.present) < 10 * middle:
        raise Question(
            f"no status was found, and {column.label} may hold times too. "
            + previews([roles.time, column]),
            [
                pairs.side_by_side(roles.time, column),
                offer("both columns list failures", time=[roles.time.reference, column.reference]),
                *[roles.using("count", column)] * column.is_whole,
                roles.without(column),
            ],
        )
