"""The one rule by which resampling stops early.

A sample stops once h resamples have been as extreme as it is. After l resamples, its p-value is
then h/l (Besag and Clifford 1991). At any level alpha, the verdict is just that of a Monte Carlo
test of h/alpha − 1 resamples, or of all that are allowed if those are fewer.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.inference.outcome import Standing

DOUBT = 1e-4
"""At most the chance, at one look, of a rejection that endless resamples would reverse."""
_GROWTH = 1.35


@dataclass(frozen=True)
class Stopping:
    most: int
    first: int
    """The resamples before the first look."""
    enough: float = math.inf
    alpha: float = 0.0
    """If given, it also stops once a rejection at this level is beyond doubt."""

    @classmethod
    def never(cls, count: int) -> Self:
        return cls(count, count)

    @classmethod
    def for_a_verdict(cls, most: int, alpha: float) -> Self:
        """It starts with the fewest at which a 5% test can reject beyond doubt."""
        return cls(most, min(200, most), alpha * (most + 1), alpha)

    @classmethod
    def for_many(cls, most: int, least_alpha: float) -> Self:
        """For simulated samples, whose p-values below `least_alpha` need not be told apart."""
        # 20, or more if the resamples are many. It is less only if a 10% test would need more.
        enough = max(1, min(20, (most + 1) // 10), (most + 1) // 50)
        if least_alpha * (most + 1) > enough:
            most = math.ceil(enough / least_alpha) - 1
        return cls(most, min(2 * enough, most), enough)

    def looks(self) -> Iterator[int]:
        look = self.first
        while look < self.most:
            yield look
            look = math.ceil(_GROWTH * look)
        yield self.most

    def settle(self, running: Standing) -> tuple[Floats, Flags]:
        """Each sample's p-value, and whether it stops, from its standing after each resample."""
        extreme, defined = running.extreme[:, -1], running.defined[:, -1]
        stops = extreme >= self.enough
        # Without the resample that was the last straw, (b + 1)/(B + 1) is h/l.
        straws = np.flatnonzero(stops), (running.extreme[stops] >= self.enough).argmax(axis=1)
        extreme, defined = extreme.copy(), defined.copy()
        extreme[stops], defined[stops] = running.extreme[straws] - 1, running.defined[straws] - 1
        if self.alpha:
            from scipy.special import bdtr  # slow to import, and most tests never look

            stops |= bdtr(extreme, defined, self.alpha / running.tails) < DOUBT
        return Standing(extreme, defined, running.tails).p_value, stops
