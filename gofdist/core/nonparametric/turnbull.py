"""The nonparametric estimate of a CDF from general rows (Turnbull 1976; Frydman 1994).

Where every failure was seen it is the product-limit estimate, with or without late entry.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.compiled import compiled

if TYPE_CHECKING:
    from gofdist.core.samples.rows import Rows

_ENOUGH_AT_RISK = 5
_WORK = 20_000_000
"""Rows times iterations: a drawing needs no more."""


class StepCurve(NamedTuple):
    """The CDF rises to `cdf` somewhere between each `lower` and `upper`, and nowhere else."""

    lower: Floats
    upper: Floats
    cdf: Floats
    start: float
    """It is the law of the units that outlive this age, which is −∞ without late entry."""


def turnbull(sample: "Rows", tolerance: float = 1e-8) -> StepCurve:
    """By the EM algorithm on the hazards."""
    start = _start(sample)
    kept = sample.where(sample.times > start)
    entry, lower = np.maximum(kept.entry, start), np.maximum(kept.lower, start)
    upper, count, failed = kept.upper, kept.count, kept.failed
    opens = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
    entry = np.minimum(entry, opens)
    # Mass lies only where an opening bound is next followed by a closing one, or by an entry.
    closings = np.union1d(upper[failed], entry[entry > start])
    openings = np.unique(opens)
    before = np.searchsorted(openings, closings) - 1
    lows = openings[before]
    inner = (before >= 0) & (lows >= np.append(-np.inf, closings[:-1]))
    lows, highs = lows[inner], closings[inner]

    def total(times: Floats, units: Floats) -> Floats:
        """For each interval, the units whose time lies before it."""
        places = np.searchsorted(highs, times, "right")
        return np.cumsum(np.bincount(places, units, len(highs) + 1), dtype=float)[:-1]

    watched = total(entry, count) - total(lower[~failed], count[~failed])
    first, beyond = (np.searchsorted(highs, x[failed], "right") for x in (opens, upper))
    most = min(20_000, max(50, _WORK // len(count)))
    survival = _iterate(watched, first, beyond, count[failed].astype(float), most, tolerance)
    lows = np.where(lows == np.nextafter(highs, -np.inf), highs, lows)
    rises = -np.diff(survival) > 1e-7 * (1 - survival[-1])
    return StepCurve(lows[rises], highs[rises], 1 - survival[1:][rises], start)


@compiled
def _iterate(
    watched: Floats, first: Ints, beyond: Ints, count: Floats, most: int, tolerance: float
) -> Floats:
    """The survival before each interval. A row failed in one from `first` to before `beyond`."""
    size = watched.size
    survival, spread, alone = np.empty(size + 1), np.zeros(size + 1), np.zeros(size + 1)
    for k in range(size + 1):
        survival[k] = 1 - 0.5 * k / max(size, 1)
    for j in range(count.size):
        if beyond[j] - first[j] == 1:  # apart, so that a tiny mass cannot swamp the running sum
            alone[first[j]] += count[j]
    for _ in range(most):
        for j in range(count.size):
            if beyond[j] - first[j] != 1:
                share = count[j] / max(survival[first[j]] - survival[beyond[j]], 1e-300)
                spread[first[j]] += share
                spread[beyond[j]] -= share
        running, dead, change, previous = 0.0, 0.0, 0.0, 1.0
        for k in range(size):
            running, spread[k] = running + spread[k], 0.0
            deaths, previous = (previous - survival[k + 1]) * running + alone[k], survival[k + 1]
            hazard = min(max(deaths / max(watched[k] - dead, 1e-300), 0.0), 1 - 1e-12)
            survival[k + 1], dead = survival[k] * (1 - hazard), dead + deaths
            change = max(change, abs(survival[k + 1] - previous))
        if change < tolerance * (1 - survival[size]):
            break
    return survival


def _start(sample: "Rows") -> float:
    """From when enough units are at risk. Before, one failure could take the estimate to 1."""
    ages = np.concatenate([sample.times, sample.entry])
    order = np.argsort(ages, kind="stable")
    at_risk = np.cumsum(np.concatenate([-sample.count, sample.count])[order])
    few = np.flatnonzero(at_risk[: at_risk.argmax()] < min(_ENOUGH_AT_RISK, at_risk.max()))
    start = ages[order][few[-1] + 1 if few.size else 0]
    return float(start if (sample.failed & (sample.upper > start)).any() else sample.entry.min())
