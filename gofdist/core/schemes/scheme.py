"""What every censoring scheme provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal, Self, TypeAlias

import numpy as np

from gofdist.core.batch import Batch
from gofdist.core.failures import failures_of
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.errors import InputError

Observed: TypeAlias = Literal["one", "count", "time", "chance"]
Records: TypeAlias = Literal["times", "counts", "entries", "limits", "bounds"]
"""What a sample holds: a time for each unit; or rows that count units, and perhaps also have ages
at entry, detection limits, or any bounds."""


@dataclass(frozen=True)
class Plan(ABC):
    """How n units were watched, in enough detail to censor fresh samples alike."""

    name: ClassVar[str]
    summary: ClassVar[str]
    observed_is: ClassVar[Observed]
    """What `observed` sets: nothing, the number of failures, a stop time, or a censoring law."""
    records: ClassVar[Records] = "times"

    n: int

    @property
    def most_failures(self) -> int:
        return self.n

    @abstractmethod
    def resample(self, batch: Batch, law: Law, rng: np.random.Generator, size: int) -> Batch:
        """Bootstrap samples like `batch`, which holds `size` samples or one."""

    def rows_needed(self, law: Law) -> int:
        """About how long a sample from `law` is, where units that are alike share a row."""
        return self.n


@dataclass(frozen=True)
class Scheme(Plan):
    """A subclass is a scheme; an instance is one plan for putting n units on test."""

    extra_axis: ClassVar[str | None] = None

    @classmethod
    @abstractmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        """The plan under which a share `observed` of units from `reference` is seen to fail."""

    @abstractmethod
    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        """`size` samples from `law`, censored by this plan."""

    def resample(self, batch: Batch, law: Law, rng: np.random.Generator, size: int) -> Batch:
        return self.draw(law, rng, size)

    def draw_failures(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        """As `draw`, at a cost that follows `rows_needed`: for a few failures among many units."""
        return self.draw(law, rng, size)

    @abstractmethod
    def observe(self, times: Floats, failed: Flags) -> Batch:
        """One sample gathered under this plan, in any order, as a batch of one."""


def failure_column(times: Floats, failed: Flags) -> Floats:
    return np.sort(np.asarray(times, dtype=float)[failed]).reshape(-1, 1)


def planned_failures(n: int, observed: float) -> int:
    failures = int(failures_of(n, observed))
    if failures < 1:
        raise InputError(f"n = {n} with observed = {observed:g} leaves no failures: raise either.")
    return failures
