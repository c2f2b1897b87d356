"""The search for the highest of the many maxima that the likelihood of two Weibulls can have.

Climbers start from each way in which the two might divide the failures. All take a few steps, and
the highest go on. The starts follow the unit and the power of time, and so the fit does too.
"""

from typing import NamedTuple

import numpy as np

from gofdist.core.fitting.solvers.pair_fit import UNKNOWNS, Climber
from gofdist.core.fitting.solvers.starts import Sketch
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rows import Rows

MAX_RATIO = 30.0
"""Of a fitted shape to the other. With no bound, one Weibull could close in on a single failure,
and the likelihood would grow without end (Hathaway 1985)."""
_RISKS = ((0.6, 1.6, 0.5), (0.8, 4.0, 0.2), (0.3, 1.2, 0.9), (0.95, 25.0, 0.03), (0.05, 1.1, 0.97))
"""The shapes of competing risks, over that of one Weibull, and the second's share of failures."""
_SPLITS = (0.04, 0.12, 0.3, 0.5, 0.7, 0.88, 0.96)
"""The shares of the failures that the earlier part of a mixture may take."""
_BUMPS = ((0.25, 0.05, 3), (2.0, 0.5, 3), (5.0, 0.15, 8), (MAX_RATIO, 0.05, 24))
"""A part that lies within the other: its relative shape, its share, and the places to try it."""
_HEATS = ((4, 16), (6, 6))
"""The evaluations that each climber makes, and how many climbers then go on."""
_FINAL = 300
_BOX = np.array([300.0, 10.0, 300.0, 10.0, 25.0])
_LARGEST_LOG = 690.0


class Summits(NamedTuple):
    """Highest first."""

    parameters: Floats
    """In the shape (parameters, summits, samples)."""
    heights: Floats
    """Log-likelihoods, up to a constant for each sample."""


