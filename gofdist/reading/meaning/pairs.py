"""Two columns of numbers that belong together: bounds, an entry and an exit, or two lists."""

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.reading.language.names import Strength
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Offer, offer
from gofdist.reading.tables.column import Column


def disorder(low: Floats, high: Floats) -> float:
    """The share of rows with both in which `low` is the greater; 1 if there is no such row."""
    both = ~np.isnan(low) & ~np.isnan(high)
    return float((low > high)[both].mean()) if both.any() else 1.0


def chance_of_order(low: Floats, high: Floats) -> float:
    """That `low` would stay at or below `high` in every row, were they paired at random."""
    both = np.isfinite(low) & np.isfinite(high)
    low, high, taken = np.sort(low[both]), np.sort(high[both]), np.arange(both.sum())
    fitting = np.searchsorted(low, high, "right") - taken
    return float(np.prod(np.maximum(fitting, 0) / (len(low) - taken)))


def is_top_packed(column: Column) -> bool:
    """Any blanks come last, as in a list that is shorter than its neighbour."""
    return bool(column.filled[: column.filled.sum()].all())


def has_status(roles: Roles) -> bool:
    """Before the status is sought in earnest."""
    named = (c for c in roles.free if c.name.status >= Strength.QUALIFIED and c.is_coded)
    return (
        roles.status is not None
        or any(c.is_flags or c.kind == "text" for c in named)
        or any(column.is_worded and column.variety > 1 for column in roles.free)
    )


def ordered_offers(roles: Roles, low: Column, high: Column) -> list[Offer]:
    """What two columns may mean when one never exceeds the other."""
    first, second = low.reference, high.reference
    cleared = {key: None for key in ("time", "end") if getattr(roles.how, key) is not None}
    bounds = {"lower": first, "upper": second}
    if high.filled.all() and has_status(roles):
        bounds = {"lower": first, "time": second}
    readings = [
        (
            f"{low.label} is the age at entry, and {high.label} the last age",
            {"entry": first, "time": second},
        ),
        (f"each failure lies between {low.label} and {high.label}", bounds),
        (
            f"a life runs from {low.label} to {high.label}, and is their difference",
            {"start": first, "end": second},
        ),
    ]
    if roles.entry is not None:
        readings = readings[1:2]
    return [Offer(meaning, cleared | options) for meaning, options in readings]


def side_by_side(failures: Column, survivors: Column) -> Offer:
    meaning = f"{failures.label} lists the failures, and {survivors.label} other, censored units"
    return offer(meaning, time=failures.reference, censored_time=survivors.reference)


def failed_or_last_seen(failures: Column, seen: Column) -> Offer:
    meaning = f"each unit failed at {failures.label}, or was still running at {seen.label}"
    return offer(meaning, time=failures.reference, as_of=seen.reference)
