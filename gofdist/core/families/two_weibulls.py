"""Two failure modes that compete in every unit, and two populations that are mixed."""

from collections.abc import Collection

import numpy as np

from gofdist.core.families.family import GeneralFit, Probabilities, from_hazard
from gofdist.core.families.location_scale import Weibull, weibull_guide
from gofdist.core.families.second_weibull import Doubt, doubt_of
from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.profile.pair_atlas import PairAtlas
from gofdist.core.fitting.solvers.pair_search import MAX_RATIO, Search
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rows import Rows
from gofdist.errors import InputError

_NO_GAIN = 1e-5


class TwoWeibulls(GeneralFit):
    parameter_names: tuple[str, ...] = ("shape1", "scale1", "shape2", "scale2")
    groups = ((),)  # a change of unit or of power moves both Weibulls, and never one alone
    ranked = truncatable = False
    mixed: bool
    part: str
    """What one of the two is called."""

    @property
    def domains(self) -> tuple[tuple[float, float], ...]:
        return self.kind.domains or ()

    @property
    def standard_law(self) -> Law:
        return Law(self.kind, (1.0, 1.0, 2.0, 2.0, 0.5)[: len(self.parameter_names)])

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        search = self._search(rows)
        found = search.summits(held).parameters[:, 0]
        if not np.isnan(held).all():
            return found
        # One Weibull lies on a ridge of this family, so it is always given as two that are alike.
        shape, scale = one = Weibull().fit_rows(rows)
        alike = [shape, scale if self.mixed else scale * 2 ** (1 / shape)] * 2 + [0.5 + 0 * shape]
        gain = Likelihood(self, rows)(found) - Likelihood(Weibull(), rows)(one)
        return np.where(gain < _NO_GAIN, alike[: len(held)], found)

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

    def doubt(self, rows: Rows, parameters: Floats, free: Collection[str]) -> Doubt | None:
        return doubt_of(self, rows, parameters, self._held(parameters, free))

    def boundary(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        """A fit that chance explains counts too: the truth may lie there, where AIC fails."""
        sentences = []
        for own, other in ((0, 2), (2, 0)):
            name, ratio = self.parameter_names[own], parameters[own, 0] / parameters[other, 0]
            if name in free and ratio > MAX_RATIO * (1 - 1e-6):
                sentences.append(
                    f"The fit lies on a boundary: {name} may be at most {MAX_RATIO:g} times the "
                    f"other shape, or a {self.part} could close in on a single failure."
                )
        if doubt := self.doubt(rows, parameters, free):
            sentences.append(
                f"The second Weibull is not supported: it adds {doubt.gain:.1f} to the "
                f"log-likelihood of {doubt.simpler}"
                f"{', once tied times are spread out' if doubt.tied else ''}, and chance alone can "
                f"add {doubt.by_chance:.1f}."
            )
        return " ".join([*sentences, "So the parameters have no intervals."]) if sentences else ""

    def atlas(self, rows: Rows, estimate: Floats, free: Collection[str], fall: float) -> PairAtlas:
        held, last = self._held(estimate, free), float(rows.times.max())
        return PairAtlas(self._search(rows), held, fall, last)


class WeibullCompeting(TwoWeibulls):
    name = "weibull-competing"
    summary = "two failure modes: each unit fails at the earlier of two Weibull times"
    cost = 1500.0
    mixed = False
    part = "mode"


class WeibullMixture(TwoWeibulls):
    name = "weibull-mixture"
    summary = "two populations: a share of the units are one Weibull, and the rest another"
    parameter_names = (*TwoWeibulls.parameter_names, "share")
    cost = 6000.0
    mixed = True
    part = "population"

    def require_allowed(self, name: str, value: float) -> None:
        super().require_allowed(name, value)
        if (name, value) == ("share", 1):
            raise InputError(f"a share of 1 leaves {self.name} one population: test weibull.")
