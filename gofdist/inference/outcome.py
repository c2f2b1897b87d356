"""One statistic's value and p-value."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics import Statistic

if TYPE_CHECKING:
    from gofdist.core.asymptotics.distributions import Distribution

EXACT, CONDITIONAL, STORED = "exact", "exact conditional", "exact, stored"
BOOTSTRAP, ASYMPTOTIC, UNDEFINED = "bootstrap", "asymptotic", "undefined"
GROUPED, THINNED = "grouped bootstrap", "thinned bootstrap"
APPROXIMATE = "approximate"
"""A test that would be exact, were the times not tied."""
_TIED = 1e-9
_TYPICAL_OF = 10_000


def tie_margin(value: float, defined: Floats) -> float:
    """Simulated values this close to a sample's differ from it only by rounding."""
    sizes = np.abs(defined[:_TYPICAL_OF])
    typical = np.partition(sizes, sizes.size // 2)[sizes.size // 2] if sizes.size else 0
    return _TIED * max(abs(value), float(typical))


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
        defined = values[~np.isnan(values)]
        margin = tie_margin(value, defined)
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
        """p = (b + 1)/(B + 1), with ties counted as extreme; two-sided, twice the smaller tail.

        `counts` are of the null values below `value`, above it, defined, and simulated.
        """
        below, above, defined, simulated = counts
        if not defined:
            return cls.undefined(statistic, "it is undefined on every simulated sample.", value)
        milder = {"upper": below, "lower": above, "two-sided": max(below, above)}[statistic.tail]
        tails = 2 if statistic.tail == "two-sided" else 1
        share = (defined - milder + 1) / (defined + 1)
        se = tails * math.sqrt(max(share * (1 - share), 1 / (defined + 1)) / (defined + 1))
        note = ""
        if defined < 0.99 * simulated:
            note = (
                f"{1 - defined / simulated:.0%} of the simulated samples have no fit or no value, "
                "and are left out."
            )
        p_value = min(1.0, tails * share)
        return cls(
            statistic.name, value, p_value, se, method, defined, statistic.tail, note, null_law
        )
