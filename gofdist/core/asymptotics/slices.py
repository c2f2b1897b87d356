"""The null law in thin slices, over which any law's scores and information are sums."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.families.family import LOCATIONS
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats

_THICKNESS, _REACH = 0.004, 7.0
"""On the scale of normal quantiles."""
_STEP = 1e-4
_FAR = 1e-9


@dataclass(frozen=True)
class Slices:
    """`rough` ones are thicker and take longer steps, to show the error of the others."""

    null: Null
    scheme: type[Scheme]
    observed: float
    rough: bool = False

    @property
    def step(self) -> float:
        return 2 * _STEP if self.rough else _STEP

    @cached_property
    def hazards(self) -> Floats:
        """The null's cumulative hazard at the edges between slices."""
        thickness, reach = (2 * _THICKNESS, _REACH - 0.5) if self.rough else (_THICKNESS, _REACH)
        return np.asarray(-log_ndtr(-np.arange(-reach, reach, thickness)))

    @cached_property
    def edges(self) -> Floats:
        return self.null.law.from_hazard(self.hazards)

    @cached_property
    def mass(self) -> Floats:
        return _between(-self.hazards)

    @cached_property
    def middles(self) -> Floats:
        """The mean cumulative hazard within each slice, very nearly."""
        ends = np.concatenate([[0.0], self.hazards, self.hazards[-1:] + 2])
        return np.asarray((ends[:-1] + ends[1:]) / 2)

    @cached_property
    def watched(self) -> Floats:
        """The chance that a failure in each slice is seen."""
        if self.scheme.observed_is == "chance":  # Koziol and Green's censoring law
            return np.exp(-self.middles * (1 / self.observed - 1))
        if self.observed == 1:
            return np.ones_like(self.mass)
        mass = self.mass[self._onward]
        return np.clip((self.observed - np.cumsum(mass) + mass) / mass, 0, 1)[self._onward]

    def refined(self, figure: Callable[["Slices"], float]) -> tuple[float, float]:
        """A figure as slices and steps shrink to nothing (Richardson), and a generous error."""
        fine, rough = figure(self), figure(self._rough)
        return fine + (fine - rough) / 3, abs(fine - rough)

    @cached_property
    def _rough(self) -> "Slices":
        return replace(self, rough=True)

    def slope(self, law_at: Callable[[float], Law], step: float) -> tuple[Floats, Floats]:
        """The chances of the slices under `law_at(0)`, and their score, from one side alone.

        That law itself may not exist, as when a shape is infinite there.
        """
        with np.errstate(all="ignore"):
            one, two, three = (_between(law_at(k * step).log_sf(self.edges)) for k in (1, 2, 3))
        slope = (8 * two - 5 * one - 3 * three) / (2 * step)
        return 3 * (one - two) + three, slope / self.mass

    @cached_property
    def nuisance(self) -> Floats:
        """A row for the score of each parameter that is fitted."""
        family, law = self.null.family, self.null.law
        at = family.parameters_of(law)

        def score(name: str) -> Floats:
            chosen = np.array(family.parameter_names) == name
            unit = law.scale if name in LOCATIONS else abs(at[chosen][0]) or 1.0
            return self.slope(lambda by: family.law(at + by * unit * chosen), self.step)[1]

        return np.reshape([*map(score, self.null.free)], (-1, len(self.mass)))

    def information(self, scores: Floats) -> Floats:
        """Fisher's, of one unit under this censoring: a matrix for those rows of scores.

        It is a sum of the squared scores of the hazard, wherever units are watched.
        """
        mass, scores = self.mass[self._onward], scores[:, self._onward]
        left, sums = (np.cumsum(a[..., ::-1], axis=-1)[..., ::-1] for a in (mass, mass * scores))
        of_hazard = scores[:, :-1] - sums[:, 1:] / left[1:]
        weight = (self.watched[self._onward] * mass)[:-1] * left[1:] / left[:-1]
        return np.asarray((of_hazard * weight) @ of_hazard.T)

    def efficient(self, score: Floats) -> Floats:
        """What remains of a score when the fit has taken all that it can."""
        both = self.information(np.vstack([score, self.nuisance]))
        return np.asarray(score - np.linalg.solve(both[1:, 1:], both[1:, 0]) @ self.nuisance)

    def bound(self, score: Floats) -> float:
        """The greatest Pitman efficiency that a test can have."""
        return float(np.sqrt(self.information(self.efficient(score)[None])[0, 0]))

    def is_regular(self, score: Floats) -> bool:
        """Not if its information lies in the farthest tails, and so would grow without end."""
        terms = self.mass * score**2 * self.watched
        far = (self.middles < _FAR) | (self.middles > -np.log(_FAR))
        return bool(np.isfinite(terms).all() and terms[far].sum() <= 0.03 * terms.sum() + 1e-9)

    @property
    def _onward(self) -> slice:
        """From the end at which nothing is censored."""
        return slice(None, None, -1 if self.scheme.mirrored else 1)


def _between(log_sf: Floats) -> Floats:
    logs = np.concatenate([[0.0], log_sf, [-np.inf]])
    with np.errstate(invalid="ignore"):
        return np.where(logs[:-1] == -np.inf, 0.0, -np.exp(logs[:-1]) * np.expm1(np.diff(logs)))
