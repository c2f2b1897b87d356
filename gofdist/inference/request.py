"""What a user asks of a test."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

from gofdist.core.covariates.terms import Term
from gofdist.core.designs.scheme import Scheme, Stated
from gofdist.core.families import Null
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rounding import Direction
from gofdist.core.statistics import Statistic
from gofdist.inference.outcome import Outcome

StoredNulls: TypeAlias = Callable[[Scheme, Null, Statistic, Floats], Outcome | None]
"""The outcome against a null law that is already simulated, if there is one. It takes a value for
each of the statistic's parts."""

DEFAULT_SHARES = (0.1, 0.5)
LISTED = "listed"
"""Inspections at just the times that are listed for failures."""


@dataclass(frozen=True)
class Request:
    nulls: tuple[Null, ...]
    statistics: tuple[Statistic, ...]
    """Empty for the defaults. The first decides."""
    stated: Stated
    method: str
    replications: int | None
    seed: int
    alpha: float
    store: StoredNulls | None
    shares: tuple[float, ...] = DEFAULT_SHARES
    """Those whose quantiles are estimated."""
    times: tuple[float, ...] = ()
    """Those at which survival is estimated."""
    confidence: float = 0.95
    given: float | None = None
    """The age that the units of those estimates have reached."""
    inspections: tuple[float, ...] | None = None
    """The ages at which failures were found, besides those that are listed for failures."""
    null_named: bool = True
    """Whether the user chose the model, which a bound without failures wholly rests on."""
    if_suited: tuple[Statistic, ...] = ()
    """More statistics, of which those that suit the sample follow the others."""
    terms: tuple[Term, ...] = ()
    """Empty if each covariate is a term as it stands."""
    use: Mapping[str, Any] | None = None
    """The conditions at which lives are wanted."""

    @property
    def quantities(self) -> list[Quantity]:
        return [
            *(Quantity("quantile", share, self.given) for share in self.shares),
            *(Quantity("survival", age, self.given) for age in self.times),
            *(Quantity("mean", age, self.given) for age in (math.inf, *self.times)),
        ]

    @property
    def resolution(self) -> float | None:
        return self.stated.resolution

    @property
    def rounded(self) -> Direction | None:
        return self.stated.rounded

    def stating(self, **more: Any) -> Self:
        return replace(self, stated=self.stated._replace(**more))
