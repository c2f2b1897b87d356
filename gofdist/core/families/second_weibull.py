"""Whether one sample needs the second of two Weibulls, or a simpler family does as well."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gofdist.core.families.cure import WeibullCure
from gofdist.core.families.family import Family
from gofdist.core.families.location_scale import Weibull
from gofdist.core.fitting.likelihood import Likelihood, may_have_maximum
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rounding import STEPS_BELOW
from gofdist.core.samples.rows import Rows

# The log-likelihood that each added parameter gains in one sample in twenty, if the simpler family
# is true: with failure times, and with only intervals. The gain is not χ², since the second Weibull
# can be anywhere, so these are simulated (docs/evidence/two-modes.md).
_CHANCE = {"weibull-competing": (1.8, 1.4), "weibull-mixture": (2.25, 1.6)}


class Doubt(NamedTuple):
    simpler: str
    gain: float
    """In the log-likelihood, over that family."""
    by_chance: float
    tied: bool
    """Whether the gain is that small only once tied failures are spread out."""


def doubt_of(family: Family, rows: Rows, estimate: Floats, held: Floats) -> Doubt | None:
    """None if both are needed. `held` is NaN where a parameter is free."""
    each = _CHANCE[family.name][not rows.exact.any()]
    for reading in (rows, *_untied(rows)):
        found = estimate if reading is rows else family.fit_holding(reading, held)
        for simpler, own in _simpler(held):
            gain = Likelihood(family, reading)(found)[0] - _summit(simpler, reading, own)
            by_chance = each * max(np.isnan(held).sum() - np.isnan(own).sum(), 1)
            if gain <= by_chance:
                return Doubt(simpler.name, max(float(gain), 0), by_chance, reading is not rows)
    return None


def _simpler(held: Floats) -> Iterator[tuple[Family, Floats]]:
    """The families that lie within the pair, each with what is held of it."""
    parts = [held[:2]] if np.isnan(held).all() else [held[:2], held[2:4]]
    yield from ((Weibull(), part) for part in parts)
    if len(held) == 5:  # the other population never fails
        shares = held[4:], 1 - held[4:]
        yield from ((WeibullCure(), np.vstack(both)) for both in zip(parts, shares, strict=False))


def _summit(family: Family, rows: Rows, held: Floats) -> float:
    free, found = np.isnan(held), held
    if free.all() and not may_have_maximum(rows, len(held))[0]:  # it can match every row
        return np.inf
    if free.any():
        found = family.fit_rows(rows) if free.all() else family.fit_holding(rows, held)
    return float(Likelihood(family, rows)(np.where(free, found, held))[0])


def _untied(rows: Rows) -> Iterator[Rows]:
    """With tied failures spread toward the neighbouring ones, for each way of rounding.

    A steep Weibull gains without limit on a large tie, which tells only of how times were recorded.
    """
    seen = rows.exact & (rows.count > 0)
    times, nth = np.unique(rows.upper[seen], return_inverse=True)
    tied = (np.bincount(nth, rows.count[seen]) > 1)[nth]
    if not tied.any() or len(times) < 2:
        return
    gaps = np.pad(np.diff(times), 1, mode="edge")
    for below in STEPS_BELOW.values():
        lower, upper = np.array(rows.lower), np.array(rows.upper)
        lower[seen] -= tied * below * gaps[nth]
        upper[seen] += tied * (1 - below) * gaps[nth + 1]
        lower = np.where(lower > np.maximum(rows.entry, 0), lower, rows.entry)
        yield replace(rows, lower=lower, upper=upper)
