"""Where Newton's method starts: from a Weibull law, fitted to a simplified sample."""

from typing import Any, NamedTuple

import numpy as np

from gofdist.core.fitting.solvers import weibull_fit
from gofdist.core.fitting.solvers.model_fit import AS_IS, LOGARITHM, Problem, Solution, solve
from gofdist.core.fitting.solvers.model_terms import GENERALISED, LARGEST
from gofdist.core.fitting.solvers.unit_terms import EXTREME, LOGISTIC, NORMAL
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rows import Rows


class Sketch(NamedTuple):
    """Rows without their entries, in which each failure stands at one time."""

    times: Floats
    failed: Floats
    survived: Floats

    @classmethod
    def of(cls, rows: Rows) -> "Sketch":
        survived = rows.count * ~rows.failed
        times = np.where(
            rows.failed & (rows.lower > -np.inf), (rows.lower + rows.upper) / 2, rows.times
        )
        return cls(times, rows.count - survived, survived)

    @property
    def failures(self) -> Floats:
        return np.asarray(self.failed.sum(axis=0))

    @property
    def last(self) -> Floats:
        return np.asarray(self.times.max(axis=0))

    def mean(self, values: Floats) -> Floats:
        """Over the failures."""
        return np.asarray(np.einsum("ib,ib->b", self.failed, values) / self.failures)

    def extreme_line(self, y: Floats) -> tuple[Floats, Floats, Floats]:
        """With the times at y: the mean failure, ln Λ there, and the slope of ln Λ."""
        top, centre = y.max(axis=0), self.mean(y)
        span = top - y.min(axis=0)
        span[~(span > 0)] = 1.0
        slope, scale = weibull_fit.fit(np.exp((y - top) / span), self.failed, self.survived)
        level = slope * ((centre - top) / span - np.log(scale))
        if (lost := np.isnan(level)).any():
            share = self.failures / (self.failed + self.survived).sum(axis=0)
            slope[lost], level[lost] = 2.0, np.log(share[lost])
        return centre, level, slope / span


def normal_level(log_hazard: Floats) -> Floats:
    """Roughly the normal quantile at which the cumulative hazard is that."""
    return 2.0 - np.sqrt(np.maximum(0.9 - 4.2 * np.minimum(log_hazard, 0.2), 0.0) + 2.0)


def fit_line(
    model: int,
    rows: Rows,
    location: Floats,
    spread: Floats,
    *,
    logarithmic: bool,
    sketch: Sketch | None = None,
    **third: Any,
) -> tuple[Floats, Floats, Solution]:
    """For a model in which (y − location)/spread has some law, y being the time or its logarithm.

    Each of the two is held unless it is NaN. `third` sets up z, as in `Problem`.
    """
    sketch = sketch or Sketch.of(rows)
    y = np.log(sketch.times) if logarithmic else sketch.times
    centre, level, slope = sketch.extreme_line(y)
    # As a generalised gamma's q does, `skew` says on which side the density falls as exp(−exp).
    skews = {LOGISTIC: 0.0, NORMAL: 0.0, LARGEST: -1.0, GENERALISED: third.get("z")}
    skew = np.asarray(skews.get(model, 1.0))
    if model == LOGISTIC:
        level, slope = level + 0.5 * np.exp(np.minimum(level, 1)), 1.3 * slope
    elif model != EXTREME:
        normal, share = normal_level(level), np.clip(skew, 0, 1)
        level = share * level + (1 - share) * normal
        slope = slope * (share + (1 - share) * 2.1 / (2.0 - normal)) * np.maximum(abs(skew), 1)
    free_location, free_spread = np.isnan(location[0]), np.isnan(spread[0])
    origin = centre if free_location else location
    edge = np.where(skew > 0, y.max(axis=0), y.min(axis=0)) - origin
    unit = 1 / slope if free_spread else spread
    c = level if free_location else 0 * level
    # From a large exp(skew · η), Newton's method would come down only one step at a time.
    excess = np.maximum(skew * (c + edge / unit) - np.log(20 * sketch.failures), 0)
    if free_location:
        c = c - np.where(excess > 0, excess / skew, 0)
    elif free_spread:
        unit = np.maximum(unit, np.maximum(abs(centre - origin), abs(edge * skew)) / 4)
    problem = Problem(origin, unit, c, 1.0, free_c=free_location, free_a=free_spread, **third)
    found = solve(model, LOGARITHM if logarithmic else AS_IS, rows, problem)
    return origin - unit * found.c / found.a, unit / found.a, found
