"""How long a unit would have been watched had it not failed: the reverse Kaplan–Meier estimate."""

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats


class Ends:
    """A failure at the very end of a watch is seen, so at a tie the failures leave first."""

    def __init__(self, times: Floats, ended: Flags, count: Floats) -> None:
        self.times, place = np.unique(times[ended], return_inverse=True)
        ending = np.bincount(place, count[ended], len(self.times))
        order = np.argsort(times)
        later = np.append(np.cumsum(count[order][::-1])[::-1], 0)
        staying = later[np.searchsorted(times[order], self.times, "right")]
        with np.errstate(divide="ignore"):
            self._hazard = np.append(0.0, np.cumsum(np.log1p(ending / staying)))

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
