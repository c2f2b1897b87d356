"""The nearest maximum of a function of one variable, for many samples at once."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints

Height: TypeAlias = Callable[[Floats, Ints], Floats]
"""Of points, given which samples they are for. It is −∞ where it has no value."""

_CLOSE, _LEVEL = 1e-6, 1e-9
"""A search ends in so narrow a bracket, or when its next point could gain no more than this."""
_GOLDEN = (3 - 5**0.5) / 2
_MOST_STEPS = 60


def climb_line(height: Height, start: Floats, low: Floats, high: Floats) -> None:
    """The maximum is the highest point that `height` is asked for, so it must keep its own record.

    A climb ends if it reaches `low` or `high`, or a height of ∞.
    """
    going = np.arange(len(start))
    # The rows are a point behind, the best point, and one ahead.
    at = np.array([np.minimum(start + 1, high), start, start])
    values = np.array([height(at[0], going), *[height(start, going)] * 2])
    turned = values[0] > values[1]
    at[:, turned], values[:, turned] = at[[1, 0, 0]][:, turned], values[[1, 0, 0]][:, turned]
    for _ in range(_MOST_STEPS):
        best = at[1, going]
        stride = np.where(turned[going], 1, -1) * (1 + 0.25 * abs(best - start[going]))
        at[2, going] = np.clip(best + stride, low[going], high[going])
        going = going[(at[2, going] != best) & (values[1, going] < np.inf)]
        if not going.size:
            break
        values[2, going] = height(at[2, going], going)
        going = going[(values[2, going] > values[1, going]) | (values[1, going] == -np.inf)]
        at[:2, going], values[:2, going] = at[1:, going], values[1:, going]
    _narrow(height, at, values, np.flatnonzero((at[2] != at[1]) & np.isfinite(values[1])))


def _narrow(height: Height, ends: Floats, heights: Floats, going: Ints) -> None:
    """Brent's method: to the top of a parabola through the three best points, or by the
    golden section where that fails, as at a corner."""
    order = np.argsort(-heights, axis=0, kind="stable")
    points, values = (np.take_along_axis(each, order, axis=0) for each in (ends, heights))
    bracket, last_moves = np.sort(ends[[0, 2]], axis=0), np.full((2, ends.shape[1]), np.inf)
    for _ in range(_MOST_STEPS):
        best, (low, high) = points[0, going], bracket[:, going]
        away = points[1:, going] - best
        slopes = (values[1:, going] - values[0, going]) / away
        bend = (slopes[0] - slopes[1]) / (away[0] - away[1])
        move = (away[0] - slopes[0] / bend) / 2
        sound = (bend < 0) & (low < best + move) & (best + move < high)
        sound &= abs(move) < last_moves[1, going] / 2
        arrived = sound & (-bend * move**2 < _LEVEL) & (abs(away).max(axis=0) < 0.1)
        wider = np.where(high - best > best - low, high, low) - best
        move = np.where(sound, move, _GOLDEN * wider)
        move = np.where(abs(move) < _CLOSE / 4, np.sign(wider) * _CLOSE / 4, move)
        on = ~arrived & (high - low > _CLOSE)
        going, best, move = going[on], best[on], move[on]
        if not going.size:
            break
        last_moves[:, going] = np.where(sound[on], abs(move), abs(wider[on])), last_moves[0, going]
        tried = best + move
        reached = height(tried, going)
        better = reached > values[0, going]
        bracket[((move > 0) != better).astype(int), going] = np.where(better, best, tried)
        known = np.vstack([values[:, going], reached])
        order = np.argsort(-known, axis=0, kind="stable")[:3]
        values[:, going] = np.take_along_axis(known, order, axis=0)
        points[:, going] = np.take_along_axis(np.vstack([points[:, going], tried]), order, axis=0)
