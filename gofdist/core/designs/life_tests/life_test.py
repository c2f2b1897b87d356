"""What the schemes of life tests share."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from gofdist.core.designs.failures import failures_of
from gofdist.core.designs.scheme import SPLINES, Scheme, Stated
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import Source
from gofdist.core.resampling.recorders import AtLimits, exactly
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.watches import Watches
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.rounding import apparent_resolution
from gofdist.errors import InputError
from gofdist.options import option

_LAST_TIMES = 5


@dataclass(frozen=True)
class LifeTest(Scheme):
    noun = " censoring"
    statistics: ClassVar[tuple[str, ...]] = ("ad", "cvm", "ks")
    combined: ClassVar[tuple[str, ...]] = ("residual-ad", *SPLINES, "ad")
    records = "times"

    @abstractmethod
    def draw(self, law: Law, rng: Source, size: int) -> Batch: ...

    def rows_needed(self, law: Law) -> int:
        """About how long a sample from `law` is, if its survivors are not listed."""
        return self.n

    def draw_failures(self, law: Law, rng: Source, size: int) -> Batch:
        """As `draw`, at a cost that follows `rows_needed`: for a few failures among many units."""
        return self.draw(law, rng, size)

    def stated(self) -> Stated:
        return Stated(self.name, **{key: getattr(self, key) for key in self.takes})

    @classmethod
    def admits(cls, units: Lifetimes) -> bool:
        return units.right_censored

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        return self.resampler_of(batch, law)

    def per_unit(self, units: Lifetimes, law: Law) -> Resampler:
        return Watches(units, AtLimits(units) if units.left.any() else exactly)

    def resampler_of(self, batch: Batch, law: Law) -> Resampler:
        """For any number of samples, whose fits are about `law`."""
        return _Repeated(self, law)

    def warp(self, batch: Batch, law: Law, rng: np.random.Generator) -> Batch:
        """One resample of each sample. Studies store these, so their draws must never change."""
        return self.draw(law, rng, batch.size)


class _Repeated(Resampler):
    """A planned test is simply run again."""

    def __init__(self, plan: LifeTest, law: Law) -> None:
        short = worth_counting(plan.n, rows := plan.rows_needed(law))
        self.rows = rows if short else plan.n
        self._draw = plan.draw_failures if short else plan.draw

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        return self._draw(law, rng, size)


ALWAYS_LISTED = 1_000
"""Samples of up to so many units are drawn unit by unit."""


def worth_counting(n: int, rows: int) -> bool:
    """Whether samples of n units are so much shorter as rows that it pays to draw them so."""
    return n > ALWAYS_LISTED and rows < n / 4


def planned_failures(n: int, observed: float) -> int:
    failures = int(failures_of(n, observed))
    if failures < 1:
        raise InputError(f"n = {n} with observed = {observed:g} leaves no failures: raise either.")
    return failures


def failure_column(units: Lifetimes) -> Floats:
    return units.failure_times.reshape(-1, 1)


def common_end(units: Lifetimes) -> float | None:
    """The one time at which all survivors were censored, if there is one."""
    ends = units.lower[~units.failed]
    return float(ends[0]) if ends.size and ends.min() == ends.max() else None


def with_others(units: Lifetimes, n: int, lower: float, upper: float) -> Lifetimes:
    """The failures that were seen, and the rest of n units between those bounds."""
    seen = units.where(units.exact)
    if n == seen.n:
        return seen
    others = Lifetimes.of(np.array([lower]), np.array([upper]), count=np.array([n - seen.n]))
    return seen.followed_by(replace(others, rows=np.zeros(1, np.int64)))


def is_coarse(units: Lifetimes, resolution: float | None) -> bool:
    """Whether times are rounded, and the last failures come at least one in every ten steps."""
    times, counts = units.ties
    if resolution is None and len(counts) == counts.sum():
        return False
    step = resolution or apparent_resolution(times)
    return bool(10 * step * (counts[-_LAST_TIMES:].sum() - 1) > np.ptp(times[-_LAST_TIMES:]) + step)


def or_unstated() -> str:
    """The end of a complaint about a row that a stated scheme could not have given."""
    return f"Correct it, or leave out {option('scheme')}."
