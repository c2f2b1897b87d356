"""The lognormal and the gamma from a threshold. At each trial threshold, the plain family is fitted
to the times since."""

from dataclasses import replace

import numpy as np

from gofdist.core.families.family import Family, Probabilities
from gofdist.core.families.gamma import Gamma
from gofdist.core.families.location_scale import Lognormal
from gofdist.core.families.threshold import ShapedThreshold, above, first_failure, reach
from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.solvers.line_search import climb_line
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.samples.rows import Rows

_START = -1.0


class _Shifted(ShapedThreshold):
    plain: Family
    limit = "normal"
    farthest = 1e-2
    tuned = False
    ranked = False
    pole_below = 0.0
    """A shape below which the density is greatest at the threshold."""

    def fit_from(self, rows: Rows, shape: Floats, scale: Floats, threshold: Floats) -> Floats:
        found = self._fit_plain(above(rows, threshold), np.array([shape, scale]))
        return np.where(threshold < first_failure(rows), [*found, threshold], np.nan)

    def _fit_plain(self, rows: Rows, held: Floats) -> Floats:
        free = np.isnan(held)
        if free.all():
            return self.plain.fit_rows(rows)
        return np.where(free, self.plain.fit_holding(rows, held), held) if free.any() else held

    def climb(self, rows: Rows, shape: Floats, scale: Floats, *, again: bool) -> Floats:
        """In the logarithm of the gap from the threshold to the first failure."""
        rows = replace(rows, until=None)  # under truncation, this climb only gives a start
        first, unit, held = first_failure(rows), reach(rows), np.array([shape, scale])
        firsts = (rows.upper == first) & (rows.count > 0)
        seen = ~(firsts & ~rows.exact).any(axis=0)
        best, heights = np.full((3, len(first)), np.nan), np.full(len(first), -np.inf)

        def height(log_gap: Floats, at: Ints) -> Floats:
            threshold = first[at] - unit[at] * np.exp(log_gap)
            since = above(rows if len(at) == len(first) else rows.samples(at), threshold)
            found = self._fit_plain(since, held[:, at])
            reached = np.nan_to_num(
                Likelihood(self.plain, since)(found), nan=-np.inf, neginf=-np.inf
            )
            better = reached > heights[at]
            best[:, at[better]] = np.array([*found, threshold])[:, better]
            heights[at[better]] = reached[better]
            to_pole = better & (found[0] <= self.pole_below) & (log_gap < _START)
            unbounded = seen[at] & (to_pole | (better & (log_gap <= nearest[at])))
            best[2, at[unbounded]], heights[at[unbounded]] = first[at[unbounded]], np.inf
            return np.where(unbounded, np.inf, reached)

        # A gap that is too small would vanish when the threshold is rounded.
        nearest = np.fmin(np.fmax(np.log(1e-14 * abs(first) / unit), -60.0), _START - 1)
        ones = np.ones_like(first)
        climb_line(height, _START * ones, nearest, -np.log(self.farthest) * ones)
        return best

    def on_link_scale(self, times: Floats, parameters: Floats) -> Floats:
        return self.plain.on_link_scale(np.maximum(times - parameters[2], 0), parameters[:2])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return self.plain.probabilities(np.maximum(times - parameters[2], 0), parameters[:2])


class Lognormal3(_Shifted):
    name = "lognormal3"
    summary = "a lognormal that starts at a threshold"
    parameter_names = ("sigma", "scale", "threshold")
    groups = (("sigma", "scale"), ("scale", "threshold"))
    cost = 2500.0
    plain = Lognormal()
    link = plain.link
    toward_limit = "sigma shrinks"


class Gamma3(_Shifted):
    name = "gamma3"
    summary = "a gamma that starts at a threshold"
    groups = (("scale", "threshold"),)
    cost = 5000.0
    plain = Gamma()
    pole_below = 1.0
