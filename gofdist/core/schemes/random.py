"""Random right censoring."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gofdist.core.batch import Batch, FlaggedBatch, kaplan_meier
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Flags, Floats, transposed
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.sorting import sort_columns
from gofdist.core.numerics.uniforms import log_uniforms
from gofdist.core.schemes.scheme import Scheme


@dataclass(frozen=True)
class Random(Scheme):
    """Censoring times have survival (1 − F)^power, F being `reference` (Koziol and Green 1976).

    A user's sample has no reference law: it can be observed and resampled, but not drawn.
    """

    name = "random"
    summary = "the earlier of a lifetime and an independent censoring time, and which it was"
    observed_is = "chance"

    reference: Law | None = None
    power: float = 0.0

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n, reference, 1 / observed - 1)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        if self.reference is None:
            raise ValueError("this plan has no censoring law to draw from")
        lifetimes = law.draw(rng, self.n, size)
        if self.power == 0:
            return self._censor(lifetimes, np.full_like(lifetimes, np.inf))
        hazard = log_uniforms(rng, (self.n, size)) * (-1 / self.power)
        return self._censor(lifetimes, self.reference.from_hazard(hazard))

    def resample(self, batch: Batch, law: Law, rng: np.random.Generator, size: int) -> Batch:
        """Censoring times come from the reverse Kaplan–Meier estimate of each sample."""
        assert isinstance(batch, FlaggedBatch)
        lifetimes = law.draw(rng, self.n, size)
        levels = rng.random((self.n, size))
        times = np.vstack([batch.times, np.full(batch.size, np.inf)])
        cdf = kaplan_meier(1 - batch.failed)
        censoring = transposed(_invert_steps(*map(transposed, (times, cdf, levels))))
        if lifetimes.max() == np.inf:  # even a unit that never fails leaves the watch
            censoring = np.where(lifetimes == np.inf, np.minimum(censoring, batch.stop), censoring)
        return self._censor(lifetimes, censoring)

    def observe(self, times: Floats, failed: Flags) -> Batch:
        order = np.lexsort((~failed, times))
        column = np.asarray(times, dtype=float)[order].reshape(-1, 1)
        return self._batch(column, failed[order].astype(float).reshape(-1, 1))

    def _censor(self, lifetimes: Floats, censoring: Floats) -> Batch:
        times = sort_columns(_pack(lifetimes, censoring))
        return self._batch(times, _unpack(times))

    def _batch(self, times: Floats, failed: Floats) -> Batch:
        failures = failed.sum(axis=0).astype(np.int64)
        return FlaggedBatch(self.n, times, failures, times[-1], failures == self.n, failed)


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
def _invert_steps(times: Floats, cdf: Floats, levels: Floats) -> Floats:
    """The first time at which a step CDF exceeds each level: the last time, if it never does.

    Samples are rows here. Their bisections go in step, so that no branch is mispredicted.
    """
    size, n = levels.shape
    out, low = np.empty((size, n)), np.empty(n, np.uint64)
    for b in range(size):
        own = b if len(times) > 1 else 0
        low[:] = 0
        span = n + 1
        while span > 1:
            half = np.uint64(span // 2)
            for i in range(n):
                # The sign bit of the difference, as a mask.
                beyond = np.float64(levels[b, i] - cdf[own, low[i] + half]).view(np.int64) >> 63
                low[i] += half & np.uint64(~beyond)
            span -= span // 2
        for i in range(n):
            out[b, i] = times[own, low[i]]
    return out
