"""How a resampled failure would have been recorded, judging by the observed sample."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from gofdist.core.nonparametric.ends import Ends
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.samples.rows import Rows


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


class AtVisits:
    """Visits fall independently, at ages at which some unit was really inspected.

    A failure's interval shows a visit at each end, and none within. So the chance of a visit at an
    age is the share of the intervals that reach it which end there. In a mixed sample a unit seen
    to fail is watched all along, and so are survivors in like proportion.
    """

    def __init__(self, sample: Rows) -> None:
        spans = sample.where(sample.bounded)
        seen = sample.count[sample.exact].sum() / sample.count[sample.failed].sum()
        self._watched = np.where(sample.failed, sample.exact, seen)
        ages = np.union1d(spans.lower[~spans.left], spans.upper)
        # An entry is no visit, so an interval from one reaches only the ages after it.
        first = np.where(spans.left, np.nextafter(spans.lower, np.inf), spans.lower)
        opening, revisited, closing = (
            np.bincount(ages.searchsorted(bounds), spans.count * counted, len(ages))
            for bounds, counted in ((first, True), (first, ~spans.left), (spans.upper, True))
        )
        chance = (revisited + closing) / (np.cumsum(opening - closing) + closing)
        self._hazard = np.append(0.0, np.cumsum(-np.log1p(-np.minimum(chance, 1 - 1e-9))))
        self._ages = np.concatenate([[-np.inf], ages, [np.inf]])

    def __call__(self, failures: Failures, rng: np.random.Generator) -> tuple[Floats, Floats]:
        times = failures.times
        reached = self._hazard[np.searchsorted(self._ages[1:], times)]
        back, on = rng.standard_exponential((2, len(times)))
        lower, upper = self._ages[np.searchsorted(self._hazard, [reached - back, reached + on])]
        visited = rng.random(len(times)) >= self._watched[failures.row]
        upper = np.minimum(upper, failures.ends)
        return np.where(visited, lower, times), np.where(visited, upper, times)
