"""Profile-likelihood intervals of a fit with covariates.

An end is where the likelihood has fallen far enough, and its slope is along the quantity's.
Newton's method finds that in a few steps (Venzon and Moolgavkar 1988), however many the terms. An
end that it misses, as when there is none, is left to the slower search of `region`.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gofdist.core.fitting.profile.region import Surface, extremes
from gofdist.core.fitting.profile.scales import Scale
from gofdist.core.numerics.arrays import Floats

if TYPE_CHECKING:
    from gofdist.core.families.regressed import Regressed

_MOST_STEPS = 12
_CLOSE, _LONGEST = 0.02, 4.0
"""Steps, in standard errors."""
_DIFFERENCE = 1e-5


class Figure(NamedTuple):
    of: Callable[[Floats, Floats], Floats]
    """From the family's parameters at a scale of 1, and the line. Points are columns."""
    scale: Scale


class Profile:
    def __init__(self, fitted: "Regressed") -> None:
        self._surface = fitted.surface_from(fitted.solution)
        self._top, self._failures = np.zeros(self._surface.width), int(fitted.as_given.failures[0])
        self._summit = self._slopes(self._top)

    def intervals(self, figures: Sequence[Figure], confidence: float) -> Floats:
        """A row of (low, high) for each."""
        root = NormalDist().inv_cdf((1 + confidence) / 2)
        places = np.array(
            [[self._end(partial(self._place, f), way * root) for way in (-1, 1)] for f in figures]
        ).reshape(-1, 2)
        if (missed := np.flatnonzero(np.isnan(places).any(axis=1))).size:
            places[missed] = self.searched([figures[i] for i in missed.tolist()], root)
        ends = [figure.scale.value(own) for figure, own in zip(figures, places, strict=True)]
        return np.reshape(ends, (-1, 2))

    def searched(self, figures: Sequence[Figure], root: float) -> Floats:
        """The places of the ends, by the search that needs no derivatives."""
        surface = Surface(
            lambda points: np.hstack([self._surface(point[None]) for point in points]),
            lambda points, nth: self._place(figures[nth], points),
        )
        error = 1 / math.sqrt(self._failures)
        return extremes(surface, self._top, self._summit[0], error, np.full(len(figures), root))

    def _slopes(self, at: Floats) -> tuple[float, Floats, Floats]:
        height, slope, curvature = self._surface.slopes(at[None])
        return float(height[0]), slope[0], -curvature[0]

    def _place(self, figure: Figure, points: Floats) -> Floats:
        surface = self._surface
        return figure.scale.place(figure.of(surface.parameters(points), surface.line(points)))

    def _end(self, place: Callable[[Floats], Floats], root: float) -> float:
        at, (height, slope, information) = self._top, self._summit
        goal, nudges = height - root**2 / 2, _DIFFERENCE * np.eye(len(at))
        for _ in range(_MOST_STEPS):
            way = np.subtract(*np.split(place(np.vstack([at + nudges, at - nudges])), 2))
            uphill, along = np.linalg.lstsq(information, np.nan_to_num([slope, way]).T)[0].T
            room = max(2 * (height - goal) + slope @ uphill, 0)
            step = uphill + np.sign(root) * np.sqrt(room / (way @ along)) * along
            if not (length := np.sqrt(step @ information @ step)) >= 0:
                break
            at = at + step * min(1, _LONGEST / length)
            if length < _CLOSE:
                return float(place(at[None])[0]) if room else math.nan
            height, slope, there = self._slopes(at)
            if not np.isfinite(there).all():
                break
            with suppress(np.linalg.LinAlgError):  # where it is not concave, the last one serves
                np.linalg.cholesky(there)
                information = there
        return math.nan
