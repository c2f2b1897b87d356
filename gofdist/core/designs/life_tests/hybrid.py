"""Hybrid censoring: the test stops at the earlier, or the later, of T and the r-th failure."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from gofdist.core.designs.life_tests.timed import Timed
from gofdist.core.designs.scheme import Stated
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError
from gofdist.options import option


@dataclass(frozen=True)
class _Hybrid(Timed):
    extra_axis = "r"
    takes = ("n", "stop_time", "r")
    choose: ClassVar[np.ufunc]
    """Between the two times at which it could stop."""

    r: int

    def __post_init__(self) -> None:
        if not 1 <= self.r <= self.n:
            raise InputError(f"r = {self.r} failures cannot come from n = {self.n} units.")

    def describe(self) -> str:
        return f"{self.name} with T = {self.stop_time:.10g} and r = {self.r}"

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n, float(reference.quantile(observed)), int(extra or 0))

    @classmethod
    def limit_share(cls, observed: float, r_share: float | None) -> float:
        if r_share is None or not 0 < r_share <= 1:
            raise InputError(f"the limit under {cls.name} needs r/n, above 0 and at most 1.")
        return float(cls.choose(observed, r_share))

    @classmethod
    def behind(cls, units: Lifetimes, stated: Stated) -> Self:
        if stated.stop_time is None or stated.r is None:
            raise InputError(
                f"{cls.name} needs both limits of its plan: the time, with {option('stop_time')}, "
                f"and the number of failures, with {option('r')}."
            )
        plan = cls(stated.n or units.n, stated.stop_time, stated.r)
        if cls.choose(units.failures, plan.r) != units.failures:
            bound = "at most" if units.failures > plan.r else "at least"
            raise InputError(
                f"{cls.name} with r = {plan.r} sees {bound} {plan.r} failures, but "
                f"{units.failures} are listed."
            )
        return plan._checked(units)

    @property
    def _least_rows(self) -> int:
        return self.r

    def _stop(self, ordered: Floats) -> Floats:
        return np.asarray(self.choose(ordered[self.r - 1], self.stop_time))


class HybridI(_Hybrid):
    name = "hybrid1"
    summary = "stop at the earlier of T and the r-th failure"
    choose = np.minimum

    @property
    def most_failures(self) -> int:
        return self.r


class HybridII(_Hybrid):
    name = "hybrid2"
    summary = "stop at the later of T and the r-th failure"
    choose = np.maximum
