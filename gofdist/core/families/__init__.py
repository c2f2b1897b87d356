"""Null families, and the hypothesis that a sample comes from one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gofdist.core.batch import Batch
from gofdist.core.families.exponential import Exponential, ExponentiatedGamma
from gofdist.core.families.family import Family, Probabilities
from gofdist.core.families.gamma import Gamma
from gofdist.core.families.likelihood import may_have_maximum
from gofdist.core.families.location_scale import Loglogistic, Lognormal, Normal, Weibull
from gofdist.core.laws import LAWS, Law, parse_law
from gofdist.core.names import hyphenated, parse_call
from gofdist.core.numerics.arrays import Floats
from gofdist.core.rows import RowBatch
from gofdist.errors import InputError, unknown

__all__ = ["FAMILIES", "Family", "Null", "Probabilities", "find_family", "parse_null"]

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        Exponential(),
        Weibull(),
        Lognormal(),
        Loglogistic(),
        Gamma(),
        Normal(),
        ExponentiatedGamma(),
    )
}


@dataclass(frozen=True)
class Null:
    """A family to fit, with `law` the member to simulate; or, unless `fit`, that very law."""

    family: Family
    law: Law
    fit: bool = True

    @classmethod
    def of(cls, family: Family) -> "Null":
        """The fitted family, simulated with unit parameters."""
        kind = LAWS[family.name]
        return cls(family, Law(kind, (1.0,) * len(kind.shapes)))

    @cached_property
    def name(self) -> str:
        """The canonical spelling."""
        plain = self.fit and not self.family.shape_matters and self == Null.of(self.family)
        return self.family.name if plain else self.law.name

    def estimate(self, batch: Batch) -> Floats:
        if not self.fit:
            return np.repeat(self.family.parameters_of(self.law)[:, None], batch.size, axis=1)
        if not isinstance(batch, RowBatch) or batch.right_censored:
            return self.family.fit(batch)
        possible = may_have_maximum(batch.held, len(self.family.parameter_names))
        return np.where(possible, self.family.fit_rows(batch.held), np.nan)


def find_family(name: str) -> Family:
    if hyphenated(name) not in FAMILIES:
        raise unknown("null family", hyphenated(name), FAMILIES)
    return FAMILIES[hyphenated(name)]


def parse_null(text: str, *, fit: bool = True) -> Null:
    """`weibull`, or a member such as `gamma(2)` or `weibull(1.5, scale=100)`."""
    call = parse_call(text)
    family = find_family(call.name)
    if fit and not (call.positional or call.named):
        if family.shape_matters:
            raise InputError(
                f"the null law under {family.name} depends on the true shape: "
                f"state it, as in {family.name}(2)."
            )
        return Null.of(family)
    law = parse_law(text)
    if family.law(family.parameters_of(law)) != law:
        raise InputError(
            f"{text!r} is outside the {family.name} family, "
            f"whose parameters are: {', '.join(family.parameter_names)}."
        )
    return Null(family, law, fit)
