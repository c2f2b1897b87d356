"""Families in which nothing fails before a threshold.

With a shape of 1 or less, the likelihood rises all the way to a first failure that was seen: for
the exponential to a finite maximum, and for the Weibull without bound.
"""

from abc import abstractmethod
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gofdist.core.families.family import GeneralFit, Probabilities, from_hazard
from gofdist.core.fitting.solvers.model_fit import AS_IS, Problem, Solution, solve
from gofdist.core.fitting.solvers.model_terms import THRESHOLD
from gofdist.core.fitting.solvers.starts import Sketch, fit_line
from gofdist.core.fitting.solvers.unit_terms import EXTREME
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rows import Rows
from gofdist.options import option

_FARTHEST = 1e-3
"""The bound on z: the threshold then lies 1,000 times as far below the first failure as the mean
failure lies above it."""
_START = 1.5


def first_failure(rows: Rows) -> Floats:
    """The time by which some unit is known to have failed."""
    return np.asarray(np.where(rows.count > 0, rows.upper, np.inf).min(axis=0))


def reach(rows: Rows) -> Floats:
    """How far the mean failure lies above the first; or, if all are tied, the range of times."""
    sketch = Sketch.of(rows)
    mean = sketch.mean(np.maximum(sketch.times - first_failure(rows), 0))
    return np.where(mean > 0, mean, np.ptp(sketch.times, axis=0))


def _total(rows: Rows, values: Floats | Flags) -> Floats:
    """Over the units of each sample."""
    return np.asarray(np.einsum("ib,ib->b", rows.count, values))


def _start(sketch: Sketch, shape: Floats, scale: Floats, again: bool) -> tuple[Floats, ...]:
    """c, a and z, for times that are counted from the first failure."""
    free_shape, free_scale = np.isnan(shape[0]), np.isnan(scale[0])
    z = np.full_like(shape, _START + again * 2.0)
    if not free_shape:
        z = np.clip(np.log(sketch.failures + 1) / shape, _FARTHEST, 5.0)
    if not free_scale:
        z = np.clip(np.minimum(z, -np.log1p(-np.minimum(1 / scale, 0.9))), _FARTHEST, 5.0)
    r = -np.expm1(-z)
    y = np.log(1 - r + r * sketch.times)
    if free_shape:
        centre, level, slope = sketch.extreme_line(y)
        c = level - slope * centre
        slope = slope if free_scale else np.minimum(slope, 4 / abs(y - np.log(scale * r)).max(0))
    else:
        slope, top = shape, y.max(axis=0)
        exposure = ((sketch.failed + sketch.survived) * np.exp(shape * (y - top))).sum(axis=0)
        c = np.log(sketch.failures / exposure) - shape * top
    return c, slope * r, z


def _climb(
    rows: Rows, shape: Floats, scale: Floats, *, least_shape: float = 0.0, again: bool = False
) -> Floats:
    """Rows of shapes, scales and thresholds. One that finds no rest is the first failure.

    So is one that nears the first failures, all seen, with a shape of `least_shape` or less; the
    other two then mean nothing.
    """
    first, sketch = first_failure(rows), Sketch.of(rows)
    firsts = (rows.upper == first) & (rows.count > 0)
    seen, unseen = ((firsts & ((rows.lower == first) == exact)).any(axis=0) for exact in (1, 0))
    unit = reach(rows)
    # A gap that is too small would vanish when the threshold is rounded.
    high = np.clip(np.log(unit / (1e-14 * abs(first))), 3.0, 200.0)
    counted = sketch._replace(times=np.maximum(sketch.times - first, 0) / unit)
    c, a, z = _start(counted, shape, scale / unit, again)
    problem = Problem(first, unit, c, a, z, _FARTHEST, high, stride=1.0 + again)._replace(
        free_c=np.isnan(scale),
        free_a=np.isnan(shape),
        held_shape=shape,
        held_scale=scale / unit,
        least_shape=~unseen * least_shape * (1 + 1e-9),
    )
    found = np.array(solve(THRESHOLD, AS_IS, rows, problem))
    if (lost := np.flatnonzero(np.isnan(found[0]) & (unit > 0))).size:
        rest = Problem(*(np.broadcast_to(each, unit.shape)[lost] for each in problem))
        found[:, lost] = _bisect(rows.samples(lost), rest._replace(least_shape=0))
    c, a, z = found[:3]
    r = -np.expm1(-z)
    gap = np.where(seen & (z > np.minimum(high, 25) - 1e-3), 0, unit * np.exp(-z) / r)
    return np.array([a / r, unit / r * np.exp(-c * r / a), first - gap])


