"""Where a model misses: the span of time whose failures are furthest from those expected."""

import math
from typing import NamedTuple

import numpy as np

from gofdist.core.nonparametric import expected
from gofdist.core.numerics.arrays import Floats, thinned
from gofdist.inference.prepare.setting import Setting

_MOST_CUTS = 100
_BEYOND_CHANCE = 1.0
"""A true model's worst span passes this score in few samples (docs/evidence/coverage.md)."""


class Misfit(NamedTuple):
    start: float
    end: float
    """The span is after `start`, until `end`. One of them may be infinite."""
    observed: float
    """Not a whole number if an interval lies across an end of the span."""
    expected: float
    units: int
    """Those that were at risk in the span."""


def counting(setting: Setting) -> expected.Counting:
    if setting.plan.seen_once:
        return expected.of_those_inspected
    alike = expected.watched_alike(setting.units)
    return expected.of_all_units if alike else expected.of_those_at_risk


def worst_span(setting: Setting) -> tuple[Misfit | None, bool]:
    """With whether it is beyond chance. It describes the misfit, and is no test of its own.

    A span scores the normal deviate of its count, less what the greatest of all spans of its size
    would reach by chance. Those with one end are far fewer.
    """
    units, count = setting.units, counting(setting)
    cuts = cuts_of(setting)
    with np.errstate(all="ignore"):
        tally = count(units, setting.law, np.append(cuts, units.times.max()))
        observed, due = (np.append(0.0, counts) for counts in tally)
        if count is expected.of_all_units and units.failed.all():
            due[-1] = units.n * np.nan_to_num(setting.law.cdf(np.inf), nan=1.0)
        first, last = np.triu_indices(len(observed), 1)
        seen, due = observed[last] - observed[first], np.maximum(due[last] - due[first], 0)
        deviance, size = _deviance(seen, due), np.minimum(seen, due)
        if count is expected.of_all_units:
            deviance += _deviance(units.n - seen, units.n - due)
            size = np.minimum(size, units.n - np.maximum(seen, due))
        ends = (first > 0).astype(int) + (last <= len(cuts))
        spans = np.log(np.e * observed[-1] / np.clip(size, 0.1, observed[-1]))
        chance = np.sqrt(2 * np.where(ends == 2, spans + 0.5, np.log(spans) + 0.25))
        # A span and the rest of time can tell one story: then the earlier tells it.
        scores = np.sqrt(2 * deviance) - chance - 1e-6 * (first > 0)
    scores = np.where((ends > 0) & (deviance > 0), scores, -np.inf)
    if scores[best := scores.argmax()] == -np.inf:
        return None, False
    start, end = np.concatenate([[-np.inf], cuts, [np.inf]])[[first[best], last[best]]].tolist()
    at_risk = units.count[(units.times > start) & (units.entry < end)].sum()
    at_risk = at_risk if count is expected.of_those_at_risk else units.n
    misfit = Misfit(start, end, float(seen[best]), float(due[best]), int(at_risk))
    return misfit, bool(scores[best] > _BEYOND_CHANCE)


def _deviance(observed: Floats, due: Floats) -> Floats:
    ratio = np.maximum(observed, 1e-200) / np.maximum(due, 1e-100)
    return np.asarray(observed * np.log(ratio) - observed + due)


def stands_for_surroundings(setting: Setting) -> bool:
    """Whether failure times stand for their surroundings, so that cuts must keep away."""
    counts = setting.units.ties[1]
    return setting.step is not None or len(counts) < 0.9 * counts.sum()


def cuts_of(setting: Setting) -> Floats:
    """Round numbers between the failures that were seen, and the bounds of the others."""
    units, last = setting.units, setting.units.times.max()
    seen, bounded = units.ties[0], units.bounded
    bounds = [units.lower[bounded & ~units.left], units.upper[bounded]]
    bounds += [] if seen.size else [units.lower[~units.failed]]
    cuts = thinned(np.unique(np.concatenate(bounds)), _MOST_CUTS).tolist()
    coarse = stands_for_surroundings(setting)
    if coarse and seen.size:
        cuts = [cut for cut in cuts if not seen[0] <= cut <= seen[-1]]
    times = np.union1d(seen, [last] if seen.size else [])
    for low in thinned(times[:-1], _MOST_CUTS).tolist():
        gap = float(times[np.searchsorted(times, low) + 1]) - low
        shares = [(0.4, 0.6)] if coarse else [(0.0, 0.5), (0.5, 1.0)]
        cuts += [_roundest(low + a * gap, low + b * gap) for a, b in shares]
    if len(times) > 1 and not (units.left & (units.upper <= times[0])).any():
        first, gap = float(times[0]), float(times[1] - times[0])
        gap = min(gap, abs(first) or gap)
        cuts.append(_roundest(first - 0.6 * gap, first - 0.4 * gap if coarse else first))
    return np.array(sorted({cut for cut in cuts if cut < last}))


def _roundest(low: float, high: float) -> float:
    """The number of fewest digits between the two."""
    middle = (low + high) / 2
    first = -math.floor(math.log10(max(abs(low), abs(high), 1e-300)))
    rounded = (round(middle, digits) for digits in range(first, first + 15))
    return next((cut for cut in rounded if low < cut < high), middle)
