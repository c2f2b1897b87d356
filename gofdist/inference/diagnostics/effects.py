"""What a fit with covariates says: its coefficients, which terms matter, and lives at any level."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gofdist.core.covariates.relation import Conditions, spell_value
from gofdist.core.covariates.terms import Term
from gofdist.core.covariates.use import untested
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.regressed import Regressed
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.fitting.profile.regression import Figure, Profile
from gofdist.core.fitting.profile.scales import Scale
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.inference.diagnostics.estimates import Estimate
from gofdist.stages import stage

MOST_LEVELS = 20
"""With more, the covariates are taken for measurements, and their levels are not listed."""


class Effect(NamedTuple):
    """The likelihood ratio against the model without a term and any product that holds it."""

    statistic: float
    df: int
    p_value: float
    """From the χ² law."""


class Effects:
    def __init__(self, fitted: Regressed, confidence: float, *, rejected: bool) -> None:
        self._fitted, self._confidence, self._rejected = fitted, confidence, rejected
        self.relation, self._family = fitted.relation, fitted.null.family

    @cached_property
    def coefficients(self) -> dict[str, Estimate]:
        """Of the logarithm of life."""
        relation, values = self.relation, self._fitted.coefficients[1:, 0]
        figures = [
            Figure(_linear(row), Scale(-np.inf, np.inf, 1 / own.values.std(), x))
            for row, own, x in zip(
                relation.to_terms[1:], relation.coefficients, values, strict=True
            )
        ]
        return dict(zip(relation.names, self._estimates(figures), strict=True))

    @property
    def intercept(self) -> float:
        return float(self._fitted.coefficients[0, 0])

    @cached_property
    @stage("testing each term")
    def terms(self) -> dict[str, Effect]:
        return {term.name: self._effect(term) for term in self.relation.terms}

    @property
    def listed(self) -> range:
        count = len(self.relation.weights)
        return range(count if count <= MOST_LEVELS else 0)

    @cached_property
    def accelerations(self) -> list[Estimate]:
        """For each listed level: how many times as long life is in use. Empty without that."""
        relation = self.relation
        rows = relation.reference - relation.design[self.listed if relation.use else []]
        found = self._estimates([Figure(_linear(row), Scale(-np.inf, np.inf)) for row in rows])
        with np.errstate(over="ignore"):
            marks = bool(untested(relation)), self._rejected
            return [Estimate._make([*np.exp(each[:3]).tolist(), *marks]) for each in found]

    def named(self) -> dict[str, Estimate]:
        """By their columns in CSV."""
        found = {f"coef_{name}": each for name, each in self.coefficients.items()}
        for level, each in enumerate(self.accelerations):
            where = (f"{name}={spell_value(x[level])}" for name, x in self.relation.levels.items())
            found[f"acceleration_at_{'_'.join(where)}"] = each
        return found

    def ratios(self, conditions: Conditions, levels: Ints) -> Floats:
        """Of life under each of the conditions, to that at each of the levels."""
        apart = self.relation.rows(conditions) - self.relation.design[levels]
        return np.asarray(np.exp(apart @ self._fitted.solution.line[:, 0]))

    def lives(self, quantity: Quantity, conditions: Conditions) -> list[Estimate]:
        return self._estimates(
            [self._life(quantity, row) for row in self.relation.rows(conditions)]
        )

    def intervals(
        self, fitted: Fitted, confidence: float, quantities: Sequence[Quantity]
    ) -> Floats:
        """As `profile_intervals` gives them, at the reference conditions."""
        figures = [*map(self._parameter, fitted.null.free)]
        figures += [self._life(quantity, self.relation.reference) for quantity in quantities]
        return self._profile.intervals(figures, confidence)

    @cached_property
    def _profile(self) -> Profile:
        with np.errstate(all="ignore"):
            return Profile(self._fitted)

    @stage("finding the intervals")
    def _estimates(self, figures: Sequence[Figure]) -> list[Estimate]:
        with np.errstate(all="ignore"):
            values = [figure.of(*self._fitted.solution[:2])[0] for figure in figures]
            low, high = self._profile.intervals(figures, self._confidence).T
        rows = np.column_stack([values, np.minimum(low, values), np.maximum(high, values)])
        return [Estimate._make([*row, False, self._rejected]) for row in rows.tolist()]

    def _at(self, row: Floats, parameters: Floats, line: Floats) -> Floats:
        return self._family.stretched(parameters, np.exp(row @ line))

    def _parameter(self, name: str) -> Figure:
        i, named = self._family.parameter_names.index(name), self._fitted.named
        unit = named["scale"] if name in ("scale", "loc", "threshold") else 1.0
        return Figure(
            lambda *point: self._at(self.relation.reference, *point)[i],
            Scale(*self._family.domains[i], unit, named[name]),
        )

    def _life(self, quantity: Quantity, row: Floats) -> Figure:
        def of(parameters: Floats, line: Floats) -> Floats:
            return quantity.of(self._family.law(self._at(row, parameters, line)), line.shape[1])

        unit = math.exp(min(float(row @ self._fitted.solution.line[:, 0]), 700))
        if quantity.kind == "survival":
            return Figure(of, Scale(0.0, np.inf))
        from_zero = self._family.positive or quantity.given is not None
        return Figure(of, Scale(0.0 if from_zero else -np.inf, np.inf, unit))

    def _effect(self, term: Term) -> Effect:
        from scipy.special import chdtrc

        whole, fewer = self._fitted, self.relation.without(term)
        without = Regressed(whole.as_given, whole.null.given(fewer))
        statistic = float(np.maximum(2 * (whole.log_likelihood - without.log_likelihood), 0))
        df = len(self.relation.names) - len(fewer.names)
        return Effect(statistic, df, float(chdtrc(df, statistic)))


def _linear(row: Floats) -> Callable[[Floats, Floats], Floats]:
    return lambda _, line: np.asarray(row @ line)
