"""What every way of resampling provides."""

from abc import ABC, abstractmethod
from typing import Any, Self

from gofdist.core.laws import Law
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rows import Rows


class Resampler(ABC):
    rows: int
    """About how long each sample is."""

    @abstractmethod
    def draw(self, law: Law, rng: Any, size: int) -> Batch:
        """`rng` is a generator. The resamplers of life tests also take `Streams`."""

    def draw_rows(self, law: Law, rng: Any, size: int) -> Rows:
        """The same samples, in any order."""
        return self.draw(law, rng, size).rows()

    def like(self, batch: Batch) -> Self:
        """The same for other samples of the same life test."""
        return self

    def unbroken(self, law: Law) -> "Resampler":
        """One whose rows are whole lives, as a sample's own curve needs."""
        return self
