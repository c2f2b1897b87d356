"""How long a unit would have been watched had it not failed: the reverse Kaplan–Meier estimate."""

import numpy as np

from gofdist.core.nonparametric.kaplan_meier import kaplan_meier
from gofdist.core.numerics.arrays import Flags, Floats


class Ends:
    """A failure at the very end of a watch is seen, so at a tie the failures leave first."""

    def __init__(self, times: Floats, ended: Flags, count: Floats) -> None:
        ages, place = np.unique(times, return_inverse=True)
        ending, failing = (
            np.bincount(place, count * kind).astype(float) for kind in (ended, ~ended)
        )
        # Those that fail at an age have left after the ends at the age before.
        cdf = kaplan_meier(ending.reshape(-1, 1), np.append(failing[1:], 0).reshape(-1, 1))[1:, 0]
        self.times = ages[ending > 0]
        with np.errstate(divide="ignore"):
            self._hazard = -np.log1p(-np.append(0.0, cdf[ending > 0]))

    def lasting(self, times: Floats, *, beyond: bool = False) -> Floats:
        """The chance that a watch lasts until these times; with `beyond`, longer."""
        return np.asarray(
            np.exp(-self._hazard[np.searchsorted(self.times, times, "right" if beyond else "left")])
        )

    def draw(self, known: Floats, rng: np.random.Generator, size: int) -> Floats:
        """A row of ends for each sample, none before what is `known`. ∞ is a watch with no end."""
        reached = self._hazard[np.searchsorted(self.times, known)]
        levels = reached + rng.standard_exponential((size, len(known)))
        return np.asarray(np.append(self.times, np.inf)[np.searchsorted(self._hazard[1:], levels)])
