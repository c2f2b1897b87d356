"""Random right censoring."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gofdist.core.arrays import Flags, Floats
from gofdist.core.batch import Batch, FlaggedBatch, kaplan_meier
from gofdist.core.compiled import compiled
from gofdist.core.laws import Law
from gofdist.core.laws.uniforms import log_uniforms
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
        censoring = _invert_steps(batch.times, kaplan_meier(1 - batch.failed), levels)
        return self._censor(lifetimes, censoring)

    def observe(self, times: Floats, failed: Flags) -> Batch:
        order = np.lexsort((~failed, times))
        column = np.asarray(times, dtype=float)[order].reshape(-1, 1)
        return self._batch(column, failed[order].astype(float).reshape(-1, 1))

    def _censor(self, lifetimes: Floats, censoring: Floats) -> Batch:
        packed = _pack(lifetimes, censoring)
        packed.sort(axis=1)
        return self._batch(*_unpack(packed))

    def _batch(self, times: Floats, failed: Floats) -> Batch:
        failures = failed.sum(axis=0).astype(np.int64)
        return FlaggedBatch(self.n, times, failures, times[-1], failures == self.n, failed)


@compiled
def _pack(lifetimes: Floats, censoring: Floats) -> Floats:
    """Samples as rows, each flag in its time's last bit, so that one SIMD sort orders both."""
    n, size = lifetimes.shape
    packed = np.empty((size, n))
    bits = packed.view(np.int64)
    for b in range(size):
        for i in range(n):
            time = min(lifetimes[i, b], censoring[i, b], 1e308) + 0.0
            packed[b, i] = time
            bits[b, i] = (bits[b, i] & -2) | ((censoring[i, b] < lifetimes[i, b]) ^ (time < 0))
    return packed


@compiled
def _unpack(packed: Floats) -> tuple[Floats, Floats]:
    size, n = packed.shape
    times, failed = np.empty((n, size)), np.empty((n, size))
    bits, time_bits = packed.view(np.int64), times.view(np.int64)
    for b in range(size):
        for i in range(n):
            time_bits[i, b] = bits[b, i] & -2
            failed[i, b] = (bits[b, i] & 1) == (bits[b, i] < 0)
    return times, failed


@compiled
def _invert_steps(times: Floats, cdf: Floats, levels: Floats) -> Floats:
    """The first time at which a step CDF exceeds each level; infinity if it never does."""
    n, size = levels.shape
    out = np.empty((n, size))
    for b in range(size):
        column = b if times.shape[1] > 1 else 0
        for i in range(n):
            low, span = 0, n + 1
            while span > 1:
                half = span // 2
                low += half * (cdf[low + half, column] <= levels[i, b])
                span -= half
            out[i, b] = times[low, column] if low < n else np.inf
    return out
