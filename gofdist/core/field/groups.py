"""A vast right-censored sample as a table of narrow cells, which is quick to resample."""

import math

import numpy as np

from gofdist.core.batch import Rows
from gofdist.core.field.tables import ReadoutTable
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, crowded_at_ends
from gofdist.core.rows import RowBatch

_FEWEST_CELLS = 500
_CELLS_FOR_A_ROOT = 1.5
"""For each root of the failures. A cell is then about as wide as the largest gap that `ks` sees."""
_OUTERMOST = 30
"""Cells that expect so many of the first or last units leave the user's failures where they are."""


class Groups:
    """Each failure stands at the middle of its cell, and each survivor at the nearest edge."""

    def __init__(self, sample: Rows, law: Law) -> None:
        """`sample` is in order of time, and `law` is its fit."""
        n, failed = int(sample.count.sum()), sample.upper < np.inf
        with np.errstate(all="ignore"):
            edges = _edges(sample, law)
            middles = _middles(edges, law)
            outermost = law.quantile(np.array([_OUTERMOST / n, 1 - _OUTERMOST / n]))
        first, last = np.minimum(np.searchsorted(edges, outermost), len(edges) - 1)
        cell = np.searchsorted(edges, sample.lower)
        moved = failed & (first < cell) & (cell < last)
        in_cell = np.bincount(cell[moved], sample.count[moved], len(edges))
        nearest = np.searchsorted(middles[1:], sample.lower[~failed])
        at_edge = np.bincount(nearest, sample.count[~failed], len(edges))
        times = np.append(middles, sample.lower[failed & ~moved])
        self.batch = RowBatch.of(
            n,
            np.array(-np.inf),
            np.append(times, edges),
            np.append(times, np.full_like(edges, np.inf)),
            np.concatenate([in_cell, sample.count[failed & ~moved], at_edge]),
        )
        self.table = ReadoutTable(Rows(*(c[:, 0] for c in self.batch.held)), edges, middles)


def _edges(sample: Rows, law: Law) -> Floats:
    """At quantiles of the fit and of the survivors' times. The last is beyond any likely life."""
    n, survived = sample.count.sum(), sample.upper == np.inf
    cells = max(_FEWEST_CELLS, round(_CELLS_FOR_A_ROOT * math.sqrt(sample.count[~survived].sum())))
    seen = float(law.cdf(sample.lower[-1]))
    beyond = np.linspace(min(-float(law.log_sf(sample.lower[-1])), math.log(n)), math.log(1e6 * n))
    edges = [law.quantile(seen * crowded_at_ends(cells)[1:]), law.from_hazard(beyond)]
    if survived.any():
        ranks = np.cumsum(sample.count[survived])
        wanted = 1 + np.rint((ranks[-1] - 1) * crowded_at_ends(cells // 2))
        edges.append(sample.lower[survived][np.searchsorted(ranks, wanted)])
    found = np.unique(np.concatenate(edges))
    return found[np.isfinite(found)]


def _middles(edges: Floats, law: Law) -> Floats:
    """Of the cell below each edge, by probability if it has any."""
    hazard = np.append(0.0, -law.log_sf(edges))
    middles = law.from_hazard((hazard[:-1] + hazard[1:]) / 2)
    below = np.append(-np.inf, edges[:-1])
    halfway = np.append(edges[0], (edges[:-1] + edges[1:]) / 2)
    return np.where((below < middles) & (middles < edges), middles, halfway)
