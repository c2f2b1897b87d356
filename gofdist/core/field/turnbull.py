"""The nonparametric estimate of a CDF from general rows (Turnbull 1976; Frydman 1994).

Where every failure was seen it is the product-limit estimate, with or without late entry.
"""

from typing import NamedTuple

import numpy as np

from gofdist.core.batch import Rows
from gofdist.core.numerics.arrays import Floats

_ENOUGH_AT_RISK = 5
_WORK = 20_000_000
"""Rows times iterations: a drawing needs no more."""


class Estimate(NamedTuple):
    """The CDF rises to `cdf` somewhere between each `lower` and `upper`, and nowhere else."""

    lower: Floats
    upper: Floats
    cdf: Floats
    start: float
    """It is the law of the units that outlive this age, which is −∞ without late entry."""


def turnbull(sample: Rows) -> Estimate:
    """By the EM algorithm on the hazards. `sample` has one-dimensional columns."""
    start = _start(sample)
    kept = np.where(sample.upper < np.inf, sample.upper, sample.lower) > start
    entry, lower, upper, count = (column[kept] for column in sample)
    entry, lower, failed = np.maximum(entry, start), np.maximum(lower, start), upper < np.inf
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
    survival = np.linspace(1, 0.5, len(highs) + 1)
    for _ in range(min(20_000, max(50, _WORK // len(count)))):
        share = count[failed] / np.maximum(survival[first] - survival[beyond], 1e-300)
        mass, size = -np.diff(survival), len(survival)
        single = beyond - first == 1  # apart, so that a tiny mass cannot swamp the running sum
        spread = np.where(single, 0, share)
        spread = np.cumsum(np.bincount(first, spread, size) - np.bincount(beyond, spread, size))
        deaths = mass * spread[:-1] + np.bincount(first, count[failed] * single, size)[:-1]
        at_risk = watched - np.cumsum(deaths) + deaths
        hazard = np.clip(deaths / np.maximum(at_risk, 1e-300), 0, 1 - 1e-12)
        previous, survival = survival, np.append(1.0, np.cumprod(1 - hazard))
        if abs(survival - previous).max() < 1e-8 * (1 - survival[-1]):
            break
    lows = np.where(lows == np.nextafter(highs, -np.inf), highs, lows)
    rises = -np.diff(survival) > 1e-7 * (1 - survival[-1])
    return Estimate(lows[rises], highs[rises], 1 - survival[1:][rises], start)


def _start(sample: Rows) -> float:
    """From when enough units are at risk. Before, one failure could take the estimate to 1."""
    entry, lower, upper, count = sample
    ages = np.concatenate([np.where(upper < np.inf, upper, lower), entry])
    order = np.argsort(ages, kind="stable")
    at_risk = np.cumsum(np.concatenate([-count, count])[order])
    few = np.flatnonzero(at_risk[: at_risk.argmax()] < min(_ENOUGH_AT_RISK, at_risk.max()))
    start = ages[order][few[-1] + 1 if few.size else 0]
    return float(start if ((upper > start) & (upper < np.inf)).any() else entry.min())
