"""Schemes that fix the number of failures."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from gofdist.core.batch import Batch, LeftBatch
from gofdist.core.laws import Law, parse_law
from gofdist.core.laws.catalogue import log_one_minus_exp
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.schemes.scheme import Observed, Scheme, failure_column, planned_failures


@dataclass(frozen=True)
class TypeII(Scheme):
    name = "type2"
    summary = "the r smallest times"
    observed_is: ClassVar[Observed] = "count"

    r: int

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n, planned_failures(n, observed))

    @property
    def most_failures(self) -> int:
        return self.r

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        return self._batch(law.smallest(rng, self.n, self.r, size))

    def rows_needed(self, law: Law) -> int:
        return self.r

    def draw_failures(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        return self._batch(law.failures(rng, self.n - np.arange(float(self.r)), size))

    def observe(self, times: Floats, failed: Flags) -> Batch:
        return self._batch(failure_column(times, failed))

    def _batch(self, times: Floats) -> Batch:
        size = times.shape[1]
        return Batch(
            self.n, times, np.full(size, self.r), times[-1], np.full(size, self.r == self.n)
        )


@dataclass(frozen=True)
class Complete(TypeII):
    name = "complete"
    summary = "all n times"
    observed_is = "one"


@dataclass(frozen=True)
class TypeIILeft(TypeII):
    name = "type2-left"
    summary = "the r largest times"

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        return self._batch(law.smallest(rng, self.n, self.n, size)[self.n - self.r :])

    def draw_failures(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        """Counted from the top, −ln F has the spacings that the hazard has from the bottom."""
        from_top = parse_law("exponential").failures(rng, self.n - np.arange(float(self.r)), size)
        return self._batch(law.from_hazard(-log_one_minus_exp(-from_top[::-1])))

    def _batch(self, times: Floats) -> Batch:
        size = times.shape[1]
        exhausted = np.full(size, self.r == self.n)
        return LeftBatch(self.n, times, np.full(size, self.r), times[0], exhausted)
