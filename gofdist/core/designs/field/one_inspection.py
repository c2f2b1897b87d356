"""Current status data."""

from dataclasses import dataclass

import numpy as np

from gofdist.core.designs.scheme import Stated
from gofdist.core.designs.timetable import UNIFORM, Timetabled, share_before
from gofdist.core.laws import Law
from gofdist.core.resampling.episodes import Episodes
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.tables import InspectionTable
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, ONE_EACH, Rows


@dataclass(frozen=True)
class OneInspection(Timetabled):
    name = "one-inspection"
    summary = "each unit is seen once, and has then failed or not"
    settings = ("censoring",)
    seen_once = True

    censoring: Law = UNIFORM

    def share(self, lifetime: Law) -> float:
        return share_before(lifetime, self.censoring)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        lifetimes, seen = law.draw(rng, size, self.n).T, self.censoring.draw(rng, size, self.n).T
        failed = lifetimes <= seen
        lower, upper = np.where(failed, -np.inf, seen), np.where(failed, seen, np.inf)
        return RowBatch.of(self.n, Rows(FROM_NEW, lower, upper, ONE_EACH))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        once = (units.failed == units.left).all()
        return "each unit was seen once, and had then failed or not" if once else ""

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        return InspectionTable(units)

    def stand_in(self, units: Lifetimes, law: Law) -> Resampler:
        return Episodes(units, law)
