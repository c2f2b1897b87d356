"""The maximum of any family's likelihood, by Newton's method with differences for derivatives."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.samples.rows import Rows

if TYPE_CHECKING:
    from gofdist.core.families.family import Family

_DIFFERENCE = 2e-4
_LONGEST_STEP = 2.0
_MOST_STEPS = 100
_REACH = 9.0
"""Of a move from a fair start. One that goes further is on its way to a limit."""


def moved(values: Floats, by: Floats, domain: tuple[float, float]) -> Floats:
    """`by` is on a scale that stretches the domain over the whole line: a logarithm or a logit."""
    low, high = domain
    if high == np.inf:
        return values + by if low == -np.inf else low + (values - low) * np.exp(by)
    if low == -np.inf:
        return high - (high - values) * np.exp(-by)
    return np.asarray(low + (high - low) / (1 + np.exp(-by) * (high - values) / (values - low)))


@dataclass(frozen=True)
class _Surface:
    """The log-likelihood over moves of the free parameters, a row of them for each sample."""

    family: "Family"
    likelihood: Likelihood
    start: Floats
    free: Sequence[int]

    def parameters(self, at: Floats) -> Floats:
        found, names = self.start.copy(), self.family.parameter_names
        for i, by in zip(self.free, at.T, strict=True):
            unit = self.start[names.index("scale")] if names[i] == "loc" else 1.0
            found[i] = moved(found[i], by * unit, self.family.domains[i])
        return found

    def __call__(self, at: Floats) -> Floats:
        return self.likelihood(self.parameters(at))

    def of(self, samples: Ints) -> Self:
        return type(self)(
            self.family, self.likelihood.of(samples), self.start[:, samples], self.free
        )


def maximise(
    family: "Family",
    rows: Rows,
    start: Floats,
    free: Sequence[int] | None = None,
    *,
    unfamiliar: bool = False,
) -> Floats:
    """For all samples at once; NaN where none is found. Only the parameters at `free` move.

    Derivatives are differences along the axes of the last curvature, so that a narrow ridge
    costs no accuracy. An `unfamiliar` likelihood may have corners, or rise toward a limit.
    """
    free = range(len(start)) if free is None else free
    width, size = len(free), start.shape[1]
    estimates, active = np.full(start.shape, np.nan), np.arange(size)
    failures = np.where(rows.failed, rows.count, 0).sum(axis=0)
    surface = _Surface(family, Likelihood(family, rows), start, free)
    at, axes = np.zeros((size, width)), np.tile(np.eye(width), (size, 1, 1))
    value = surface(at)
    for _ in range(_MOST_STEPS // (2 if unfamiliar else 1)):
        slope, curvature = _derivatives(surface, at, axes, value)
        sound = np.isfinite(curvature.sum(axis=(1, 2)))
        bends, turn = np.linalg.eigh(np.where(sound[:, None, None], -curvature, 0))
        axes, slope = axes @ turn, np.einsum("bij,bi->bj", turn, slope)
        stiffness = np.maximum(abs(bends), 1e-6 * failures[active, None])
        step = np.einsum("bij,bj->bi", axes, slope / stiffness)
        longest, promised = abs(step).max(axis=1), (slope**2 / stiffness).sum(axis=1)
        done = sound & (promised < 1e-9 * failures[active]) & (longest < 1e-3) & (bends[:, 0] > 0)
        estimates[:, active[done]] = surface.parameters(at + step)[:, done]
        axes *= np.sqrt(failures[active, None] / stiffness)[:, None, :]
        axes /= np.maximum(abs(axes).max(axis=1, keepdims=True) / 30, 1)
        step *= np.minimum(1, _LONGEST_STEP / longest)[:, None]
        if unfamiliar:
            sound &= abs(at).max(axis=1) < _REACH
        if not (going := np.flatnonzero(sound & ~done)).size:
            return estimates
        if going.size < active.size:
            surface = surface.of(going)
            active, value = active[going], value[going]
            at, axes, step = at[going], axes[going], step[going]
        at, value = _uphill(surface, at, step, value)
    if unfamiliar:
        estimates[:, active] = surface.parameters(_compass(surface, at))
    return estimates


def _compass(surface: _Surface, at: Floats) -> Floats:
    """Tries a step each way along each axis, and so can settle in a corner. Else NaN."""
    value, length = surface(at), np.full(len(at), 0.05)
    directions = [sign * axis for axis in np.eye(at.shape[1]) for sign in (1, -1)]
    for _ in range(_MOST_STEPS // 2):
        before = value
        for direction in directions:
            tried = surface(there := at + length[:, None] * direction)
            better = tried > value + 1e-13 * abs(value)
            at, value = np.where(better[:, None], there, at), np.where(better, tried, value)
        length = np.where(value > before, length, length / 4)
        if length.max() < 1e-7:
            break
    # Beside a corner the likelihood falls gently, and beyond an end of the law's range it is 0.
    near = np.array([surface(at + _DIFFERENCE * direction) for direction in directions])
    return np.where(((length < 1e-7) & np.isfinite(near).all(axis=0))[:, None], at, np.nan)


def _derivatives(
    surface: _Surface, at: Floats, axes: Floats, value: Floats
) -> tuple[Floats, Floats]:
    def across(direction: Floats) -> tuple[Floats, Floats]:
        above, below = (surface(at + h * direction) for h in (_DIFFERENCE, -_DIFFERENCE))
        return (above - below) / (2 * _DIFFERENCE), (above - 2 * value + below) / _DIFFERENCE**2

    slope, curvature = np.empty_like(at), np.empty_like(axes)
    for i in range(at.shape[1]):
        slope[:, i], curvature[:, i, i] = across(axes[:, :, i])
    for i, j in itertools.combinations(range(at.shape[1]), 2):
        both = across(axes[:, :, i] + axes[:, :, j])[1]
        curvature[:, i, j] = curvature[:, j, i] = (
            both - curvature[:, i, i] - curvature[:, j, j]
        ) / 2
    return slope, curvature


def _uphill(surface: _Surface, at: Floats, step: Floats, value: Floats) -> tuple[Floats, Floats]:
    """Halves each step until it loses nothing. The value is NaN where none does."""
    reached, trying = np.full_like(value, np.nan), np.arange(len(at))
    for _ in range(30):
        tried = surface((at + step)[trying])
        good = np.isfinite(tried) & (tried >= value[trying] - 1e-12 * abs(value[trying]))
        reached[trying[good]] = tried[good]
        if good.all():
            break
        surface, trying = surface.of(np.flatnonzero(~good)), trying[~good]
        step[trying] /= 2
    return at + step, reached
