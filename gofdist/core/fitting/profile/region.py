"""The least and greatest values of some quantities, where a log-likelihood is near its maximum.

Those are the ends of their profile-likelihood intervals. For a quantity g and a goal c, the point
that maximises ℓ − K (g − c)²/2 lies exactly on g's profile, so no parameter has to be solved for.
The goal is moved outwards until ℓ has fallen far enough, or has stopped falling.

Everything is on scales that have no ends. A slight pull toward their centres keeps a maximum at a
finite place even where the true one is on a boundary, at a cost in ℓ of about `_PULL`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gofdist.core.fitting.solvers.newton import Goal, Height, climb, derivatives, stencil
from gofdist.core.numerics.arrays import Floats, Ints

_PULL = 5e-4
_STIFFNESS = 30.0
_CLOSE = 2e-3
_FAR, _FARTHEST = 5.0, 300.0
_MOST_GOALS = 40
_AXIS_ERRORS = 50.0
"""Standard errors to a climber's axis, which makes its differences a hundredth of one."""
_SUMMIT = Goal(60, gain=1e-3 / _AXIS_ERRORS**2, strict=False)


@dataclass(frozen=True)
class Surface:
    """Both functions take a row of coordinates for each point."""

    log_likelihood: Callable[[Floats], Floats]
    quantity: Callable[[Floats, int], Floats]
    """The quantity of that number."""

    def pulled(self, points: Floats) -> Floats:
        flat = points.reshape(-1, points.shape[-1])
        height = self.log_likelihood(flat) - _PULL * np.sqrt(1 + flat**2).sum(axis=1)
        return np.where(np.isfinite(height), height, -np.inf).reshape(points.shape[:-1])

    def outward(self, points: Floats, ends: Ints) -> Floats:
        """End 2i is the low end of quantity i, and 2i + 1 its high end. Each has its own points."""
        values = np.empty(points.shape[:-1])
        for number in np.unique(ends // 2).tolist():
            own = ends // 2 == number
            flat = points[own].reshape(-1, points.shape[-1])
            values[own] = self.quantity(flat, number).reshape(-1, points.shape[1])
        return np.asarray(values * (2 * (ends % 2) - 1)[:, None])


def extremes(surface: Surface, start: Floats, summit: float, error: float, roots: Floats) -> Floats:
    """A row of (low, high) for each quantity, over the points where √(2 (summit − ℓ)) ≤ its root.

    `start` is at or near the maximum, and `error` a guess at the coordinates' standard error.
    """
    top, axes = start[None].copy(), _AXIS_ERRORS * error * np.eye(len(start))[None]
    for _ in range(2):
        _climb(lambda points, _: surface.pulled(points), top, axes, np.arange(1))
    summit = max(summit, float(np.nan_to_num(surface.log_likelihood(top)[0], nan=-np.inf)))
    ends, roots = np.arange(2 * len(roots)), np.repeat(roots, 2)
    search = _Search(surface, summit, axes[0])
    reached, points = search.run(ends, np.repeat(top, len(ends), axis=0), roots)
    # One end's point may lie further out for another: past a second summit, or where the estimate
    # is infinite and so gave no start. That end is then sought again from there.
    others = surface.outward(np.repeat(points[None], len(ends), axis=0), ends)
    others[np.isnan(others) | (roots[None] > roots[:, None])] = -np.inf
    best, known = others.max(axis=1), np.where(np.isnan(reached), -np.inf, reached)
    again = np.flatnonzero((best > known + 0.01 * search.errors) & (best < np.inf))
    if again.size:
        starts = points[others.argmax(axis=1)[again]]
        reached[again] = search.run(ends[again], starts, roots[again])[0]
    reached = np.where((best == np.inf) | np.isin(ends, again), np.fmax(reached, best), reached)
    return np.asarray(reached.reshape(-1, 2) * [-1, 1])


def _climb(height: Height, at: Floats, axes: Floats, going: Ints) -> None:
    climb(height, at, axes, np.full(len(at), _AXIS_ERRORS**2), going, _SUMMIT)


class _Search:
    def __init__(self, surface: Surface, summit: float, axes: Floats) -> None:
        self._surface, self._summit, self._axes = surface, summit, axes
        self.errors = np.zeros(0)
        """Of the last run's quantities, by the delta method, but at most 1."""

    def run(self, ends: Ints, at: Floats, roots: Floats) -> tuple[Floats, Floats]:
        """Each end, times −1 if it is a low one, and the last point on the way to it."""
        surface, axes = self._surface, np.repeat(self._axes[None], len(ends), axis=0)
        origin = surface.outward(at[:, None], ends)[:, 0]
        slope = derivatives(origin, surface.outward(stencil(at, axes), ends), at.shape[1])[0]
        spread = np.sqrt((slope**2).sum(axis=1))
        self.errors = errors = np.clip(np.nan_to_num(spread / _AXIS_ERRORS, nan=1.0), 1e-12, 1.0)
        heading = np.nan_to_num(np.einsum("bij,bj->bi", axes, slope) / spread[:, None] ** 2)
        paths = [
            _Path(_Point(origin[i], origin[i], root, at[i].copy()), roots[i], errors[i], heading[i])
            for i, root in enumerate(self._roots(at).tolist())
        ]
        goals, going = origin.copy(), np.flatnonzero(np.isfinite(origin))

        def height(points: Floats, own: Ints) -> Floats:
            off = (surface.outward(points, ends[own]) - goals[own, None]) / errors[own, None]
            return np.asarray(np.fmax(surface.pulled(points) - _STIFFNESS / 2 * off**2, -np.inf))

        for _ in range(_MOST_GOALS):
            if not going.size:
                break
            goals[going], guesses = zip(*(paths[i].next_goal() for i in going), strict=True)
            tried = np.array(guesses)
            at[going] = tried[np.arange(len(going)), height(tried, going).argmax(axis=1)]
            _climb(height, at, axes, going)
            found = surface.outward(at[going, None], ends[going])[:, 0], self._roots(at[going])
            for i, value, root in zip(going, *found, strict=True):
                paths[i].add(_Point(goals[i], value, root, at[i].copy()))
            going = np.array([i for i in going if paths[i].end is None], np.int64)
        reached = [path.inside.value if path.end is None else path.end for path in paths]
        return np.array(reached), np.array([path.nearest.at for path in paths])

    def _roots(self, points: Floats) -> Floats:
        fall = np.nan_to_num(self._summit - self._surface.log_likelihood(points), nan=np.inf)
        return np.asarray(np.sqrt(2 * np.maximum(fall, 0)))


@dataclass(frozen=True)
class _Point:
    goal: float
    value: float
    root: float
    """√(2 (summit − ℓ)), which is nearly linear in the value."""
    at: Floats


class _Path:
    """The secant method on one profile, within a bracket once there is one."""

    def __init__(self, start: _Point, root: float, error: float, heading: Floats) -> None:
        self._start, self._root, self._error, self._heading = start, root, error, heading
        self._points = [start]
        self.inside = self.nearest = start
        self._outside: _Point | None = None
        self.end: float | None = None

    def next_goal(self) -> tuple[float, Floats]:
        """With some points from which to climb."""
        last, inside = self._points[-1], self.inside
        if len(self._points) == 1:
            move = min(self._error * max(self._root - last.root, 0.2), 1.0)
            heading = self._heading
        else:
            before = self._points[-2]
            stride = last.goal - before.goal
            heading = (last.at - before.at) / stride
            move = (self._root - last.root) * stride / (last.root - before.root or 1e-300)
            if self._outside is None:
                longest = min(3 * stride, max(1.2, (last.goal - self._start.goal) / 3))
                move = min(move, longest) if move > 0 else longest
            elif not inside.goal < last.goal + move < self._outside.goal or self._stalled():
                move = (inside.goal + self._outside.goal) / 2 - last.goal
        guesses = [last.at + heading * move, last.at, inside.at]
        return last.goal + move, np.array(guesses)

    def add(self, point: _Point) -> None:
        before, miss = self._points[-1], self._root - point.root
        self._points.append(point)
        if miss >= 0:
            self.inside = self.nearest = point
        else:
            self._outside = point
        if miss >= 0 and self._overflowing(point):
            self.end = np.inf
        elif abs(miss) < _CLOSE:
            rise = point.root - before.root
            self.nearest = point
            self.end = point.value + (
                miss * (point.value - before.value) / rise if abs(rise) > abs(miss) else 0
            )
        elif self._outside is not None:
            if self._outside.goal - self.inside.goal < 1e-4 * self._error:
                self.end = self.inside.value
        elif self._endless(before, point):
            self.end = np.inf
        elif point.goal - point.value > 1e3 * self._error + _FAR:  # the quantity has an end
            self.end = point.value

    def _stalled(self) -> bool:
        misses = [abs(point.root - self._root) for point in self._points[-3:]]
        return len(self._points) > 4 and misses[-1] > misses[0] / 2

    def _overflowing(self, point: _Point) -> bool:
        """Whether going on would take a number beyond the range of floating point."""
        dragged = point.value - self._start.value > 2 and abs(point.at).max() > _FARTHEST
        return bool(dragged or point.value > _FARTHEST)

    def _endless(self, before: _Point, point: _Point) -> bool:
        """Whether ℓ has all but stopped falling, far out and short of the level."""
        gone = point.value - max(self._start.value, 0)
        fall, left = abs(point.root**2 - before.root**2), self._root**2 - point.root**2
        return gone > _FAR and fall < (0.02 * left + 2 * _PULL) * (point.value - before.value)
