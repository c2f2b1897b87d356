"""The one rule by which resampling stops early.

It looks at fixed numbers of resamples, and stops once enough have been as extreme as the sample
(after Besag and Clifford 1991). With h enough, the verdict at a level alpha is that of a Monte
Carlo test of about h/alpha resamples, or of all that are allowed if those are fewer.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from gofdist.core.numerics.arrays import Flags
from gofdist.inference.outcome import Standing

DOUBT = 1e-4
"""At most the chance, at one look, of a rejection that endless resamples would reverse."""
_GROWTH = 1.5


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

    def stops(self, standing: Standing) -> Flags:
        stops = standing.extreme >= self.enough
        if self.alpha:
            from scipy.special import bdtr  # slow to import, and most tests never look

            stops |= bdtr(standing.extreme, standing.defined, self.alpha / standing.tails) < DOUBT
        return np.asarray(stops)
