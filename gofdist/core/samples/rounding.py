"""Times as an instrument of limited resolution records them."""

import math
from decimal import Decimal
from typing import Literal, TypeAlias

import numpy as np

from gofdist.core.numerics.arrays import Floats, thinned

Direction: TypeAlias = Literal["nearest", "up", "down"]
STEPS_BELOW: dict[Direction, float] = {"nearest": 0.5, "up": 1.0, "down": 0.0}
"""How far below its record a time may lie."""
_SPELT = 2_000


def recorded(
    times: Floats, resolution: float, direction: Direction = "nearest", *, positive: bool
) -> Floats:
    """A multiple stays as it is. A `positive` time recorded as 0 stands at a quarter of a step."""
    exact = times / resolution
    steps = np.rint(exact)
    if direction != "nearest":
        multiple = abs(exact - steps) <= 1e-12 * abs(steps)
        steps = np.where(multiple, steps, np.ceil(exact) if direction == "up" else np.floor(exact))
    return (np.maximum(steps, 0.25) if positive else steps) * resolution


def apparent_resolution(times: Floats) -> float:
    """The largest step of which every time, written in 12 digits, is a multiple."""
    chosen = thinned(times, _SPELT)  # writing out a million would take seconds
    while True:
        step = _common_step(chosen)
        with np.errstate(all="ignore"):
            off = abs(times - step * np.rint(times / step)) > 1e-11 * abs(times)
        if not (others := np.setdiff1d(times[off], chosen)).size:
            return step
        chosen = np.append(chosen, thinned(others, _SPELT))


def _common_step(times: Floats) -> float:
    written = [Decimal(f"{time:.12g}") for time in np.unique(times)]
    power = min(int(time.as_tuple().exponent) for time in written)
    return float(Decimal(math.gcd(*(int(time.scaleb(-power)) for time in written))).scaleb(power))
