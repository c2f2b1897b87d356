"""A distribution with its parameters, and sorted samples from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gofdist.core.names import spell_call, spell_number
from gofdist.core.numerics.arrays import Floats, Ints, sort_columns
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.streams import Shape, Source, side_by_side
from gofdist.core.numerics.uniforms import log_uniforms


@dataclass(frozen=True)
class LawKind:
    """A law of unit scale. Each function takes the shapes after its own arguments."""

    name: str
    shapes: tuple[str, ...]
    summary: str
    from_hazard: Callable[..., Floats]
    """The time at which the cumulative hazard −ln(1 − F) reaches a given value."""
    log_sf: Callable[..., Floats]
    log_pdf: Callable[..., Floats]
    draw: Callable[..., Floats] | None = None
    """(rng, size): given only where drawing and sorting beats `from_hazard`."""
    support: tuple[float, float] = (0.0, np.inf)
    """Where `log_sf` and `log_pdf` may be called."""
    zero_shape_allowed: bool = False
    domains: tuple[tuple[float, float], ...] | None = None
    """The bounds of each shape, unless all are simply positive."""
    usual_shapes: tuple[tuple[str, float], ...] = ()
    """By name: where a fit may start."""
    log_cdf: Callable[..., Floats] | None = None
    """Given only where `log_sf` may round to 0 too soon."""
    scaled: bool = True
    """Whether a fit of it has a scale as well as its shapes."""
    loc_name: str = "loc"
    parts: tuple[str, ...] = ()
    """The laws that it is made of, as its name spells them."""
    code_hash: str | None = None
    """For a plugin: identifies its source, so that a store never mixes two versions."""


@dataclass(frozen=True)
class Law:
    """Parameters are numbers, or arrays with an entry for each replication."""

    kind: LawKind
    shapes: tuple[Any, ...] = ()
    scale: Any = 1.0
    loc: Any = 0.0

    @property
    def name(self) -> str:
        """The canonical spelling."""
        arguments = [*self.kind.parts, *map(spell_number, self.shapes)]
        if self.loc != 0:
            arguments.append(f"{self.kind.loc_name}={spell_number(self.loc)}")
        if self.scale != 1:
            arguments.append(f"scale={spell_number(self.scale)}")
        return spell_call(self.kind.name, arguments)

    def at(self, level: Ints | int) -> "Law":
        """That of the units at those levels of the covariates."""
        return self

    def stretched(self, factor: Any) -> "Law":
        """With every time multiplied by that."""
        return Law(self.kind, self.shapes, self.scale * factor, self.loc * factor)

    def from_hazard(self, hazard: Floats) -> Floats:
        return self._place(self.kind.from_hazard(hazard, *self.shapes))

    def quantile(self, probability: Any) -> Floats:
        with np.errstate(divide="ignore"):
            hazard = -np.log1p(-np.asarray(probability, dtype=float))
            return self.from_hazard(np.atleast_1d(hazard)).reshape(hazard.shape)

    def log_sf(self, times: Any) -> Floats:
        standard = np.clip(self._standardise(times), *self.kind.support)
        with np.errstate(all="ignore"):
            return self.kind.log_sf(standard, *self.shapes)

    def cdf(self, times: Any) -> Floats:
        return -np.expm1(self.log_sf(times))

    def log_pdf(self, times: Any) -> Floats:
        standard, (least, greatest) = self._standardise(times), self.kind.support
        with np.errstate(all="ignore"):
            density = self.kind.log_pdf(standard, *self.shapes) - np.log(self.scale)
        if (least, greatest) == (-np.inf, np.inf):
            return np.asarray(density)
        return np.where((standard < least) | (standard > greatest), -np.inf, density)

    def draw(self, rng: Source, n: int, size: int) -> Floats:
        """`size` unsorted samples of n, as columns."""
        if (draw := self.kind.draw) is None:
            return self.from_hazard(-log_uniforms(rng, (n, size)))

        def standard(own: np.random.Generator, shape: Shape, columns: slice) -> Floats:
            return draw(own, shape, *(s[columns] if np.ndim(s) else s for s in self.shapes))

        return self._place(side_by_side(rng, (n, size), standard))

    def smallest(self, rng: Source, n: int, count: int, size: int) -> Floats:
        """The first `count` order statistics of `size` samples of n, as columns."""
        if self.kind.draw is None:
            return self.failures(rng, np.arange(n, n - count, -1.0), size)
        return sort_columns(self.draw(rng, n, size))[:count]

    def failures(self, rng: Source, at_risk: Floats, size: int) -> Floats:
        """Successive failure times, with at_risk[i] units on test before the i-th.

        Exponential spacings are independent (Rényi 1953), so nothing is sorted.
        """
        hazard = log_uniforms(rng, (len(at_risk), size))
        _accumulate_spacings(hazard, at_risk)
        return self.from_hazard(hazard)

    def _standardise(self, times: Any) -> Floats:
        return np.asarray((np.asarray(times, dtype=float) - self.loc) / self.scale)

    def _place(self, standard: Floats) -> Floats:
        if not (isinstance(self.scale, float) and self.scale == 1):
            standard = standard * self.scale
        if not (isinstance(self.loc, float) and self.loc == 0):
            standard = standard + self.loc
        return standard


@compiled
def _accumulate_spacings(draws: Floats, at_risk: Floats) -> None:
    """Turns logarithms of uniforms into cumulative hazards, in place."""
    total = np.zeros(draws.shape[1])
    for i in range(draws.shape[0]):
        share = -1.0 / at_risk[i]
        for b in range(draws.shape[1]):
            total[b] += share * draws[i, b]
            draws[i, b] = total[b]
