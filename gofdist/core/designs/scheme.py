"""What a censoring scheme says of itself: how it is drawn, recognised, resampled and described."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

import numpy as np

from gofdist.core.families.estimators import MLE
from gofdist.core.laws import Law
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.rounding import Direction
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Records, Rows
from gofdist.errors import InputError

Observed: TypeAlias = Literal["one", "count", "time", "chance"]

SPLINES = ("spline-lr", "spline-lr(knots=2)")
"""These can take any rows."""


class Stated(NamedTuple):
    """What a user says of how a sample was gathered."""

    scheme: str | None = None
    n: int | None = None
    stop_time: float | None = None
    r: int | None = None
    resolution: float | None = None
    rounded: Direction | None = None
    hidden: int | None = None
    removals: tuple[int, ...] | str | None = None
    """Those that were planned, or their pattern."""


PLAN_KEYS = ("n", "stop_time", "r", "hidden", "removals")


@dataclass(frozen=True)
class Scheme(ABC):
    """A subclass is a scheme. An instance is a plan: that scheme with its numbers, for n units."""

    name: ClassVar[str]
    summary: ClassVar[str]
    noun: ClassVar[str] = ""
    """Follows the name in a title."""
    statistics: ClassVar[tuple[str, ...]] = ("spline-lr",)
    """Those that a test shows beside `combined`, unless its user names others."""
    combined: ClassVar[tuple[str, ...]] = SPLINES
    """The members of `combined`."""
    records: ClassVar[Records] = "bounds"
    mirrored: ClassVar[bool] = False
    """Whether it censors only on the left."""
    seen_once: ClassVar[bool] = False
    """Whether units are looked at only once, and so never known to be at risk."""
    hides_visits: ClassVar[bool] = False
    """Whether most inspections leave no record, so that a power under it is only rough."""
    has_conditional_test: ClassVar[bool] = False
    """Whether an exponential can be tested exactly, given the failures and their sum."""
    no_limit: ClassVar[str] = "how the units are watched"
    """What limit laws depend on under it, so that none is given; empty if there is one cut."""

    observed_is: ClassVar[Observed] = "chance"
    """What `observed` sets: nothing, the number of failures, a stop time, or a censoring law."""
    extra_axis: ClassVar[str | None] = None
    settings: ClassVar[tuple[str, ...]] = ()
    """The keys of a spec that are its own."""
    takes: ClassVar[tuple[str, ...]] = ()
    """Which of `PLAN_KEYS` may be stated of it."""
    last_resort: ClassVar[bool] = False
    """Whether a sample is taken for it only if no other scheme is suggested."""

    n: int

    def describe(self) -> str:
        """The scheme, with what sets this plan apart."""
        return self.name

    @property
    def most_failures(self) -> int:
        return self.n

    @property
    def tested_as(self) -> type["Scheme"]:
        """The scheme that decides which statistics suit it."""
        return type(self)

    @property
    def fixed_stop(self) -> float | None:
        """A time that was set beforehand, and at which the watch may end."""
        return None

    # In a study.

    @classmethod
    @abstractmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        """The plan under which a share `observed` of units from `reference` is seen to fail."""

    @abstractmethod
    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        """`size` samples from `law`, censored by this plan."""

    @classmethod
    def drawn_as(cls, settings: Mapping[str, Any]) -> type["Scheme"]:
        """The form of this scheme that takes those settings."""
        return cls

    @classmethod
    def implied_keys(cls, spec: Mapping[str, Any]) -> dict[str, Any]:
        """Those that a spec may leave out. Refuses one that lacks a key with no default."""
        return {}

    def configured(self, settings: Mapping[str, Any], *, positive: bool) -> Self:
        """With a spec's settings, for a null whose times are `positive` or not."""
        return replace(self, **settings)

    def check_fit(self, family: str, parameters: int) -> None:
        """Refuses a fit of so many parameters, if that would leave nothing to test."""
        if self.most_failures <= parameters:
            raise InputError(
                f"a fitted {family} null needs at least {parameters + 1} failures to leave "
                f"anything to test, but n = {self.n} gives at most {self.most_failures} here."
            )

    @classmethod
    def check_estimator(cls, estimator: str) -> None:
        if estimator != MLE and cls.records != "times":
            raise InputError(
                f"{estimator} needs each failure's time, from units watched since new, and "
                f"{cls.name} gives less: use {MLE}."
            )

    def stated(self) -> Stated:
        """What a user would say of a sample that was gathered so."""
        return Stated()

    def as_written(self, batch: Batch) -> Rows:
        """As a user's file would have them."""
        return batch.rows()

    def with_times(self, batch: Batch) -> Batch:
        """For the statistics that need a time for each failure."""
        return batch

    @classmethod
    def limit_share(cls, observed: float, r_share: float | None) -> float:
        """The share of units that are seen to fail as n grows."""
        return observed

    # Of a user's sample.

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        """Why the sample looks like this scheme's, if it does."""
        return ""

    @classmethod
    def admits(cls, units: Lifetimes) -> bool:
        """Whether the rows are of a kind that this scheme gives."""
        return bool(cls.suggested(units, Stated()))

    @classmethod
    def behind(cls, units: Lifetimes, stated: Stated) -> Self:
        """The plan that gave the sample. Refuses one that it could not have given."""
        return cls(units.n)

    def in_full(self, units: Lifetimes) -> Lifetimes:
        """With the censored units as the plan has them, whether or not they were listed."""
        return units

    def last_watched(self, units: Lifetimes) -> float:
        """When the last watch ended with a unit still running; −∞ if none did."""
        return float(units.lower[~units.failed].max(initial=-np.inf))

    def observe(self, units: Lifetimes) -> Batch:
        """The sample as a batch of one."""
        return RowBatch.of(self.n, units, mirrored=self.mirrored)

    @abstractmethod
    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        """For the sample, given also as `observe` gave it. `law` is its fit."""

    def per_unit(self, units: Lifetimes, law: Law) -> Resampler:
        """For units that differ in their covariates. `law` is that of one picked at random."""
        return self.resampler(units, self.observe(units), law).unbroken(law)

    def counted(self, units: Lifetimes) -> Resampler | None:
        """The same bootstrap in rows that count units, where those are far fewer."""
        return None

    def stand_in(self, units: Lifetimes, law: Law) -> Resampler | None:
        """For the power of a test of a vast sample, which a share of its units would not have."""
        return None
