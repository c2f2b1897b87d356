"""The likelihood ratio against a natural cubic spline that contains the null."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.solvers import link_fit
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.samples.rows import Rows
from gofdist.core.statistics.declaration import Option, declare

MAX_KNOTS = 5


@declare(
    "spline-lr",
    summary="twice the log-likelihood that a spline adds to the null",
    reference="Royston and Parmar (2002)",
    records=("times", "counts", "entries", "limits", "bounds"),
    options={"knots": Option(1, lambda k: 1 <= k <= MAX_KNOTS, f"from 1 to {MAX_KNOTS}")},
    by_likelihood=True,
    least_failures=lambda knots: knots + 2,
    undefined_when="all failures share one time",
)
def spline_lr(fitted: Fitted, *, knots: int) -> Floats:
    """The spline is in the null's own η, so that the null is the point where the climb starts."""
    placed = fitted.shared(on_link_scale)
    gain = link_fit.spline_gain(fitted.null.family.link, placed.eta, _place_knots(placed, knots))
    return 2 * np.maximum(gain, 0)


class _Placed(NamedTuple):
    eta: Rows
    """With η for the times."""
    standing: Floats
    """Where each row's failures stand, in order of η."""
    ranks: Floats
    """The failures up to each of those."""


def on_link_scale(fitted: Fitted) -> _Placed:
    family, rows = fitted.null.family, fitted.batch.rows()

    def eta_of(times: Floats) -> Floats:
        return family.on_link_scale(times, fitted.compared)

    eta = rows.transformed(eta_of)
    standing, failed = eta.upper, rows.count * rows.failed
    if not fitted.batch.needs_rows:  # a missed failure's midpoint would move with the null's shape
        failed = rows.count * rows.exact
    elif (failed * rows.bounded).any():
        open_below = 0.0 if family.positive else rows.upper
        middles = (np.where(rows.lower > -np.inf, rows.lower, open_below) + rows.upper) / 2
        # With single inspections, midpoints would crowd the knots into the first half of the ages.
        seen_once = ~((failed > 0) & (rows.lower > rows.entry)).any(axis=0)
        middles = np.where(seen_once, rows.upper, middles)
        standing = eta_of(np.where(failed > 0, middles, fitted.batch.stop))
        standing = np.where(standing == -np.inf, eta.upper, standing)
    # A unit that left before a threshold could not have failed, under the spline either.
    count = rows.count * ((eta.lower > -np.inf) | eta.failed)
    if not (standing[1:] >= standing[:-1]).all():
        order = np.argsort(standing, axis=0)
        standing, failed = (np.take_along_axis(x, order, axis=0) for x in (standing, failed))
    return _Placed(replace(eta, count=count), standing, np.cumsum(failed, axis=0))


def _place_knots(placed: _Placed, inner: int) -> Floats:
    """A row for each sample: at the least and greatest failure and the quantiles between; evenly,
    where those tie. If all failures lie in one interval, the outer knots are at the outermost
    bounds instead."""
    knots = np.full((placed.ranks.shape[1], inner + 2), np.nan)
    _fill_quantiles(placed.standing, placed.ranks, knots)
    tied = np.flatnonzero(knots[:, 0] == knots[:, -1])
    own = placed.eta.samples(tied)
    unseen = ~((own.count > 0) & own.failed & own.exact).any(axis=0)
    tied, bounds = tied[unseen], np.vstack([own.lower, own.upper])[:, unseen]
    knots[tied, 0] = knots[tied, 1] = bounds.min(0, where=np.isfinite(bounds), initial=np.inf)
    knots[tied, -1] = bounds.max(0, where=np.isfinite(bounds), initial=-np.inf)
    span = knots[:, -1:] - knots[:, :1]
    apart = (np.diff(knots, axis=1) > 1e-9 * span).all(axis=1, keepdims=True)
    return np.where(apart, knots, knots[:, :1] + span * np.linspace(0, 1, inner + 2))


@compiled
def _fill_quantiles(values: Floats, ranks: Floats, found: Floats) -> None:
    """The least value, the greatest, and those that divide the ranks into equal parts."""
    (rows, size), parts = values.shape, found.shape[1] - 1
    for b in range(size):
        low = 0
        for k in range(parts + 1 if ranks[-1, b] > 0 else 0):
            wanted = (ranks[-1, b] - 1) * k / parts
            while low < rows - 1 and ranks[low, b] <= np.floor(wanted):
                low += 1
            high = low
            while high < rows - 1 and ranks[high, b] <= np.ceil(wanted):
                high += 1
            rise = values[high, b] - values[low, b]
            found[b, k] = values[low, b] + (wanted - np.floor(wanted)) * rise
