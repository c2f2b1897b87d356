"""One statistic's value and p-value."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.statistics import Statistic
from gofdist.core.statistics.combined import scores

if TYPE_CHECKING:
    from gofdist.core.asymptotics.distributions import Distribution

EXACT, CONDITIONAL, STORED = "exact", "exact conditional", "exact, stored"
BOOTSTRAP, ASYMPTOTIC, UNDEFINED = "bootstrap", "asymptotic", "undefined"
GROUPED, THINNED = "grouped bootstrap", "thinned bootstrap"
APPROXIMATE = "approximate"
"""A test that would be exact, were the times not tied."""
_TIED = 1e-9
_TYPICAL_OF = 33


class Standing(NamedTuple):
    """Where values stand among null values. Those that differ only by rounding are as extreme."""

    extreme: Ints
    """Of a two-sided statistic, in the nearer tail."""
    defined: Ints
    tails: int

    @classmethod
    def of(cls, tail: str, below: Any, above: Any, defined: Any) -> Self:
        if tail == "two-sided":
            return cls(defined - np.maximum(below, above), defined, 2)
        return cls(defined - (below if tail == "upper" else above), defined, 1)

    @classmethod
    def running(cls, tail: str, values: Floats, null: Floats) -> Self:
        """Each value has its own row of `null`. This gives its standing after each of those."""
        margin = _margin(values, null)
        below, above = null < (values - margin)[:, None], null > (values + margin)[:, None]
        counts = (
            np.cumsum(which, axis=1, dtype=np.int32) for which in (below, above, ~np.isnan(null))
        )
        return cls.of(tail, *counts)

    @classmethod
    def in_one_law(cls, tail: str, values: Floats, null: Floats) -> Self:
        ordered, margin = np.sort(null[~np.isnan(null)]), _margin(values, null[None])
        above = len(ordered) - np.searchsorted(ordered, values + margin, "right")
        return cls.of(tail, np.searchsorted(ordered, values - margin), above, len(ordered))

    @property
    def p_value(self) -> Floats:
        """(b + 1)/(B + 1); if two-sided, twice that, and at most 1."""
        return np.asarray(np.minimum(1.0, self.tails * (self.extreme + 1) / (self.defined + 1)))


def _margin(values: Floats, null: Floats) -> Floats:
    sizes = np.sort(np.nan_to_num(abs(null[:, :_TYPICAL_OF])), axis=1)
    return _TIED * np.maximum(abs(values), sizes[:, sizes.shape[1] // 2])


@dataclass(frozen=True)
class Outcome:
    statistic: str
    value: float
    p_value: float
    se: float
    """The Monte Carlo standard error of the p-value."""
    method: str
    replications: int
    """The simulated samples on which the statistic was defined."""
    tail: str
    note: str = ""
    null_law: "Floats | Distribution | None" = field(default=None, repr=False, compare=False)
    """Values from it, or the limit."""
    stopped_early: bool = False
    """Whether simulation stopped because the verdict was beyond doubt."""
    members: tuple["Outcome", ...] = ()
    """Those of `combined`, each as a test of its own."""
    joint_law: Floats | None = field(default=None, repr=False, compare=False)
    """A row of null values for each of them, on the same samples."""

    @property
    def drivers(self) -> list["Outcome"]:
        """The members whose p-value is least."""
        defined = [member for member in self.members if member.p_value >= 0]
        least = min((member.p_value for member in defined), default=0)
        return [member for member in defined if member.at_bound or member.p_value == least]

    @property
    def at_bound(self) -> bool:
        """Whether no simulated value was as extreme, so that the true p-value may be far less."""
        tails = 2 if self.tail == "two-sided" else 1
        return self.replications > tails and self.p_value * (self.replications + 1) < tails * 1.001

    @classmethod
    def undefined(cls, statistic: Statistic, reason: str, value: float = math.nan) -> Self:
        note = f"{statistic.name} has no p-value: {reason}"
        return cls(statistic.name, value, math.nan, math.nan, UNDEFINED, 0, statistic.tail, note)

    @classmethod
    def simulated(cls, statistic: Statistic, value: float, values: Floats, method: str) -> Self:
        defined, margin = values[~np.isnan(values)], _margin(np.array([value]), values[None])
        below, above = int((defined < value - margin).sum()), int((defined > value + margin).sum())
        return cls.counted(
            statistic, value, (below, above, defined.size, values.size), method, defined
        )

    @classmethod
    def counted(
        cls,
        statistic: Statistic,
        value: float,
        counts: tuple[float, float, int, int],
        method: str,
        null_law: Floats,
    ) -> Self:
        """`counts` are of the null values below `value`, above it, defined, and simulated."""
        below, above, defined, simulated = counts
        if not defined:
            return cls.undefined(statistic, "it is undefined on every simulated sample.", value)
        standing = Standing.of(statistic.tail, below, above, defined)
        share = (float(standing.extreme) + 1) / (defined + 1)
        se = standing.tails * math.sqrt(max(share * (1 - share), 1 / (defined + 1)) / (defined + 1))
        note = ""
        if defined < 0.99 * simulated:
            note = (
                f"{1 - defined / simulated:.0%} of the simulated samples have no fit or no value, "
                "and are left out."
            )
        p_value = standing.p_value.item()
        return cls(
            statistic.name, value, p_value, se, method, defined, statistic.tail, note, null_law
        )


def outcome_among(statistic: Statistic, values: Floats, null: Floats, method: str) -> Outcome:
    """From the sample's value of each of the statistic's parts, and a row of null values."""
    if not statistic.members:
        return Outcome.simulated(statistic, float(values[0]), null[0], method)
    members = tuple(
        Outcome.undefined(member, "it is undefined on this sample.")
        if math.isnan(value)
        else Outcome.simulated(member, value, row, method)
        for member, value, row in zip(statistic.members, values.tolist(), null, strict=True)
    )
    pooled = scores(statistic, np.column_stack([values, null]))
    found = Outcome.simulated(statistic, float(pooled[0]), pooled[1:], method)
    least = min((member.p_value for member in members if member.p_value >= 0), default=math.nan)
    return replace(found, value=least, members=members, joint_law=null)
