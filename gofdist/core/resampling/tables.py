"""Resampling a table of counts as a whole, at a cost that follows its rows alone."""

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.nonparametric.ends import Ends
from gofdist.core.numerics.arrays import Floats
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, Rows


class InspectionTable(Resampler):
    """Each unit keeps its entry, its one inspection and its level."""

    def __init__(self, sample: Rows) -> None:
        ages = np.column_stack([sample.entry, sample.times, sample.levels])
        pairs, place = np.unique(ages, axis=0, return_inverse=True)
        self._entry, self._seen, level = pairs.T
        self._level, self._levelled = level.astype(np.int64), sample.level is not None
        self._count = np.bincount(place.ravel(), sample.count).astype(np.int64)
        self.rows = 2 * len(pairs)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        entry, seen, count, law = self._entry, self._seen, self._count, law.at(self._level)
        chance = -np.expm1(np.minimum(law.log_sf(seen) - law.log_sf(entry), 0))
        failed = rng.binomial(count, chance, (size, len(count)))
        rows = Rows(
            entry=np.tile(entry, 2),
            lower=np.append(entry, seen),
            upper=np.append(seen, np.full_like(seen, np.inf)),
            count=np.hstack([failed, count - failed]).T,
            level=np.tile(self._level, 2) if self._levelled else None,
        )
        return RowBatch.of(int(count.sum()), rows)


class ReadoutTable(Resampler):
    """A multinomial over what can befall a unit: to fail between two readouts, or to outlast its
    watch. Every watch ends by the last readout."""

    def __init__(self, sample: Rows, readouts: Floats, standing: Floats | None = None) -> None:
        """With `standing`, a failure is recorded at that time for its cell, not by its bounds."""
        self._n, self._readouts = int(sample.count.sum()), readouts
        self._lower = np.append(-np.inf, readouts[:-1]) if standing is None else standing
        self._upper = readouts if standing is None else standing
        survived = ~sample.failed
        left_at = np.where(sample.lower > -np.inf, (sample.lower + sample.upper) / 2, sample.upper)
        self._ends = Ends(np.where(survived, sample.lower, left_at), survived, sample.count)
        self._breaks = np.union1d(readouts, self._ends.times)
        self._endings = np.union1d(self._ends.times, self._breaks[-1:])
        self.rows = len(readouts) + len(self._endings)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        readouts, breaks, endings = self._readouts, self._breaks, self._endings
        log_sf = np.maximum(np.append(0.0, law.log_sf(breaks)), -700)
        failing = np.exp(log_sf[:-1]) * -np.expm1(np.minimum(np.diff(log_sf), 0))
        cell = np.minimum(np.searchsorted(readouts, breaks), len(readouts) - 1)
        in_cell = np.bincount(cell, failing * self._ends.lasting(breaks), len(readouts))
        ending = -np.diff(self._ends.lasting(endings), append=0)
        chances = np.append(in_cell, ending * np.exp(law.log_sf(endings)))
        rows = Rows(
            entry=FROM_NEW,
            lower=np.append(self._lower, endings),
            upper=np.append(self._upper, np.full_like(endings, np.inf)),
            count=rng.multinomial(self._n, chances / chances.sum(), size).T,
        )
        return RowBatch.of(self._n, rows)