def _bisect(rows: Rows, problem: Problem) -> Solution:
    """On the slope in z. Newton's method cannot settle where a threshold meets an inspection."""
    low, high = problem.low, problem.high
    for halving in range(30):
        z = np.sqrt(low * high)
        found = solve(THRESHOLD, AS_IS, rows, problem._replace(z=z, low=z, high=z))
        # Where c and a find no maximum, head back toward the start.
        rising = np.where(np.isnan(found.slope), z < problem.z, found.slope > 0)
        low, high = np.where(rising, z, low), np.where(rising, high, z)
        if halving > 4:  # by now the last solution is the better start
            c, a = np.where(np.isnan(found.c), [problem.c, problem.a], [found.c, found.a])
            problem = problem._replace(c=c, a=a)
    return found


def above(rows: Rows, threshold: Floats) -> Rows:
    """On a clock that starts at the threshold. A unit that left before then tells nothing."""
    entry, lower, upper = (
        np.where(times > threshold, times - threshold, -np.inf)
        for times in (rows.entry, rows.lower, rows.upper)
    )
    idle = (lower == -np.inf) & (upper == np.inf)
    lower = np.where(idle, np.where(upper < np.inf, upper, lower).max(axis=0), lower)
    return replace(rows, entry=entry, lower=lower, upper=upper, count=rows.count * ~idle)


def _fit_from(rows: Rows, shape: Floats, scale: Floats, threshold: Floats) -> Floats:
    """With a threshold that is held. One at or beyond a failure leaves no fit."""
    location, spread, _ = fit_line(
        EXTREME, above(rows, threshold), np.log(scale), 1 / shape, logarithmic=True
    )
    found = np.array([1 / spread, np.exp(location), threshold])
    return np.where(threshold < first_failure(rows), found, np.nan)