class Search:
    """`guide` is a rough Weibull fit: a typical time, the cumulative hazard there, and a shape."""

    def __init__(self, rows: Rows, guide: tuple[Floats, Floats, Floats], *, mixed: bool) -> None:
        self._rows, self._mixed = rows, mixed
        self._unit, self._level, self._power = guide[0], np.log(guide[1]), guide[2]
        self._climber = Climber(rows, self._unit, self._power, mixed=mixed)

    def summits(self, held: Floats) -> Summits:
        """`held` is NaN where a parameter is free."""
        if np.isnan(held[0, 0]) and not np.isnan(held[2, 0]):  # only the first shape can be held
            parameters, heights = self.summits(swapped(held))
            return Summits(swapped(parameters), heights)
        starts = self._mixtures() if self._mixed else self._risks()
        if not np.isnan(held).all():  # the two are no longer alike
            starts = np.hstack([starts, starts[[2, 3, 0, 1, 4, 6, 5]] * _turn_share(starts)])
        points, box = self._within(starts, held)
        for evaluations, kept in _HEATS:
            kept *= 1 if np.isnan(held).all() else 2
            if points.shape[1] > kept:
                points = _ranked(points, self._climber.climb(points, box, evaluations), kept)
        heights = self._climber.climb(points, box, _FINAL)
        points, heights = _ranked(points, heights, None), -np.sort(-heights, axis=1).T
        found = np.where(heights > -np.inf, self._parameters(points), np.nan)
        return Summits(in_order(found) if np.isnan(held).all() else found, heights)

    def heights(self, parameters: Floats) -> Floats:
        """Of the first sample, at each column of `parameters`."""
        points = np.zeros((1, parameters.shape[1], UNKNOWNS + 2))
        shapes = np.log(parameters[[0, 2]] / self._power)
        points[0, :, 1], points[0, :, 3] = shapes[0], shapes[1] - shapes[0]
        points[0, :, 4] = _logit(parameters[4]) if self._mixed else 0
        points[0, :, 5:] = self._standard(parameters[[1, 3]]).T
        return np.asarray(self._climber.climb(points, np.zeros((1, 2, UNKNOWNS)), 1)[0])

    def _standard(self, times: Floats) -> Floats:
        return np.asarray(self._power * (np.log(times) - np.log(self._unit)))

    def _risks(self) -> Floats:
        """In the shape (c₁ u₁ c₂ u₂ w origin₁ origin₂, starts, samples)."""
        rows, sketch = self._rows, Sketch.of(self._rows)
        exits = np.where(rows.count > 0, self._standard(sketch.times), -np.inf)
        last = exits.max(axis=0)
        entries = self._standard(np.maximum(rows.entry, 0)) if rows.late.any() else -np.inf

        def risk(shape: float, share: float) -> tuple[Floats, Floats, Floats]:
            """It expects its share of the failures."""
            exposure = np.exp(shape * (exits - last)) - np.exp(shape * (entries - last))
            c = np.log(share * sketch.failures / np.einsum("ib,ib->b", rows.count, exposure))
            origin = last * max(1 - 1 / shape, 0)
            return c + shape * (origin - last), np.log(shape) + 0 * c, origin

        pairs = [(risk(flat, 1 - share), risk(steep, share)) for flat, steep, share in _RISKS]
        return np.stack([[*a[:2], *b[:2], 0 * last, a[2], b[2]] for a, b in pairs], axis=1)

    def _mixtures(self) -> Floats:
        """In the shape of `_risks`."""
        sketch = Sketch.of(self._rows)
        order = np.argsort(sketch.times, axis=0)
        x = self._standard(np.take_along_axis(sketch.times, order, axis=0))
        ranks = np.cumsum(np.take_along_axis(sketch.failed, order, axis=0), axis=0)

        def place(share: float) -> Floats:
            """Where that share of the failures has happened."""
            wanted = np.clip(share, 1e-9, 1 - 1e-9) * ranks[-1]
            return np.asarray(x[(ranks >= wanted).argmax(axis=0), np.arange(x.shape[1])])

        def through(start: float, end: float, failing: Floats) -> tuple[Floats, Floats, Floats]:
            """The Weibull whose failures are those between two shares."""
            early, late = (place(start + (end - start) * share) for share in (0.2, 0.8))
            low, high = (np.log(-np.log1p(-failing * share)) for share in (0.2, 0.8))
            return high, np.log(np.clip((high - low) / (late - early), 0.1, MAX_RATIO)), late

        failing = np.minimum(-np.expm1(-np.exp(self._level + place(0.9))) / 0.9, 1)
        ones, starts = np.ones_like(failing), []
        for split in _SPLITS:
            weak = split * failing
            a, b = through(0, split, ones), through(split, 1, (failing - weak) / (1 - weak))
            starts.append([*a[:2], *b[:2], _logit(weak), a[2], b[2]])
        for shape, share, places in _BUMPS:
            # The narrowest may rest on the very first failure, or the last.
            inset = 0 if shape == MAX_RATIO else 0.5 / places
            for origin in map(place, np.linspace(inset, 1 - inset, places)):
                bump, w = (-0.3 * ones, np.log(shape) * ones), _logit(share * failing)
                starts.append([*bump, self._level, 0 * ones, w, origin, 0 * ones])
        return np.stack(starts, axis=1)

    def _within(self, starts: Floats, held: Floats) -> tuple[Floats, Floats]:
        """The points and the box of `Climber.climb`. A held unknown has no room."""
        free = np.isnan(held[:, 0])
        low, high = (sign * _BOX[:, None] * np.ones_like(self._unit) for sign in (-1, 1))
        high[3] = np.log(MAX_RATIO)
        low[3] = -high[3] if free[0] else low[3]
        if not free[0]:
            starts[1] = low[1] = high[1] = np.log(held[0] / self._power)
        if not free[2]:
            low[3] = high[3] = np.log(held[2] / held[0])
        for c, origin in ((0, 5), (2, 6)):
            if not free[c + 1]:
                low[c], high[c], starts[origin] = 0, 0, self._standard(held[c + 1])
        if not (self._mixed and free[4]):
            low[4] = high[4] = _logit(held[4]) if self._mixed else 0
        starts[3] -= starts[1]
        starts[:UNKNOWNS] = np.clip(starts[:UNKNOWNS], low[:, None], high[:, None])
        return starts.T.copy(), np.array([low, high]).transpose(2, 0, 1).copy()

    def _parameters(self, points: Floats) -> Floats:
        c1, u, c2, ratio, w, origin1, origin2 = points.T
        found = []
        for c, shape, origin in ((c1, np.exp(u), origin1), (c2, np.exp(u + ratio), origin2)):
            log_scale = np.log(self._unit) + (origin - c / shape) / self._power
            found += [shape * self._power, np.exp(np.clip(log_scale, -_LARGEST_LOG, _LARGEST_LOG))]
        return np.array([*found, 1 / (1 + np.exp(-w))] if self._mixed else found)


def in_order(parameters: Floats) -> Floats:
    """With the one that acts earlier first: the flatter mode, or the shorter lives."""
    by = 1 if len(parameters) == UNKNOWNS else 0
    return np.where(parameters[by] > parameters[by + 2], swapped(parameters), parameters)


def swapped(parameters: Floats) -> Floats:
    """The same laws, with the two in the other order."""
    return np.concatenate([parameters[[2, 3, 0, 1]], 1 - parameters[4:]])


def _turn_share(starts: Floats) -> Floats:
    return np.where(np.arange(len(starts)) == 4, -1.0, 1.0)[:, None, None]


def _logit(share: Floats) -> Floats:
    return np.asarray(np.log(share) - np.log1p(-share))


def _ranked(points: Floats, heights: Floats, kept: int | None) -> Floats:
    order = np.argsort(-heights, axis=1, kind="stable")[:, :kept]
    return np.ascontiguousarray(np.take_along_axis(points, order[:, :, None], axis=1))
