"""Where the intervals of two Weibulls are sought: around every summit that is high enough."""

import math

import numpy as np

from gofdist.core.fitting.profile.scales import Chart, Scale
from gofdist.core.fitting.solvers.pair_search import MAX_RATIO, Search
from gofdist.core.numerics.arrays import Floats

_SAME_HEIGHT, _NEAR_HEIGHT = 1e-3, 0.05
_MOST_CHARTS = 3


class PairAtlas:
    """Of one sample. Its region lies within `fall` of the highest summit."""

    def __init__(self, search: Search, held: Floats, fall: float, last: float) -> None:
        self._search, self._held = search, held
        found, heights = (each[..., 0] for each in search.summits(held))
        self._floor = heights[0] - fall
        apart = np.diff(heights, prepend=np.inf) < -_SAME_HEIGHT
        summits = found.T[apart & (heights > self._floor)][:_MOST_CHARTS]
        self.charts = [_chart(summit, held[:, 0], last) for summit in summits]

    def log_likelihood(self, parameters: Floats) -> Floats:
        return self._search.heights(parameters)

    def opened(self, ends: Floats) -> Floats:
        """An end of a shape is open if the bound on the shapes sets it, and not the data."""
        ends, free = ends.copy(), np.isnan(self._held[:, 0])
        for own, other in ((0, 2), (2, 0)):
            row = int(free[:own].sum())
            for side, limit in enumerate((0, np.inf)):
                if not (free[own] and (side or free[other])):  # a held shape may be any steeper
                    continue
                held = self._held.copy()
                held[own] = ends[row, side]
                if not 0 < held[own, 0] < np.inf:
                    continue
                found, heights = self._search.summits(held)
                ratios = (found[own] / found[other]) ** (1 if side else -1)
                if (heights[ratios > 0.99 * MAX_RATIO] > self._floor - _NEAR_HEIGHT).any():
                    ends[row, side] = limit
        return ends


def _chart(summit: Floats, held: Floats, last: float) -> Chart:
    """A scale is placed by ln Λ at an age within the data, and a shape within its bounds."""
    free = np.isnan(held)
    log_ages = np.log(np.minimum(summit[[1, 3]], last))
    bound = math.log(MAX_RATIO)
    ratio = Scale(-bound if free[0] else -np.inf, bound if free[2] else np.inf)
    share = Scale(0.0, 1.0)
    # The ratio of the shapes stands for the second, or for the first if only that is free.
    at_ratio = 2 if free[2] else 0
    start = np.zeros(len(held))
    start[[1, 3]] = summit[[0, 2]] * (log_ages - np.log(summit[[1, 3]]))
    start[at_ratio] = np.clip(ratio.place(math.log(summit[2] / summit[0])), -6, 6)
    start[4:] = share.place(summit[4:])

    def parameters(points: Floats) -> Floats:
        places = np.zeros((len(held), len(points)))
        places[free] = points.T
        found = np.repeat(held[:, None], len(points), axis=1)
        times = np.exp(ratio.value(places[at_ratio]))
        if free[0]:
            found[0] = summit[0] * np.exp(places[0]) if free[2] else held[2] / times
        found[2] = found[0] * times if free[2] else held[2]
        found[[1, 3]] = np.exp(log_ages[:, None] - places[[1, 3]] / found[[0, 2]])
        found[4:] = share.value(places[4:])
        return np.where(free[:, None], found, held[:, None])

    return Chart(start[free], parameters)
