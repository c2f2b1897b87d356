"""What the logarithm of a scale is linear in, at each level: a set of conditions that was run."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gofdist.core.covariates.terms import FACTOR, MAX_COEFFICIENTS, Part, Term
from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.errors import InputError
from gofdist.text import abridged

Conditions: TypeAlias = Mapping[str, NDArray[Any]]
"""The numbers or words of each column."""

_ALIASED = 1e-7
"""A column is made of others if no more than this share of its spread is its own."""
_FAILURES_FOR_A_SHAPE = 3


class Coefficient(NamedTuple):
    name: str
    term: Term
    values: Floats

    @property
    def sides(self) -> tuple[Flags, Flags]:
        """The levels that lie away from its least value, and from its greatest."""
        return self.values > self.values.min(), self.values < self.values.max()


@dataclass(frozen=True, eq=False)
class Relation:
    terms: tuple[Term, ...]
    levels: Conditions
    weights: NDArray[Any]
    """The units at each level, or their share."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Of the columns, where known."""
    use: Conditions | None = None
    """One set of conditions, at which lives are wanted."""
    failures: NDArray[Any] | None = None
    """At each level of a sample. They decide whether shapes can be compared."""

    def __post_init__(self) -> None:
        count = sum(map(self._width, self.terms))
        if count > MAX_COEFFICIENTS:
            widest = max(self.terms, key=self._width)
            raise InputError(
                f"these terms have {count:,} coefficients, of which {widest.name} has "
                f"{self._width(widest):,}, and the limit is {MAX_COEFFICIENTS}. Leave some out, or "
                "merge some of a factor's values."
            )

    @cached_property
    def coefficients(self) -> list[Coefficient]:
        return list(self._coefficients(self.levels))

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.coefficients]

    @cached_property
    def design(self) -> Floats:
        """1, and then columns of mean 0 and variance 1 that span the terms and are uncorrelated."""
        return self.rows(self.levels)

    def rows(self, conditions: Conditions) -> Floats:
        """As those of `design`, under any conditions."""
        size, (centre, turn) = len(next(iter(conditions.values()))), self._frame
        values = [each.values for each in self._coefficients(conditions)]
        centred = np.reshape(values, (len(values), size)).T - centre
        return np.column_stack([np.ones(size), centred @ turn])

    @property
    def to_terms(self) -> Floats:
        """Takes the coefficients of `design` to those of the terms, with the intercept first."""
        centre, turn = self._frame
        return np.block([[np.ones((1, 1)), -(centre @ turn)[None]], [0 * centre[:, None], turn]])

    @cached_property
    def reference(self) -> Floats:
        """The row to which residuals and the scale are referred: that of use, or the average."""
        return np.ravel(self.rows(self.use) if self.use else np.eye(1, len(self.names) + 1))

    @cached_property
    def squares(self) -> dict[str, Floats]:
        """Of each coefficient's column whose square the levels can tell from the terms."""
        squares = {c.name: (c.values - self._mean(c.values)) ** 2 for c in self.coefficients}
        return self._beyond(self.design, squares)

    @cached_property
    def stretches(self) -> dict[str, Floats]:
        """The columns along which the shape could be seen to change."""
        failures, width = self.failures, 2 * self.design.shape[1]
        if failures is not None and failures.sum() < 2 * width:
            return {}
        able = {
            each.name: each.values
            for each in self.coefficients
            if failures is None
            or min(failures @ side for side in each.sides) >= _FAILURES_FOR_A_SHAPE
        }
        return self._beyond(self.design[:, :1], able)

    def without(self, term: Term) -> Self:
        """And without the products that hold it."""
        return replace(self, terms=tuple(own for own in self.terms if not own.holds(term)))

    def choices(self, part: Part) -> list[Any]:
        """A factor's values, of which the first is its baseline; none unless it is one."""
        values = self.levels[part.column]
        if values.dtype.kind == "U" and part.function not in ("", FACTOR):
            word = str(values[0])
            raise InputError(f"{part.name} needs numbers, and {part.column} has the word {word!r}.")
        if values.dtype.kind != "U" and part.function != FACTOR:
            return []
        return self._distinct[part.column]

    @property
    def parts(self) -> list[Part]:
        return list(dict.fromkeys(part for term in self.terms for part in term.parts))

    def values_of(self, column: str) -> list[Any]:
        """Those that a column may take, if some term makes it a factor."""
        return max((self.choices(part) for part in self.parts if part.column == column), key=len)

    def label(self, conditions: Conditions, at: int = 0) -> str:
        return ", ".join(f"{name} = {self.spelt(name, x[at])}" for name, x in conditions.items())

    def spelt(self, column: str, value: Any) -> str:
        return f"{spell_value(value)} {self.units.get(column, '')}".strip()

    @cached_property
    def _distinct(self) -> dict[str, list[Any]]:
        return {name: np.unique(values).tolist() for name, values in self.levels.items()}

    def _coded(self, term: Term, part: Part) -> list[Any]:
        """A factor's baseline needs no column, if the rest of its product is a term too."""
        rest = sorted(own for own in term.parts if own != part)
        covered = not rest or any(sorted(other.parts) == rest for other in self.terms)
        choices = self.choices(part)
        return choices[1:] if covered and choices[1:] else choices

    def _width(self, term: Term) -> int:
        return math.prod(len(self._coded(term, part)) or 1 for part in term.parts)

    def _coefficients(self, conditions: Conditions) -> Iterator[Coefficient]:
        def columns(term: Term, part: Part) -> Sequence[tuple[str, Floats]]:
            values = conditions[part.column]
            if coded := self._coded(term, part):
                return [(f"{part.name}={spell_value(x)}", 1.0 * (values == x)) for x in coded]
            return [(part.name, part.numbers(values, self.units.get(part.column, "")))]

        for term in self.terms:
            for picked in itertools.product(*(columns(term, part) for part in term.parts)):
                names, values = zip(*picked, strict=True)
                yield Coefficient(":".join(names), term, np.prod(values, axis=0))

    def _mean(self, values: Floats) -> Any:
        return self.weights @ values / self.weights.sum()

    def _beyond(self, basis: Floats, columns: Mapping[str, Floats]) -> dict[str, Floats]:
        """What is new in each column, at a variance of 1; those with nothing new are left out."""
        found = {}
        for name, values in columns.items():
            own = (values - self._mean(values)) / (np.ptp(values) or np.inf)
            spread = math.sqrt(self._mean(own**2))
            for _ in range(2):  # the second pass removes what rounding left
                own = own - basis @ ((self.weights * own) @ basis / self.weights.sum())
            if (left := math.sqrt(self._mean(own**2))) > _ALIASED * spread:
                found[name] = own / left
                basis = np.column_stack([basis, found[name]])
        return found

    @cached_property
    def _frame(self) -> tuple[Floats, Floats]:
        """The centre of the terms, and the matrix that takes them from there to `design`."""
        columns, size = {each.name: each.values for each in self.coefficients}, len(self.weights)
        basis = self._beyond(np.ones((size, 1)), columns)
        for name in (name for name in columns if name not in basis):
            raise InputError(self._aliased(name, {k: columns[k] for k in basis}, columns[name]))
        terms, new = (np.reshape([*x.values()], (len(x), size)).T for x in (columns, basis))
        centre, shares = self._mean(terms), self.weights / self.weights.sum()
        return centre, np.linalg.inv((new.T * shares) @ (terms - centre))

    def _aliased(self, name: str, others: Mapping[str, Floats], values: Floats) -> str:
        if not np.ptp(values):
            return f"{name} is the same for every unit, so its effect cannot be told: leave it out."
        standard = np.array([(x - x.mean()) / x.std() for x in (values, *others.values())])
        shares = np.linalg.lstsq(standard[1:].T, standard[0])[0]
        partners = [other for other, share in zip(others, shares, strict=True) if abs(share) > 1e-5]
        return (
            f"the terms are collinear: over the {len(values):,} sets of conditions that were run, "
            f"{name} follows from {abridged(partners, 6)}, so their effects cannot be told apart. "
            "Leave one out."
        )


def spell_value(value: Any) -> str:
    return str(value) if isinstance(value, str) else f"{value:.12g}"


def levels_of(conditions: Conditions) -> tuple[dict[str, NDArray[Any]], Ints]:
    """The distinct sets of conditions, in order, and the number of each row's."""
    level = np.zeros(len(next(iter(conditions.values()))), np.int64)
    for values in conditions.values():
        distinct, place = np.unique(values, return_inverse=True)
        _, first, level = np.unique(level * len(distinct) + place, True, True)
    return {name: values[first] for name, values in conditions.items()}, level
