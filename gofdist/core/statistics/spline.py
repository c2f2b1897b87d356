"""The likelihood ratio against a natural cubic spline that contains the null."""

import numpy as np

from gofdist.core.batch import LeftBatch
from gofdist.core.families import link_fit
from gofdist.core.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, transposed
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
    places = _place_knots(standing, failed.T, eta, knots)
    # A unit that left before a threshold could not have failed, under the spline either.
    count = transposed(rows.count) * ((eta[:, 1] > -np.inf) | (eta[:, 2] < np.inf))
    gain = link_fit.spline_gain(family.link, eta, count, places)
    return 2 * np.maximum(gain, 0)


def _place_knots(standing: Floats, failed: Floats, eta: Floats, inner: int) -> Floats:
    """At the least and greatest failure and the quantiles between; evenly, where those tie.

    If all failures lie in one interval, the outer knots are at the outermost bounds instead.
    """
    samples, values, counts = np.arange(len(failed))[:, None], standing, failed
    if not (standing[:, 1:] >= standing[:, :-1]).all():
        order = np.argsort(standing, axis=1)
        values, counts = standing[samples, order], failed[samples, order]
    ranks = np.cumsum(counts, axis=1)
    wanted = (ranks[:, -1:] - 1) * np.arange(inner + 2) / (inner + 1)
    low, high = (
        values[samples, (ranks[:, None] > whole(wanted)[:, :, None]).argmax(axis=2)]
        for whole in (np.floor, np.ceil)
    )
    knots = np.where(ranks[:, -1:] > 0, low + (wanted - np.floor(wanted)) * (high - low), np.nan)
    tied = np.flatnonzero(knots[:, 0] == knots[:, -1])
    tied = tied[~((failed[tied] > 0) & (eta[tied, 1] == eta[tied, 2])).any(axis=1)]
    bounds = eta[tied, 1:]
    knots[tied, 0] = knots[tied, 1] = bounds.min((1, 2), where=np.isfinite(bounds), initial=np.inf)
    knots[tied, -1] = bounds.max((1, 2), where=np.isfinite(bounds), initial=-np.inf)
    span = knots[:, -1:] - knots[:, :1]
    apart = (np.diff(knots, axis=1) > 1e-9 * span).all(axis=1, keepdims=True)
    return np.where(apart, knots, knots[:, :1] + span * np.linspace(0, 1, inner + 2))
