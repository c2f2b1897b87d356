"""Right-censored samples whose tied survivors share a row. A resample's share a few times."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gofdist.core.batch import Batch, FlaggedBatch, Rows, Terms
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled


@dataclass(frozen=True, eq=False)
class MergedBatch(Batch):
    """A row is one failure or some survivors. The last rows of a column may count no units."""

    failed: Floats
    survived: Floats

    @classmethod
    def of(cls, batch: FlaggedBatch) -> Self:
        merged = np.empty((3, *batch.times.shape))
        # Rows a power of two apart would push each other out of the cache.
        spare = np.empty((batch.n, batch.size + 4, 2))
        times, failed, survived = merged[:, : _merge(batch.times, batch.failed, spare, merged)]
        return cls(batch.n, times, batch.failures, batch.stop, batch.exhausted, failed, survived)

    @cached_property
    def edf(self) -> Floats:
        return _kaplan_meier(self.n, self.failed, self.survived)

    def total_time(self) -> Floats:
        return np.asarray(np.einsum("ib,ib->b", self.failed + self.survived, self.times))

    def terms(self) -> Terms:
        return Terms(self.times, self.failed, self.survived, np.zeros(self.times.shape))

    def rows(self) -> Rows:
        upper = np.where(self.failed == 1, self.times, np.inf)
        return Rows(np.full_like(upper, -np.inf), self.times, upper, self.failed + self.survived)


@compiled
def _merge(given: Floats, flags: Floats, spare: Floats, merged: Floats) -> int:
    """Gives the rows of `merged` that it fills. Nothing branches, as ties fall at random.

    `spare` gets each row's time and its survivors, which are none in the row of a failure.
    """
    n, size = given.shape
    last, run = np.zeros(size, np.uint64), np.zeros(size)
    for i in range(n):
        before = max(i - 1, 0)
        for b in range(size):
            tied = (given[i, b] == given[before, b]) & (run[b] > 0) & (flags[i, b] == 0)
            last[b] += np.uint64((i > 0) & (not tied))
            run[b] = (run[b] if tied else 0.0) + (1.0 - flags[i, b])
        for b in range(size):
            spare[last[b], b, 0], spare[last[b], b, 1] = given[i, b], run[b]
    rows = int(last.max()) + 1
    for i in range(rows):
        for b in range(size):
            used, time, survived = np.uint64(i) <= last[b], spare[i, b, 0], spare[i, b, 1]
            merged[0, i, b] = time if used else given[n - 1, b]
            merged[1, i, b] = 1.0 if used & (survived == 0) else 0.0
            merged[2, i, b] = survived if used else 0.0
    return rows


@compiled
def _kaplan_meier(n: int, failed: Floats, survived: Floats) -> Floats:
    rows, size = failed.shape
    cdf = np.zeros((rows + 1, size))
    survival, at_risk = np.ones(size), np.full(size, float(n))
    for i in range(rows):
        for b in range(size):
            survival[b] *= 1.0 - failed[i, b] / max(at_risk[b], 1.0)
            at_risk[b] -= failed[i, b] + survived[i, b]
            cdf[i + 1, b] = 1.0 - survival[b]
    return cdf
