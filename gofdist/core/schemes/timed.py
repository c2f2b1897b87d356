"""Schemes with a stop time T."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from gofdist.core.batch import Batch
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.numerics.compiled import compiled
from gofdist.core.schemes.scheme import Scheme, failure_column
from gofdist.errors import InputError


@dataclass(frozen=True)
class TypeI(Scheme):
    name = "type1"
    summary = "the failures up to a fixed time T"
    observed_is = "time"

    stop_time: float

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n, float(reference.quantile(observed)))

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        return self._batch(law.smallest(rng, self.n, self.most_failures, size))

    def rows_needed(self, law: Law) -> int:
        """More failures than this have a chance below 1e-15 (by Bernstein's inequality)."""
        expected = self.n * float(law.cdf(self.stop_time))
        most = math.ceil(expected + 8.4 * math.sqrt(expected) + 24)
        return min(self.most_failures, max(most, self._least_rows))

    def draw_failures(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        at_risk = self.n - np.arange(float(self.rows_needed(law)))
        return self._batch(law.failures(rng, at_risk, size))

    def observe(self, times: Floats, failed: Flags) -> Batch:
        seen = failure_column(times, failed)
        unseen = np.full((max(self._least_rows - len(seen), 0), 1), np.inf)
        return self._batch(np.vstack([seen, unseen]))

    @property
    def _least_rows(self) -> int:
        """The order statistics that decide when the test stops."""
        return 1

    def _stop(self, ordered: Floats) -> Floats:
        return np.full(ordered.shape[1], self.stop_time)

    def _batch(self, ordered: Floats) -> Batch:
        stop = self._stop(ordered)
        failures = _censor_at(ordered, stop)
        exhausted = (failures == self.n) & (stop != self.stop_time)
        return Batch(self.n, ordered[: max(failures.max(), 1)], failures, stop, exhausted)


@dataclass(frozen=True)
class _Hybrid(TypeI):
    extra_axis = "r"

    r: int

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        r = int(extra or 0)
        if not 1 <= r <= n:
            raise InputError(f"r = {r} failures cannot come from n = {n} units.")
        return cls(n, float(reference.quantile(observed)), r)

    @property
    def _least_rows(self) -> int:
        return self.r


@dataclass(frozen=True)
class HybridI(_Hybrid):
    name = "hybrid1"
    summary = "stop at the earlier of T and the r-th failure"

    @property
    def most_failures(self) -> int:
        return self.r

    def _stop(self, ordered: Floats) -> Floats:
        return np.asarray(np.minimum(ordered[self.r - 1], self.stop_time))


@dataclass(frozen=True)
class HybridII(_Hybrid):
    name = "hybrid2"
    summary = "stop at the later of T and the r-th failure"

    def _stop(self, ordered: Floats) -> Floats:
        return np.asarray(np.maximum(ordered[self.r - 1], self.stop_time))


@compiled
def _censor_at(times: Floats, stop: Floats) -> Ints:
    """Cuts the times at `stop`, in place, and counts the failures."""
    failures = np.zeros(stop.size, np.int64)
    for i in range(times.shape[0]):
        for b in range(stop.size):
            failures[b] += times[i, b] <= stop[b]
            times[i, b] = min(times[i, b], stop[b])
    return failures
