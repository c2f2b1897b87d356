"""A batch of censored samples, one to a column."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.numerics.compiled import compiled


class Terms(NamedTuple):
    """A censored likelihood: how many units failed at, outlived, or failed before each time."""

    times: Floats
    failed: Floats
    right: Floats
    left: Floats


class Rows(NamedTuple):
    """`count` units came under watch at `entry`, and failed after `lower` and by `upper`.

    Equal bounds are a failure that was seen. A bound or an entry that is absent is infinite.
    """

    entry: Floats
    lower: Floats
    upper: Floats
    count: Floats  # type: ignore[assignment]

    def of(self, samples: Ints) -> "Rows":
        return Rows(*(column[:, samples] for column in self))

    @property
    def first_entry(self) -> Floats:
        """Of each sample: −∞ unless every unit entered late."""
        return np.asarray(np.where(self.count > 0, self.entry, np.inf).min(axis=0))

    def transformed(self, rising: Callable[[Floats], Floats]) -> Floats:
        """The three times on another scale, in the shape (samples, 3, rows). Infinity stays."""
        last = np.where(self.upper < np.inf, self.upper, self.lower)
        at_last = rising(last)
        out = np.empty((last.shape[1], 3, len(last)))
        for i, times in enumerate(self[:3]):
            finite, moved = np.isfinite(times), at_last
            if not finite.any():
                out[:, i] = np.inf if i == 2 else -np.inf
                continue
            if i < 2 and (finite & (times != last)).any():
                moved = rising(np.where(finite, times, last))
            _place(np.ascontiguousarray(times), np.ascontiguousarray(moved), out, i)
        return out


@dataclass(frozen=True, eq=False)
class Batch:
    """Samples of n units that are watched until `stop`, and censored only there.

    Each column of `times` ascends. Its rows from `failures` on repeat `stop`.
    """

    n: int
    times: Floats
    failures: Ints
    stop: Floats
    exhausted: Flags
    """Where nothing is censored and the last failure ended the test: the whole law was seen."""

    @property
    def size(self) -> int:
        return int(self.times.shape[1])

    @cached_property
    def edf(self) -> Floats:
        """The empirical CDF before the first row, and after each."""
        rows = len(self.times)
        if self.failures.min() == rows:
            return _even_steps(self.n, rows, self.size)
        return _capped_steps(self.n, rows, self.failures)

    @property
    def at_risk(self) -> Floats:
        """The units on test just before each row, where that is the same in every sample."""
        return np.arange(self.n, self.n - len(self.times), -1.0)

    def total_time(self) -> Floats:
        """The total time on test."""
        total: Floats = self.times.sum(axis=0)
        unlisted = self.n - len(self.times)
        return total + unlisted * self.stop if unlisted else total

    def terms(self) -> Terms:
        times = np.vstack([self.times, self.stop])
        failed = (np.arange(len(times))[:, None] < self.failures).astype(float)
        right = np.zeros_like(times)
        right[-1] = self.n - self.failures
        return Terms(times, failed, right, np.zeros_like(times))

    def rows(self) -> Rows:
        """The same samples in the general form."""
        times, *counts = self.terms()
        failed, right, left = used = [np.flatnonzero(np.einsum("ib->i", c)) for c in counts]
        lower = times.take(np.concatenate(used), axis=0)
        upper = lower.copy()
        upper[len(failed) : len(failed) + len(right)] = np.inf
        lower[len(lower) - len(left) :] = -np.inf
        count = np.concatenate([c.take(at, axis=0) for c, at in zip(counts, used, strict=True)])
        return Rows(np.full_like(lower, -np.inf), lower, upper, count)


@dataclass(frozen=True, eq=False)
class LeftBatch(Batch):
    """The largest times of n. `stop` is the first row, and `edf` counts down from the last."""

    def terms(self) -> Terms:
        left = np.zeros_like(self.times)
        left[0] = self.n - self.failures
        return Terms(self.times, np.ones_like(left), np.zeros_like(left), left)


@dataclass(frozen=True, eq=False)
class ProgressiveBatch(Batch):
    """Failures, with removals[i] survivors withdrawn at the i-th."""

    removals: Floats

    @cached_property
    def edf(self) -> Floats:
        survival = np.cumprod(np.append(1.0, 1 - 1 / self.at_risk))
        return np.repeat(1 - survival[:, None], self.size, axis=1)

    @property
    def at_risk(self) -> Floats:
        return units_at_risk(self.removals)

    def total_time(self) -> Floats:
        return np.asarray(np.einsum("i,ib->b", self.removals + 1, self.times))

    def terms(self) -> Terms:
        right = np.repeat(self.removals[:, None], self.size, axis=1)
        return Terms(self.times, np.ones_like(right), right, np.zeros_like(right))


@dataclass(frozen=True, eq=False)
class FlaggedBatch(Batch):
    """All n times, each a failure (1) or censored (0); failures come first at a tie."""

    failed: Floats

    @cached_property
    def edf(self) -> Floats:
        return kaplan_meier(self.failed)

    def terms(self) -> Terms:
        return Terms(self.times, self.failed, 1 - self.failed, np.zeros_like(self.times))

    def rows(self) -> Rows:
        upper = np.where(self.failed == 1, self.times, np.inf)
        return Rows(np.full_like(upper, -np.inf), self.times, upper, np.ones_like(upper))


@compiled
def _place(times: Floats, moved: Floats, out: Floats, part: int) -> None:
    """Transposes a few samples at a time: rows a power of two apart would thrash the cache."""
    rows, size = times.shape
    for first in range(0, size, 8):
        for i in range(rows):
            for lane in range(first, min(first + 8, size)):
                b = np.uint64(lane)
                time, other = times[i, b], moved[i, b]
                out[b, part, i] = other if abs(time) < np.inf else time


def units_at_risk(removals: Floats) -> Floats:
    return np.cumsum(removals[::-1] + 1)[::-1].copy()


@compiled
def kaplan_meier(event: Floats) -> Floats:
    """The product-limit CDF before the first of n ordered times, and after each."""
    n, size = event.shape
    cdf = np.zeros((n + 1, size))
    survival = np.ones(size)
    for i in range(n):
        share = 1.0 / (n - i)
        for b in range(size):
            survival[b] *= 1.0 - share * event[i, b]
            cdf[i + 1, b] = 1.0 - survival[b]
    return cdf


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
