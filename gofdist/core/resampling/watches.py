"""Resampling unit by unit, at a cost that follows the rows and the failures.

Each unit keeps its entry, and draws a lifetime beyond it. A survivor keeps its end of watch; a
unit that failed draws one beyond its failure.
"""

import numpy as np
from numpy.typing import ArrayLike

from gofdist.core.laws import Law
from gofdist.core.nonparametric.ends import Ends
from gofdist.core.numerics.arrays import Floats
from gofdist.core.resampling.recorders import Failures, Recorder, exactly
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.lifetimes import require_few_enough
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import ONE_EACH, Rows


class Watches(Resampler):
    def __init__(self, sample: Rows, record: Recorder, *, mirrored: bool = False) -> None:
        require_few_enough(int(sample.count[sample.failed].sum()))
        self._sample, self._record, self._mirrored = sample, record, mirrored
        survived, last = ~sample.failed, sample.times
        self._survivors = np.flatnonzero(survived)
        self._failed = np.repeat(np.flatnonzero(~survived), sample.count[~survived].astype(int))
        self.rows = len(self._failed) + len(self._survivors)
        # Late entrants are mostly watched for a like time, not until a like age.
        self._began = np.zeros_like(last)
        if sample.late.any() and (last[survived] < last.max()).any():
            self._began = np.maximum(sample.entry, min(0.0, last.min()))
        self._watched = last - self._began
        self._ends = Ends(self._watched, survived, sample.count)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        n, rows = int(self._sample.count.sum()), self.draw_rows(law, rng, size)
        return RowBatch.of(n, rows, mirrored=self._mirrored)

    def draw_rows(self, law: Law, rng: np.random.Generator, size: int) -> Rows:
        if self._sample.level is not None and self._sample.count.max() == 1:
            return self.draw_singly(law, rng, size)
        entry, lower, count = self._sample.entry, self._sample.lower, self._sample.count
        failed, survivors, level = self._failed, self._survivors, self._sample.levels
        entered = -law.at(level).log_sf(entry)
        ends = self._began[failed] + self._ends.draw(self._watched[failed], rng, size)
        reached = entered[failed] + rng.standard_exponential(ends.shape)
        times = law.at(level[failed]).from_hazard(reached)
        if times.max(initial=0) == np.inf:  # even a unit that never fails leaves the watch
            longest = self._began[failed] + self._watched.max()
            ends = np.where(times == np.inf, np.minimum(ends, longest), ends)
        again = times <= ends

        lasting = law.at(level[survivors]).log_sf(lower[survivors])
        chance = -np.expm1(np.minimum(lasting + entered[survivors], 0))
        lost = rng.binomial(count[survivors].astype(np.int64), chance, (size, len(survivors)))
        which = np.repeat(np.tile(np.arange(len(survivors)), size), lost.ravel())
        row = survivors[which]
        hazard = entered[row] - np.log1p(-chance[which] * rng.random(len(row)))

        # The columns: units that had failed, rows of survivors, and survivors that now fail.
        new = np.arange(lost.sum(axis=1).max()) < lost.sum(axis=1)[:, None]
        failing = np.hstack([again, np.zeros(lost.shape, bool), new])

        def joined(of_failed: ArrayLike, of_survivors: ArrayLike, of_new: ArrayLike) -> Floats:
            out = np.zeros(failing.shape)
            first, second = len(failed), len(failed) + len(survivors)
            out[:, :first], out[:, first:second] = of_failed, of_survivors
            out[:, second:][new] = of_new
            return out

        source = joined(failed, survivors, row).astype(np.int64)
        lowers, uppers = joined(ends, lower[survivors], lower[row]), np.full(failing.shape, np.inf)
        at = joined(times, 0, law.at(level[row]).from_hazard(hazard))[failing]
        drawn = Failures(
            np.clip(at, entry[source[failing]], lowers[failing]), lowers[failing], source[failing]
        )
        lowers[failing], uppers[failing] = self._record(drawn, rng)
        counts = joined(1, count[survivors] - lost, 1.0)
        entries = entry[source]
        levels = None if self._sample.level is None else level[source].T
        return Rows(entries.T, np.maximum(lowers, entries).T, uppers.T, counts.T, level=levels)

    def draw_singly(self, law: Law, rng: np.random.Generator, size: int) -> Rows:
        """The same bootstrap where each row is one unit, and so can keep its place."""
        sample, failed, law = self._sample, self._failed, law.at(self._sample.levels)
        ends = np.tile(sample.lower, (size, 1))
        ends[:, failed] = self._began[failed] + self._ends.draw(self._watched[failed], rng, size)
        times = law.from_hazard(rng.standard_exponential(ends.shape) - law.log_sf(sample.entry))
        if times.max() == np.inf:
            ends = np.where(
                times == np.inf, np.minimum(ends, self._began + self._watched.max()), ends
            )
        lower, failing = np.clip(times, sample.entry, ends), times <= ends
        upper = np.where(failing, lower, np.inf)
        if self._record is not exactly:
            drawn = Failures(lower[failing], ends[failing], np.nonzero(failing)[1])
            lower[failing], upper[failing] = self._record(drawn, rng)
            lower = np.maximum(lower, sample.entry)
        rows = Rows(sample.entry, lower, upper, ONE_EACH, level=sample.level)
        return rows.map(lambda array: np.broadcast_to(array, ends.shape).T)
