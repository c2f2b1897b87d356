"""Progressive Type-II censoring."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

import numpy as np

from gofdist.core.batch import Batch, ProgressiveBatch, units_at_risk
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.schemes.scheme import Scheme, failure_column, planned_failures

PATTERNS = {
    "first": "all withdrawn at the first failure",
    "middle": "all withdrawn at the middle failure",
    "last": "all withdrawn at the last failure, which is Type-II censoring",
    "even": "spread evenly, the remainder at the earliest failures",
}


@dataclass(frozen=True)
class Progressive(Scheme):
    name = "progressive"
    summary = "m failures, with R_i survivors withdrawn at the i-th"
    observed_is = "count"
    extra_axis = "removals"

    removals: tuple[int, ...]

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        if extra not in PATTERNS:
            return cls(n, read_removals(str(extra)))
        failures = planned_failures(n, observed)
        if extra == "even":
            each, remainder = divmod(n - failures, failures)
            return cls(n, tuple(each + (i < remainder) for i in range(failures)))
        at = {"first": 0, "middle": (failures - 1) // 2, "last": failures - 1}[str(extra)]
        return cls(n, tuple((n - failures) * (i == at) for i in range(failures)))

    @property
    def most_failures(self) -> int:
        return len(self.removals)

    def rows_needed(self, law: Law) -> int:
        return len(self.removals)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        at_risk = units_at_risk(np.array(self.removals, dtype=float))
        return self._batch(law.failures(rng, at_risk, size))

    def observe(self, times: Floats, failed: Flags) -> Batch:
        return self._batch(failure_column(times, failed))

    def _batch(self, times: Floats) -> Batch:
        failures, size = times.shape
        exhausted = np.full(size, failures == self.n)
        removals = np.array(self.removals, dtype=float)
        return ProgressiveBatch(
            self.n, times, np.full(size, failures), times[-1], exhausted, removals
        )


def spell_removals(removals: Sequence[int]) -> str:
    """A list of removals as a label: 0, 0, 3, 5 is `0x2-3-5`."""
    runs = [(removed, len(list(run))) for removed, run in groupby(removals)]
    return "-".join(f"{removed}x{times}" if times > 1 else str(removed) for removed, times in runs)


def read_removals(label: str) -> tuple[int, ...]:
    runs = [run.partition("x") for run in label.split("-")]
    return tuple(int(removed) for removed, _, times in runs for _ in range(int(times or 1)))
