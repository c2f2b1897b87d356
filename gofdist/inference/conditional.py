"""Type-I exponential samples, given the number of failures d and their sum.

That pair is sufficient for the mean, and given it the failures are uniform on the part of
[0, T]^d with that sum. A test against such samples is exact whatever the mean is.
"""

import math

import numpy as np

from gofdist.core.batch import Batch
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled


def conditional_samples(batch: Batch, rng: np.random.Generator, size: int) -> Batch:
    """`size` samples that share d, the sum and T with `batch`, a Type-I batch of one."""
    failures, stop = int(batch.failures[0]), float(batch.stop[0])
    mean = float(batch.times[:failures, 0].mean()) / stop
    # Reflected about T/2 where need be, the proposal's rate is never negative.
    nearer = min(mean, 1 - mean)
    shares = np.zeros((size, failures))
    if nearer > 0:
        _fill(shares, nearer * failures, _rate_with_mean(nearer), rng)
    if mean > 0.5:
        shares = 1 - shares
    shares.sort(axis=1)
    times = np.ascontiguousarray(shares.T) * stop
    return Batch(batch.n, times, np.full(size, failures), np.full(size, stop), np.zeros(size, bool))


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
