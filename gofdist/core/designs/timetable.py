"""Schemes whose times come from laws or lists, stretched so that a wanted share fails in view."""

import math
from abc import abstractmethod
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from gofdist.core.designs.scheme import Scheme
from gofdist.core.laws import Law, parse_law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import Shape
from gofdist.errors import InputError

UNIFORM = parse_law("uniform")
_STRETCHES = np.array([0, *(sign * 2.0**k for k in range(8) for sign in (1, -1))])
"""Logarithms, nearest first."""


@lru_cache(maxsize=32)
def quadrature(law: Law, nodes: int = 8193, reach: float = 25) -> tuple[Floats, Floats]:
    """Times and weights that give expectations: the trapezoid rule in the logit of F."""
    logits = np.linspace(-reach, reach, nodes)
    weights = np.cosh(logits / 2) ** -2
    return law.from_hazard(np.logaddexp(0, logits)), weights / weights.sum()


def share_before(lifetime: Law, other: Law) -> float:
    """P(X ≤ C), for a lifetime X and an independent time C."""
    times, weights = quadrature(lifetime)
    return float(np.exp(other.log_sf(times)) @ weights)


def in_order(
    first: Law, second: Law, chance: float, rng: np.random.Generator, shape: Shape
) -> Floats:
    """Times from the two laws, given that the first is the earlier, as it is with that chance."""
    wanted, kept = math.prod(shape), np.empty((2, 0))
    while (lacking := wanted - kept.shape[1]) > 0:
        count = min(int(1.1 * lacking / chance) + 16, 1 << 20)
        pairs = np.array([each.draw(rng, count, 1).ravel() for each in (first, second)])
        kept = np.hstack([kept, pairs[:, pairs[0] < pairs[1]]])
    return kept[:, :wanted].reshape(2, *shape[::-1]).mT


@dataclass(frozen=True)
class Timetabled(Scheme):
    """Each field but n is a law or a list of times, and a key of the spec."""

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n).scaled_to(reference, observed)

    @abstractmethod
    def share(self, lifetime: Law) -> float:
        """The expected share of units that are seen to have failed."""

    def check(self, lifetime: Law) -> None:
        """Refuses a law whose samples could not be drawn in reasonable time."""

    def scaled_to(self, lifetime: Law, observed: float) -> Self:
        return self.stretched(_stretch(replace(self, n=1), lifetime, observed))

    def stretched(self, factor: float) -> Self:
        changed: dict[str, Any] = {}
        for name in (own.name for own in fields(self)):
            if isinstance(times := getattr(self, name), Law):
                changed[name] = times.stretched(factor)
            elif isinstance(times, tuple):
                changed[name] = tuple(time * factor for time in times)
        return replace(self, **changed)


@lru_cache(maxsize=1024)
def _stretch(plan: Timetabled, lifetime: Law, observed: float) -> float:
    from scipy.optimize import brentq

    def excess(log_factor: float) -> float:
        with np.errstate(all="ignore"):
            return plan.stretched(math.exp(log_factor)).share(lifetime) - observed

    tried = [excess(0)]
    for far in _STRETCHES[1:]:
        tried.append(excess(far))
        if observed < 1 and tried[0] * tried[-1] <= 0:
            # Rounded, so that processors which differ in the last digit agree.
            return float(f"{math.exp(brentq(excess, 0, far, xtol=1e-12)):.8g}")
    least, most = np.nanmin(tried) + observed, np.nanmax(tried) + observed
    raise InputError(
        f"no stretch of these times gives observed = {observed:g} under {lifetime.name}: "
        f"it lies strictly between {least:z.2f} and {most:z.2f}."
    )
