"""Type-I exponential samples, given the number of failures d and their sum.

That pair is sufficient for the mean, and given it the failures are uniform on the part of
[0, T]^d with that sum. A test against such samples is exact whatever the mean is.
"""

import math
from typing import Self

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.streams import Shape, Source, Streams, side_by_side
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.batch import Batch, StoppedBatch


class Conditional(Resampler):
    """Its samples share d, the sum and T with those of a Type-I batch, whatever the law."""

    def __init__(self, batch: Batch) -> None:
        self._batch, self.rows = batch, int(batch.failures.max())

    def like(self, batch: Batch) -> Self:
        return type(self)(batch)

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        batch, owners = self._batch, rng.owners if isinstance(rng, Streams) else np.zeros(size, int)
        failures, stop = batch.failures[owners], batch.stop[owners]

        def of_owner(own: np.random.Generator, shape: Shape, columns: slice) -> Floats:
            owner, shares = owners[columns][0], np.ones(shape)
            seen = batch.times[: batch.failures[owner], owner] / batch.stop[owner]
            shares[: len(seen)] = _shares(float(seen.mean()), len(seen), own, shape[1]).T
            return shares

        times = side_by_side(rng, (failures.max(), size), of_owner) * stop
        return StoppedBatch(batch.n, times, failures, stop, np.zeros(size, bool))


def _shares(mean: float, failures: int, rng: np.random.Generator, size: int) -> Floats:
    """A row of ordered times for each sample, as shares of T."""
    # Reflected about T/2 where need be, the proposal's rate is never negative.
    nearer, shares = min(mean, 1 - mean), np.zeros((size, failures))
    if nearer > 0:
        _fill(shares, nearer * failures, _rate_with_mean(nearer), rng)
    return np.sort(1 - shares if mean > 0.5 else shares, axis=1)


def _rate_with_mean(mean: float) -> float:
    """Of an exponential truncated at 1. Any rate gives the right law; this one wastes least."""
    low, high = 1e-4, 1 / mean
    for _ in range(40):
        rate = math.sqrt(low * high)
        truncated_mean = 1 / rate + math.exp(-rate) / math.expm1(-rate)
        low, high = (rate, high) if truncated_mean > mean else (low, rate)
    return low


@compiled
def _fill(shares: Floats, total: float, rate: float, rng: np.random.Generator) -> None:
    """Rejection: the proposal's density is proportional to e^(rate · last), the target's flat."""
    size, failures = shares.shape
    mean = 1.0 / rate
    for b in range(size):
        while True:
            last = total
            for i in range(failures - 1):
                # Having no memory, an exponential taken modulo 1 is one truncated at 1.
                draw = rng.standard_exponential() * mean
                shares[b, i] = draw - np.floor(draw)
                last -= shares[b, i]
            if 0.0 <= last <= 1.0 and rng.standard_exponential() >= rate * last:
                shares[b, failures - 1] = last
                break
