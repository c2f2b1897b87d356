"""Progressive Type-II censoring."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

import numpy as np

from gofdist.core.designs.life_tests.life_test import (
    LifeTest,
    failure_column,
    is_coarse,
    or_unstated,
    planned_failures,
)
from gofdist.core.designs.scheme import SPLINES, Stated
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import Source
from gofdist.core.samples.batch import Batch, ProgressiveBatch, units_at_risk
from gofdist.core.samples.lifetimes import Lifetimes, require_few_enough
from gofdist.errors import InputError, unknown
from gofdist.text import abridged

PATTERNS = {
    "first": "all withdrawn at the first failure",
    "middle": "all withdrawn at the middle failure",
    "last": "all withdrawn at the last failure, which is Type-II censoring",
    "even": "spread evenly, the remainder at the earliest failures",
}
MAX_LISTED = 100_000
_REMOVALS_LABEL = re.compile(r"\d{1,6}(x[1-9]\d{0,5})?(-\d{1,6}(x[1-9]\d{0,5})?)*")


@dataclass(frozen=True)
class Progressive(LifeTest):
    name = "progressive"
    summary = "m failures, with R_i survivors withdrawn at the i-th"
    observed_is = "count"
    extra_axis = "removals"
    statistics = ("residual-ad", "ad", "cvm", "ks")
    combined = ("residual-ad", *SPLINES)
    no_limit = "the removals"

    removals: tuple[int, ...]

    def describe(self) -> str:
        return f"{self.name} with removals {abridged(self.removals, 30)}"

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        if extra not in PATTERNS:
            return cls(n, read_removals(str(extra)))
        return cls(n, spread_removals(str(extra), n, planned_failures(n, observed)))

    @property
    def most_failures(self) -> int:
        return len(self.removals)

    def rows_needed(self, law: Law) -> int:
        return len(self.removals)

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        at_risk = units_at_risk(np.array(self.removals, dtype=float))
        return self._batch(law.failures(rng, at_risk, size))

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        if not units.right_censored:
            return ""
        if units.removals is not None:
            return "units are removed at failure times"
        failures = np.unique(units.upper[units.failed])
        at_failures = np.isin(units.lower[~units.failed], failures).all()
        # Among coarsely rounded times, such a coincidence says nothing of the plan.
        if not at_failures or len(failures) < units.failures or is_coarse(units, stated.resolution):
            return ""
        return "every censored time equals a failure time"

    @classmethod
    def behind(cls, units: Lifetimes, stated: Stated) -> Self:
        failures, withdrawn = units.failure_times, ~units.failed
        units.refuse(
            withdrawn & ~np.isin(units.times, failures),
            "is no failure time, and progressive withdraws units only at failures. "
            f"{or_unstated()}",
        )
        last_of_ties = np.searchsorted(failures, units.times[withdrawn], "right") - 1
        counted = np.bincount(last_of_ties, units.count[withdrawn], len(failures))
        return cls(units.n, units.removals or tuple(counted.astype(int).tolist()))

    def observe(self, units: Lifetimes) -> Batch:
        return self._batch(failure_column(units))

    def _batch(self, times: Floats) -> Batch:
        failures, size = times.shape
        exhausted = np.full(size, failures == self.n)
        removals = np.array(self.removals, dtype=float)
        return ProgressiveBatch(
            self.n,
            times,
            np.full(size, failures),
            times[-1],
            exhausted,
            removals,
            stops_at_failure=True,
        )


def spread_removals(pattern: str, n: int, failures: int) -> tuple[int, ...]:
    if failures > n:
        raise InputError(f"r = {failures} failures cannot come from n = {n} units.")
    require_few_enough(failures)
    if pattern == "even":
        each, remainder = divmod(n - failures, failures)
        return tuple(each + (i < remainder) for i in range(failures))
    at = {"first": 0, "middle": (failures - 1) // 2, "last": failures - 1}[pattern]
    return tuple(n - failures if i == at else 0 for i in range(failures))


def removal_label(removals: tuple[int, ...] | str) -> str:
    if isinstance(removals, str):
        label = removals.strip().lower()
        if label in PATTERNS:
            return label
        if not _REMOVALS_LABEL.fullmatch(label):
            raise unknown("pattern of removals", label, PATTERNS)
        if sum(map(int, re.findall(r"x(\d+)", label))) > MAX_LISTED:
            raise InputError(f"these removals make n larger than the limit of {MAX_LISTED:,}.")
        removals = read_removals(label)
    if not 0 < len(removals) + sum(removals) <= MAX_LISTED:
        raise InputError(f"a list of removals must account for between 1 and {MAX_LISTED:,} units.")
    return spell_removals(removals)


def spell_removals(removals: Sequence[int]) -> str:
    """A list of removals as a label: 0, 0, 3, 5 is `0x2-3-5`."""
    runs = [(removed, len(list(run))) for removed, run in groupby(removals)]
    return "-".join(f"{removed}x{times}" if times > 1 else str(removed) for removed, times in runs)


def read_removals(label: str) -> tuple[int, ...]:
    runs = [run.partition("x") for run in label.split("-")]
    return tuple(int(removed) for removed, _, times in runs for _ in range(int(times or 1)))
