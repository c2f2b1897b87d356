"""Failures that were seen, beside others that have only bounds."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gofdist.core.designs.scheme import Scheme, Stated
from gofdist.core.laws import Law
from gofdist.core.resampling.episodes import Episodes
from gofdist.core.resampling.recorders import AtLimits
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.watches import Watches
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError


@dataclass(frozen=True)
class Mixed(Scheme):
    name = "mixed"
    summary = "some failures were seen, and others have only bounds"
    last_resort = hides_visits = True

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        raise InputError("mixed records can be tested, but no study draws them.")

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        raise InputError("mixed records can be tested, but no study draws them.")

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        return cls.summary if units.exact.any() and units.bounded.any() else ""

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        if (units.bounded == units.left).all():
            return Watches(units, AtLimits(units))
        return Episodes(units)
