"""A batch of censored samples, one to a column, in the short forms that life tests allow."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

import numpy as np

from gofdist.core.nonparametric.kaplan_meier import kaplan_meier
from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.numerics.cached import cached
from gofdist.core.numerics.compiled import compiled
from gofdist.core.samples.rows import Rows


@dataclass(frozen=True, eq=False)
class Terms:
    """A censored likelihood: how many units failed at, outlived, or failed before each time."""

    times: Floats
    failed: Floats
    right: Floats
    left: Floats


@dataclass(frozen=True, eq=False)
class Batch(ABC):
    """Samples of n units. Each column of `times` ascends, and observation ended at `stop`.

    A form need only give its `terms`. All else follows from those, and is overridden for speed.
    """

    n: int
    times: Floats
    failures: Ints
    stop: Floats
    exhausted: Flags
    """Where nothing is censored and the last failure ended the test: the whole law was seen."""
    mirrored: bool = field(default=False, kw_only=True)
    """Whether the design censors only on the left, so that statistics count from the last time."""
    stops_at_failure: bool = field(default=False, kw_only=True)
    """Whether units leave only at failures, of which every sample sees the first so many."""

    @abstractmethod
    def _terms(self) -> Terms:
        """They start with a row for each of `times`."""

    @cached
    def terms(self) -> Terms:
        return self._terms()

    @property
    def size(self) -> int:
        return int(self.times.shape[1])

    @property
    def needs_rows(self) -> bool:
        """Whether `terms` may leave something out: an entry, or a bound."""
        return False

    @property
    def late(self) -> bool:
        return False

    @property
    def left_censored(self) -> bool:
        return bool(self.terms.left.any())

    @cached
    def edf(self) -> Floats:
        """The empirical CDF before the first row, and after each."""
        return self._edf()

    def _edf(self) -> Floats:
        terms = self.terms
        return kaplan_meier(terms.failed + terms.left, terms.right)[: len(self.times) + 1]

    @property
    def at_risk(self) -> Floats:
        """If it `stops_at_failure`: the units on test before each. One column may serve all."""
        return self.n - np.arange(float(len(self.times)))[:, None]

    @property
    def withdraws(self) -> bool:
        """If it `stops_at_failure`: whether units leave before the last."""
        return bool((self.at_risk[-1] != self.n - len(self.times) + 1).any())

    @property
    def hidden(self) -> int:
        """The failures that came before the first row, and were not seen. Not if `mirrored`."""
        return 0

    def total_time(self) -> Floats:
        """The total time on test."""
        terms = self.terms
        return np.asarray(np.einsum("ib,ib->b", terms.failed + terms.right, terms.times))

    def rows(self) -> Rows:
        """The same samples in the general form."""
        terms = self.terms
        counts = terms.failed, terms.right, terms.left
        failed, right, left = used = [np.flatnonzero(np.einsum("ib->i", c)) for c in counts]
        lower = terms.times.take(np.concatenate(used), axis=0)
        upper = lower.copy()
        upper[len(failed) : len(failed) + len(right)] = np.inf
        lower[len(lower) - len(left) :] = -np.inf
        count = np.concatenate([c.take(at, axis=0) for c, at in zip(counts, used, strict=True)])
        return Rows(np.full_like(lower, -np.inf), lower, upper, count)

    def recorded(self, record: Callable[[Floats], Floats], stop_time: float | None) -> Self:
        """With each time as `record` gives it. A planned `stop_time` stays as it is."""
        times, stop = record(self.times), record(self.stop)
        if stop_time is not None:
            stop = np.where(self.stop == stop_time, stop_time, stop)
            seen = np.arange(len(times))[:, None] < self.failures
            times = np.where(seen, np.minimum(times, stop), stop)
        return replace(self, times=times, stop=stop)


class StoppedBatch(Batch):
    """Censored only at `stop`, which the rows from `failures` on repeat."""

    left_censored = False

    def _terms(self) -> Terms:
        times = np.vstack([self.times, self.stop])
        failed = (np.arange(len(times))[:, None] < self.failures).astype(float)
        right = np.zeros_like(times)
        right[-1] = self.n - self.failures
        return Terms(times, failed, right, np.zeros_like(times))

    def _edf(self) -> Floats:
        rows = len(self.times)
        if self.failures.min() == rows:
            return _even_steps(self.n, rows, self.size)
        return _capped_steps(self.n, rows, self.failures)

    def total_time(self) -> Floats:
        total: Floats = self.times.sum(axis=0)
        unlisted = self.n - len(self.times)
        return total + unlisted * self.stop if unlisted else total


class LeftBatch(Batch):
    """The largest times of n. `stop` is the first row, and `edf` counts down from the last."""

    def _terms(self) -> Terms:
        left = np.zeros_like(self.times)
        left[0] = self.n - self.failures
        return Terms(self.times, np.ones_like(left), np.zeros_like(left), left)

    def _edf(self) -> Floats:
        return _even_steps(self.n, len(self.times), self.size)


@dataclass(frozen=True, eq=False)
class ProgressiveBatch(Batch):
    """Failures, with removals[i] survivors withdrawn at the i-th."""

    removals: Floats
    left_censored = False

    def _terms(self) -> Terms:
        right = np.repeat(self.removals[:, None], self.size, axis=1)
        return Terms(self.times, np.ones_like(right), right, np.zeros_like(right))

    @property
    def at_risk(self) -> Floats:
        return units_at_risk(self.removals)[:, None]

    def total_time(self) -> Floats:
        return np.asarray(np.einsum("i,ib->b", self.removals + 1, self.times))


@dataclass(frozen=True, eq=False)
class FlaggedBatch(Batch):
    """All n times, each a failure (1) or censored (0); failures come first at a tie."""

    failed: Floats
    left_censored = False

    @classmethod
    def of(cls, times: Floats, failed: Floats) -> Self:
        n, failures = len(times), failed.sum(axis=0).astype(np.int64)
        return cls(n, times, failures, times[-1], failures == n, failed)

    def _terms(self) -> Terms:
        return Terms(self.times, self.failed, 1 - self.failed, np.zeros(self.times.shape))

    def _edf(self) -> Floats:
        return kaplan_meier(self.failed, self.terms.right)

    def total_time(self) -> Floats:
        return np.asarray(self.times.sum(axis=0))

    def rows(self) -> Rows:
        upper = np.where(self.failed == 1, self.times, np.inf)
        return Rows(np.full_like(upper, -np.inf), self.times, upper, np.ones_like(upper))

    def recorded(self, record: Callable[[Floats], Floats], stop_time: float | None) -> Self:
        times = record(self.times)
        order = np.lexsort((1 - self.failed, times), axis=0)  # failures first at a new tie
        return self.of(times, np.take_along_axis(self.failed, order, axis=0))


def units_at_risk(removals: Floats) -> Floats:
    return np.cumsum(removals[::-1] + 1, axis=0)[::-1].copy()


@lru_cache(maxsize=4)
def _even_steps(n: int, rows: int, size: int) -> Floats:
    return np.repeat(np.arange(rows + 1)[:, None] / n, size, axis=1)


@compiled
def _capped_steps(n: int, rows: int, failures: Ints) -> Floats:
    steps = np.empty((rows + 1, failures.size))
    top = failures / n
    for i in range(rows + 1):
        level = i / n
        for b in range(failures.size):
            steps[i, b] = min(level, top[b])
    return steps
