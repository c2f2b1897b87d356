"""The values of one cell: a pure function of the spec, the cell and the replications asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, get_args

import numpy as np

from gofdist.core.designs.life_tests.life_test import LifeTest
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.regressed import fit
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.streams import Generators, batch_size, batches
from gofdist.core.statistics import Statistic, parse_statistic
from gofdist.inference.calibrate.dependence import estimate_nuisance
from gofdist.inference.calibrate.methods import EXACT_IF_ANY
from gofdist.inference.nested import nested_p_values
from gofdist.inference.outcome import EXACT
from gofdist.inference.request import Request
from gofdist.plugins.loading import Plugin, declarations, own_laws
from gofdist.study.design import NULL, Cell, Column, Design, Variable
from gofdist.study.reference import study_values
from gofdist.study.settings import law_of, null_of, plan_of
from gofdist.study.spec import Spec
from gofdist.study.stresses import further_estimates
from gofdist.study.summaries import Values

_LARGEST = float(np.finfo(np.float32).max)


@dataclass(frozen=True)
class Simulator:
    """The part of a spec that decides values. Small, as it travels with every task."""

    spec: Spec
    plugins: tuple[Plugin, ...]
    least_alpha: float = 0.0
    """Nested p-values below this need not be told apart."""

    @classmethod
    def of(cls, design: Design) -> Self:
        unneeded = {"description": "", "alternatives": (), "n": (), "r": (), "removals": ()}
        return cls(design.spec.model_copy(update=unneeded), design.plugins)

    def simulate(
        self,
        cell: Cell,
        columns: Sequence[Column],
        start: int,
        stop: int,
        carried: Generators | None = None,
    ) -> Values:
        """A row for each column, over the replications from `start`.

        That is a multiple of TILE, unless the cell is nested, or the last call with the same
        `carried` stopped there, after a whole batch.
        """
        spec, own = self.spec, own_laws(self.plugins)
        null = null_of(spec, own)
        law = null.law if cell.dist == NULL else law_of(spec, cell.dist, cell.n, own)
        if cell.grid:  # its shares stand for no stop time of the spec's
            spec = spec.model_copy(update={"stop_time": ()})
        plan = plan_of(spec, cell.n, cell.observed, cell.extra, law, own)
        null_plan = plan_of(spec, cell.n, cell.observed, cell.extra, null.law, own)
        rows = {
            variable: [i for i, column in enumerate(columns) if column.variable == variable]
            for variable in get_args(Variable)
        }
        known = declarations(self.plugins)
        named = (parse_statistic(name, known) for name in spec.statistics)
        every = [statistic.under(plan.tested_as, null.relation) for statistic in named]
        tested, warped = (
            [every[columns[i].statistic] for i in rows[variable]]
            for variable in ("value", "bootstrap")
        )
        share = plan.most_failures if plan.observed_is == "count" else cell.observed
        parts = (spec.seed, spec.null, spec.scheme, cell.grid, cell.dist, cell.n, share, cell.extra)
        key = "|".join(map(str, parts))
        if cell.nested:
            keys = [f"{key}|nested|{number}" for number in range(start, stop)]
            request = self._request(plan, null, tested)
            with np.errstate(all="ignore"):
                return nested_p_values(plan, law, request, keys).astype(np.float32)
        # A stream of its own: a sample must not depend on whether it is also resampled.
        resampling = batches(f"{key}|bootstrap", cell.n, start, stop, carried)
        size, near = batch_size(cell.n), law if cell.dist == NULL and spec.warm_start else None
        values = np.empty((len(columns), stop - start), np.float32)
        with np.errstate(all="ignore"):
            for rng, place in batches(key, cell.n, start, stop, carried):
                fitted = fit(plan.draw(law, rng, size), null, near)
                found = list(
                    zip(rows["value"], study_values(tested, fitted, plan, null_plan), strict=True)
                )
                found += [(row, estimate_nuisance(fitted, plan)) for row in rows["nuisance"]]
                found += [(i, _estimates(fitted, columns[i].statistic)) for i in rows["estimate"]]
                if warped:
                    assert isinstance(plan, LifeTest)
                    again = plan.warp(fitted.batch, fitted.law, next(resampling)[0])
                    redrawn = study_values(warped, Fitted(again, null), plan, null_plan)
                    redrawn[:, fitted.unfitted] = np.nan
                    found += zip(rows["bootstrap"], redrawn, strict=True)
                for row, exact in found:
                    _narrow(exact, values[row, place])
        return values

    def _request(self, plan: Scheme, null: Null, statistics: Sequence[Statistic]) -> Request:
        """That of a user who states the plan of a life test, and lets field data be recognised."""
        return Request(
            nulls=(null,),
            statistics=tuple(statistics),
            stated=plan.stated(),
            method=EXACT_IF_ANY if self.spec.method == EXACT else self.spec.method,
            replications=self.spec.resamples,
            seed=0,
            alpha=self.least_alpha,
            store=None,
        )


def _estimates(fitted: Fitted, parameter: int) -> Floats:
    free = fitted.null.free
    if parameter < len(free):
        found = fitted.parameters[fitted.null.family.parameter_names.index(free[parameter])]
    else:
        found = fitted.shared(further_estimates)[parameter - len(free)]
    return np.where(fitted.unfitted, np.nan, found)


@compiled
def _narrow(exact: Floats, narrow: Values) -> None:
    """To single precision, with no infinity and one kind of zero and of NaN."""
    for b in range(narrow.size):
        value = np.float32(min(max(exact[b], -_LARGEST), _LARGEST)) + np.float32(0.0)
        narrow[b] = np.float32(np.nan) if np.isnan(exact[b]) else value
