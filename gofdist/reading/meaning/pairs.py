"""How columns of numbers stand to each other: in order, side by side, or twice over."""

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Offer, offer
from gofdist.reading.tables.column import Column


def disorder(low: Floats, high: Floats) -> float:
    """The share of rows with both in which `low` is the greater; 1 if there is no such row."""
    both = ~np.isnan(low) & ~np.isnan(high)
    return float((low > high)[both].mean()) if both.any() else 1.0


def is_below(low: Column, high: Column) -> bool:
    """In every row, and not as another endpoint is, which often ends at the same time."""
    named = low.name.bound == "lower" or low.name.is_entry
    apart = (low.values == high.values).mean() < 0.25
    return disorder(low.values, high.values) == 0 and bool(named or apart)


def is_twin(plain: Column, marked: Column) -> bool:
    """Laboratories give each result twice: as <0.5, and as 0.5 or 0.25."""
    if marked.kind != "numbers" or marked.numbers.marks is None or plain.numbers.marks is not None:
        return False
    same = (marked.numbers.marks == "") & marked.filled
    return bool(same.sum() > 1 and (plain.values == marked.values)[same].all())


def is_tabulated(roles: Roles) -> bool:
    """Whether the times rise from row to row, but for a fresh start with each group."""
    steps = np.diff((roles.lower or roles.time).values)
    back = steps <= 0
    # Where the conditions change with most rows, the rows are single units.
    changes = np.any([np.diff(c.codes.places) != 0 for c in roles.covariates.values()], axis=0)
    if 2 * np.sum(changes) <= len(steps):
        back &= ~changes
    return roles.time.kind == "numbers" and bool(back.sum() <= len(steps) / 4)


def is_gridded(times: Floats) -> bool:
    steps = np.diff(np.unique(times)).round(9)
    return len(steps) > 1 and len(np.unique(steps)) <= len(steps) / 2


def ordered_offers(roles: Roles, low: Column, high: Column) -> list[Offer]:
    """What two columns may mean when one never exceeds the other, the likeliest first."""
    first, second, pair = low.reference, high.reference, f"{low.label} and {high.label}"
    told = roles.times if roles.how.time else []
    with_status = high in told or (high.filled.all() and roles.has_status and low not in told)
    bounds = {"time" if low in told else "lower": first, "time" if with_status else "upper": second}
    offers = [
        offer(f"units were watched between the ages in {pair}", entry=first, time=second),
        offer(f"a life is the difference of {pair}", start=first, time=second),
    ]
    place = 2 if with_status and not low.name.bound else 0
    offers.insert(place, offer(f"each failure lies between {pair}", **bounds))
    return offers


def side_by_side(failures: Column, survivors: Column) -> Offer:
    meaning = f"{failures.label} lists the failures, and {survivors.label} other, censored units"
    return offer(meaning, time=failures.reference, censored_time=survivors.reference)
