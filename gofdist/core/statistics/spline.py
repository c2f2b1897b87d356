"""The likelihood ratio against a natural cubic spline that contains the null."""

import numpy as np

from gofdist.core.batch import LeftBatch
from gofdist.core.families import link_fit
from gofdist.core.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, transposed
from gofdist.core.numerics.compiled import compiled
from gofdist.core.statistics.declaration import Option, declare

MAX_KNOTS = 5


@declare(
    "spline-lr",
    summary="twice the log-likelihood that a spline adds to the null",
    reference="Royston and Parmar (2002)",
    records=("times", "counts", "entries", "limits", "bounds"),
    options={"knots": Option(1, lambda k: 1 <= k <= MAX_KNOTS, f"from 1 to {MAX_KNOTS}")},
    least_failures=lambda knots: knots + 2,
    undefined_when="all failures share one time",
)
def spline_lr(fitted: Fitted, *, knots: int) -> Floats:
    """The spline is in the null's own η, so that the null is the point where the climb starts."""
    family, rows = fitted.null.family, fitted.batch.rows()

    def eta_of(times: Floats) -> Floats:
        return family.on_link_scale(times, fitted.compared)

    eta = rows.transformed(eta_of)
    standing, failed = eta[:, 2], rows.count * (rows.upper < np.inf)
    if isinstance(fitted.batch, LeftBatch):  # a midpoint would move with the null's shape
        failed = rows.count * (rows.lower == rows.upper)
    elif (failed * (rows.lower < rows.upper)).any():
        open_below = 0.0 if family.positive else rows.upper
        middles = (np.where(rows.lower > -np.inf, rows.lower, open_below) + rows.upper) / 2
        # With single inspections, midpoints would crowd the knots into the first half of the ages.
        seen_once = ~((failed > 0) & (rows.lower > rows.entry)).any(axis=0)
        middles = np.where(seen_once, rows.upper, middles)
        standing = transposed(eta_of(np.where(failed > 0, middles, fitted.batch.stop)))
        standing = np.where(standing == -np.inf, eta[:, 2], standing)
    places = _place_knots(np.ascontiguousarray(standing), transposed(failed), eta, knots)
    # A unit that left before a threshold could not have failed, under the spline either.
    count = transposed(rows.count) * ((eta[:, 1] > -np.inf) | (eta[:, 2] < np.inf))
    gain = link_fit.spline_gain(family.link, eta, count, places)
    return 2 * np.maximum(gain, 0)


@compiled
def _place_knots(standing: Floats, failed: Floats, eta: Floats, inner: int) -> Floats:
    """At the least and greatest failure and the quantiles between; evenly, where those tie.

    If all failures lie in one interval, the outer knots are at the outermost bounds instead.
    """
    places = np.full((len(failed), inner + 2), np.nan)
    for b in range(len(failed)):
        seen, knots = failed[b] > 0, places[b]
        values, counts = standing[b][seen], failed[b][seen]
        if not values.size:
            continue
        if (values[1:] < values[:-1]).any():
            order = np.argsort(values)
            values, counts = values[order], counts[order]
        ranks = np.cumsum(counts)
        for j in range(inner + 2):
            rank = (ranks[-1] - 1) * j / (inner + 1)
            low = values[np.searchsorted(ranks, np.floor(rank), "right")]
            high = values[np.searchsorted(ranks, np.ceil(rank), "right")]
            knots[j] = low + (rank - np.floor(rank)) * (high - low)
        if knots[0] == knots[-1] and not (seen & (eta[b, 1] == eta[b, 2])).any():
            bounds = eta[b, 1:].ravel()
            bounds = bounds[np.isfinite(bounds)]
            if bounds.size:
                knots[0], knots[-1] = bounds.min(), bounds.max()
                knots[1] = knots[0]
        if not (knots[1:] - knots[:-1] > 1e-9 * (knots[-1] - knots[0])).all():
            knots[:] = np.linspace(knots[0], knots[-1], inner + 2)
    return places
