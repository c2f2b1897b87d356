"""The log-likelihood of any family with covariates, and its slopes and curvatures.

Covariates only shift the logarithm of a level's times. So differences are needed in that shift and
in the family's other parameters alone, however many the terms.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np

from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.solvers.general import FIRM, moved
from gofdist.core.fitting.solvers.newton import climb, derivatives, stencil
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.samples.rows import Rows

if TYPE_CHECKING:
    from gofdist.core.families.family import Family


class _ByLevel(Likelihood):
    """With a sum for each sample and level."""

    def __init__(self, family: "Family", rows: Rows, level: Ints, levels: int) -> None:
        self._cells, self._levels = level + levels * np.arange(level.shape[1]), levels
        super().__init__(family, rows)
        self._seen = np.bincount(
            self._cells.ravel(), (rows.count * rows.exact).ravel(), levels * level.shape[1]
        )

    def _sums_of(self, rows: Rows, at: tuple[Ints, ...]) -> Ints:
        return np.asarray(self._cells[at[0] % len(self._cells), at[1]])

    def shifted(self, parameters: Floats, shift: Floats) -> Floats:
        total, factor = -self._seen * shift, np.exp(-shift)
        for term, cell, count, times in self._parts:
            if cell.size:
                own = parameters[:, cell // self._levels] if parameters.shape[1] > 1 else parameters
                total += np.bincount(cell, count * term(times * factor[cell], own), total.size)
        return total


class LevelSurface:
    """Over moves from a start: of the parameters at `free`, and then of the line, in spreads.

    `parameters` have a scale of 1, and the logarithm of each level's scale is `design @ line`.
    Points have a row for each sample.
    """

    def __init__(
        self,
        family: "Family",
        rows: Rows,
        design: Floats,
        free: Sequence[int],
        parameters: Floats,
        line: Floats,
        spread: Floats,
    ) -> None:
        self._family, self._rows, self._whole, self._free = family, rows, design, free
        self._start, self._line, self._spread = parameters, line, spread
        present, level = np.unique(rows.levels, return_inverse=True)
        self._design, self.width = design[present], len(free) + len(line)
        self._likelihood = _ByLevel(family, rows, level.reshape(rows.count.shape), len(present))

    def of(self, samples: Ints) -> Self:
        starts = (array[..., samples] for array in (self._start, self._line, self._spread))
        rows = self._rows.samples(samples)
        return type(self)(self._family, rows, self._whole, self._free, *starts)

    def parameters(self, at: Floats) -> Floats:
        found = self._start + np.zeros(len(at))
        for i, by in zip(self._free, at.T, strict=False):
            found[i] = moved(found[i], by, self._family.domains[i])
        return found

    def line(self, at: Floats) -> Floats:
        return np.asarray(self._line + self._spread * at[:, len(self._free) :].T)

    def __call__(self, at: Floats) -> Floats:
        shift = (self.line(at).T @ self._design.T).ravel()
        sums = self._likelihood.shifted(self.parameters(at), shift)
        return np.asarray(sums.reshape(len(at), -1).sum(axis=1))

    def slopes(self, at: Floats) -> tuple[Floats, Floats, Floats]:
        """The height, the slope and the curvature."""
        own, size, design = len(self._free), len(at), self._design
        shift = self.line(at).T @ design.T

        def moved_by(step: Floats) -> Floats:
            parameters = self.parameters(at[:, :own] + step[:own])
            further = shift + step[own] * self._spread[:, None]
            return self._likelihood.shifted(parameters, further.ravel())

        centre = moved_by(np.zeros(own + 1))
        steps = stencil(np.zeros((1, own + 1)), np.eye(own + 1)[None])[0]
        rises, bends = derivatives(centre, np.array([*map(moved_by, steps)]).T, own + 1)
        rises, bends = rises.reshape(size, -1, own + 1), bends.reshape(size, -1, own + 1, own + 1)
        cross = bends[..., :own, own].mT @ design
        within = (design.T * bends[:, None, :, own, own]) @ design
        return (
            centre.reshape(size, -1).sum(axis=1),
            np.hstack([rises[..., :own].sum(axis=1), rises[..., own] @ design]),
            np.block([[bends[..., :own, :own].sum(axis=1), cross], [cross.mT, within]]),
        )

    def summit(self) -> Floats:
        """NaN where none is found."""
        rows, size = self._rows, len(self._spread)

        @lru_cache(maxsize=2)
        def part(samples: bytes) -> LevelSurface:
            chosen = np.frombuffer(samples, np.int64)
            return self if len(chosen) == size else self.of(chosen)

        at, axes = np.zeros((size, self.width)), np.tile(np.eye(self.width), (size, 1, 1))
        arrived, _ = climb(
            lambda points, samples: part(samples.tobytes())(points[:, 0])[:, None],
            at,
            axes,
            np.maximum((rows.count * rows.failed).sum(axis=0), 1),
            np.arange(size, dtype=np.int64),
            FIRM,
            lambda points, samples: part(samples.tobytes()).slopes(points)[1:],
        )
        return np.where(arrived[:, None], at, np.nan)
