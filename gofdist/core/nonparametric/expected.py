"""The failures that were observed by each time, and those that a law expects.

Three ways of counting suit three ways of watching. Under each, observed minus expected has a mean
of zero at every time if the law is true.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats

if TYPE_CHECKING:
    from gofdist.core.samples.rows import Rows

_AT_ONCE = 500_000


class Tally(NamedTuple):
    observed: Floats
    expected: Floats


Counting: TypeAlias = Callable[["Rows", Law, Floats], Tally]
"""Its times ascend."""


def completed(sample: "Rows", law: Law) -> "Rows":
    """With the units that truncation left off the list, as survivors: as many as `law` expects."""
    if (until := sample.until) is None:
        return sample
    count = sample.count / np.expm1(np.minimum(law.log_sf(sample.entry) - law.log_sf(until), 700))
    unlisted = replace(sample, lower=until, upper=np.full_like(count, np.inf), count=count)
    return replace(sample.followed_by(unlisted.where(sample.truncated)), until=None)


def watched_alike(sample: "Rows") -> bool:
    """Whether every unit was watched from new until it failed, or until one common end."""
    ends = sample.times[~sample.failed]
    return not sample.late.any() and bool((ends == sample.times.max()).all())


def of_all_units(sample: "Rows", law: Law, times: Floats) -> Tally:
    """n F(t), for units that were watched alike."""
    end = sample.lower[sample.upper == np.inf].min(initial=np.inf)
    expected = sample.count.sum() * law.cdf(np.minimum(times, end))
    return Tally(of_those_at_risk(sample, law, times).observed, expected)


def of_those_inspected(sample: "Rows", law: Law, times: Floats) -> Tally:
    """Among the units whose one inspection came by each time."""
    seen, count = sample.times, sample.count
    chance = -np.expm1(_hazard(law, sample.entry) - _hazard(law, seen))
    return Tally(_sums(seen, count * sample.failed, times), _sums(seen, count * chance, times))


def of_those_at_risk(sample: "Rows", law: Law, times: Floats) -> Tally:
    """Each unit adds its cumulative hazard while at risk, as in `residual-ad`.

    A failure within an interval adds to both counts their means, given that it lies there.
    """
    lower, upper, count, exact = sample.lower, sample.upper, sample.count, sample.exact
    hazard = _hazard(law, times)
    observed = _sums(upper[exact], count[exact], times)
    expected = _capped(_hazard(law, lower), count, hazard)
    expected -= _capped(_hazard(law, sample.entry), count, hazard)
    bounded, most = np.flatnonzero(sample.bounded), _AT_ONCE // len(times) + 1
    for rows in (bounded[first : first + most] for first in range(0, len(bounded), most)):
        opens = _hazard(law, lower[rows])[:, None]
        width = np.maximum(_hazard(law, upper[rows])[:, None] - opens, 1e-300)
        gone, mass = np.clip(hazard - opens, 0, width), -np.expm1(-width)
        failed = -np.expm1(-gone) / mass
        observed += count[rows] @ np.where(times >= upper[rows, None], 1, failed)
        expected += count[rows] @ (failed - gone * np.exp(-width) / mass)
    return Tally(observed, expected)


def _hazard(law: Law, times: Floats) -> Floats:
    return np.asarray(np.minimum(-law.log_sf(times), 1e100))


def _sums(places: Floats, weights: Floats, times: Floats) -> Floats:
    """Of the weights whose place is at or before each time."""
    sums = np.bincount(np.searchsorted(times, places), weights, len(times) + 1)
    return np.cumsum(sums[:-1], dtype=float)


def _capped(values: Floats, count: Floats, caps: Floats) -> Floats:
    """Σ count · min(value, cap), for each cap."""
    above = count.sum() - _sums(values, count, caps)
    return np.asarray(_sums(values, count * values, caps) + caps * above)
