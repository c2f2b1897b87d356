"""Left censoring at limits of detection."""

from dataclasses import dataclass

import numpy as np

from gofdist.core.designs.scheme import SPLINES, Stated
from gofdist.core.designs.timetable import Timetabled
from gofdist.core.laws import Law
from gofdist.core.resampling.recorders import AtLimits
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.watches import Watches
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, ONE_EACH, Rows


@dataclass(frozen=True)
class DetectionLimit(Timetabled):
    """Each unit has one of the `limits`, at random. `observed` is the share at or above theirs."""

    name = "detection-limit"
    summary = "values below a limit are known only to be below it"
    statistics = ("spline-lr", "residual-ad")
    combined = ("residual-ad", *SPLINES)
    records = "limits"
    mirrored = True
    settings = ("limits",)

    limits: tuple[float, ...] = (1,)

    def share(self, lifetime: Law) -> float:
        return float(np.exp(lifetime.log_sf(self.limits)).mean())

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        values = law.draw(rng, size, self.n).T
        limits = rng.choice(np.array(self.limits, float), (size, self.n)).T
        lower = np.where(values < limits, -np.inf, values)
        rows = Rows(FROM_NEW, lower, np.maximum(values, limits), ONE_EACH)
        return RowBatch.of(self.n, rows, mirrored=True)

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        both = units.exact.any() and units.left.any() and (units.exact | units.left).all()
        below = both and not units.late.any()
        return "some values are known only to be below a limit" if below else ""

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        return Watches(units, AtLimits(units), mirrored=True)
