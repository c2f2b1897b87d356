"""Newton's method with differences, from several points of one sample's parameter space at once."""

import itertools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints

Height: TypeAlias = Callable[[Floats, Ints], Floats]
"""Of points in the shape (climbers, points, coordinates), given which climbers they are."""

_DIFFERENCE = 0.01
_LONGEST = 3.0
_SETTLED = 2e-5
_MOST_STEPS = 60
_STRETCHES = np.array([4, 2, 0.5, 0.25, 0.1, 0.03, 0.01, 1e-3])


def stencil(at: Floats, axes: Floats) -> Floats:
    """The points whose heights `derivatives` takes. A climber's axes are its matrix's columns."""
    unit = np.eye(at.shape[1])
    ways = np.array([*unit, *(a + b for a, b in itertools.combinations(unit, 2))])
    moves = _DIFFERENCE * np.vstack([0 * unit[0], ways, -ways])
    return np.asarray(at[:, None] + moves @ axes.swapaxes(1, 2))


def derivatives(heights: Floats, width: int) -> tuple[Floats, Floats]:
    above, below = np.split(heights[:, 1:], 2, axis=1)
    bends = (above + below - 2 * heights[:, :1]) / _DIFFERENCE**2
    curvature = bends[:, :width, None] * np.eye(width)
    for k, (i, j) in enumerate(itertools.combinations(range(width), 2), width):
        curvature[:, i, j] = curvature[:, j, i] = (bends[:, k] - bends[:, i] - bends[:, j]) / 2
    return (above - below)[:, :width] / (2 * _DIFFERENCE), curvature


def climb(height: Height, at: Floats, axes: Floats, going: Ints) -> None:
    """Moves the climbers that are `going` to a summit, in place.

    Their axes become those along which the height falls as −x²/2, so that a narrow ridge costs
    no accuracy.
    """
    for _ in range(_MOST_STEPS):
        if not going.size:
            return
        heights = height(stencil(at[going], axes[going]), going)
        sound = np.isfinite(heights).all(axis=1)
        cramped = going[~sound & np.isfinite(heights[:, 0])]
        axes[cramped] /= 8
        cramped = cramped[abs(axes[cramped]).max(axis=(1, 2)) > 1e-10]
        going, heights = going[sound], heights[sound]
        slope, curvature = derivatives(heights, at.shape[1])
        bends, turn = np.linalg.eigh(-curvature)
        turned = axes[going] @ turn
        length = np.minimum(1 / np.sqrt(abs(bends) + 1e-4), 100 / abs(turned).max(axis=1))
        slope, turned = np.einsum("bij,bi->bj", turn, slope) * length, turned * length[:, None]
        axes[going] = turned / np.maximum(abs(turned).max(axis=1, keepdims=True) / _LONGEST, 1)
        step, promised = np.einsum("bij,bj->bi", turned, slope), (slope**2).sum(axis=1) / 2
        step /= np.maximum(abs(step).max(axis=1, keepdims=True) / _LONGEST, 1)
        gain = _advance(height, at, going, step, heights[:, 0], promised)
        # Where Newton's promise is small and kept, what remains is far smaller.
        kept = (promised < 15 * _SETTLED) & (abs(gain - promised) < 0.1 * promised)
        rescaled = (length < 0.1).any(axis=1)
        settled = ((gain < _SETTLED) | kept) & ~rescaled
        going = np.concatenate([going[~settled], cramped])


def _advance(
    height: Height, at: Floats, going: Ints, step: Floats, before: Floats, promised: Floats
) -> Floats:
    """Takes each step, or the best multiple of one that gains otherwise than promised."""
    if not going.size:
        return before
    gain = height((at[going] + step)[:, None], going)[:, 0] - before
    stretch = np.ones(len(going))
    odd = np.flatnonzero(~(abs(gain - promised) < 0.3 * promised + _SETTLED))
    if odd.size:
        tried = at[going[odd], None] + _STRETCHES[:, None] * step[odd, None]
        gains = np.column_stack([gain[odd], height(tried, going[odd]) - before[odd, None]])
        best = gains.argmax(axis=1)
        gain[odd], stretch[odd] = gains[np.arange(len(odd)), best], np.append(1, _STRETCHES)[best]
    at[going] += np.where(gain > 0, stretch, 0)[:, None] * step
    return np.asarray(np.maximum(gain, 0))
