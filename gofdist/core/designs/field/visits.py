"""Inspections at ages that differ from unit to unit."""

from dataclasses import dataclass

import numpy as np

from gofdist.core.designs.scheme import Stated
from gofdist.core.designs.timetable import Timetabled, quadrature, share_before
from gofdist.core.laws import Law, parse_law
from gofdist.core.resampling.episodes import Episodes
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, ONE_EACH, Rows
from gofdist.errors import InputError

_MOST_VISITS = 5_000
_USUAL_END = parse_law("uniform(loc=0.8, scale=1.7)")
_USUAL_GAPS = parse_law("uniform(loc=0.1, scale=0.4)")


@dataclass(frozen=True)
class Visits(Timetabled):
    """Visits are `gaps` apart, and the last is at the `censoring` time."""

    name = "visits"
    summary = "each unit is inspected at ages of its own"
    settings = ("censoring", "gaps")
    last_resort = hides_visits = True

    censoring: Law = _USUAL_END
    gaps: Law = _USUAL_GAPS

    def share(self, lifetime: Law) -> float:
        return share_before(lifetime, self.censoring)

    def check(self, lifetime: Law) -> None:
        reach = min(float(law.quantile(0.9999)) for law in (lifetime, self.censoring))
        if not reach <= _MOST_VISITS * float(np.dot(*quadrature(self.gaps))):
            raise InputError(
                f"under {lifetime.name} some units would be visited over {_MOST_VISITS:,} times: "
                "widen the gaps, or use the scheme random."
            )

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        lifetimes, ends = (law.draw(rng, size, self.n), self.censoring.draw(rng, size, self.n))
        failed = lifetimes <= ends
        lower, upper = np.where(failed, -np.inf, ends), np.where(failed, 0.0, np.inf)
        waiting, reached = np.flatnonzero(failed), np.zeros(np.count_nonzero(failed))
        while waiting.size:
            gaps = self.gaps.draw(rng, waiting.size, 1).ravel()
            reached = np.minimum(reached + gaps, ends.take(waiting))
            upper.put(waiting, reached)
            alive = np.flatnonzero(reached < lifetimes.take(waiting))
            waiting, reached = waiting.take(alive), reached.take(alive)
            lower.put(waiting, reached)
        return RowBatch.of(self.n, Rows(FROM_NEW, lower.T, upper.T, ONE_EACH))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        return (
            "" if units.exact.any() else "failures lie between ages that differ from unit to unit"
        )

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        return Episodes(units)
