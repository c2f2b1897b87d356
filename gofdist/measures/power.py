"""Rejection rates of one series. Their errors include those of the critical values.

Given critical values with `swings`, a rate has them too: each group's part in its error.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.measures.critical import BAND, Critical, used_tails
from gofdist.measures.distribution import distribution_of
from gofdist.measures.groups import GROUPS, deviations, group_sizes
from gofdist.measures.passes import total
from gofdist.store import Series

Count = TypeVar("Count", float, Floats)
Fields = dict[str, Floats | float]
SIZE_ERRORS = 4
"""So many that a thousand sound sizes rarely raise one alarm."""
SIZE_SHARE = 0.1
_LOOKUP_POINTS = 4096
_SIDES = {"lower": (0,), "upper": (1,), "two-sided": (0, 1)}
_NOTHING: Fields = {"power": np.nan, "se": np.nan, "undefined": np.nan, "replications": 0}


def power_at(series: Series, tail: str, critical: Critical, *, same_sample: bool = False) -> Fields:
    """Against fixed critical values. A value equal to one is not rejected, nor is an undefined one.

    With `same_sample`, the critical values come from this very series. The rate is then the level
    but for ties, and its error is that of the true size of a test that uses them.
    """
    if not series.replications:
        return _NOTHING
    distribution = distribution_of(series)
    limits = np.array([critical.value, critical.low, critical.high])
    shared: Fields = {}
    if critical.swings is None:
        beyond = distribution.count_beyond(limits[..., 0], limits[..., 1])
    else:
        groups = distribution.count_in_groups(limits[..., 0], limits[..., 1])
        # A summary's groups are fractions, whose sum is a whole number but for rounding.
        beyond = groups[0].sum(axis=-1).round(4), groups[1].sum(axis=-1).round(4)
        swings = np.zeros((len(critical.value), GROUPS))
        for used in _SIDES[tail]:
            move = np.abs(beyond[used][1] - beyond[used][2])[:, None] / (2 * BAND)
            swings += _swings(series, groups[used][0], move * critical.swings[:, used])
        shared["swings"] = swings
    # In plain floats: a query may have 10^5 series, and NumPy is slow on a handful of numbers.
    sides = [(limits[0, :, side].tolist(), *beyond[side].tolist()) for side in _SIDES[tail]]
    rejected, variance = [0.0] * len(critical.value), [0.0] * len(critical.value)
    for side in sides:
        for level, (limit, at, low, high) in enumerate(zip(*side, strict=True)):
            rejected[level] += math.nan if math.isnan(limit) else at
            variance[level] += 0 if same_sample else ((low - high) / (2 * BAND)) ** 2
    return _fields(rejected, variance, distribution.count, distribution.replications) | shared


def power_of_p_values(series: Series, alphas: Sequence[float]) -> Fields:
    """A sample is rejected if its p-value is at most alpha."""
    if not series.replications:
        return _NOTHING
    distribution = distribution_of(series)
    limits = np.array(alphas) * (1 + 2.0**-23)  # one that equals alpha is stored rounded
    groups, *_ = distribution.count_in_groups(limits, np.full(len(alphas), np.nan))
    rejected = groups.sum(axis=-1)
    fields = _fields(rejected, 0 * rejected, distribution.count, distribution.replications)
    return fields | {"swings": _swings(series, groups, 0.0)}


def power_on_grid(
    series: Series, nuisance: Series, tail: str, nodes: Floats, logarithmic: bool, *grid: Critical
) -> Fields:
    """Each sample against the critical value at its own estimate of the nuisance quantity."""
    filled = np.minimum(series.filled, nuisance.filled).tolist()
    if not (any(filled) and all(critical.replications for critical in grid)):
        return _NOTHING
    series, nuisance = replace(series, filled=filled), replace(nuisance, filled=filled)
    nodes = np.log(nodes) if logarithmic else nodes
    sides = np.flatnonzero(used_tails(tail)).tolist()
    levels = range(len(grid[0].value))
    curves = [_Curve(nodes, grid, level, side) for level in levels for side in sides]
    count, groups, near = total(partial(_tally, curves, nodes, logarithmic), series, nuisance)
    moves = np.array([curve.moves(row) for curve, row in zip(curves, near, strict=True)])
    moves, groups = (x.reshape(len(levels), len(sides), -1) for x in (moves, groups))
    variance = (moves**2).sum(axis=(1, 2))
    fields = _fields(groups.sum(axis=(1, 2)), variance, count, series.replications)
    if swings := [critical.swings[:, sides] for critical in grid if critical.swings is not None]:
        moved = np.einsum("lsk,klsg->lg", moves, np.array(swings))
        fields["swings"] = _swings(series, groups.sum(axis=1), moved)
    return fields


def _swings(series: Series, rejected: Floats, spared: Floats | float) -> Floats:
    """From each group's rejections, and those that its pull on the critical values spares."""
    sizes = np.full(GROUPS, 1.0) if series.summary else group_sizes(series.filled)
    return (deviations(rejected, sizes) - spared) / series.replications


