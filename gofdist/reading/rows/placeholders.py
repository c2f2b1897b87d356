"""Values that stand for something else: 999, −1, 2099-12-31, or the time at which a test stops."""

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.reading.formats.cells import quoted
from gofdist.reading.formats.dates import spell_day
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.options import NONE
from gofdist.reading.questions import many, offer
from gofdist.reading.tables.column import BLANK, Column


def placeholder(values: Floats) -> float | None:
    """A code for no value: nines or eights far above the rest, or −1 or −9 among positives."""
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) < 3:
        return None
    low, high = (set(f"{value:.15g}") - {"."} for value in (distinct[0], distinct[-1]))
    if low in ({"-", "1"}, {"-", "9"}) and distinct[1] >= 0:
        return float(distinct[0])
    apart = distinct[-1] > (1.2 if (values == distinct[-1]).sum() > 1 else 2) * distinct[-2]
    return float(distinct[-1]) if high in ({"9"}, {"8"}) and distinct[-1] >= 99 and apart else None


def run_out(times: Floats) -> float | None:
    """The longest time, if more units end there than at any other long time, or it is 10⁷."""
    distinct, counts = np.unique(times, return_counts=True)
    if len(distinct) < 3:
        return None
    digits = [len(f"{value:.15g}".replace(".", "").strip("-0")) for value in distinct[-20:]]
    is_round = digits[-1] < np.median(digits)
    tied = counts[-1] > max(counts[len(counts) // 2 : -1].max(), 1 if is_round else 2)
    alone = is_round and distinct[-1] in (1e6, 1e7, 1e8, 1e9)
    return float(distinct[-1]) if tied or alone else None


def far_date(days: Floats) -> float | None:
    """A first or last date that ends or starts a year, twenty years and more from every other."""
    distinct = np.unique(days[np.isfinite(days)])
    for at in (-1, 0) if len(distinct) > 1 else ():
        day, rest = distinct[at], np.delete(distinct, at)
        apart = abs(rest - day).min() > max(20 * 365, np.ptp(rest))
        if apart and spell_day(day).endswith(("12-30", "12-31", "01-01")):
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
