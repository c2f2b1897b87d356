"""How a resampled failure would have been recorded, judging by the observed sample."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from gofdist.core.nonparametric.ends import Ends
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.samples.rows import Rows

_CHOICES = 256


class Failures(NamedTuple):
    times: Floats
    ends: Floats
    """When each would have left the watch."""
    row: Ints
    """Of the observed sample, whose unit each stands in for."""


Recorder: TypeAlias = Callable[[Failures, np.random.Generator], tuple[Floats, Floats]]
"""The lower and upper bounds with which failures would have been recorded."""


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


class InSpans:
    """A failure falls in one of the real spans between visits that hold its time.

    In a mixed sample a unit seen to fail is watched all along, and so are survivors in like
    proportion.
    """

    def __init__(self, sample: Rows, spans: Rows) -> None:
        """`spans` count the units that would start each, if none had failed before."""
        seen = sample.count[sample.exact].sum() / sample.count[sample.failed].sum()
        self._watched = np.where(sample.failed, sample.exact, seen)
        self._ages = np.union1d([-np.inf, np.inf], [spans.lower, spans.upper])
        # Between each two ages: a choice of the spans across them, or else those ages themselves.
        self._bounds = np.repeat([self._ages[:-1, None], self._ages[1:, None]], _CHOICES, axis=2)
        for cell, age in enumerate(self._ages[1:].tolist()):
            units = np.cumsum(spans.count * ((spans.lower < age) & (age <= spans.upper)))
            if units.any():
                chosen = units.searchsorted((np.arange(_CHOICES) + 0.5) / _CHOICES * units[-1])
                self._bounds[:, cell] = spans.lower[chosen], spans.upper[chosen]

    def __call__(self, failures: Failures, rng: np.random.Generator) -> tuple[Floats, Floats]:
        times = failures.times
        cell, choice = self._ages.searchsorted(times) - 1, rng.integers(_CHOICES, size=len(times))
        lower, upper = self._bounds[:, cell, choice]
        visited = rng.random(len(times)) >= self._watched[failures.row]
        return np.where(visited, lower, times), np.where(visited, upper, times)
