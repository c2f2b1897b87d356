"""What is known of each row's failure, as the two bounds between which it lies."""

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.errors import InputError
from gofdist.reading.language import Fate


def refuse_rows(wrong: Flags, rows: Ints, complaint: str) -> None:
    if wrong.any():
        raise InputError(f"row {rows[wrong.argmax()]}: {complaint}")


def around(times: Floats, fates: Ints, rows: Ints) -> tuple[Floats, Floats]:
    """The bounds of rows that have one time each."""
    complaint = "an interval needs two bounds. Name their columns with --lower and --upper."
    refuse_rows(fates == Fate.INTERVAL, rows, complaint)
    lower = np.where(fates == Fate.LEFT, -np.inf, times)
    return lower, np.where(fates == Fate.CENSORED, np.inf, times)


def since(inspected: Floats, times: Floats, fates: Ints, rows: Ints) -> tuple[Floats, Floats]:
    """Failures found at `times`, of units that were sound when last `inspected` (NaN if unsaid)."""
    between = np.isin(fates, (Fate.FAILED, Fate.INTERVAL)) & ~np.isnan(inspected)
    lower, upper = around(times, np.where(between, Fate.FAILED, fates), rows)
    refuse_rows(inspected > times, rows, "the lower bound is above the time.")
    return np.where(between, inspected, lower), upper


def between(lower: Floats, upper: Floats, fates: Ints | None, rows: Ints) -> tuple[Floats, Floats]:
    """Two columns of bounds, NaN where empty. Beside a status, one bound may stand for both."""
    lower = np.where(np.isnan(lower), -np.inf, lower)
    upper = np.where(np.isnan(upper), np.inf, upper)
    if fates is None:
        return lower, upper
    has_lower, has_upper = lower > -np.inf, upper < np.inf
    left, censored = fates == Fate.LEFT, fates == Fate.CENSORED
    apart = has_lower & has_upper & (lower != upper)
    clash = "the status and the bounds disagree: {}. Correct one, or give --status none."
    two = apart & (censored | (left & (lower != 0)))
    refuse_rows(two, rows, clash.format("a censored unit has two different bounds"))
    unbounded = ~has_upper & ((fates == Fate.INTERVAL) | ((fates == Fate.FAILED) & ~has_lower))
    refuse_rows(unbounded, rows, clash.format("a failure has no upper bound"))
    before = "a censored unit has only an upper bound, as --left-code would mean"
    refuse_rows(censored & ~has_lower & has_upper, rows, clash.format(before))
    upper = np.where(censored, np.inf, np.where(has_upper, upper, lower))
    return np.where(left, -np.inf, lower), upper
