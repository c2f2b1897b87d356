"""The values of one cell: a pure function of the spec, the cell and the replications asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gofdist.core.families import parse_null
from gofdist.core.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.streams import batch_size, batches
from gofdist.core.numerics.summaries import Values
from gofdist.core.schemes import SCHEMES
from gofdist.core.statistics import evaluate, parse_statistic
from gofdist.inference.calibration import estimate_nuisance
from gofdist.study.design import NULL, Cell, Column, Design
from gofdist.study.plugins import Plugin, declarations

_LARGEST = float(np.finfo(np.float32).max)


@dataclass(frozen=True)
class Simulator:
    """The part of a spec that decides values. Small, as it travels with every task."""

    null: str
    fit: bool
    scheme: str
    cut: str
    seed: int
    statistics: tuple[str, ...]
    plugins: tuple[Plugin, ...]

    @classmethod
    def of(cls, design: Design) -> Self:
        spec = design.spec
        return cls(
            spec.null, spec.fit, spec.scheme, spec.cut, spec.seed, spec.statistics, design.plugins
        )

    def simulate(self, cell: Cell, columns: Sequence[Column], start: int, stop: int) -> Values:
        """A row for each column, over the replications from `start`, a multiple of TILE."""
        null = parse_null(self.null, fit=self.fit)
        law = null.law if cell.dist == NULL else parse_law(cell.dist)
        reference = law if self.cut == "own" else null.law
        plan = SCHEMES[self.scheme].planned(cell.n, cell.observed, reference, cell.extra)
        rows = {
            variable: [i for i, column in enumerate(columns) if column.variable == variable]
            for variable in ("value", "bootstrap", "nuisance")
        }
        known = declarations(self.plugins)
        tested, warped = (
            [parse_statistic(self.statistics[columns[i].statistic], known) for i in rows[variable]]
            for variable in ("value", "bootstrap")
        )
        share = plan.most_failures if plan.observed_is == "count" else cell.observed
        parts = (self.seed, self.null, self.scheme, cell.grid, cell.dist, cell.n, share, cell.extra)
        key = "|".join(map(str, parts))
        # A stream of its own: a sample must not depend on whether it is also resampled.
        resampling = batches(f"{key}|bootstrap", cell.n, start, stop)
        size = batch_size(cell.n)
        values = np.empty((len(columns), stop - start), np.float32)
        with np.errstate(all="ignore"):
            for rng, place in batches(key, cell.n, start, stop):
                fitted = Fitted(plan.draw(law, rng, size), null)
                found = list(zip(rows["value"], evaluate(tested, fitted), strict=True))
                found += [(row, estimate_nuisance(fitted, plan)) for row in rows["nuisance"]]
                if warped:
                    again = plan.resample(fitted.batch, fitted.law, next(resampling)[0], size)
                    redrawn = evaluate(warped, Fitted(again, null))
                    redrawn[:, fitted.unfitted] = np.nan
                    found += zip(rows["bootstrap"], redrawn, strict=True)
                for row, exact in found:
                    _narrow(exact, values[row, place])
        return values


@compiled
def _narrow(exact: Floats, narrow: Values) -> None:
    """To single precision, with no infinity and one kind of zero and of NaN."""
    for b in range(narrow.size):
        value = np.float32(min(max(exact[b], -_LARGEST), _LARGEST)) + np.float32(0.0)
        narrow[b] = np.float32(np.nan) if np.isnan(exact[b]) else value