class _Threshold(GeneralFit):
    positive = False

    def domains_given(self, rows: Rows, estimate: Floats) -> tuple[tuple[float, float], ...]:
        return (*self.domains[:-1], (-np.inf, float(first_failure(rows)[0])))

    def irregularity(self, free: Collection[str]) -> str:
        return "its threshold is fitted" if "threshold" in free else ""

    def on_link_scale(self, times: Floats, parameters: Floats) -> Floats:
        *shape, scale, threshold = parameters
        return np.asarray(np.log(np.maximum(times - threshold, 0) / scale) * (*shape, 1.0)[0])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return from_hazard(np.exp(self.on_link_scale(times, parameters)))

    def caveat(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        early = float(self.law(parameters[:, 0]).cdf(0.0))
        if "threshold" not in free or early == 0 or rows.upper.min() <= 0:
            return ""
        return (
            f"The threshold is negative, so the fit has {100 * early:.2g}% of units fail before "
            f"time 0; {option('fix', 'threshold=0')} rules that out."
        )


class Exponential2(_Threshold):
    name = "exponential2"
    summary = "no failures before a threshold, and a constant hazard after it"
    parameter_names = ("scale", "threshold")
    cost = 25.0

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        (scale, threshold), shape = held, np.ones_like(held[0])
        if not np.isnan(threshold[0]):
            return _fit_from(rows, shape, scale, threshold)[1:]
        if rows.bounded.any():
            return _climb(rows, shape, scale)[1:]
        first = first_failure(rows)
        at_risk = np.maximum(rows.lower - np.maximum(rows.entry, first), 0)
        mean = _total(rows, at_risk) / _total(rows, rows.failed)
        return np.array([np.where(np.isnan(scale), np.where(mean > 0, mean, np.nan), scale), first])

    def for_statistics(self, batch: Batch, parameters: Floats, free: Collection[str]) -> Floats:
        """At the first failure F is 0, where `ad` is infinite. These estimates are unbiased."""
        (scale, threshold), rows = parameters, batch.rows()
        on_edge = (rows.exact & (rows.upper == threshold)).any(axis=0) & ("threshold" in free)
        failures = _total(rows, rows.failed)
        scale = np.where(on_edge & ("scale" in free), scale * failures / (failures - 1), scale)
        at_risk = _total(rows, (rows.entry <= threshold) & (rows.lower >= threshold))
        return np.array([scale, np.where(on_edge, threshold - scale / at_risk, threshold)])

    def boundary(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if "threshold" not in free or parameters[1, 0] < first_failure(rows)[0]:
            return ""
        return (
            "The threshold lies on its boundary, the first failure. The statistics take it to be "
            "earlier by the mean wait for that failure."
        )


class ShapedThreshold(_Threshold):
    """With a shape that lets the density grow without bound at the first failure."""

    parameter_names: tuple[str, ...] = ("shape", "scale", "threshold")
    has_limits = True
    limit: str
    """The family that it tends to as the threshold falls."""
    toward_limit = "the shape grows"
    farthest: float
    """The least `reach`, as a share of the gap from the threshold to the first failure."""

    @abstractmethod
    def fit_from(self, rows: Rows, shape: Floats, scale: Floats, threshold: Floats) -> Floats:
        """With a threshold that is held. One at or beyond a failure leaves no fit."""

    @abstractmethod
    def climb(self, rows: Rows, shape: Floats, scale: Floats, *, again: bool) -> Floats:
        """To a local maximum; with none, the threshold is the first failure. `again` says that
        this has happened, and that failure is now left-censored."""

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        """The local maximum; or, with none, the maximum when the first failure is left-censored."""
        shape, scale, threshold = held
        if not np.isnan(threshold[0]):
            return self.fit_from(rows, shape, scale, threshold)
        found = self.climb(rows, shape, scale, again=False)
        if (at := np.flatnonzero(found[2] == first_failure(rows))).size:
            own = rows.samples(at)
            blurred = replace(own, lower=np.where(own.upper == found[2, at], own.entry, own.lower))
            found[:, at] = self.climb(blurred, shape[at], scale[at], again=True)
        return found

    def boundary(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if "threshold" not in free:
            return ""
        shape, scale = (
            parameters[i] * (np.nan if name in free else 1)
            for i, name in enumerate(self.parameter_names[:2])
        )
        if self.climb(rows, shape, scale, again=False)[2, 0] != first_failure(rows)[0]:
            return ""
        return (
            "The likelihood has no maximum: it rises until the threshold meets its boundary, the "
            "first failure. This fit takes that failure only to have happened by its time, so its "
            "AIC is a rough guide."
        )

    def runs_off(self, rows: Rows, parameters: Floats, free: Collection[str]) -> Flags:
        gap = first_failure(rows) - parameters[2]
        return np.asarray((gap > 0.99 * reach(rows) / self.farthest) & ("threshold" in free))

    def objection(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if not self.runs_off(rows, parameters, free)[0]:
            return ""
        limit = f" and {self.toward_limit}, toward the {self.limit} family: test that"
        return (
            f"its likelihood keeps rising as the threshold falls{limit if len(free) == 3 else ''}"
        )


class Weibull3(ShapedThreshold):
    name = "weibull3"
    summary = "a Weibull that starts at a threshold"
    groups = (("shape", "scale"), ("scale", "threshold"))
    cost = 150.0
    limit = "smallest-extreme"
    farthest = _FARTHEST

    def fit_from(self, rows: Rows, shape: Floats, scale: Floats, threshold: Floats) -> Floats:
        return _fit_from(rows, shape, scale, threshold)

    def climb(self, rows: Rows, shape: Floats, scale: Floats, *, again: bool) -> Floats:
        return _climb(rows, shape, scale, least_shape=0.0 if again else 1.0, again=again)
