"""What the schemes with a stop time T share."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from gofdist.core.designs.life_tests.life_test import LifeTest, failure_column, with_others
from gofdist.core.laws import Law
from gofdist.core.names import spell_number
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.streams import Source
from gofdist.core.samples.batch import Batch, StoppedBatch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.options import option


@dataclass(frozen=True)
class Timed(LifeTest):
    observed_is = "time"
    takes: ClassVar[tuple[str, ...]] = ("n", "stop_time")
    no_limit = ""

    stop_time: float

    @abstractmethod
    def _stop(self, ordered: Floats) -> Floats:
        """When each test stops, given its first lifetimes in order."""

    @property
    def _least_rows(self) -> int:
        """The order statistics that decide when the test stops."""
        return 1

    @property
    def fixed_stop(self) -> float:
        return self.stop_time

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        return self._batch(law.smallest(rng, self.n, self.most_failures, size))

    def rows_needed(self, law: Law) -> int:
        """More failures than this have a chance below 1e-15 (by Bernstein's inequality)."""
        expected = self.n * float(np.max(law.cdf(self.stop_time)))
        most = math.ceil(expected + 8.4 * math.sqrt(expected) + 24)
        return min(self.most_failures, max(most, self._least_rows))

    def draw_failures(self, law: Law, rng: Source, size: int) -> Batch:
        at_risk = self.n - np.arange(float(self.rows_needed(law)))
        return self._batch(law.failures(rng, at_risk, size))

    def in_full(self, units: Lifetimes) -> Lifetimes:
        if units.n == self.n:
            return units
        return with_others(units, self.n, self._stopped(units), np.inf)

    def observe(self, units: Lifetimes) -> Batch:
        seen = failure_column(units)
        unseen = np.full((max(self._least_rows - len(seen), 0), 1), np.inf)
        return self._batch(np.vstack([seen, unseen]))

    def _stopped(self, units: Lifetimes) -> float:
        return float(self.observe(units).stop[0])

    def _checked(self, units: Lifetimes) -> Self:
        stop = self._stopped(units)
        ending = f"{spell_number(stop)}, when this {self.name} test stopped."
        units.refuse(units.times > stop, f"is after {ending} Correct it, or the stated plan.")
        early = ~units.failed & (units.times < stop)
        units.refuse(early, f"is before {ending} Use {option('scheme', 'random')}.")
        return self

    def _batch(self, ordered: Floats) -> Batch:
        stop = self._stop(ordered)
        failures = _censor_at(ordered, stop)
        exhausted = (failures == self.n) & (stop != self.stop_time)
        return StoppedBatch(self.n, ordered[: max(failures.max(), 1)], failures, stop, exhausted)


@compiled
def _censor_at(times: Floats, stop: Floats) -> Ints:
    """Cuts the times at `stop`, in place, and counts the failures."""
    failures = np.zeros(stop.size, np.int64)
    for i in range(times.shape[0]):
        for b in range(stop.size):
            failures[b] += times[i, b] <= stop[b]
            times[i, b] = min(times[i, b], stop[b])
    return failures
