"""A vast sample with late entry as the units at risk in narrow cells, which is quick to resample.

Given those numbers, the failures in the cells are independent Poisson counts. That is all that a
statistic's law turns on in a large sample (Andersen, Borgan, Gill and Keiding 1993).
"""

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, crowded_at_ends, thinned
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows

_CELLS = 2_000
_OUTER_CELLS = 100
"""More at each end, since another law may put its first and last failures elsewhere."""


class Exposures(Resampler):
    def __init__(self, sample: Rows, law: Law) -> None:
        """`sample` is in order of time, with each failure seen, and `law` is its fit."""
        entered, left = (-law.log_sf(times) for times in (sample.entry, sample.lower))
        # Quantiles of the failures, which spread out any that are tied.
        failed, first = sample.failed, entered.min()
        levels, place = np.unique(left[failed], return_inverse=True)
        ranks = np.cumsum(np.append(0, np.bincount(place, sample.count[failed])))
        early = np.geomspace(1e-4, _OUTER_CELLS, _OUTER_CELLS)
        wanted = np.append(ranks[-1] * crowded_at_ends(_CELLS), early)
        quantiles = np.interp(wanted, ranks, np.append(first, levels))
        hazards = np.union1d(quantiles, thinned(left, _OUTER_CELLS))
        edges = law.from_hazard(hazards)
        distinct = np.diff(edges, append=np.inf) > 1e-9 * abs(np.nan_to_num(edges, neginf=0))
        hazards, self._edges = hazards[distinct], edges[distinct]
        self._middles = law.from_hazard((hazards[1:] + hazards[:-1]) / 2)
        gone = _hazard_since(left, sample.count, hazards)
        exposure = np.diff(_hazard_since(entered, sample.count, hazards) - gone)
        self._at_risk = np.maximum(exposure, 0) / np.diff(hazards)
        self._n, self.rows = int(sample.count.sum()), 2 * len(self._middles)
        self._entries = np.where(hazards[:-1] > 0, self._edges[:-1], -np.inf)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        """A row of survivors spans each cell. Its failures enter and fail at its middle."""
        middles, cells = self._middles, len(self._middles)
        hazards = np.diff(-law.log_sf(np.append(self._entries[0], self._edges[1:])))
        failures = rng.poisson(np.fmin(self._at_risk * hazards, self._n).clip(0), (size, cells))
        rows = Rows(
            entry=np.append(self._entries, middles),
            lower=np.append(self._edges[1:], middles),
            upper=np.append(np.full(cells, np.inf), middles),
            count=np.hstack([np.tile(self._at_risk, (size, 1)), failures]).T,
        )
        return RowBatch.of(self._n, rows)


def _hazard_since(starts: Floats, count: Floats, ends: Floats) -> Floats:
    """Σ count · (end − start) over the starts that come before each end, which ascend."""
    cell = np.searchsorted(ends, starts)
    units, total = (np.bincount(cell, w, len(ends) + 1)[:-1] for w in (count, count * starts))
    return np.cumsum(units) * ends - np.cumsum(total)
