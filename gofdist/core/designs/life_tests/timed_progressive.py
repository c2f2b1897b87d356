"""What the progressive schemes with a time T share."""

import re
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from gofdist.core.designs.life_tests.life_test import LifeTest, failure_column
from gofdist.core.designs.life_tests.progressive import (
    PATTERNS,
    Progressive,
    read_removals,
    spread_removals,
)
from gofdist.core.designs.scheme import Stated
from gofdist.core.laws import Law
from gofdist.core.names import spell_number
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.batch import Batch, Terms, units_at_risk
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError
from gofdist.options import option
from gofdist.text import abridged


@dataclass(frozen=True)
class TimedProgressive(LifeTest):
    observed_is = "time"
    extra_axis = "removals"
    takes: ClassVar[tuple[str, ...]] = ("n", "stop_time", "r", "removals")
    statistics, combined, no_limit = Progressive.statistics, Progressive.combined, "the removals"

    stop_time: float
    removals: tuple[int, ...]
    """As planned, at each of the r failures."""

    @abstractmethod
    def _batch(self, times: Floats) -> Batch:
        """From r failure times for each test, of which any that it never saw may be infinite."""

    def describe(self) -> str:
        removals = abridged(self.removals, 30)
        return f"{self.name} with T = {self.stop_time:.10g} and planned removals {removals}"

    @property
    def r(self) -> int:
        return len(self.removals)

    @property
    def most_failures(self) -> int:
        return self.r

    @property
    def fixed_stop(self) -> float:
        return self.stop_time

    def rows_needed(self, law: Law) -> int:
        return self.r

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        """A pattern's label has its number of failures, as in `even(r=10)`."""
        stop_time = float(reference.quantile(observed))
        if pattern := re.fullmatch(r"(\w+)\(r=(\d+)\)", str(extra)):
            return cls(n, stop_time, spread_removals(pattern[1], n, int(pattern[2])))
        return cls(n, stop_time, read_removals(str(extra)))

    @classmethod
    def behind(cls, units: Lifetimes, stated: Stated) -> Self:
        if stated.stop_time is None or stated.removals is None:
            raise InputError(
                f"{cls.name} needs its whole plan: the time, with {option('stop_time')}, and the "
                f"removals that were planned, with {option('removals')}."
            )
        plan = cls._as_stated(stated, stated.n or units.n)
        if units.failures > plan.r:
            raise InputError(f"this plan has {plan.r} failures, but {units.failures} are listed.")
        whole = plan.in_full(units)
        units.refuse(
            units.failed & (units.upper > plan.observe(units).stop[0]),
            f"is after {spell_number(plan.stop_time)}, when this {cls.name} test stopped.",
        )
        listed, due = (each.where(~each.failed) for each in (units, whole))
        same = np.array_equal([listed.lower, listed.count], [due.lower, due.count])
        if len(listed.count) and not same:
            each = [
                f"{count} at {time:.10g}" for time, count in zip(due.lower, due.count, strict=True)
            ]
            raise InputError(
                f"with these failures, that plan censors {abridged(each, 12) or 'no unit'}, and "
                "the rows differ. Correct one or the other, or list only the failures."
            )
        return plan

    @classmethod
    def _as_stated(cls, stated: Stated, n: int) -> Self:
        assert stated.stop_time is not None
        removals = stated.removals or ()
        if isinstance(removals, str):
            if stated.r is None:
                raise InputError(
                    f"a pattern of removals ({', '.join(PATTERNS)}) needs the planned number of "
                    f"failures: give {option('r')}."
                )
            removals = spread_removals(removals, n, stated.r)
        plan = cls(len(removals) + sum(removals), stated.stop_time, removals)
        if stated.n not in (None, plan.n) or stated.r not in (None, plan.r):
            raise InputError(f"those removals make n = {plan.n} and r = {plan.r}, not as stated.")
        return plan

    def in_full(self, units: Lifetimes) -> Lifetimes:
        rows = self.observe(units).rows().samples(0)
        whole = Lifetimes.of(rows.lower, rows.upper, count=rows.count.astype(np.int64))
        censored = replace(whole, rows=np.zeros_like(whole.rows)).where(~whole.failed)
        return units.where(units.failed).followed_by(censored).merged()

    def observe(self, units: Lifetimes) -> Batch:
        seen = failure_column(units)
        return self._batch(np.vstack([seen, np.full((self.r - len(seen), 1), np.inf)]))

    @property
    def _planned(self) -> Floats:
        return np.array(self.removals, dtype=float)


@dataclass(frozen=True, eq=False)
class WithdrawnBatch(Batch):
    """Failures, and the survivors withdrawn at each. Any that are left are censored at `stop`."""

    withdrawn: Floats
    left_censored = False

    def _terms(self) -> Terms:
        times = np.vstack([self.times, self.stop])
        failed = (np.arange(len(times))[:, None] < self.failures).astype(float)
        right = np.vstack([self.withdrawn, self.n - self.failures - self.withdrawn.sum(axis=0)])
        return Terms(times, failed, right, np.zeros_like(times))

    @property
    def at_risk(self) -> Floats:
        return units_at_risk(self.withdrawn)
