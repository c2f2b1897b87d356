"""Rounded failure times, as the intervals that they are."""

from dataclasses import dataclass, replace

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.resampling.recorders import Failures, Recorder
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.tables import ReadoutTable
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rounding import STEPS_BELOW, Direction, recorded
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows


@dataclass(frozen=True)
class Cells:
    """The intervals that a record stands for. Survivors lasted just as long as recorded."""

    step: float
    direction: Direction
    positive: bool
    """Whether no time lies below 0."""
    stop: float = np.inf
    """When the last watch ended, which may cut a cell short."""

    def bounds(self, times: Floats) -> tuple[Floats, Floats]:
        """Of the cell that holds each time, true or as recorded."""
        steps = np.rint(recorded(times, self.step, self.direction, positive=False) / self.step)
        lower, upper = (self._edge(steps + k) for k in (0, 1))
        return np.where(self.positive & (lower <= 0), -np.inf, lower), np.minimum(upper, self.stop)

    def holding(self, times: Floats) -> tuple[Floats, Floats]:
        """`bounds` of drawn times, which may be 0 or lie beyond the stop."""
        least = 1e-6 * self.step if self.positive else -np.inf
        return self.bounds(np.clip(times, least, self.stop))

    def around(self, rows: Rows) -> Rows:
        """With each failure that was seen in its cell."""
        lower, upper = (np.clip(end, rows.entry, rows.until) for end in self.holding(rows.times))
        seen = rows.exact
        return replace(
            rows, lower=np.where(seen, lower, rows.lower), upper=np.where(seen, upper, rows.upper)
        )

    def record(
        self, unrounded: Recorder, failures: Failures, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        lower, upper = unrounded(failures, rng)
        cell = self.holding(upper)
        return np.where(lower == upper, cell[0], lower), np.where(lower == upper, cell[1], upper)

    def table(self, sample: Rows) -> ReadoutTable | None:
        """For intervals that are watched from new, if they span fewer cells than have failed."""
        first, last = sample.upper[sample.failed].min(), sample.times.max()
        span = last - first + self.step
        if span > self.step * min(sample.count[sample.failed].sum(), 1e5):
            return None
        edges = self._edge(np.arange((first - span) // self.step, (last + span) // self.step + 2))
        edges = np.unique(np.minimum(edges, self.stop))
        return ReadoutTable(sample, edges[edges > 0] if self.positive else edges)

    def at_middles(self, batch: Batch) -> RowBatch:
        """Each failure at the middle of its cell, for statistics that need a time."""
        rows = batch.rows()
        least = np.maximum(rows.upper - self.step, 0.0 if self.positive else -np.inf)
        with np.errstate(invalid="ignore"):
            middles = (np.maximum(rows.lower, least) + rows.upper) / 2
        lower, upper = (np.where(rows.failed, middles, x) for x in (rows.lower, rows.upper))
        return RowBatch.of(batch.n, replace(rows, lower=lower, upper=upper))

    def _edge(self, steps: Floats) -> Floats:
        # To 12 digits, so that three steps of 0.1 meet a survivor at 0.3.
        edges = (steps - STEPS_BELOW[self.direction]) * self.step
        unit = 10.0 ** (np.floor(np.log10(self.step)) - 9)
        return np.rint(edges / unit) / np.rint(1 / unit) if 1e-22 <= unit < 1 else edges


class AtMiddles(Resampler):
    def __init__(self, cells: Cells, intervals: Resampler) -> None:
        self._cells, self._intervals, self.rows = cells, intervals, intervals.rows

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        return self._cells.at_middles(self._intervals.draw(law, rng, size))
