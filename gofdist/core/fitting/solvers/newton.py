"""Newton's method with differences for derivatives, for many climbers at once.

Differences are taken along the axes of the last curvature, so a narrow ridge costs no accuracy.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats, Ints

Height: TypeAlias = Callable[[Floats, Ints], Floats]
"""Of points in the shape (climbers, points, coordinates), given which climbers they are."""

Slopes: TypeAlias = Callable[[Floats, Ints], tuple[Floats, Floats]]
"""The slope and the curvature of a height, at one point for each climber."""

DIFFERENCE = 2e-4
_LONGEST_STEP, _LONGEST_AXIS = 2.0, 30.0


class Goal(NamedTuple):
    """When a climber has arrived, and when it gives up."""

    steps: int
    gain: float = 1e-9
    """The most that the last step may promise, twice over, as a share of the climber's weight."""
    strict: bool = True
    """Whether it must come to rest at a strict maximum, with room around it."""
    reach: float = np.inf
    """A climber that goes further is on its way to a limit."""
    rest: float = 1e-3
    """The longest last step to a strict maximum."""
    steady: bool = False
    """Whether the curvature must be what it was a step before, as it is not at a corner."""


def stencil(at: Floats, axes: Floats) -> Floats:
    """The points whose heights `derivatives` takes. A climber's axes are its matrix's columns."""
    unit = np.eye(at.shape[1])
    ways = np.array([*unit, *(a + b for a, b in itertools.combinations(unit, 2))])
    return np.asarray(at[:, None] + DIFFERENCE * np.vstack([ways, -ways]) @ axes.swapaxes(1, 2))


def derivatives(centre: Floats, around: Floats, width: int) -> tuple[Floats, Floats]:
    above, below = around[:, : around.shape[1] // 2], around[:, around.shape[1] // 2 :]
    bends = (above - 2 * centre[:, None] + below) / DIFFERENCE**2
    curvature = bends[:, :width, None] * np.eye(width)
    for k, (i, j) in enumerate(itertools.combinations(range(width), 2), width):
        curvature[:, i, j] = curvature[:, j, i] = (bends[:, k] - bends[:, i] - bends[:, j]) / 2
    return (above - below)[:, :width] / (2 * DIFFERENCE), curvature


def climb(
    height: Height,
    at: Floats,
    axes: Floats,
    weight: Floats,
    going: Ints,
    goal: Goal,
    slopes: Slopes | None = None,
) -> tuple[Flags, Ints]:
    """Moves the climbers that are `going`, in place. Gives which arrived, and those still going.

    Their axes become those along which the height falls as −weight·x²/2.
    """
    arrived, value = np.zeros(len(at), bool), height(at[going, None], going)[:, 0]
    for _ in range(goal.steps):
        own = weight[going]
        if slopes is None:
            around = height(stencil(at[going], axes[going]), going)
            slope, curvature = derivatives(value, around, at.shape[1])
        else:
            (slope, curvature), ways = slopes(at[going], going), axes[going]
            slope, curvature = np.einsum("bij,bi->bj", ways, slope), ways.mT @ curvature @ ways
        sound = np.isfinite(curvature.sum(axis=(1, 2)))
        bends, turn = np.linalg.eigh(np.where(sound[:, None, None], -curvature, 0))
        turned, slope = axes[going] @ turn, np.einsum("bij,bi->bj", turn, slope)
        stiffness = np.maximum(abs(bends), 1e-6 * own[:, None])
        step = np.einsum("bij,bj->bi", turned, slope / stiffness)
        longest = abs(step).max(axis=1)
        done = sound & ((slope**2 / stiffness).sum(axis=1) < goal.gain * own)
        # Along an axis that was far too long, the differences cannot be trusted.
        at_rest = (longest < goal.rest) & (bends[:, 0] > 0)
        done &= at_rest if goal.strict else bends[:, -1] < 100 * own
        if goal.steady:
            done &= (abs(bends / own[:, None] - 1) < 0.5).all(axis=1)
        turned *= np.sqrt(own[:, None] / stiffness)[:, None, :]
        turned /= np.maximum(abs(turned).max(axis=1, keepdims=True) / _LONGEST_AXIS, 1)
        axes[going] = np.where(sound[:, None, None], turned, axes[going] / 8)
        step = np.where(sound[:, None], step * np.minimum(1, _LONGEST_STEP / longest)[:, None], 0)
        last = done & (longest < max(1e-2, goal.rest))  # so short a step needs no check
        at[going[last]] += step[last]
        arrived[going[done]] = True
        if not goal.strict:  # beside an edge, try again with shorter axes
            sound |= np.isfinite(value) & (abs(axes[going]).max(axis=(1, 2)) > 1e-8)
        moving = sound & ~last & (abs(at[going]).max(axis=1) < goal.reach)
        going, step, value, done = going[moving], step[moving], value[moving], done[moving]
        value = _uphill(height, at, going, step, value)
        if not (going := going[~done]).size:
            break
        value = value[~done]
    return arrived, going


def _uphill(height: Height, at: Floats, going: Ints, step: Floats, value: Floats) -> Floats:
    """Halves each step until it loses nothing, and takes it. The value is NaN where none does."""
    reached, trying = np.full_like(value, np.nan), np.arange(len(going))
    for _ in range(30):
        if not trying.size:
            break
        tried = height((at[going[trying]] + step[trying])[:, None], going[trying])[:, 0]
        good = np.isfinite(tried) & (tried >= value[trying] - 1e-12 * abs(value[trying]))
        reached[trying[good]], trying = tried[good], trying[~good]
        step[trying] /= 2
    at[going] += step
    return reached
