"""Right truncation: lists that hold only the units that failed by some time."""

from dataclasses import dataclass

import numpy as np

from gofdist.core.designs.scheme import Stated
from gofdist.core.designs.timetable import UNIFORM, Timetabled, in_order, share_before
from gofdist.core.laws import Law
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.windows import Windows
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, ONE_EACH, Rows
from gofdist.errors import InputError

_FEWEST_LISTED = 0.001


@dataclass(frozen=True)
class RightTruncated(Timetabled):
    """The n units are those that failed by their `truncation` age; `observed` is their share."""

    name = "right-truncated"
    summary = "a unit is listed only if it failed by some age"
    settings = ("truncation",)

    truncation: Law = UNIFORM

    def share(self, lifetime: Law) -> float:
        return share_before(lifetime, self.truncation)

    def check(self, lifetime: Law) -> None:
        if not self.share(lifetime) >= _FEWEST_LISTED:
            raise InputError(
                f"under {lifetime.name} fewer than {_FEWEST_LISTED:.1%} of units fail in time to "
                "be listed: truncate later."
            )

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        times, until = in_order(law, self.truncation, self.share(law), rng, (self.n, size))
        return RowBatch.of(self.n, Rows(FROM_NEW, times, times, ONE_EACH, until=until))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        return "units are listed only if they failed in time" if units.truncated.any() else ""

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        return Windows(units)