def _tally(
    curves: Sequence["_Curve"], nodes: Floats, logarithmic: bool, series: Series, nuisance: Series
) -> tuple[int, Floats, Floats]:
    """The samples that can be judged; for each curve, those beyond it, by group, and near it."""
    count, near = 0, np.zeros((len(curves), _LOOKUP_POINTS + 1))
    rejected = np.array([np.full(GROUPS, 0.0 if curve.known else np.nan) for curve in curves])
    for values, estimates in zip(series.values(), nuisance.values(), strict=True):
        usable = ~(np.isnan(values) | np.isnan(estimates))
        count += int(usable.sum())
        at = (
            np.log(estimates[usable], dtype=float)
            if logarithmic
            else estimates[usable].astype(float)
        )
        position = np.clip((at - nodes[0]) / (nodes[-1] - nodes[0]), 0, 1) * _LOOKUP_POINTS
        point = np.minimum(position.astype(np.int64), _LOOKUP_POINTS - 1)
        kept, past = values[usable].astype(float), position - point
        group = np.flatnonzero(usable) % GROUPS
        for i, curve in enumerate(curves):
            if curve.known:
                beyond, close = curve.tally(kept, point, past)
                rejected[i] += np.bincount(group[beyond], minlength=GROUPS)
                near[i] += close
    return count, rejected, near


class _Curve:
    """One critical value as a function of the nuisance quantity."""

    def __init__(self, nodes: Floats, grid: Sequence[Critical], level: int, side: int) -> None:
        from scipy.interpolate import PchipInterpolator

        value, se = np.array([(c.value[level, side], c.se[level, side]) for c in grid]).T
        # A node at which hardly any sample has a failure gives no value, and is hardly ever needed.
        known = np.isfinite(value)
        self.known, self._used = bool(known.sum() >= 2), known
        if not self.known:
            return
        self._sign = 1.0 if side else -1.0
        self._nodes, self._se = nodes[known], se[known]
        self._points = np.linspace(nodes[0], nodes[-1], _LOOKUP_POINTS + 1)
        inside = np.clip(self._points, self._nodes[0], self._nodes[-1])
        self._value = PchipInterpolator(self._nodes, value[known])(inside)
        self._rise = np.diff(self._value)
        self._band = BAND * np.interp(self._points, self._nodes, self._se)

    def tally(self, values: Floats, point: Ints, past: Floats) -> tuple[Ints, Ints]:
        """Which values lie beyond it, and how many near it at each point."""
        excess = self._sign * (values - self._value[point] - past * self._rise[point])
        near = point[np.abs(excess) < self._band[point]]
        return np.flatnonzero(excess > 0), np.bincount(near, minlength=len(self._points))

    def moves(self, near: Floats) -> Floats:
        """Of the number rejected, as each node moves, independently, by its standard error."""
        if not self.known:
            return np.full(len(self._used), np.nan)
        density = near / np.maximum(2 * self._band, 1e-300)
        at = np.flatnonzero(near)
        moves = np.zeros(len(self._used))
        shifts = [np.interp(self._points[at], self._nodes, one) for one in np.diag(self._se)]
        moves[self._used] = np.array(shifts) @ density[at]
        return moves


def off_level(
    size: float, se: float, replications: float, alpha: float, tolerance: float = SIZE_SHARE
) -> int:
    """1 above the level and -1 below it, by more than chance and than that share of it; else 0."""
    if not math.isfinite(size):
        return 0
    # A rate that is low by chance has an estimated error that is too small.
    se = max(math.sqrt(alpha * (1 - alpha) / replications), se)
    if abs(size - alpha) <= max(SIZE_ERRORS * se, tolerance * alpha):
        return 0
    return 1 if size > alpha else -1


def rate_variance(rejected: Count, replications: int) -> Count:
    """Binomial. Half a success and half a failure keep that of a rate of 0 or 1 above zero."""
    smoothed = (rejected + 0.5) / (replications + 1)
    return smoothed * (1 - smoothed) / replications


def _fields(
    rejected: Iterable[float], variance: Iterable[float], count: int, replications: int
) -> Fields:
    levels = list(zip(rejected, variance, strict=True))
    errors = [math.sqrt(rate_variance(k, replications) + v / replications**2) for k, v in levels]
    return {
        "power": np.array([k / replications for k, _ in levels]),
        "se": np.array(errors),
        "undefined": (replications - count) / replications,
        "replications": replications,
    }
