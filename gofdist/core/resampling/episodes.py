"""A sample with inspections as the spans between them, so that no age of inspection is invented.

A unit that starts a span alive fails in it or not, whatever came before. A file shows only the
spans in which units failed. Each stands for as many units as it takes to give that failure, scaled
so that the spans across any age hold the units that were known to be watched there.
"""

from dataclasses import replace

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, crowded_at_ends
from gofdist.core.resampling.recorders import InSpans
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.watches import Watches
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows

_SPANS = 3_000
_MOST_UNITS, _SHORT = 1e12, 1e-4
_RAKINGS = 12


class Episodes(Resampler):
    def __init__(self, sample: Rows) -> None:
        sample = Rows(sample.entry, sample.lower, sample.upper, sample.count, level=sample.level)
        self._sample, self._once = sample, bool((sample.failed == sample.left).all())
        if self._once:
            self._shown = _some(replace(sample, lower=sample.entry, upper=sample.times))
        else:
            shown = _some(sample.where(sample.failed))
            # A failure that was seen is one in a very short span.
            short = _SHORT * np.minimum(abs(shown.upper), np.ptp(sample.times)) + 1e-300
            self._shown = replace(shown, upper=shown.upper + np.where(shown.exact, short, 0))
        self.rows = 2 * len(self._shown.count)
        self._last: tuple[Law, Rows] | None = None

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        if (last := self._last) is None or last[0] is not law:
            last = self._last = law, self._shown if self._once else self._spans(law)
        spans = last[1]
        units = (spans.count + rng.random((size, len(spans.count)))).astype(np.int64)
        failures = rng.binomial(units, _chances(spans, law))
        # A spline's knots depend on whether units were inspected before, so that stays visible.
        starts = np.maximum(spans.lower - 1e-12 * abs(spans.lower), spans.entry)
        rows = Rows(
            entry=np.tile(starts, 2),
            lower=np.append(spans.lower, spans.upper),
            upper=np.append(spans.upper, np.full_like(spans.upper, np.inf)),
            count=np.hstack([failures, units - failures]).T,
        )
        return RowBatch.of(int(self._sample.count.sum()), rows)

    def unbroken(self, law: Law) -> Resampler:
        spans = self._shown if self._once else self._spans(law)
        spans = spans.where(spans.upper - spans.lower > 2 * _SHORT * abs(spans.upper))
        lasting = np.exp(np.where(spans.lower > -np.inf, law.log_sf(spans.lower), 0)).clip(1e-100)
        units = replace(spans, count=spans.count / lasting)
        return Watches(self._sample, InSpans(self._sample, units))

    def _spans(self, law: Law) -> Rows:
        """With the units that start each."""
        shown, sample = self._shown, self._sample
        spans = replace(shown, count=np.minimum(shown.count / _chances(shown, law), _MOST_UNITS))
        if sample.exact.any():  # how many units were watched all along is not known
            return spans
        # No failure shows the spans before the first or after the last, but visits there do.
        first, last = spans.upper.min(), spans.upper.max()
        early = spans.where(~spans.left & (spans.lower < first))
        late = _some(sample.where(sample.lower > np.maximum(last, sample.entry)))
        spans = spans.followed_by(replace(early, lower=early.entry, upper=early.lower))
        since = np.maximum(last, late.entry)
        return _raked(spans.followed_by(replace(late, lower=since, upper=late.lower)), sample)


def _some(spans: Rows) -> Rows:
    """Of very many spans, some stand for their neighbours."""
    if len(spans.count) <= _SPANS:
        return spans
    order = np.argsort(spans.times)
    ranks = np.cumsum(spans.count[order])
    cuts = np.unique(np.rint(ranks[-1] * crowded_at_ends(_SPANS)))
    chosen = spans.where(order[np.searchsorted(ranks, (cuts[1:] + cuts[:-1]) / 2)])
    return replace(chosen, count=np.diff(cuts))


def _chances(spans: Rows, law: Law) -> Floats:
    at_start = np.where(spans.lower > -np.inf, law.log_sf(spans.lower), 0.0)
    return np.asarray(np.fmin(-np.expm1(law.log_sf(spans.upper) - at_start), 1).clip(1e-300))


def _raked(spans: Rows, sample: Rows) -> Rows:
    """Scales each span, again and again, by the mean shortfall of units at the ages within it."""
    ages = np.union1d(spans.lower, spans.upper)

    def across(opens: Floats, closes: Floats, count: Floats) -> Floats:
        """The units just after each age."""
        ends = (np.bincount(ages.searchsorted(x), count, len(ages) + 1) for x in (opens, closes))
        return np.cumsum(np.subtract(*ends)[:-1], dtype=float)

    watched, count = across(sample.entry, sample.times, sample.count), spans.count
    first, last = ages.searchsorted(spans.lower), ages.searchsorted(spans.upper)
    for _ in range(_RAKINGS):
        held = across(spans.lower, spans.upper, count)
        shortfall = np.append(0.0, np.cumsum(watched * np.log((watched + 0.1) / (held + 0.1))))
        weight = np.append(0.0, np.cumsum(watched))
        count = count * np.exp(
            (shortfall[last] - shortfall[first]) / (weight[last] - weight[first])
        )
    return replace(spans, count=count)
