"""A vast sample with inspections as some of the spans between them, which is quick to resample.

A unit that starts a span alive fails in it or not, whatever came before. Each span that is chosen
stands for its neighbours.
"""

import numpy as np

from gofdist.core.batch import Rows
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, crowded_at_ends
from gofdist.core.rows import RowBatch

_SPANS = 3_000
_MOST_UNITS = 1e12


class Episodes:
    def __init__(self, sample: Rows, law: Law) -> None:
        """No failure of `sample` was seen, and `law` is its fit."""
        entry, lower, upper, count = sample
        failed = upper < np.inf
        if once := bool((lower[failed] <= entry[failed]).all()):
            spans = entry, entry, np.where(failed, upper, lower), count
        else:  # a unit's earlier visits are not on record, so only the failures show their spans
            spans = entry[failed], lower[failed], upper[failed], count[failed]
        order = np.argsort(spans[2])
        ranks = np.cumsum(spans[3][order])
        cuts = np.unique(np.rint(ranks[-1] * crowded_at_ends(_SPANS)))
        chosen = order[np.searchsorted(ranks, (cuts[1:] + cuts[:-1]) / 2)]
        entry, self._lower, self._upper = (column[chosen] for column in spans[:3])
        # A spline's knots depend on whether units were inspected before, so that stays visible.
        self._starts = np.maximum(self._lower - 1e-12 * abs(self._lower), entry)
        with np.errstate(divide="ignore"):
            units = np.diff(cuts) / (1.0 if once else self._chances(law))
        self._units = np.rint(np.fmin(units, _MOST_UNITS)).astype(np.int64)
        self._n, self.rows = int(count.sum()), 2 * len(chosen)

    def _chances(self, law: Law) -> Floats:
        at_start = np.where(self._starts > -np.inf, law.log_sf(self._starts), 0.0)
        return np.asarray(np.fmin(-np.expm1(law.log_sf(self._upper) - at_start), 1).clip(0))

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        failures = rng.binomial(self._units, self._chances(law), (size, len(self._units)))
        return RowBatch.of(
            self._n,
            np.tile(self._starts, 2),
            np.append(self._lower, self._upper),
            np.append(self._upper, np.full_like(self._upper, np.inf)),
            np.hstack([failures, self._units - failures]).astype(float),
        )
