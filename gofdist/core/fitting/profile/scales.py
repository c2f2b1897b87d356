"""Scales that stretch a quantity's range over the whole line."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rows import Rows


class Scale(NamedTuple):
    """Far out, each is a logarithm: of the value, or of its distance from an end of the range."""

    low: float
    high: float
    unit: float = 1.0
    centre: float = 0.0
    """Of a range with no ends."""

    def value(self, place: Any) -> Floats:
        low, high, unit, centre = self
        if high == np.inf:
            above = centre + unit * np.sinh(place) if low == -np.inf else low + unit * np.exp(place)
            return np.asarray(above)
        if low == -np.inf:
            return np.asarray(high - unit * np.exp(-place))
        return np.asarray(low + (high - low) / (1 + np.exp(-place)))

    def place(self, value: Any) -> Floats:
        low, high, unit, centre = self
        if (low, high) == (-np.inf, np.inf):
            return np.asarray(np.arcsinh((value - centre) / unit))
        above = np.log(np.maximum(value - low, 0) / unit) if low > -np.inf else 0
        below = np.log(np.maximum(high - value, 0) / unit) if high < np.inf else 0
        return np.asarray(above - below)


class Chart(NamedTuple):
    """Coordinates that have no ends, in which to search a family."""

    start: Floats
    parameters: Callable[[Floats], Floats]
    """Of points, which have a row of coordinates each."""


class Atlas(Protocol):
    """Charts that start at the summits of one sample's likelihood."""

    charts: list[Chart]

    def log_likelihood(self, parameters: Floats) -> Floats:
        """Up to a constant."""

    def opened(self, ends: Floats) -> Floats:
        """Rows of (low, high), the free parameters first, less any end that is only the charts'."""


@runtime_checkable
class ManySummits(Protocol):
    """A family whose intervals must take in more than the slopes of its highest summit."""

    def atlas(self, rows: Rows, estimate: Floats, free: Collection[str], fall: float) -> Atlas: ...
