"""The bootstrap of random censoring (Efron 1981): each unit draws a lifetime, and a censoring time
from the reverse Kaplan–Meier estimate. `RandomEnds` lists the units, and `CountedEnds` counts them.
"""

from typing import Self

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.nonparametric.ends import Ends
from gofdist.core.nonparametric.kaplan_meier import kaplan_meier
from gofdist.core.numerics.arrays import Floats, Ints, sort_columns, transposed
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.streams import Source, Streams, side_by_side
from gofdist.core.resampling.recorders import Failures, Recorder, exactly
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.batch import Batch, FlaggedBatch
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, Rows


def censored(lifetimes: Floats, censoring: Floats) -> FlaggedBatch:
    times = sort_columns(_pack(lifetimes, censoring))
    return FlaggedBatch.of(times, _unpack(times))


class RandomEnds(Resampler):
    """Of a batch of several samples, each is resampled once, or as `Streams` say."""

    def __init__(self, batch: Batch) -> None:
        terms, self.rows, self._stop = batch.terms, batch.n, batch.stop
        self._times = transposed(np.vstack([batch.times, np.full(batch.size, np.inf)]))
        self._cdf = transposed(kaplan_meier(terms.right, terms.failed))

    def like(self, batch: Batch) -> Self:
        return type(self)(batch)

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        owners = rng.owners if isinstance(rng, Streams) else np.arange(size) % len(self._stop)
        lifetimes = law.draw(rng, self.rows, size)
        levels = side_by_side(rng, (self.rows, size), lambda own, shape, _: own.random(shape))
        ends = _invert_steps(self._times, self._cdf, owners, levels)
        if lifetimes.max() == np.inf:  # even a unit that never fails leaves the watch
            ends = np.where(lifetimes == np.inf, np.minimum(ends, self._stop[owners]), ends)
        return censored(lifetimes, ends)


class CountedEnds(Resampler):
    """At a cost that follows the failures and the censoring times, however many the units."""

    def __init__(self, sample: Rows, record: Recorder = exactly) -> None:
        ends = Ends(sample.times, ~sample.failed, sample.count)
        self._n, self._record = int(sample.count.sum()), record
        self._ends = np.append(ends.times, np.inf)
        self._chances = -np.diff(ends.lasting(self._ends), append=0)
        self._last = np.minimum(self._ends, sample.times.max())
        self.rows = int(sample.count[sample.failed].sum()) + len(self._ends)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        watched = rng.multinomial(self._n, self._chances, size)
        failing = np.nan_to_num(law.cdf(self._ends), nan=1.0)
        lost = rng.binomial(watched, failing)
        end = np.repeat(np.tile(np.arange(len(failing)), size), lost.ravel())
        times = np.minimum(law.quantile(failing[end] * rng.random(len(end))), self._ends[end])
        # A row for each end, and then one for each failure.
        failures = lost.sum(axis=1)
        new = np.arange(failures.max()) < failures[:, None]
        lower, upper = np.zeros((2, *new.shape))
        lower[new], upper[new] = self._record(Failures(times, self._ends[end], end), rng)
        lower = np.hstack([np.broadcast_to(self._last, lost.shape), lower])
        upper = np.hstack([np.full(lost.shape, np.inf), upper])
        count = np.hstack([watched - lost, new])
        return RowBatch.of(self._n, Rows(FROM_NEW, lower.T, upper.T, count.T))


@compiled
def _pack(lifetimes: Floats, censoring: Floats) -> Floats:
    """Each time with its flag in its last bit, so that one SIMD sort orders both."""
    packed = np.empty(lifetimes.shape, np.int64)
    for i in range(lifetimes.shape[0]):
        for b in range(lifetimes.shape[1]):
            bits = np.float64(min(lifetimes[i, b], censoring[i, b], 1e308) + 0.0).view(np.int64)
            packed[i, b] = (bits & -2) | ((censoring[i, b] < lifetimes[i, b]) ^ (bits < 0))
    return packed.view(np.float64)


@compiled
def _unpack(packed: Floats) -> Floats:
    """Clears the flags from the times, in place, and returns 1 for each failure."""
    bits, failed = packed.view(np.int64), np.empty_like(packed)
    for i in range(packed.shape[0]):
        for b in range(packed.shape[1]):
            failed[i, b] = (bits[i, b] & 1) == (bits[i, b] < 0)
            bits[i, b] &= -2
    return failed


@compiled
def _invert_steps(times: Floats, cdf: Floats, owners: Ints, levels: Floats) -> Floats:
    """The first time at which a step CDF exceeds each level: the last time, if it never does.

    `times` and `cdf` have a row for each owner. The bisections go in step, so that no branch is
    mispredicted.
    """
    n, size = levels.shape
    out, low = np.empty((n, size)), np.empty(size, np.uint64)
    flat_times, flat_cdf = times.ravel(), cdf.ravel()
    for i in range(n):
        for b in range(size):
            low[b] = owners[b] * (n + 1)
        span = n + 1
        while span > 1:
            half = np.uint64(span // 2)
            for b in range(size):
                # The sign bit of the difference, as a mask.
                beyond = np.float64(levels[i, b] - flat_cdf[low[b] + half]).view(np.int64) >> 63
                low[b] += half & np.uint64(~beyond)
            span -= span // 2
        for b in range(size):
            out[i, b] = flat_times[low[b]]
    return out
