"""Type-II censoring: the test stops at the r-th failure."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from gofdist.core.designs.life_tests.life_test import (
    LifeTest,
    common_end,
    failure_column,
    or_unstated,
    planned_failures,
    with_others,
)
from gofdist.core.designs.scheme import Observed, Stated
from gofdist.core.laws import Law
from gofdist.core.names import spell_number
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import Source
from gofdist.core.samples.batch import Batch, StoppedBatch
from gofdist.core.samples.lifetimes import Lifetimes


@dataclass(frozen=True)
class TypeII(LifeTest):
    name = "type2"
    summary = "the r smallest times"
    observed_is: ClassVar[Observed] = "count"
    takes: ClassVar[tuple[str, ...]] = ("n",)
    no_limit = ""

    r: int

    def describe(self) -> str:
        return f"{self.name} with r = {self.r}"

    @property
    def most_failures(self) -> int:
        return self.r

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n, planned_failures(n, observed))

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        return self._batch(law.smallest(rng, self.n, self.r, size))

    def rows_needed(self, law: Law) -> int:
        return self.r

    def draw_failures(self, law: Law, rng: Source, size: int) -> Batch:
        return self._batch(law.failures(rng, self.n - np.arange(float(self.r)), size))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        if not units.right_censored:
            return ""
        if (stated.n or 0) > units.n:
            return "only failures are listed, and no stop time is given"
        at_last = common_end(units) == units.upper[units.failed].max()
        return "every censored time equals the last failure time" if at_last else ""

    @classmethod
    def behind(cls, units: Lifetimes, stated: Stated) -> Self:
        seen = units.where(units.exact)
        edge, which = (seen.upper.min(), "first") if cls.mirrored else (seen.upper.max(), "last")
        units.refuse(
            ~units.exact & (units.times != edge),
            f"is not the {which} failure time, {spell_number(edge)}, where {cls.name} censors. "
            + or_unstated(),
        )
        return cls(stated.n or units.n, seen.n)

    def in_full(self, units: Lifetimes) -> Lifetimes:
        if units.n == self.n:
            return units
        return with_others(units, self.n, units.upper.max(), np.inf)

    def observe(self, units: Lifetimes) -> Batch:
        return self._batch(failure_column(units))

    def _batch(self, times: Floats) -> Batch:
        size = times.shape[1]
        exhausted = np.full(size, self.r == self.n)
        failures = np.full(size, self.r)
        return StoppedBatch(self.n, times, failures, times[-1], exhausted, stops_at_failure=True)
