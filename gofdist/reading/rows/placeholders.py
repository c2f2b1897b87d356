"""Values that stand for something else: 999, −1, 2099-12-31, or the time at which a test stops."""

import re
from itertools import dropwhile

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.reading.formats.cells import quoted
from gofdist.reading.formats.dates import spell_day
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.options import NONE
from gofdist.reading.questions import many, offer
from gofdist.reading.tables.column import BLANK, Column

_CODE = re.compile(r"99+([78]|\.9+)?|888+|777+")


def placeholder(values: Floats) -> float | None:
    """A code for no value: such as 999 far above the rest, or −1 or −9 among positives."""
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) < 3:
        return None
    if re.fullmatch(r"-1|-9[9.]*", f"{distinct[0]:.15g}") and distinct[1] >= 0:
        return float(distinct[0])
    # Surveys have several such codes, as 998 and 999, for several causes.
    rest = next(dropwhile(lambda value: _CODE.fullmatch(f"{value:.15g}"), distinct[::-1]), np.inf)
    lone = distinct[-1] < 100 and (values == distinct[-1]).sum() == 1
    return float(distinct[-1]) if distinct[-1] > (2 if lone else 1.2) * rest > 0 else None


def run_out(times: Floats) -> float | None:
    """The longest time, if more units end there than at any other long time, or it is like 10⁷."""
    distinct, counts = np.unique(times, return_counts=True)
    if len(distinct) < 3:
        return None
    digits = [len(f"{value:.15g}".replace(".", "").strip("-0")) for value in distinct[-20:]]
    is_round = digits[-1] < np.median(digits)
    tied = counts[-1] > max(counts[len(counts) // 2 : -1].max(), 1 if is_round else 2)
    # A machine may run a few cycles past the millions at which it is to stop.
    limit = float(f"{distinct[-1]:.1g}")
    if 1e6 <= limit <= distinct[-1] < 1.001 * limit and np.median(digits) > 1:
        return limit
    return float(distinct[-1]) if tied else None


def far_date(days: Floats) -> float | None:
    """A first or last date 20 years from every other, at the turn of a year or after 2049."""
    distinct = np.unique(days[np.isfinite(days)])
    for at in (-1, 0) if len(distinct) > 1 else ():
        day, rest = distinct[at], np.delete(distinct, at)
        apart = abs(rest - day).min() > max(20 * 365, np.ptp(rest))
        if apart and re.search("12-3[01]$|01-01$|^2(0[5-9]|[1-9])", spell_day(day)):
            return float(day)
    return None


def doubt_placeholder(roles: Roles, column: Column, at: Flags, empty: bool) -> bool:
    """Whether those cells are taken as `empty`, as they can be in a bound or a date."""
    if not at.any() or NONE in many(roles.how.missing):
        return False
    cell = column.cells.text(int(at.argmax()))
    true = offer(f"{cell} in {column.label} is a true value", missing=NONE)
    skipped = {} if empty else {"skip_rows": BLANK}
    blank = offer(f"{cell} in {column.label} stands for no value", missing=cell, **skipped)
    finding = f"{column.label} holds {quoted(cell)}, far from its other values."
    roles.assume(finding, *((blank, true) if empty else (true, blank)))
    return empty
