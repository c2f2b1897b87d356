"""A fit with covariates: an accelerated life model, whose statistics are those of its residuals."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gofdist.core.covariates.relation import Relation
from gofdist.core.families import FAMILIES
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.null import Null
from gofdist.core.fitting.level_surface import LevelSurface
from gofdist.core.fitting.solvers import link_fit, regression_fit
from gofdist.core.fitting.solvers.regression_fit import Climbed
from gofdist.core.laws import Law
from gofdist.core.laws.levelled import Levelled
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.cached import cached
from gofdist.core.samples.batch import Batch, FlaggedBatch
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows


class Solution(NamedTuple):
    """With a column for each sample."""

    parameters: Floats
    """The family's, at a scale of 1."""
    line: Floats
    """The logarithm of the scale is `relation.design @ line`."""
    spread: Floats
    """Of the logarithm of a residual, roughly."""


def fit(batch: Batch, null: Null, drawn_from: Law | None = None) -> Fitted:
    return Fitted(batch, null, drawn_from) if null.relation is None else Regressed(batch, null)


class Regressed(Fitted):
    """`batch` holds the residuals: each time as it would be under the relation's reference
    conditions. `parameters` are those of the law there."""

    def __init__(self, batch: Batch, null: Null, near: Solution | None = None) -> None:
        assert null.relation is not None
        self.null, self.relation = null, null.relation
        self._given, self._near, self._shared = batch, near, {}

    def again(self, batch: Batch, drawn_from: Law | None = None) -> "Regressed":
        return Regressed(batch, self.null, self.solution)

    @property
    def as_given(self) -> Batch:
        return self._given

    @cached
    def solution(self) -> Solution:
        rows, null = self._given.rows(), self.null
        with np.errstate(all="ignore"):
            if null.family.straight:
                found, climbed = climb_line(null, self.relation, rows, self._near)
                return found._replace(line=np.where(climbed.converged, found.line, np.nan))
            start = self._start(rows)
            surface = self.surface_from(start)
            top = surface.summit()
            return Solution(surface.parameters(top), surface.line(top), start.spread)

    def surface_from(self, start: Solution) -> LevelSurface:
        names = self.null.family.parameter_names
        free = [names.index(name) for name in self.null.free if name != "scale"]
        rows = self._given.rows()
        return LevelSurface(self.null.family, rows, self.relation.design, free, *start)

    @cached
    def parameters(self) -> Floats:
        parameters, line, _ = self.solution
        with np.errstate(all="ignore"):
            found = self.null.family.stretched(parameters, np.exp(self.relation.reference @ line))
        return np.where(np.isnan(line[0]), np.nan, found)

    @property
    def coefficients(self) -> Floats:
        """The intercept, and then those of the terms."""
        return np.asarray(self.relation.to_terms @ self.solution.line)

    @cached
    def batch(self) -> Batch:
        given = self._given
        rows = residuals(given.rows(), self.relation, np.nan_to_num(self.solution.line))
        return RowBatch.of(given.n, rows, mirrored=given.mirrored)

    @cached
    def unit_by_unit(self) -> Fitted:
        rows = self.batch.rows()
        count = rows.count.T.astype(np.int64).ravel()
        times, failed = (
            np.repeat(each.T.ravel(), count).reshape(self.batch.size, -1).T.astype(float, order="C")
            for each in (rows.times, rows.failed)
        )
        listed = Fitted(FlaggedBatch.of(times, failed), replace(self.null, relation=None))
        listed.parameters = self.parameters
        return listed

    @cached
    def first_law(self) -> Law:
        law, relation = self.null.family.law(self.parameters[:, 0]), self.relation
        factors = np.exp((relation.design - relation.reference) @ self.solution.line[:, 0])
        return Levelled.of(law, law.stretched(factors))

    @cached
    def log_likelihood(self) -> float:
        surface = self.surface_from(self.solution)
        with np.errstate(all="ignore"):
            return float(surface(np.zeros((self._given.size, surface.width)))[0])

    def _start(self, rows: Rows) -> Solution:
        """The family's own fit to the residuals of a line, which a loglogistic's fit gives."""
        size, family = rows.count.shape[1], self.null.family
        guide = Null.of(FAMILIES["loglogistic"])
        near = self._near or climb_line(guide, self.relation, rows)[0]
        line = near.line + np.zeros(size)
        plain = residuals(replace(rows, until=None), self.relation, line)
        found = self.null.estimate(RowBatch.of(self._given.n, plain))
        scale = found[family.parameter_names.index("scale")]
        line[0] += np.log(scale) - self.relation.reference @ line
        return Solution(family.stretched(found, 1 / scale), line, near.spread + np.zeros(size))


def residuals(rows: Rows, relation: Relation, line: Floats) -> Rows:
    apart = relation.design.take(rows.levels, axis=0) - relation.reference
    factor = np.exp(-np.einsum("ibk,kb->ib", apart, line))
    entry, lower, upper = (times * factor for times in (rows.entry, rows.lower, rows.upper))
    until = None if rows.until is None else rows.until * factor
    return replace(rows, entry=entry, lower=lower, upper=upper, until=until)


def climb_line(
    null: Null, relation: Relation, rows: Rows, near: Solution | None = None
) -> tuple[Solution, Climbed]:
    """For a family that is `straight`: where the climb ends, whether or not at a maximum."""
    family, design, size = null.family, relation.design, rows.count.shape[1]
    logs, shaped = rows.transformed(np.log), len(null.free) > 1
    if near is None:
        pooled = replace(logs, until=None)
        start = link_fit.fit(family.link, pooled)
        if np.isnan(start).any():
            even = link_fit.fit(family.link, pooled, unit_slope=True)
            start = np.where(np.isnan(start), even, start)
        line, spread = np.eye(design.shape[1], 1) * start[0], start[1]
    else:
        line, spread = near.line + np.zeros(size), near.spread + np.zeros(size)
    if shaped or near is None:  # far from the line, a narrow law's likelihood would underflow
        found = regression_fit.fit(family.link, logs, design, design[:, :1], line, spread)
        line = found.line if shaped else np.where(found.converged, found.line, line)
    if not shaped:
        spread = np.full(size, family.shape_for(np.array([*null.held.values(), 1.0]))[0])
        found = regression_fit.fit(family.link, logs, design, design[:, :0], line, spread)
    shapes = [family.shape_for(found.spread)] if family.logarithmic else []
    return Solution(np.array([*shapes, np.ones(size)]), found.line, found.spread), found
