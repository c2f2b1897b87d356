"""A vast right-censored sample as a table of narrow cells, which is quick to resample."""

import math

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, crowded_at_ends
from gofdist.core.resampling.tables import ReadoutTable
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, Rows

_CELLS = 500, 4_000
"""The fewest and the most. Between, there are 2√n, so that each is narrower than the usual `ks`."""
_TAIL, _TAIL_CELLS = 0.03, 100
"""The share at each end in which cells narrow geometrically, and how many that takes."""
_SURVIVORS_TIMES = 250
_OUTERMOST = 30
"""Cells that expect so many of the first or last units leave the user's failures where they are."""


class Groups:
    """Each failure stands at the middle of its cell, and each survivor at one of a few times."""

    def __init__(self, sample: Rows, law: Law) -> None:
        """`sample` is in order of time, and `law` is its fit."""
        n, failed = int(sample.count.sum()), sample.failed
        ends, ended = _survivors(sample.lower[~failed], sample.count[~failed])
        # A cell that held the last survivors would put its failures wholly before or after them.
        outlasting = np.append(np.cumsum(sample.count[::-1])[::-1], 0)
        late = outlasting[np.searchsorted(sample.lower, ends, "right")] < _TAIL * n
        with np.errstate(all="ignore"):
            edges = np.union1d(_quantiles(law, n, sample.lower[-1]), ends[late])
            middles = _middles(edges, law)
            outermost = law.quantile(np.array([_OUTERMOST / n, 1 - _OUTERMOST / n]))
        first, last = np.minimum(np.searchsorted(edges, outermost), len(edges) - 1)
        cell = np.searchsorted(edges, sample.lower)
        moved = failed & (first < cell) & (cell < last)
        in_cell = np.bincount(cell[moved], sample.count[moved], len(edges))
        times = np.append(middles, sample.lower[failed & ~moved])
        grouped = Rows(
            entry=FROM_NEW,
            lower=np.append(times, ends),
            upper=np.append(times, np.full_like(ends, np.inf)),
            count=np.concatenate([in_cell, sample.count[failed & ~moved], ended]),
        )
        self.batch = RowBatch.of(n, grouped)
        self.table = ReadoutTable(self.batch.held.samples(0), edges, middles)


def _survivors(times: Floats, count: Floats) -> tuple[Floats, Floats]:
    """Some of their times, closest together at the ends, and how many lie nearest to each."""
    if not len(times):
        return times, count
    ranks = np.cumsum(count)
    spread = 1 + (ranks[-1] - 1) * crowded_at_ends(_SURVIVORS_TIMES)
    # Statistics of the Kaplan–Meier curve turn on just when the last few left.
    wanted = np.rint(
        np.append(spread, ranks[-1] + 1 - np.geomspace(1, ranks[-1], _SURVIVORS_TIMES))
    )
    kept = np.unique(times[np.searchsorted(ranks, wanted)])
    nearest = np.searchsorted((kept[1:] + kept[:-1]) / 2, times)
    return kept, np.bincount(nearest, count, len(kept)).astype(float)


def _quantiles(law: Law, n: int, last: float) -> Floats:
    """Even steps until the `last` time seen, so that grouping adds the same to every gap. They go
    on until no unit is likely to be left."""
    even = np.linspace(0, 1, int(np.clip(2 * math.sqrt(n), *_CELLS)) + 1)
    tail = np.geomspace(0.1 / n, _TAIL, _TAIL_CELLS)
    shares = law.cdf(last) * np.concatenate([tail, even[1:], 1 - tail])
    beyond = np.linspace(min(-float(law.log_sf(last)), math.log(n)), math.log(1e6 * n))
    found = np.append(law.quantile(shares), law.from_hazard(beyond))
    return found[np.isfinite(found)]


def _middles(edges: Floats, law: Law) -> Floats:
    """Of the cell below each edge, by probability if it has any."""
    hazard = np.append(0.0, -law.log_sf(edges))
    middles = law.from_hazard((hazard[:-1] + hazard[1:]) / 2)
    below = np.append(-np.inf, edges[:-1])
    return np.where((below < middles) & (middles < edges), middles, edges)
