"""Resampling under right truncation: each unit fails again, somewhere within its own window."""

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.resampling.recorders import AtReadouts, Failures
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.lifetimes import Lifetimes, require_few_enough
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows


class Windows(Resampler):
    """A unit whose failure had only bounds gets the nearest that any such unit had."""

    def __init__(self, sample: Lifetimes) -> None:
        require_few_enough(sample.n)
        self._units = sample.where(np.repeat(np.arange(len(sample.count)), sample.count))
        self._record, self.rows = AtReadouts(sample.where(sample.bounded).inspections), sample.n

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        return RowBatch.of(self.rows, self.draw_rows(law, rng, size))

    def draw_rows(self, law: Law, rng: np.random.Generator, size: int) -> Rows:
        units, law = self._units, law.at(self._units.levels)
        entry, until, entered = units.entry, units.until, -law.log_sf(units.entry)
        assert until is not None
        chance = -np.expm1(law.log_sf(until) + entered)
        hazard = entered - np.log1p(-chance * rng.random((size, self.rows)))
        lower = upper = times = np.clip(law.from_hazard(hazard), entry, until)
        if units.bounded.any():
            bounds = self._record(Failures(times, until, np.arange(self.rows)), rng)
            lower, upper = (np.where(units.exact, times, np.clip(b, entry, until)) for b in bounds)
        rows = Rows(entry, lower, upper, np.ones(self.rows), until=until, level=units.level)
        return rows.map(lambda array: np.broadcast_to(array, times.shape).T)
