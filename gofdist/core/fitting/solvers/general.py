"""The maximum of any family's likelihood, where it has no solver of its own."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np

from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.packed_likelihood import PackedLikelihood
from gofdist.core.fitting.solvers.newton import DIFFERENCE, Goal, climb
from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.samples.rows import Rows

if TYPE_CHECKING:
    from gofdist.core.families.family import Family

_MOST_STEPS = 100
_REACH = 9.0
"""Of a move from a fair start. One that goes further is on its way to a limit."""
_NEARBY = Goal(6, gain=4e-4, reach=2.5, rest=0.02, steady=True)
"""Newton's method squares the error, so its last step leaves about 1e-4."""
FIRM = Goal(_MOST_STEPS // 2, reach=_REACH, steady=True)
"""Level ground, where the data do not fix some parameter, never passes for such a maximum."""
_LEAPS = [sign * 2.0**power for power in range(5, -2, -1) for sign in (1, -1)]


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
    likelihood = (PackedLikelihood if unfamiliar else Likelihood)(family, rows)
    whole = _Surface(family, likelihood, start, free)
    goal = Goal(_MOST_STEPS // 2, reach=_REACH) if unfamiliar else Goal(_MOST_STEPS)
    at, _, arrived, going = _ascend(whole, rows, goal)
    if unfamiliar and going.size:
        at[going], arrived[going] = _compass(whole.of(going), at[going]), True
    return np.where(arrived & ~np.isnan(at).any(axis=1), whole.parameters(at), np.nan)


def maximise_nearby(family: "Family", rows: Rows, start: Floats, free: Sequence[int]) -> Floats:
    """From the law that drew the samples. NaN unless a few steps reach a smooth maximum."""
    whole = _Surface(family, PackedLikelihood(family, rows), start, free)
    at, _, arrived, _ = _ascend(whole, rows, _NEARBY)
    return np.where(arrived, whole.parameters(at), np.nan)


def maximise_firmly(family: "Family", rows: Rows, start: Floats, free: Sequence[int]) -> Floats:
    whole = _Surface(family, PackedLikelihood(family, rows), start, free)
    at, _, arrived, _ = _ascend(whole, rows, FIRM)
    return np.where(arrived, whole.parameters(at), np.nan)


def maximise_afar(family: "Family", rows: Rows, start: Floats, free: Sequence[int]) -> Floats:
    """Where the maximum may be powers of ten away, as when a shape stands for the unit of time."""
    whole = _Surface(family, PackedLikelihood(family, rows), start, free)
    at = np.zeros((start.shape[1], len(free)))
    value = np.nan_to_num(whole(at), nan=-np.inf, neginf=-np.inf)
    for _, axis, leap in itertools.product(range(2), np.eye(len(free)), _LEAPS):
        better = (tried := whole(at + leap * axis)) > value
        at, value = at + leap * axis * better[:, None], np.where(better, tried, value)
    whole = replace(whole, start=whole.parameters(at))
    at, axes, arrived, _ = _ascend(whole, rows, Goal(2 * _MOST_STEPS))
    # So far out, a climber also comes to rest on the level ground before a limit.
    around = [whole(at + sign * 0.1 * axis) for axis in axes.transpose(2, 0, 1) for sign in (1, -1)]
    arrived &= ~(np.array(around) > whole(at) - 1e-5).any(axis=0)
    return np.where(arrived, whole.parameters(at), np.nan)


def _ascend(whole: _Surface, rows: Rows, goal: Goal) -> tuple[Floats, Floats, Flags, Ints]:
    """The moves and their last axes, which samples arrived, and those still going."""
    size, failures = whole.start.shape[1], np.where(rows.failed, rows.count, 0).sum(axis=0)

    @lru_cache(maxsize=2)
    def surface_of(samples: bytes) -> _Surface:
        chosen = np.frombuffer(samples, np.int64)
        return whole if len(chosen) == size else whole.of(chosen)

    def height(points: Floats, samples: Ints) -> Floats:
        return np.column_stack([*map(surface_of(samples.tobytes()), points.swapaxes(0, 1))])

    at, axes = np.zeros((size, len(whole.free))), np.tile(np.eye(len(whole.free)), (size, 1, 1))
    return at, axes, *climb(height, at, axes, failures, np.arange(size, dtype=np.int64), goal)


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
