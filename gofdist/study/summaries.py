"""Mergeable summaries of simulated values: central moments and a fine histogram."""

import math
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gofdist.core.numerics.arrays import Floats, Ints

Values: TypeAlias = NDArray[np.float32]
Keys: TypeAlias = NDArray[np.uint32]

ORDERS = 8
"""The standard error of a kurtosis needs moments up to the eighth."""
_DROPPED_BITS = 12
RELATIVE_ERROR = 2.0 ** (_DROPPED_BITS - 23)
"""The width of a histogram bin, at most, relative to the values in it."""


def defined(values: Values) -> Values:
    undefined = np.isnan(values)
    return values[~undefined] if undefined.any() else values


def sort_keys(values: Values) -> Keys:
    """Integers that order as the values do."""
    bits = values.view(np.int32)
    return (bits ^ ((bits >> 31) | np.int32(-(2**31)))).view(np.uint32)


def values_of(keys: Ints) -> Floats:
    """The inverse of `sort_keys`."""
    bits = np.where(keys >= 2**31, keys - 2**31, 2**32 - 1 - keys).astype(np.uint32)
    return bits.view(np.float32).astype(float)


@dataclass(frozen=True)
class Moments:
    mean: float
    sums: Floats
    """Σ (x − mean)^k for k = 0, ..., ORDERS."""

    @classmethod
    def of(cls, values: Values) -> Self:
        """From defined values."""
        mean = float(values.mean(dtype=float)) if values.size else 0.0
        centred = values.astype(float) - mean
        power, sums = centred.copy(), [float(values.size), 0.0]
        for _ in range(ORDERS - 1):
            power *= centred
            sums.append(power.sum())
        return cls(mean, np.array(sums))

    def __add__(self, other: Self) -> Self:
        count = self.sums[0] + other.sums[0]
        mean = self.mean + (other.mean - self.mean) * (other.sums[0] / max(count, 1))
        return type(self)(mean, self._about(mean) + other._about(mean))

    def _about(self, centre: float) -> Floats:
        shift = self.mean - centre
        return np.array(
            [
                sum(math.comb(k, j) * self.sums[j] * shift ** (k - j) for j in range(k + 1))
                for k in range(ORDERS + 1)
            ]
        )


@dataclass(frozen=True)
class Summary:
    """A bin holds the values that share their sign, exponent and first 11 binary digits."""

    replications: int
    moments: Moments
    bins: Ints
    counts: Ints

    @classmethod
    def of(cls, values: Values) -> Self:
        kept = defined(values)
        keys = sort_keys(kept) >> _DROPPED_BITS
        first = keys.min() if keys.size else 0
        counts = np.bincount(keys - first)
        bins = np.flatnonzero(counts)
        return cls(values.size, Moments.of(kept), bins + first, counts[bins])

    def __add__(self, other: Self) -> Self:
        bins, position = np.unique(np.append(self.bins, other.bins), return_inverse=True)
        counts = np.zeros(bins.size, np.int64)
        np.add.at(counts, position, np.append(self.counts, other.counts))
        replications = self.replications + other.replications
        return type(self)(replications, self.moments + other.moments, bins, counts)

    def edges(self) -> tuple[Floats, Floats]:
        """The least and the greatest value that each bin can hold; the bin of 0 holds only 0."""
        first = self.bins << _DROPPED_BITS
        least, greatest = values_of(first), values_of(first + (1 << _DROPPED_BITS) - 1)
        return least, np.where(least == 0, 0.0, greatest)
