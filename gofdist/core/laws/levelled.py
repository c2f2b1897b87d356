"""A law for each level of some covariates."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from gofdist.core.laws.compound import mixture
from gofdist.core.laws.law import Law
from gofdist.core.numerics.arrays import Floats, Ints

_MOST_MIXED = 40


@dataclass(frozen=True, eq=False)
class Levelled(Law):
    """As a plain law, it is that of the conditions to which residuals are referred."""

    each: Law = field(kw_only=True)
    """Its parameters have an entry for each level, unless all share them."""

    __eq__, __hash__ = object.__eq__, object.__hash__  # `Law` would compare only the references

    @classmethod
    def of(cls, reference: Law, each: Law) -> Self:
        return cls(reference.kind, reference.shapes, reference.scale, reference.loc, each=each)

    def at(self, level: Ints | int) -> Law:
        def own(values: Any) -> Any:
            return values[level] if np.ndim(values) else values

        each = self.each
        return Law(each.kind, tuple(map(own, each.shapes)), own(each.scale), own(each.loc))


def mixed(law: Law, levels: Ints, units: Floats) -> Law:
    """That of a unit which is picked at random. Of many levels, some stand for their neighbours."""
    levels, place = np.unique(levels, return_inverse=True)
    shares = np.bincount(place, units) / units.sum()
    if len(levels) == 1 or not isinstance(law, Levelled):
        return law.at(int(levels[0]))
    if len(levels) > _MOST_MIXED:
        order, even = np.argsort(law.at(levels).scale), np.ones(_MOST_MIXED) / _MOST_MIXED
        ranks = np.searchsorted(np.cumsum(shares[order]), np.cumsum(even) - even / 2)
        levels, shares = levels[order[ranks]], even
    return Law(mixture(shares.tolist(), [law.at(level) for level in levels.tolist()]))
