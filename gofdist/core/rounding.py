"""Times as an instrument of limited resolution records them."""

import math
from dataclasses import replace
from decimal import Decimal
from typing import Literal, TypeAlias

import numpy as np

from gofdist.core.batch import Batch, FlaggedBatch
from gofdist.core.numerics.arrays import Floats, thinned
from gofdist.core.rows import RowBatch
from gofdist.core.schemes import Plan, TypeI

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


def rounded(
    batch: Batch, plan: Plan, resolution: float, direction: Direction = "nearest", *, positive: bool
) -> Batch:
    """The same samples with their times rounded. A planned stop time stays as it is."""
    times = recorded(batch.times, resolution, direction, positive=positive)
    if isinstance(batch, RowBatch):
        entry, lower, upper, count = batch.held
        lower, upper = (np.where(batch.exact, np.maximum(times, entry), x) for x in (lower, upper))
        return batch.of(batch.n, entry.T, lower.T, upper.T, count.T)
    if isinstance(batch, FlaggedBatch):
        order = np.lexsort((1 - batch.failed, times), axis=0)  # failures first at a new tie
        failed = np.take_along_axis(batch.failed, order, axis=0)
        return replace(batch, times=times, failed=failed, stop=times[-1])
    stop = recorded(batch.stop, resolution, direction, positive=positive)
    if isinstance(plan, TypeI):
        stop = np.where(batch.stop == plan.stop_time, plan.stop_time, stop)
        seen = np.arange(len(times))[:, None] < batch.failures
        times = np.where(seen, np.minimum(times, stop), stop)
    return replace(batch, times=times, stop=stop)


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
