"""How a resampled failure would have been recorded, judging by the observed sample."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from gofdist.core.nonparametric.ends import Ends
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.compiled import compiled
from gofdist.core.samples.rows import Rows

_LONGEST_WALK = 30
"""In mean gaps. Further off, the visits have forgotten where they began."""


class Failures(NamedTuple):
    times: Floats
    ends: Floats
    """When each would have left the watch."""
    row: Ints
    """Of the observed sample, whose unit each stands in for."""


Recorder: TypeAlias = Callable[[Failures, np.random.Generator], tuple[Floats, Floats]]
"""The lower and upper bounds with which failures would have been recorded."""


def recorder(sample: Rows) -> Recorder:
    """For a sample in which each unit is watched in its own way."""
    if not sample.bounded.any():
        return exactly
    if sample.exact.any() and (sample.bounded == sample.left).all():
        return AtLimits(sample)
    return AtVisits(sample)


def exactly(failures: Failures, rng: np.random.Generator) -> tuple[Floats, Floats]:
    return failures.times, failures.times


class AtLimits:
    """The mirror image of an end of watch: a value that was seen draws a limit below itself."""

    def __init__(self, sample: Rows) -> None:
        self._below, self._mirrored = sample.left, -sample.times
        self._limits = Ends(self._mirrored, self._below, sample.count)

    def __call__(self, failures: Failures, rng: np.random.Generator) -> tuple[Floats, Floats]:
        own, times = self._mirrored[failures.row], failures.times
        limits = -np.where(self._below[failures.row], own, self._limits.draw(own, rng, 1)[0])
        return np.where(times < limits, -np.inf, times), np.maximum(times, limits)


class AtReadouts:
    def __init__(self, readouts: Floats) -> None:
        self._bounds = np.concatenate([[-np.inf], readouts, [np.inf]])

    def __call__(self, failures: Failures, rng: np.random.Generator) -> tuple[Floats, Floats]:
        cell = np.searchsorted(self._bounds, failures.times)
        lower, upper = self._bounds[cell - 1], self._bounds[cell]
        return lower, np.where(upper < np.inf, np.minimum(upper, failures.ends), upper)


class AtVisits:
    """A unit keeps its known visits, and goes on outwards with gaps like the observed intervals.

    A long gap is likelier to hold a failure, so each interval weighs 1 over its width. In a mixed
    sample a unit seen to fail is watched all along, and so are survivors in like proportion.
    """

    def __init__(self, sample: Rows) -> None:
        entry, lower, upper, count = sample.entry, sample.lower, sample.upper, sample.count
        times = np.concatenate([entry, lower, upper])
        self._origin = -np.inf if (times[np.isfinite(times)] < 0).any() else 0.0
        failed, exact = upper < np.inf, lower == upper
        self._last = np.where(failed, upper, lower)
        self._first, self._floor = np.maximum(lower, self._origin), np.maximum(entry, self._origin)
        self._watched = np.where(failed, exact, count[exact].sum() / count[failed].sum())
        widths = upper - self._first
        known = (widths > 0) & (widths < np.inf)
        self._gaps = widths[known]
        self._seen, self._usual = (
            np.cumsum(w) / w.sum() for w in (count[known], count[known] / self._gaps)
        )

    def __call__(self, failures: Failures, rng: np.random.Generator) -> tuple[Floats, Floats]:
        times, ends, row = failures
        lower, upper = self._first[row], self._last[row]
        visited = rng.random(len(times)) >= self._watched[row]
        walked = np.where(visited, times, upper)
        _walk(
            np.maximum(walked, self._floor[row]),
            lower,
            upper,
            self._gaps,
            self._usual,
            self._seen,
            rng,
        )
        upper = np.minimum(upper, ends)
        lower = np.where(lower <= self._floor[row], -np.inf, lower)
        return np.where(visited, lower, times), np.where(visited, upper, times)


@compiled
def _walk(
    times: Floats,
    lower: Floats,
    upper: Floats,
    gaps: Floats,
    usual: Floats,
    seen: Floats,
    rng: np.random.Generator,
) -> None:
    """Moves each pair of visits, in place, until it holds the time."""
    far = _LONGEST_WALK * (gaps[0] * usual[0] + (gaps[1:] * (usual[1:] - usual[:-1])).sum())
    for i in range(times.size):
        least = 1e-8 * abs(times[i])  # a narrower interval would be lost in rounding
        if times[i] > upper[i] + far or times[i] < lower[i] - far:
            gap = max(gaps[np.searchsorted(seen[:-1], rng.random())], least)
            lower[i] = times[i] - gap * (1.0 - rng.random())
            upper[i] = lower[i] + gap
        while times[i] > upper[i] or times[i] <= lower[i]:
            gap = max(gaps[np.searchsorted(usual[:-1], rng.random())], least)
            if times[i] > upper[i]:
                lower[i], upper[i] = upper[i], upper[i] + gap
            else:
                lower[i], upper[i] = lower[i] - gap, lower[i]
