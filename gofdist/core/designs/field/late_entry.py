"""Left truncation, with right censoring."""

from dataclasses import dataclass

import numpy as np

from gofdist.core.designs.scheme import SPLINES, Stated
from gofdist.core.designs.timetable import UNIFORM, Timetabled, in_order, quadrature
from gofdist.core.laws import Law, parse_law
from gofdist.core.resampling.large.exposures import Exposures
from gofdist.core.resampling.recorders import exactly
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.watches import Watches
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import ONE_EACH, Rows
from gofdist.errors import InputError

_FEWEST_ENTERING = 0.001
_USUAL_WATCH = parse_law("uniform(loc=0.2, scale=0.8)")


@dataclass(frozen=True)
class LateEntry(Timetabled):
    """The n units are those alive at their `entry`. Each is then watched for a `censoring` time."""

    name = "late-entry"
    summary = "right censoring, of units that came under watch only if they had lasted until then"
    statistics = ("spline-lr", "residual-ad")
    combined = ("residual-ad", *SPLINES)
    records = "entries"
    settings = ("entry", "censoring")

    entry: Law = UNIFORM
    censoring: Law = _USUAL_WATCH

    def share(self, lifetime: Law) -> float:
        (ages, weights), (watches, _) = (
            quadrature(x, 257, 12) for x in (self.entry, self.censoring)
        )
        lasting = weights @ np.exp(lifetime.log_sf(ages[:, None] + watches)) @ weights
        return float(1 - lasting / (weights @ np.exp(lifetime.log_sf(ages))))

    def check(self, lifetime: Law) -> None:
        if not self._entering(lifetime) >= _FEWEST_ENTERING:
            raise InputError(
                f"under {lifetime.name} fewer than {_FEWEST_ENTERING:.1%} of units last until "
                "their entry: let them enter earlier, beside the time that they are watched."
            )

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        entry, lifetimes = in_order(self.entry, law, self._entering(law), rng, (self.n, size))
        ends = entry + self.censoring.draw(rng, size, self.n).T
        upper = np.where(lifetimes <= ends, lifetimes, np.inf)
        return RowBatch.of(self.n, Rows(entry, np.minimum(lifetimes, ends), upper, ONE_EACH))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        late = units.late.any() and not units.bounded.any()
        return "some units came under watch when they were not new" if late else ""

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        return Watches(units, exactly)

    def stand_in(self, units: Lifetimes, law: Law) -> Resampler:
        return Exposures(units, law)

    def _entering(self, lifetime: Law) -> float:
        ages, weights = quadrature(self.entry, 257, 12)
        return float(weights @ np.exp(lifetime.log_sf(ages)))
