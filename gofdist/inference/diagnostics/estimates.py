"""What a fit says, with intervals and marks: its parameters, lives, and survival."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.profile.intervals import profile_intervals
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.names import spell_number
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.lifetimes import Lifetimes

Intervals: TypeAlias = Callable[[Fitted, float, Sequence[Quantity]], Floats]

_FEW_UNITS = 5
_NEGLIGIBLE = 0.05
"""Of a mean, or of the age at which failures are typical."""


class Estimate(NamedTuple):
    """An end that the data do not bound is the end of the range, such as 0 or infinity. The ends
    of what was stated, and not fitted, are NaN."""

    value: float
    low: float = math.nan
    high: float = math.nan
    beyond_data: bool = False
    """Whether it rests on ages at which no unit was watched, or before any was seen to fail."""
    model_rejected: bool = False


class Estimates(NamedTuple):
    parameters: dict[str, Estimate]
    lives: dict[Quantity, Estimate]

    def named(self) -> dict[str, Estimate]:
        """By their columns in CSV."""
        return self.parameters | {_column(key): each for key, each in self.lives.items()}


def quantile_name(share: float) -> str:
    return "median" if share == 0.5 else f"B{100 * share:.12g}"


def _column(quantity: Quantity) -> str:
    if quantity.kind == "quantile":
        return quantile_name(quantity.at).lower()
    name = "survival" if quantity.kind == "survival" else "restricted_mean"
    return "mean" if quantity.at == math.inf else f"{name}_at_{spell_number(quantity.at)}"


def estimate(
    fitted: Fitted,
    units: Lifetimes,
    quantities: Sequence[Quantity],
    confidence: float | None,
    *,
    rejected: bool = False,
    intervals: Intervals = profile_intervals,
    unseen: bool = False,
) -> Estimates:
    """Without a `confidence`, there are no intervals. `unseen` puts all lives beyond the data."""
    free, law = fitted.null.free, fitted.first_law
    with np.errstate(all="ignore"):
        values = [*(fitted.named[name] for name in free), *(q.of(law)[0] for q in quantities)]
        ends = np.full((len(values), 2), np.nan)
        if not units.failures and confidence is not None:
            ends = _one_sided(fitted, units, quantities, confidence, values)
        elif free and confidence is not None:
            ends = intervals(fitted.by_likelihood, confidence, quantities)
        if fitted.by_likelihood is fitted:  # another estimate may truly lie outside
            ends = np.array([np.minimum(ends[:, 0], values), np.maximum(ends[:, 1], values)]).T
        figures = np.column_stack([values, ends])
        lives = {}
        for quantity, row in zip(quantities, figures[len(free) :], strict=True):
            shown = np.exp(-row[[0, 2, 1]]) if quantity.kind == "survival" else row
            beyond = unseen or _beyond(quantity, row[0], fitted, units)
            lives[quantity] = Estimate._make([*shown.tolist(), beyond, rejected])
    found = {name: (value, math.nan, math.nan) for name, value in fitted.named.items()}
    found |= zip(free, figures.tolist(), strict=False)
    return Estimates({name: Estimate(*row, False, rejected) for name, row in found.items()}, lives)


def _one_sided(
    fitted: Fitted,
    units: Lifetimes,
    quantities: Sequence[Quantity],
    confidence: float,
    values: Sequence[float],
) -> Floats:
    """With no failure: the least scale at which that had a chance of 1 − confidence."""
    family, parameters = fitted.null.family, fitted.parameters[:, 0].copy()
    at = family.parameter_names.index("scale")
    low, high = np.log(units.times.max()) + np.array([-200, 200])
    for _ in range(60):
        parameters[at] = np.exp(middle := (low + high) / 2)
        law = family.law(parameters)
        chance = units.count @ (law.log_sf(units.lower) - law.log_sf(units.entry))
        low, high = (low, middle) if chance > math.log1p(-confidence) else (middle, high)
    bounds = [parameters[at], *(quantity.of(law)[0] for quantity in quantities)]
    return np.sort(np.column_stack([bounds, values]))


def _beyond(quantity: Quantity, value: float, fitted: Fitted, units: Lifetimes) -> bool:
    start, last = quantity.given or 0.0, float(units.times.max())
    age = start + value if quantity.kind == "quantile" else quantity.at
    if unwatched(units, quantity.given, age):
        return True
    if quantity.kind != "mean":
        return not units.upper.min(where=units.failed, initial=last) <= age <= last
    seen = quantity._replace(at=max(min(age, last), start)).of(fitted.first_law)[0]
    return not abs(1 - seen / value) <= _NEGLIGIBLE


def unwatched(units: Lifetimes, given: float | None, until: float) -> tuple[float, float] | None:
    """The last span of ages, after `given` and before `until`, that late entry has left unwatched.

    One or two early entrants would not show early failures, so the watch begins with the fifth.
    """
    if not units.late.any():
        return None
    order, start = np.argsort(units.entry), min(0.0, units.times.min()) if given is None else given
    entries, exits = units.entry[order], np.maximum.accumulate(units.times[order])
    begun = int(np.searchsorted(np.cumsum(units.count[order]), min(_FEW_UNITS, units.n)))
    lows, highs = np.append(start, exits[begun:-1]).clip(start), entries[begun:]
    typical = np.median(units.times[units.failed] if units.failures else units.times)
    gaps = np.flatnonzero((highs - lows > _NEGLIGIBLE * abs(typical - start)) & (lows < until))
    return (float(lows[gaps[-1]]), float(highs[gaps[-1]])) if gaps.size else None
