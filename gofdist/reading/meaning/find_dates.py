"""Which dates start and end a life."""

from itertools import product

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.formats.dates import ORDERS, parse_dates
from gofdist.reading.language import Fate, known, phrases
from gofdist.reading.meaning.pairs import disorder
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Offer, Question, offer
from gofdist.reading.tables.column import Column, listed

_LAST = known.LAST_SEEN | phrases.CENSORING_WORDS | known.END | {"as"}


def find_dates(roles: Roles) -> None:
    def dates() -> list[Column]:
        return [column for column in roles.free if column.kind == "dates"]

    wanted = (roles.start is None) + (not roles.times and roles.upper is None)
    # An entry date with no earlier one is the start of the life.
    starts = [c for c in dates() if c.name.has(known.START - {"birth", "dob", "born"})]
    entries = [c for c in dates() if c.name.is_entry and (roles.start or set(starts) - {c})]
    roles.take_one("entry", entries if len(dates()) > wanted else [])
    ends = roles.times or [column for column in dates() if column.name.fate == Fate.FAILED]
    if len(dates()) > wanted and len(ends) == 1 and ends[0].is_partly_blank:
        seen = [c for c in dates() if c not in ends and c.name.has(_LAST) and not c.name.bound]
        roles.take_one("as_of", seen)
    if len(left := dates()) < wanted:
        given = [*roles.times, *left, *filter(None, (roles.start, roles.upper))][0]
        cause = f"row {given.rows[0]}: {given.label} holds dates, and a life needs two."
        raise InputError(f"{cause} Name them with --start and --end, or give durations.")
    if 0 < wanted < len(left):
        doubt = f"{listed(left)} hold dates, and a life has one start and one end."
        end = None if roles.times else "COLUMN"
        raise Question(doubt, date_offers(roles, left), start="COLUMN", end=end)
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
    some, shares = np.arange(min(len(first.cells), 500)), []
    for order in ORDERS:
        start, end = (parse_dates(c.cells.take(some), order).days for c in (first, second))
        shares.append(disorder(start, end) + (np.isnan(start) & first.filled[some]).mean())
    return float(min(shares))


def date_offers(roles: Roles, dates: list[Column]) -> list[Offer]:
    """Columns that are named like an end, or like a start, come first."""
    starts = sorted(dates[:5], key=lambda c: not c.name.has(known.START))
    ends = sorted(dates[:5], key=lambda c: c.name.fate is None and not c.name.has(_LAST))
    key = "time" if roles.how.time else "end"
    return [
        offer(f"a life runs from {a.label} to {b.label}", start=a.reference, **{key: b.reference})
        for b, a in product(roles.times or ends, [roles.start] if roles.start else starts)
        if a is not b and a.filled.all() and _disorder(a, b) <= 0.1
    ]
