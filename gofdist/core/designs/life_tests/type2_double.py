"""Type-II censoring at both ends: the first failures are missed, and the test stops at the r-th."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gofdist.core.designs.life_tests.life_test import or_unstated, with_others
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.scheme import Stated
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.numerics.streams import Source
from gofdist.core.samples.batch import Batch, Terms
from gofdist.core.samples.lifetimes import Lifetimes, require_few_enough
from gofdist.errors import InputError
from gofdist.options import option


@dataclass(frozen=True)
class TypeIIDouble(TypeII):
    name = "type2-double"
    summary = "the failures from number hidden + 1 to number r"
    settings = ("hidden",)
    takes = ("n", "hidden")
    no_limit = "the share that is hidden"

    hidden: int = 0

    def __post_init__(self) -> None:
        if self.hidden >= self.r:
            raise InputError(
                f"n = {self.n} stops at failure {self.r}, and all {self.r} are hidden."
            )

    def describe(self) -> str:
        return f"{self.name} with r = {self.r} and the first {self.hidden} hidden"

    @property
    def most_failures(self) -> int:
        return self.r - self.hidden

    @classmethod
    def implied_keys(cls, spec: Mapping[str, Any]) -> dict[str, Any]:
        if spec["hidden"] is None:
            raise InputError(f"{cls.name} needs hidden, the number of first failures not seen.")
        return {}

    def draw(self, law: Law, rng: Source, size: int) -> Batch:
        return self._batch(law.smallest(rng, self.n, self.r, size)[self.hidden :])

    def draw_failures(self, law: Law, rng: Source, size: int) -> Batch:
        at_risk = self.n - np.arange(float(self.r))
        return self._batch(law.failures(rng, at_risk, size)[self.hidden :])

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        if not cls.admits(units):
            return ""
        if stated.hidden is not None:
            return "a number of hidden failures is given"
        early, late = _at_ends(units)
        both = units.left.any() and late.any() and (units.exact | late | early & units.left).all()
        return (
            "units failed before the first time that was seen, or outlived the last" if both else ""
        )

    @classmethod
    def admits(cls, units: Lifetimes) -> bool:
        return bool(
            units.exact.any() and (units.bounded == units.left).all() and not units.late.any()
        )

    @classmethod
    def behind(cls, units: Lifetimes, stated: Stated) -> Self:
        early, late = _at_ends(units)
        units.refuse(
            ~(units.exact | early | late),
            f"is at neither the first failure nor the last, where {cls.name} censors. "
            + or_unstated(),
        )
        seen, listed = (int(units.count[kind].sum()) for kind in (units.exact, early))
        hidden = listed or stated.hidden
        if not hidden:
            raise InputError(f"{cls.name} needs the failures not seen: give {option('hidden')}.")
        if stated.hidden not in (None, hidden):
            raise InputError(f"{option('hidden')} is {stated.hidden}, but {listed} are listed.")
        n = stated.n or units.n + hidden - listed
        if n < hidden + seen:
            raise InputError(f"{seen} seen and {hidden} hidden are more than {option('n', n)}.")
        require_few_enough(hidden + seen)
        return cls(n, hidden + seen, hidden)

    def in_full(self, units: Lifetimes) -> Lifetimes:
        first, last = units.ties[0][[0, -1]]
        hidden = with_others(units, self.r, -np.inf, first)
        survivors = with_others(units, self.n - self.hidden, last, np.inf)
        return hidden.followed_by(survivors.where(~survivors.failed))

    def _batch(self, times: Floats) -> Batch:
        size = times.shape[1]
        failures, exhausted = np.full(size, len(times)), np.full(size, self.r == self.n)
        return _DoubleBatch(self.n, times, failures, times[-1], exhausted, self.hidden)


def _at_ends(units: Lifetimes) -> tuple[Flags, Flags]:
    """The rows censored at the first failure, however a file marks them, and those at the last."""
    first, last = units.ties[0][[0, -1]]
    late = ~units.failed & (units.lower == last)
    return ~units.exact & ~late & (units.times == first), late


@dataclass(frozen=True, eq=False)
class _DoubleBatch(Batch):
    missed: int

    @property
    def hidden(self) -> int:
        return self.missed

    def _terms(self) -> Terms:
        right, left = np.zeros((2, *self.times.shape))
        right[-1], left[0] = self.n - self.missed - len(self.times), self.missed
        return Terms(self.times, np.ones_like(right), right, left)
