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
