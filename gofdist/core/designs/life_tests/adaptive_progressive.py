"""A progressive test that, after T, withdraws no unit until its last failure, so that it ends
sooner (Ng, Kundu and Chan 2009)."""

import numpy as np

from gofdist.core.designs.life_tests.timed_progressive import TimedProgressive, WithdrawnBatch
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import Source
from gofdist.core.numerics.uniforms import log_uniforms
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError


class AdaptiveProgressive(TimedProgressive):
    name = "adaptive-progressive"
    summary = "progressive, but after T no unit is withdrawn until the last failure"

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        """In cumulative hazard, each wait is an exponential over the units at risk."""
        hazards, at_risk = log_uniforms(rng, (self.r, size)), np.full(size, float(self.n))
        reached, at_stop = np.zeros(size), -law.log_sf(self.stop_time)
        for row, removed in zip(hazards, self.removals, strict=True):
            row[:] = reached = reached - row / at_risk
            at_risk -= 1 + removed * (reached <= at_stop)
        return self._batch(law.from_hazard(hazards))

    def observe(self, units: Lifetimes) -> Batch:
        if units.failures < self.r:
            raise InputError(f"this plan has {self.r} failures, but {units.failures} are listed.")
        return super().observe(units)

    def _batch(self, times: Floats) -> Batch:
        size, withdrawn = times.shape[1], (times <= self.stop_time) * self._planned[:, None]
        withdrawn[-1] += self.n - self.r - withdrawn.sum(axis=0)
        failures, exhausted = np.full(size, self.r), np.full(size, self.r == self.n)
        return WithdrawnBatch(
            self.n, times, failures, times[-1], exhausted, withdrawn, stops_at_failure=True
        )
