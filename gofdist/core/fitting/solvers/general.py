"""The maximum of any family's likelihood, where it has no solver of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np

from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.solvers.newton import DIFFERENCE, Goal, climb
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.samples.rows import Rows

if TYPE_CHECKING:
    from gofdist.core.families.family import Family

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

    An `unfamiliar` likelihood may have corners, or rise toward a limit.
    """
    free = range(len(start)) if free is None else free
    size, failures = start.shape[1], np.where(rows.failed, rows.count, 0).sum(axis=0)
    whole = _Surface(family, Likelihood(family, rows), start, free)

    @lru_cache(maxsize=2)
    def surface_of(samples: bytes) -> _Surface:
        chosen = np.frombuffer(samples, np.int64)
        return whole if len(chosen) == size else whole.of(chosen)

    def height(points: Floats, samples: Ints) -> Floats:
        return np.column_stack([*map(surface_of(samples.tobytes()), points.swapaxes(0, 1))])

    at, axes = np.zeros((size, len(free))), np.tile(np.eye(len(free)), (size, 1, 1))
    goal = Goal(_MOST_STEPS // 2, reach=_REACH) if unfamiliar else Goal(_MOST_STEPS)
    arrived, going = climb(height, at, axes, failures, np.arange(size, dtype=np.int64), goal)
    if unfamiliar and going.size:
        at[going], arrived[going] = _compass(whole.of(going), at[going]), True
    return np.where(arrived & ~np.isnan(at).any(axis=1), whole.parameters(at), np.nan)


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
    near = np.array([surface(at + DIFFERENCE * direction) for direction in directions])
    return np.where(((length < 1e-7) & np.isfinite(near).all(axis=0))[:, None], at, np.nan)
