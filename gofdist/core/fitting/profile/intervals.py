"""Intervals for a fit's parameters, its quantiles and its survival."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.profile.region import Surface, extremes
from gofdist.core.fitting.profile.scales import Scale
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.rows import Rows

if TYPE_CHECKING:
    from gofdist.core.families.fitted import Fitted

_TIMES_AT_ONCE = 8_000
_NEAR_BOUNDARY = 10.0
"""Where the search starts, on its own scale, for an estimate that lies on a boundary."""


def profile_intervals(
    fitted: "Fitted", confidence: float, shares: Sequence[float] = (), times: Sequence[float] = ()
) -> Floats:
    """Rows of (low, high): for each free parameter, each share's quantile, and survival at each
    time. An end that the data do not bound is the end of the quantity's range."""
    rows, free = fitted.batch.rows(), fitted.null.free
    first = rows.upper[rows.count > 0].min()
    seen_first = (rows.lower == first) & (rows.upper == first)
    walled = "threshold" in free and seen_first.any()
    with np.errstate(all="ignore"):
        if not (walled and fitted.boundary):
            ends = _Profile(fitted, rows, shares, times).intervals(confidence)
            if not (walled and ends[free.index("threshold"), 1] >= first):
                return ends
        # Where a threshold meets a failure, the likelihood is greatest or has no bound, and its
        # fall is not χ². It is regular if that failure is only known to have happened by then.
        ends = _Profile(fitted, _blurred(fitted, rows, seen_first), shares, times).intervals(
            confidence
        )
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
    def __init__(
        self, fitted: "Fitted", rows: Rows, shares: Sequence[float], times: Sequence[float]
    ) -> None:
        self._fitted, self._family = fitted, fitted.null.family
        self._shares, self._times = shares, times
        self._rows, self._estimate = rows, fitted.parameters[:, 0]
        self._likelihood = cache(self._likelihood_of)
        self._free = [self._family.parameter_names.index(name) for name in fitted.null.free]
        law = self._family.law(self._estimate)
        last = float(fitted.batch.times.max())
        early, late = law.quantile(np.array([0.2, 0.8]) * law.cdf(last)).tolist()
        spread = late - early if late > early else abs(last) or 1.0
        self._scales = [self._parameter_scale(i, spread) for i in self._free]
        for quantile in law.quantile(shares).tolist():
            centre = quantile if math.isfinite(quantile) else last
            whole = Scale(-np.inf, np.inf, max(spread, abs(centre - early)), centre)
            self._scales.append(Scale(0.0, np.inf, spread) if self._family.positive else whole)
        self._scales += [Scale(0.0, np.inf)] * len(times)

    def intervals(self, confidence: float) -> Floats:
        start = [s.place(self._estimate[i]) for i, s in zip(self._free, self._scales, strict=False)]
        root = NormalDist().inv_cdf((1 + confidence) / 2)
        places = extremes(
            Surface(self._log_likelihood, self._quantity),
            np.nan_to_num(start, posinf=_NEAR_BOUNDARY, neginf=-_NEAR_BOUNDARY),
            float(np.fmax(self._likelihood(1)(self._estimate[:, None])[0], -np.inf)),
            1 / math.sqrt(self._fitted.batch.failures[0]),
            np.full(len(self._scales), root),
        )
        ends = np.array(
            [scale.value(pair) for scale, pair in zip(self._scales, places, strict=True)]
        )
        hazards = slice(len(ends) - len(self._times), None)
        ends[hazards] = np.exp(-ends[hazards, ::-1])
        return ends

    def _parameter_scale(self, i: int, spread: float) -> Scale:
        name, (low, high) = (
            self._family.parameter_names[i],
            self._family.domains_given(self._rows)[i],
        )
        unit = spread if name in ("scale", "loc", "threshold") else 1.0
        return Scale(low, high, unit, self._estimate[i])

    def _parameters(self, points: Floats) -> Floats:
        parameters = np.repeat(self._estimate[:, None], len(points), axis=1)
        for i, scale, places in zip(self._free, self._scales, points.T, strict=False):
            parameters[i] = scale.value(places)
        return parameters

    def _likelihood_of(self, width: int) -> Likelihood:
        shape = (len(self._rows.count), width)
        return Likelihood(self._family, self._rows.map(lambda array: np.broadcast_to(array, shape)))

    def _log_likelihood(self, points: Floats) -> Floats:
        parameters, most = self._parameters(points), _TIMES_AT_ONCE // len(self._rows.count) + 1
        parts = [parameters[:, first : first + most] for first in range(0, len(points), most)]
        return np.concatenate([self._likelihood(part.shape[1])(part) for part in parts])

    def _quantity(self, points: Floats, number: int) -> Floats:
        if (beyond := number - len(self._free)) < 0:
            return points[:, number]
        law, ones = self._family.law(self._parameters(points)), np.ones(len(points))
        if beyond < len(self._shares):
            value = law.from_hazard(-math.log1p(-self._shares[beyond]) * ones)
        else:
            value = -law.log_sf(self._times[beyond - len(self._shares)] * ones)
        return self._scales[number].place(value)
