"""Two failure modes that compete in every unit, and two populations that are mixed."""

import math
from collections.abc import Collection

import numpy as np

from gofdist.core.families.family import GeneralFit, Probabilities, from_hazard
from gofdist.core.families.location_scale import Weibull, weibull_guide
from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.profile.scales import Atlas, Chart, Scale
from gofdist.core.fitting.solvers.pair_search import MAX_RATIO, Search, swapped
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rows import Rows
from gofdist.errors import InputError
from gofdist.options import option

_NO_GAIN = 1e-5
_SAME_HEIGHT = 1e-3
_MOST_CHARTS = 3


class TwoWeibulls(GeneralFit):
    parameter_names: tuple[str, ...] = ("shape1", "scale1", "shape2", "scale2")
    groups = ((),)  # a change of unit or of power moves both Weibulls, and never one alone
    tuned = False
    ranked = False
    mixed: bool
    part: str
    """What one of the two is called."""
    chance_gain: float
    """For each parameter that the second Weibull adds: the log-likelihood that it gains in about
    one sample in twenty, if there is only one. That is not χ², and docs/evidence measures it."""

    @property
    def domains(self) -> tuple[tuple[float, float], ...]:
        return self.kind.domains or ()

    @property
    def standard_law(self) -> Law:
        return Law(self.kind, (1.0, 1.0, 2.0, 2.0, 0.5)[: len(self.parameter_names)])

    def in_order(self, parameters: Floats) -> Floats:
        """With the one that acts earlier first: the flatter mode, or the shorter lives."""
        by = 1 if self.mixed else 0
        return np.where(parameters[by] > parameters[by + 2], swapped(parameters), parameters)

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        search = self._search(rows)
        found = search.summits(held).parameters[:, 0]
        if not np.isnan(held).all():
            return found
        # One Weibull lies on a ridge of this family, so it is always given as two that are alike.
        shape, scale = one = Weibull().fit_rows(rows)
        alike = [shape, scale if self.mixed else scale * 2 ** (1 / shape)] * 2 + [0.5 + 0 * shape]
        gain = Likelihood(self, rows)(found) - Likelihood(Weibull(), rows)(one)
        return np.where(gain < _NO_GAIN, alike[: len(held)], self.in_order(found))

    def _search(self, rows: Rows) -> Search:
        return Search(rows, weibull_guide(rows), mixed=self.mixed)

    def log_sf(self, times: Floats, parameters: Floats) -> Floats:
        return self.law(parameters).log_sf(times)

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return from_hazard(-self.log_sf(times, parameters))

    def irregularity(self, free: Collection[str]) -> str:
        return f"one {self.part} can vanish, or merge with the other" if free else ""

    def _held(self, parameters: Floats, free: Collection[str]) -> Floats:
        return np.where(np.isin(self.parameter_names, list(free))[:, None], np.nan, parameters)

    def _gain(self, rows: Rows, parameters: Floats, free: Collection[str]) -> tuple[float, float]:
        """Of one sample: the log-likelihood that it gains over one of its Weibulls alone, and what
        chance might gain. Of the two, this is against the one that leaves less to spare."""
        weibull, height, gains = Weibull(), Likelihood(self, rows)(parameters)[0], []
        for held in np.split(self._held(parameters, free)[:4], 2):
            alone, fitted = held, int(np.isnan(held).sum())
            if fitted:
                alone = weibull.fit_rows(rows) if fitted == 2 else weibull.fit_holding(rows, held)
            gain = float(np.nan_to_num(height - Likelihood(weibull, rows)(alone)[0], nan=np.inf))
            gains.append((gain, self.chance_gain * max(len(free) - fitted, 1)))
        return min(gains, key=lambda each: each[0] - each[1])

    def shows_both(self, rows: Rows, parameters: Floats, free: Collection[str]) -> bool:
        gain, by_chance = self._gain(rows, parameters, free)
        return gain > by_chance

    def boundary(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if abs(self._gain(rows, parameters, free)[0]) < _NO_GAIN:
            return f"The fit lies on a boundary, where its two {self.part}s act as one Weibull."
        for own, other in ((0, 2), (2, 0)):
            name, ratio = self.parameter_names[own], parameters[own, 0] / parameters[other, 0]
            if name in free and ratio > MAX_RATIO * (1 - 1e-6):
                return (
                    f"The fit lies on a boundary: {name} may be at most {MAX_RATIO:g} times the "
                    f"other shape, or a {self.part} could close in on a single failure. To try a "
                    f"steeper one, give {option('fix', f'{name}=VALUE')}."
                )
        return ""

    def caveat(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        gain, by_chance = self._gain(rows, parameters, free)
        if gain > by_chance:
            return ""
        return (
            f"These data do not support a second {self.part}: it adds {max(gain, 0):.1f} to the "
            f"log-likelihood of one Weibull, and chance alone can add {by_chance:.1f}. So the "
            f"parameters mean little, and have no intervals: test {option('null', 'weibull')}."
        )

    def atlas(self, rows: Rows, estimate: Floats, free: Collection[str], fall: float) -> Atlas:
        """A chart for each summit that is within `fall` of the highest."""
        search, held = self._search(rows), self._held(estimate[:, None], free)
        found, heights = (each[..., 0] for each in search.summits(held))
        found = self.in_order(found) if np.isnan(held).all() else found
        apart = np.diff(heights, prepend=np.inf) < -_SAME_HEIGHT
        summits = found.T[apart & (heights > heights[0] - fall)][:_MOST_CHARTS]
        last = float(rows.times.max())
        charts = [_chart(summit, held[:, 0], last) for summit in summits]
        return Atlas(charts, search.heights, self.shows_both(rows, estimate[:, None], free))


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


class WeibullCompeting(TwoWeibulls):
    name = "weibull-competing"
    summary = "two failure modes: each unit fails at the earlier of two Weibull times"
    cost = 1500.0
    mixed = False
    part = "mode"
    chance_gain = 1.8


class WeibullMixture(TwoWeibulls):
    name = "weibull-mixture"
    summary = "two populations: a share of the units are one Weibull, and the rest another"
    parameter_names = (*TwoWeibulls.parameter_names, "share")
    cost = 6000.0
    mixed = True
    part = "population"
    chance_gain = 2.3

    def require_allowed(self, name: str, value: float) -> None:
        super().require_allowed(name, value)
        if (name, value) == ("share", 1):
            raise InputError(f"a share of 1 leaves {self.name} one population: test weibull.")
