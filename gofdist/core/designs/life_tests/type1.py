"""Type-I censoring: the test stops at a fixed time."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gofdist.core.designs.life_tests.life_test import common_end, is_coarse
from gofdist.core.designs.life_tests.timed import Timed
from gofdist.core.designs.scheme import Stated
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError
from gofdist.options import option


@dataclass(frozen=True)
class TypeI(Timed):
    name = "type1"
    summary = "the failures up to a fixed time T"
    has_conditional_test = True

    def describe(self) -> str:
        return f"{self.name} with T = {self.stop_time:.10g}"

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n, float(reference.quantile(observed)))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        if not units.right_censored:
            return ""
        if stated.stop_time is not None:
            return "a stop time is given"
        end, last = common_end(units), units.upper[units.failed].max()
        if end is not None and end > last:
            return "all censored times are equal, and later than the last failure"
        if end == last and units.removals is None and is_coarse(units, stated.resolution):
            return (
                "all censored times are equal, and times are so coarse that a failure may share "
                f"theirs by chance (if the test stopped at a failure, give "
                f"{option('scheme', 'type2')})"
            )
        return ""

    @classmethod
    def behind(cls, units: Lifetimes, stated: Stated) -> Self:
        stop_time = stated.stop_time
        if stop_time is None and units.failed.all():
            raise InputError(
                f"no unit is censored, so type1 needs its stop time: give {option('stop_time')}."
            )
        if stop_time is None:
            stop_time = float(units.lower[~units.failed].max())
        return cls(stated.n or units.n, stop_time)._checked(units)

    def last_watched(self, units: Lifetimes) -> float:
        return self.stop_time

    def _stopped(self, units: Lifetimes) -> float:
        """Without listing the failures, which a table may count in millions."""
        return self.stop_time

    def _stop(self, ordered: Floats) -> Floats:
        return np.full(ordered.shape[1], self.stop_time)
