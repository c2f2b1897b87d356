"""A sample with inspections as the spans between them, so that no age of inspection is invented.

A unit that starts a span alive fails in it or not, whatever came before. A failure stands for the
units that it took, by the fit, to give one in its span. Of very many, some stand for the rest.
"""

from dataclasses import replace

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, crowded_at_ends
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows

_SPANS = 3_000
_MOST_UNITS, _SHORT = 1e12, 1e-4


class Episodes(Resampler):
    def __init__(self, sample: Rows, law: Law) -> None:
        """`law` is the sample's fit."""
        if once := bool((sample.failed == sample.left).all()):
            spans = replace(sample, lower=sample.entry, upper=sample.times)
        else:  # a unit's earlier visits are not on record, so only the failures show their spans
            spans = sample.where(sample.failed)
        order = np.argsort(spans.upper)
        ranks = np.cumsum(spans.count[order])
        cuts = np.unique(np.rint(ranks[-1] * crowded_at_ends(_SPANS)))
        chosen = spans.where(order[np.searchsorted(ranks, (cuts[1:] + cuts[:-1]) / 2)])
        # A failure that was seen is one in a very short span.
        short = _SHORT * np.minimum(abs(chosen.upper), np.ptp(sample.times)) + 1e-300
        self._lower, self._upper = chosen.lower, chosen.upper + np.where(chosen.exact, short, 0)
        # A spline's knots depend on whether units were inspected before, so that stays visible.
        self._starts = np.maximum(self._lower - 1e-12 * abs(self._lower), chosen.entry)
        with np.errstate(divide="ignore"):
            units = np.diff(cuts) / (1.0 if once else self._chances(law))
        self._units = np.fmin(units, _MOST_UNITS)
        self._n, self.rows = int(sample.count.sum()), 2 * len(self._units)

    def _chances(self, law: Law) -> Floats:
        at_start = np.where(self._starts > -np.inf, law.log_sf(self._starts), 0.0)
        return np.asarray(np.fmin(-np.expm1(law.log_sf(self._upper) - at_start), 1).clip(0))

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        units = (self._units + rng.random((size, len(self._units)))).astype(np.int64)
        failures = rng.binomial(units, self._chances(law))
        rows = Rows(
            entry=np.tile(self._starts, 2),
            lower=np.append(self._lower, self._upper),
            upper=np.append(self._upper, np.full_like(self._upper, np.inf)),
            count=np.hstack([failures, units - failures]).T,
        )
        return RowBatch.of(self._n, rows)
