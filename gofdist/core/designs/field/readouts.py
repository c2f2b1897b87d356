"""Inspections at ages that all units share."""

from dataclasses import dataclass

import numpy as np

from gofdist.core.designs.scheme import Stated
from gofdist.core.designs.timetable import Timetabled
from gofdist.core.laws import Law
from gofdist.core.resampling.episodes import Episodes
from gofdist.core.resampling.recorders import AtReadouts
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.tables import ReadoutTable
from gofdist.core.resampling.watches import Watches
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, Rows
from gofdist.errors import InputError


@dataclass(frozen=True)
class Readouts(Timetabled):
    name = "readouts"
    summary = "all units are inspected at the same ages"
    settings = ("readouts",)

    readouts: tuple[float, ...] = (1, 2, 3, 4, 5, 6)

    def share(self, lifetime: Law) -> float:
        return float(lifetime.cdf(self.readouts[-1]))

    def check_fit(self, family: str, parameters: int) -> None:
        if len(self.readouts) <= parameters:
            raise InputError(
                f"a fitted {family} null needs at least {parameters + 1} readouts to leave "
                "anything to test."
            )
        super().check_fit(family, parameters)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        chances = np.maximum(np.diff(law.cdf(self.readouts), prepend=0, append=1), 0)
        counts = rng.multinomial(self.n, chances / chances.sum(), size).astype(float)
        bounds = np.array([-np.inf, *self.readouts, np.inf])
        return RowBatch.of(self.n, Rows(FROM_NEW, bounds[:-1], bounds[1:], counts.T))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        again = (units.bounded != units.left).any()
        return (
            "failures lie between ages that all units share" if again and cls.admits(units) else ""
        )

    @classmethod
    def admits(cls, units: Lifetimes) -> bool:
        """Unless some unit was inspected inside another's interval."""
        ages, lower, upper = units.inspections, units.lower[units.failed], units.upper[units.failed]
        inside = np.searchsorted(ages, upper) - np.searchsorted(ages, lower, "right")
        return not (units.exact.any() or inside.any())

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        if units.late.any():
            return self.per_unit(units, law)
        return ReadoutTable(units, units.inspections)

    def per_unit(self, units: Lifetimes, law: Law) -> Resampler:
        return Watches(units, AtReadouts(units.inspections))

    def stand_in(self, units: Lifetimes, law: Law) -> Resampler:
        return Episodes(units)
