"""Right-censored samples as their failures, and a tally of survivors at each time that has any.

Resamples share a few censoring times, and EDF statistics need only the failures, so this form is
far shorter than a row for each unit.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gofdist.core.batch import Batch, FlaggedBatch, Terms
from gofdist.core.numerics.arrays import Floats, Ints, transposed
from gofdist.core.numerics.cached import cached
from gofdist.core.numerics.compiled import compiled

_FEW_ROWS = 40
"""So few are quicker to count, as vectors, than to bisect."""


@dataclass(frozen=True, eq=False)
class TalliedBatch(Batch):
    """`times` are the failures alone. The other two have a row for each censoring time."""

    ends: Floats
    """One column, if all samples share it."""
    survived: Floats

    @classmethod
    def of(cls, batch: FlaggedBatch) -> Self:
        # Samples are rows in these, as each fills its own at its own pace.
        times, ends, survived = np.zeros((3, batch.size, batch.n + 1))
        kept = np.zeros(batch.size, np.int64)
        _separate(batch.times, batch.failed, times, ends, survived, kept)
        ends, survived = (transposed(rows[:, : kept.max()]) for rows in (ends, survived))
        ends = np.where(survived > 0, ends, batch.stop)
        return cls.with_failures(batch.n, times, batch.failures, ends, survived)

    @classmethod
    def with_failures(
        cls, n: int, times: Floats, failures: Ints, ends: Floats, survived: Floats
    ) -> Self:
        """`times` has a row for each sample, which starts with its failures in order."""
        columns, stop = np.empty((max(1, failures.max()), len(failures))), np.empty(len(failures))
        _to_columns(times, failures, ends, survived, columns, stop)
        return cls(n, columns, failures, stop, failures == n, ends, survived)

    @cached
    def before(self) -> Ints:
        """The failures that came no later than each end."""
        before = np.zeros(self.survived.shape, np.int64)
        _count_before(self.times, self.failures, self.ends, before)
        return before

    @cached
    def on_test(self) -> Floats:
        """The units at risk at each failure, and none after the last."""
        on_test = np.zeros((len(self.times) + 1, self.size))
        _count_on_test(self.failures, self.survived, self.before, on_test)
        return on_test[1:]

    @cached_property
    def edf(self) -> Floats:
        return _kaplan_meier(self.on_test)

    @property
    def own_ends(self) -> Floats:
        """With a column for each sample."""
        return np.ascontiguousarray(np.broadcast_to(self.ends, self.survived.shape))

    def total_time(self) -> Floats:
        times, failed, right, _ = self.terms()
        return np.asarray(np.einsum("ib,ib->b", failed + right, times))

    def terms(self) -> Terms:
        rows, times = len(self.times), np.vstack([self.times, self.own_ends])
        failed, right, left = np.zeros((3, *times.shape))
        failed[:rows], right[rows:] = np.arange(rows)[:, None] < self.failures, self.survived
        return Terms(times, failed, right, left)


@compiled
def _separate(
    given: Floats, failed: Floats, times: Floats, ends: Floats, survived: Floats, kept: Ints
) -> None:
    """Nothing branches, as failures and ties fall at random."""
    n, size = given.shape
    failures, last = np.zeros(size, np.uint64), np.full(size, np.nan)
    for i in range(n):
        for b in range(size):
            time, ended = given[i, b], failed[i, b] == 0
            times[b, failures[b]] = time
            failures[b] += np.uint64(not ended)
            kept[b] += ended & (time != last[b])
            last[b] = time if ended else last[b]
            at = np.uint64(kept[b] - 1 if ended else n)
            ends[b, at] = time
            survived[b, at] += 1.0


@compiled
def _to_columns(
    times: Floats, failures: Ints, ends: Floats, survived: Floats, columns: Floats, stop: Floats
) -> None:
    places, size = survived.shape
    shared = ends.shape[1] == 1
    for b in range(size):
        stop[b] = times[b, failures[b] - 1] if failures[b] else -np.inf
    for k in range(places):
        for b in range(size):
            end = ends[k, 0] if shared else ends[k, b]
            stop[b] = end if (survived[k, b] > 0) & (end > stop[b]) else stop[b]
    for i in range(len(columns)):
        for b in range(size):
            time = times[b, i]
            columns[i, b] = time if i < failures[b] else stop[b]


@compiled
def _count_before(times: Floats, failures: Ints, ends: Floats, before: Ints) -> None:
    """The samples go in step, so that no branch is mispredicted."""
    rows, size = times.shape
    shared = ends.shape[1] == 1
    for k in range(len(ends)):
        low, span = before[k], rows + 1 if rows > _FEW_ROWS else 1
        for i in range(0 if rows > _FEW_ROWS else rows):
            for b in range(size):
                low[b] += times[i, b] <= (ends[k, 0] if shared else ends[k, b])
        while span > 1:
            half = span // 2
            for b in range(size):
                end = ends[k, 0] if shared else ends[k, b]
                low[b] += half * (times[np.uint64(low[b] + half - 1), b] <= end)
            span -= half
        for b in range(size):
            low[b] = min(low[b], failures[b])


@compiled
def _count_on_test(failures: Ints, survived: Floats, before: Ints, out: Floats) -> None:
    """Row i of `out` gets the units that were on test at the i-th failure, counting from 1."""
    places, size = survived.shape
    for k in range(places):
        for b in range(size):
            out[np.uint64(before[k, b]), b] += survived[k, b]
    later = np.zeros(size)
    for i in range(len(out) - 1, 0, -1):
        for b in range(size):
            later[b] += out[i, b] + (i <= failures[b])
            out[i, b] = later[b]


@compiled
def _kaplan_meier(on_test: Floats) -> Floats:
    rows, size = on_test.shape
    cdf, survival = np.zeros((rows + 1, size)), np.ones(size)
    for i in range(rows):
        for b in range(size):
            survival[b] *= 1.0 - 1.0 / on_test[i, b] if on_test[i, b] else 1.0
            cdf[i + 1, b] = 1.0 - survival[b]
    return cdf
