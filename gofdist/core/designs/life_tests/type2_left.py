"""Type-II censoring on the left: the first n − r failures are missed."""

from dataclasses import dataclass

import numpy as np

from gofdist.core.designs.life_tests.life_test import with_others
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.scheme import Stated
from gofdist.core.laws import Law, parse_law
from gofdist.core.laws.catalogue import log_one_minus_exp
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import Source
from gofdist.core.samples.batch import Batch, LeftBatch
from gofdist.core.samples.lifetimes import Lifetimes


@dataclass(frozen=True)
class TypeIILeft(TypeII):
    name = "type2-left"
    summary = "the r largest times"
    mirrored = True

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        return self._batch(law.smallest(rng, self.n, self.n, size)[self.n - self.r :])

    def draw_failures(self, law: Law, rng: Source, size: int) -> Batch:
        """Counted from the top, −ln F has the spacings that the hazard has from the bottom."""
        from_top = parse_law("exponential").failures(rng, self.n - np.arange(float(self.r)), size)
        return self._batch(law.from_hazard(-log_one_minus_exp(-from_top[::-1])))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        if not (units.left.any() and cls.admits(units)):
            return ""
        at_first = (units.upper[units.left] == units.upper[units.exact].min()).all()
        return "the censored units failed before the first time that was seen" if at_first else ""

    @classmethod
    def admits(cls, units: Lifetimes) -> bool:
        """A file may also mark the missed failures as plainly censored."""
        on_left = units.exact.any() and (units.exact | units.left).all() and not units.late.any()
        return bool(on_left or units.right_censored)

    def in_full(self, units: Lifetimes) -> Lifetimes:
        return with_others(units, self.n, -np.inf, units.upper[units.exact].min())

    def _batch(self, times: Floats) -> Batch:
        size = times.shape[1]
        exhausted = np.full(size, self.r == self.n)
        return LeftBatch(self.n, times, np.full(size, self.r), times[0], exhausted, mirrored=True)
