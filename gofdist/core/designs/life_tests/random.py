"""Random right censoring."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gofdist.core.designs.life_tests.life_test import LifeTest, common_end, worth_counting
from gofdist.core.designs.scheme import SPLINES, Scheme, Stated
from gofdist.core.designs.timetable import UNIFORM, Timetabled, share_before
from gofdist.core.laws import Law
from gofdist.core.numerics.streams import Source
from gofdist.core.numerics.uniforms import log_uniforms
from gofdist.core.resampling.random_ends import CountedEnds, RandomEnds, censored
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.batch import Batch, FlaggedBatch
from gofdist.core.samples.lifetimes import MAX_ROWS, Lifetimes, require_few_enough
from gofdist.errors import InputError


@dataclass(frozen=True)
class Random(LifeTest):
    """Censoring times have survival (1 − F)^power, F being `reference` (Koziol and Green 1976).

    A user's sample has no reference law: it can be observed and resampled, but not drawn.
    """

    name = "random"
    summary = "the earlier of a lifetime and an independent censoring time, and which it was"
    statistics = ("residual-ad", "ad", "cvm", "ks")
    combined = ("residual-ad", *SPLINES)
    no_limit = "the law of the censoring times"
    settings = ("censoring",)
    last_resort = True

    reference: Law | None = None
    power: float = 0.0

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n, reference, 1 / observed - 1)

    @classmethod
    def drawn_as(cls, settings: Mapping[str, Any]) -> type[Scheme]:
        return CensoredBy if settings else cls

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        if self.reference is None:
            raise ValueError("this plan has no censoring law to draw from")
        lifetimes = law.draw(rng, self.n, size)
        if self.power == 0:
            return censored(lifetimes, np.full_like(lifetimes, np.inf))
        hazard = log_uniforms(rng, (self.n, size)) * (-1 / self.power)
        return censored(lifetimes, self.reference.from_hazard(hazard))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        if not units.right_censored:
            return ""
        if common_end(units) is None:
            return "units are censored at different times"
        return "failures were seen after a unit was censored"

    def observe(self, units: Lifetimes) -> Batch:
        if units.n > MAX_ROWS:
            raise InputError(
                f"a statistic that lists every unit under random is limited to {MAX_ROWS:,}."
            )
        order = np.lexsort((~units.failed, units.times))
        each = np.repeat(order, units.count[order]).reshape(-1, 1)
        return FlaggedBatch.of(units.times[each], units.failed[each].astype(float))

    def resampler_of(self, batch: Batch, law: Law) -> Resampler:
        return RandomEnds(batch)

    def warp(self, batch: Batch, law: Law, rng: np.random.Generator) -> Batch:
        return RandomEnds(batch).draw(law, rng, batch.size)

    def counted(self, units: Lifetimes) -> Resampler | None:
        if not worth_counting(units.n, units.failures + len(units.count)) and units.n <= MAX_ROWS:
            return None
        require_few_enough(units.failures)
        return CountedEnds(units)


@dataclass(frozen=True)
class CensoredBy(Timetabled, Random):
    """Random censoring by any law."""

    censoring: Law = UNIFORM

    def share(self, lifetime: Law) -> float:
        return share_before(lifetime, self.censoring)

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        return censored(law.draw(rng, self.n, size), self.censoring.draw(rng, self.n, size))
