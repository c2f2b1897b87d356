"""A progressive test that stops at T if its r-th failure is later (Kundu and Joarder 2006)."""

import numpy as np

from gofdist.core.designs.life_tests.timed_progressive import TimedProgressive, WithdrawnBatch
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import Source
from gofdist.core.samples.batch import Batch, units_at_risk


class ProgressiveHybrid(TimedProgressive):
    name = "progressive-hybrid"
    summary = "progressive, but it stops at T if the last failure has not come"

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        return self._batch(law.failures(rng, units_at_risk(self._planned), size))

    def _batch(self, times: Floats) -> Batch:
        stop = np.minimum(times[-1], self.stop_time)
        seen = times <= stop
        failures, withdrawn = seen.sum(axis=0), seen * self._planned[:, None]
        exhausted = (failures == self.n) & (stop != self.stop_time)
        return WithdrawnBatch(self.n, np.minimum(times, stop), failures, stop, exhausted, withdrawn)
