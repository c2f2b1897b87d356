"""Which dates start and end a life."""

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.formats.dates import ORDERS, parse_dates
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.phrases import CENSORING_WORDS, Fate
from gofdist.reading.meaning.pairs import disorder
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Offer, Question, offer
from gofdist.reading.tables.column import Column, listed, previews

_LAST = known.LAST_SEEN | CENSORING_WORDS | known.END | {"as"}


def find_dates(roles: Roles) -> None:
    def dates() -> list[Column]:
        return [column for column in roles.free if column.kind == "dates"]

    def has_spare() -> bool:
        """More than a start and an end."""
        return len(dates()) + bool(roles.times or roles.upper) + bool(roles.start) > 2

    if has_spare():
        entries = [c for c in dates() if c.name.is_entry and _follows_another(c, roles)]
        roles.take_one("entry", entries)
    ends = roles.times or [column for column in dates() if column.name.fate == Fate.FAILED]
    if has_spare() and len(ends) == 1 and ends[0].is_partly_blank:
        seen = [c for c in dates() if c not in ends and c.name.has(_LAST) and not c.name.bound]
        roles.take_one("as_of", seen)
    wanted = (roles.start is None) + (not roles.times and roles.upper is None)
    left = dates()
    if len(left) < wanted:
        given = [*roles.times, *left, *filter(None, (roles.start, roles.upper))]
        raise InputError(
            f"row {given[0].rows[0]}: {given[0].label} holds dates, and a life needs two. Name "
            f"them with --start and --end, or give durations. {given[0].preview}"
        )
    if wanted and len(left) > wanted:
        raise Question(
            f"{listed(left)} hold dates, and a life has one start and one end. {previews(left)}",
            date_offers(roles, left),
        )
    if wanted == 2:  # by their names, or else the earlier first
        if _disorder(left[0], left[1]) > _disorder(left[1], left[0]):
            left.reverse()
        left.sort(key=lambda column: column.name.has(known.END) or column.name.fate is not None)
    if roles.start is None:
        roles.take("start", left.pop(0))
    if not roles.times and roles.upper is None:
        roles.take("time", left[0])


def _disorder(first: Column, second: Column) -> float:
    """In whichever order of day and month suits best."""
    some = np.arange(min(len(first.cells), 500))
    shares = []
    for order in ORDERS:
        start, end = (
            parse_dates(column.cells.take(some), order).days for column in (first, second)
        )
        unread = (np.isnan(start) & first.filled[some]).mean()
        shares.append(disorder(start, end) + unread)
    return float(min(shares))


def _follows_another(column: Column, roles: Roles) -> bool:
    """An entry date with no earlier one is the start of the life."""
    others = [c for c in (*roles.free, roles.start) if c and c is not column and c.kind == "dates"]
    return any(
        c.name.has(known.START - {"birth", "dob", "born"}) or c is roles.start for c in others
    )


def date_offers(roles: Roles, dates: list[Column]) -> list[Offer]:
    offers = []
    starts = [roles.start] if roles.start else dates[:5]
    for start in starts:
        for end in roles.times or dates[:5]:
            if start is end or not start.filled.all() or _disorder(start, end) > 0.1:
                continue
            meaning = f"a life runs from {start.label} to {end.label}"
            span = {"start": start.reference, "time" if roles.how.time else "end": end.reference}
            others = [column for column in dates[:5] if column not in (start, end)]
            offers.append(offer(meaning, **span, **roles.ignoring(*filter(is_telling, others))))
            for third in others:
                if end.is_partly_blank and third.filled[~end.filled].all():
                    last = f"{meaning}, or to {third.label} if it is still running"
                    offers.append(offer(last, **span, as_of=third.reference))
                if _disorder(start, third) == 0 == _disorder(third, end):
                    if not third.name.bound:
                        watched = f"{meaning}, and was watched only from {third.label}"
                        offers.append(offer(watched, **span, entry=third.reference))
                    if not third.name.is_entry and not third.name.has(known.START):
                        found = f"{meaning}, and a failure came some time after {third.label}"
                        offers.append(offer(found, **span, lower=third.reference))
    return offers


def is_telling(column: Column) -> bool:
    """A date that could bound a failure, or say that watching began late."""
    return bool(column.name.is_entry or column.name.bound)
