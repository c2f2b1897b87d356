"""A simultaneous band: where the data's own curve would stay, from end to end, were the fit true.

Each resample's curve is compared with its own fit, on the arcsine scale and in units of the spread
at each time. The band is as wide as the largest of these distances, in 95% of the resamples.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.nonparametric.expected import completed
from gofdist.core.nonparametric.turnbull import turnbull
from gofdist.core.numerics.arrays import Floats, thinned
from gofdist.core.samples.rows import Rows
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.costs import seconds
from gofdist.inference.calibrate.loop import simulate
from gofdist.inference.prepare.setting import Setting

LEVEL = 0.95
_SECONDS, _RESAMPLES = 1.0, (59, 399)
_MOST_TIMES = 200
_SMOOTHED = 21
_LAST_UNITS = 8
_TOLERANCE = 1e-6


class Band(NamedTuple):
    """Of the CDF."""

    times: Floats
    low: Floats
    high: Floats


def simultaneous_band(setting: Setting) -> Band | None:
    """None if too few resamples can be fitted."""
    case, law, times = setting.cases[0], setting.law, _times(setting)
    case = replace(case, resampler=case.resampler.unbroken(law))
    count = int(np.clip(_SECONDS / seconds(case, []), *_RESAMPLES))
    from_first = bool(setting.units.left.any()) and setting.plan.records == "times"
    with np.errstate(all="ignore"):
        gaps = np.array(
            [_gaps(*each, times, from_first) for each in refitted(case, count)]
        ).reshape(-1, 3, len(times))
        known = (~np.isnan(gaps[:, 0])).sum(axis=0) >= _RESAMPLES[0] / 3
        if not known.any():
            return None
        centre, spread = (
            np.interp(times, times[known], moment(gaps[:, 0, known], axis=0))
            for moment in (np.nanmean, np.nanstd)
        )
        if len(times) > 2 * _SMOOTHED:
            centre, spread = _smoothed(centre), _smoothed(spread)
        # Where failures are rare the spread is tiny, and one of them would set the whole width.
        spread = np.maximum(spread, 0.6 * np.median(spread)) + 1e-12
        worst = np.sort(np.nan_to_num(abs(gaps - centre) / spread).max(axis=(1, 2)))
        reach = spread * worst[min(int(LEVEL * (len(worst) + 1)), len(worst)) - 1]
        middle = _angle(law.cdf(times)) + centre
        low, high = (np.sin(np.clip(middle + way * reach, 0, np.pi / 2)) ** 2 for way in (-1, 1))
    return Band(times, low, high)


def refitted(case: Case, count: int) -> Iterator[tuple[Rows, Law]]:
    """Samples of the fit, each with its own fit. Those that have none are left out."""
    family = case.fitted.null.family
    whole = replace(case.supposing(case.law), resampler=case.resampler.unbroken(case.law))
    for _, fitted in simulate(whole, lambda b, _: case.refit(b), range(count)):
        rows = fitted.batch.rows()
        for b in np.flatnonzero(~fitted.unfitted & (fitted.batch.failures > 0)).tolist():
            sample = rows.samples(b)
            law = family.law(fitted.parameters[:, b])
            yield completed(sample.where(sample.count > 0), law), law


def _times(setting: Setting) -> Floats:
    """Bounds, if the data have nothing else, for between them the data say nothing."""
    units, law = setting.units, setting.law
    if not units.exact.any():
        # Among the last few inspections, one failure can take the data's curve all the way to 1.
        order = np.argsort(-units.times)
        few = np.cumsum(units.count[order]).searchsorted(min(_LAST_UNITS, units.n // 4))
        return thinned(units.inspections[units.inspections <= units.times[order[few]]], _MOST_TIMES)
    first, last = units.upper.min(), units.times.max()
    with np.errstate(all="ignore"):
        least, most = _angle(law.cdf([first, last])).tolist()
        shares = np.sin(np.linspace(least, most, _MOST_TIMES)) ** 2
        times = np.append(law.quantile(shares), np.linspace(first, last, _MOST_TIMES // 4))
    return np.unique(times[(first <= times) & (times <= last)])


def _gaps(sample: Rows, law: Law, times: Floats, from_first: bool) -> Floats:
    """From the fit to the sample's curve: at each time, and the least and greatest around it.

    They are NaN where the sample says nothing. Its steps beyond the times count at the nearest,
    since the data's curve is judged to its own ends too.
    """
    lows, highs, cdf, start = turnbull(sample, _TOLERANCE)
    earlier = float(law.cdf(start)) if start > -np.inf else 0.0
    cdf = earlier + (1 - earlier) * np.append(0.0, cdf)
    lows = np.maximum(lows, min(0.0, times[0], *highs[:1]) if start == -np.inf else start)
    lows = np.minimum(lows, np.nextafter(highs, -np.inf))
    at, reached = (
        np.column_stack([lows, highs]).ravel(),
        np.column_stack([cdf[:-1], cdf[1:]]).ravel(),
    )
    gaps = np.tile(_angle(np.interp(times, at, reached)) - _angle(law.cdf(times)), (3, 1))
    last = sample.lower.max() if (sample.upper == np.inf).any() else np.inf
    first = sample.upper.min() if from_first else start
    gaps[:, (times < first) | (times > max(last, highs[-1]))] = np.nan
    if sample.lower[sample.upper.argmin()] == -np.inf:  # the curve's start is only drawn so
        at, reached = at[1:], reached[1:]
    nearest = np.searchsorted((times[1:] + times[:-1]) / 2, at)
    for extreme, row in zip((np.fmin, np.fmax), gaps[1:], strict=True):
        extreme.at(row, nearest, _angle(reached) - _angle(law.cdf(at)))
    return gaps


def _smoothed(values: Floats) -> Floats:
    weights = np.hanning(_SMOOTHED + 2)[1:-1]
    padded = np.pad(values, _SMOOTHED // 2, mode="edge")
    return np.asarray(np.convolve(padded, weights / weights.sum(), "valid"))


def _angle(share: Floats) -> Floats:
    return np.asarray(np.arcsin(np.sqrt(np.clip(share, 0, 1))))
