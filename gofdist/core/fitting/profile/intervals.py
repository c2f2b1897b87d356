"""Intervals for a fit's parameters, and for what its law says of lives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.fitting.profile.region import Surface, extremes
from gofdist.core.fitting.profile.scales import Chart, ManySummits, Scale
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.rows import Rows

if TYPE_CHECKING:
    from gofdist.core.families.fitted import Fitted

_TIMES_AT_ONCE = 8_000
_NEAR_BOUNDARY = 10.0
"""Where the search starts, on its own scale, for an estimate that lies on a boundary."""


def profile_intervals(
    fitted: "Fitted", confidence: float, quantities: Sequence[Quantity] = ()
) -> Floats:
    """Rows of (low, high), for each free parameter and then each quantity. An end that the data do
    not bound is the end of the range."""
    rows, free = fitted.batch.rows(), fitted.null.free
    first = rows.upper[rows.count > 0].min()
    seen_first = (rows.lower == first) & (rows.upper == first)
    walled = "threshold" in free and seen_first.any()
    with np.errstate(all="ignore"):
        if not (walled and fitted.boundary):
            ends = _Profile(fitted, rows, quantities).intervals(confidence)
            if not (walled and ends[free.index("threshold"), 1] >= first):
                return ends
        # Where a threshold meets a failure, the likelihood is greatest or has no bound, and its
        # fall is not χ². It is regular if that failure is only known to have happened by then.
        blurred = _blurred(fitted, rows, seen_first)
        ends = _Profile(fitted, blurred, quantities).intervals(confidence)
    ends[free.index("threshold"), 1] = first
    return ends


def _blurred(fitted: "Fitted", rows: Rows, chosen: Flags) -> Rows:
    """With those failures left-censored: just one, unless a shape can give a pole there."""
    at, shaped = np.flatnonzero(chosen), bool(fitted.null.family.kind.shapes)
    moved = rows.count[at] if shaped else np.minimum(rows.count[at], at[:, None] == at[0])
    count = rows.count.copy()
    count[at] -= moved
    added = replace(rows.where(at), lower=rows.entry[at], count=moved)
    return replace(rows, count=count).followed_by(added)


class _Profile:
    def __init__(self, fitted: "Fitted", rows: Rows, quantities: Sequence[Quantity]) -> None:
        self._fitted, self._family = fitted, fitted.null.family
        self._rows, self._estimate, self._quantities = rows, fitted.parameters[:, 0], quantities
        self._likelihood = cache(self._likelihood_of)
        self._free = [self._family.parameter_names.index(name) for name in fitted.null.free]
        law, self._last = fitted.first_law, float(fitted.batch.times.max())
        early, late = law.quantile(np.array([0.2, 0.8]) * law.cdf(self._last)).tolist()
        spread = late - early if late > early else abs(self._last) or 1.0
        self._scales = [self._parameter_scale(i, spread) for i in self._free]
        for quantity in quantities:
            if quantity.kind == "survival":
                self._scales.append(Scale(0.0, np.inf))
            elif self._family.positive or quantity.given is not None:
                self._scales.append(Scale(0.0, np.inf, spread))
            else:
                centre = float(np.nan_to_num(quantity.of(law)[0], posinf=self._last))
                unit = max(spread, abs(centre - early))
                self._scales.append(Scale(-np.inf, np.inf, unit, centre))

    def intervals(self, confidence: float) -> Floats:
        if isinstance(self._family, ManySummits):
            return self._over_summits(self._family, confidence)
        start = [s.place(self._estimate[i]) for i, s in zip(self._free, self._scales, strict=False)]
        start = np.nan_to_num(start, posinf=_NEAR_BOUNDARY, neginf=-_NEAR_BOUNDARY).tolist()
        plain, free = Chart(np.array(start), self._parameters), len(self._free)
        own = self._family.chart(self._estimate, self._last)
        if own is None or self._fitted.null.fixed or not self._quantities:
            return self._ends(plain, range(len(self._scales)), confidence)
        of_quantities = self._ends(own, range(free, len(self._scales)), confidence)
        return np.vstack([self._ends(plain, range(free), confidence), of_quantities])

    def _over_summits(self, family: ManySummits, confidence: float) -> Floats:
        """On a boundary the parameters mean too little to have intervals, though lives do."""
        fall = NormalDist().inv_cdf((1 + confidence) / 2) ** 2 / 2
        atlas = family.atlas(self._rows, self._fitted.parameters, self._fitted.null.free, fall)
        ends = np.full((len(self._scales), 2), np.nan)
        numbers = range(len(self._free) if self._fitted.boundary else 0, len(ends))
        for chart in atlas.charts if numbers else ():
            low, high = self._ends(chart, numbers, confidence, atlas.log_likelihood).T
            known = ends[numbers.start :]
            known[:, 0], known[:, 1] = np.fmin(known[:, 0], low), np.fmax(known[:, 1], high)
        return atlas.opened(ends)

    def _ends(
        self,
        chart: Chart,
        numbers: range,
        confidence: float,
        log_likelihood: Callable[[Floats], Floats] | None = None,
    ) -> Floats:
        height = log_likelihood or self._log_likelihood

        def place(points: Floats, nth: int) -> Floats:
            if (beyond := numbers[nth] - len(self._free)) < 0:
                if chart.parameters == self._parameters:
                    return points[:, numbers[nth]]
                values = chart.parameters(points)[self._free[numbers[nth]]]
                return self._scales[numbers[nth]].place(values)
            law = self._family.law(chart.parameters(points))
            return self._scales[numbers[nth]].place(self._quantities[beyond].of(law, len(points)))

        places = extremes(
            Surface(lambda points: height(chart.parameters(points)), place),
            chart.start,
            float(np.fmax(height(self._estimate[:, None])[0], -np.inf)),
            1 / math.sqrt(self._fitted.batch.failures[0]),
            np.full(len(numbers), NormalDist().inv_cdf((1 + confidence) / 2)),
        )
        return np.array([self._scales[i].value(at) for i, at in zip(numbers, places, strict=True)])

    def _parameter_scale(self, i: int, spread: float) -> Scale:
        low, high = self._family.domains_given(self._rows, self._estimate)[i]
        is_time = self._family.parameter_names[i].rstrip("12") in ("scale", "loc", "threshold")
        return Scale(low, high, spread if is_time else 1.0, self._estimate[i])

    def _parameters(self, points: Floats) -> Floats:
        parameters = np.repeat(self._estimate[:, None], len(points), axis=1)
        for i, scale, places in zip(self._free, self._scales, points.T, strict=False):
            parameters[i] = scale.value(places)
        return parameters

    def _likelihood_of(self, width: int) -> Likelihood:
        shape = (len(self._rows.count), width)
        return Likelihood(self._family, self._rows.map(lambda array: np.broadcast_to(array, shape)))

    def _log_likelihood(self, parameters: Floats) -> Floats:
        most = _TIMES_AT_ONCE // len(self._rows.count) + 1
        parts = np.split(parameters, range(most, parameters.shape[1], most), axis=1)
        return np.concatenate([self._likelihood(part.shape[1])(part) for part in parts])
