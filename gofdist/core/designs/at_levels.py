"""A test at several levels of some covariates, each under a plan of its own."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gofdist.core.designs.life_tests.life_test import LifeTest
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.scheme import Scheme, Stated
from gofdist.core.laws import Law
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.strata import joined
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.row_batch import RowBatch


@dataclass(frozen=True)
class AtLevels(Scheme):
    """Only studies draw it. A user's levels are recognised, and resampled, one by one."""

    name = "at-levels"
    summary = "each level of some covariates has its own plan"

    plans: tuple[Scheme, ...]

    @property
    def most_failures(self) -> int:
        return sum(plan.most_failures for plan in self.plans)

    @property
    def tested_as(self) -> type[Scheme]:
        """The residuals of a life test are censored at times that differ from level to level."""
        return Random if isinstance(self.plans[0], LifeTest) else type(self.plans[0])

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        raise TypeError("plan each level")

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        parts = [(plan.draw(law.at(i), rng, size).rows(), i) for i, plan in enumerate(self.plans)]
        return replace(RowBatch.unsorted(self.n, joined(parts)), mirrored=self.tested_as.mirrored)

    def stated(self) -> Stated:
        return self.plans[0].stated()._replace(n=None)

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        raise TypeError("resample each level")
