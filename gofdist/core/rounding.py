"""Times as an instrument of limited resolution records them."""

import math
from dataclasses import replace
from decimal import Decimal

import numpy as np

from gofdist.core.batch import Batch, FlaggedBatch
from gofdist.core.numerics.arrays import Floats
from gofdist.core.schemes import Scheme, TypeI


def recorded(times: Floats, resolution: float, *, positive: bool) -> Floats:
    """The nearest multiples. A `positive` time recorded as 0 stands at the middle of its range."""
    steps = np.rint(times / resolution)
    return (np.maximum(steps, 0.25) if positive else steps) * resolution


def rounded(batch: Batch, plan: Scheme, resolution: float, *, positive: bool) -> Batch:
    """The same samples with their times rounded. A planned stop time stays as it is."""
    times = recorded(batch.times, resolution, positive=positive)
    if isinstance(batch, FlaggedBatch):
        order = np.lexsort((1 - batch.failed, times), axis=0)  # failures first at a new tie
        failed = np.take_along_axis(batch.failed, order, axis=0)
        return replace(batch, times=times, failed=failed, stop=times[-1])
    stop = recorded(batch.stop, resolution, positive=positive)
    if isinstance(plan, TypeI):
        stop = np.where(batch.stop == plan.stop_time, plan.stop_time, stop)
        seen = np.arange(len(times))[:, None] < batch.failures
        times = np.where(seen, np.minimum(times, stop), stop)
    return replace(batch, times=times, stop=stop)


def apparent_resolution(times: Floats) -> float:
    """The largest step of which every time, written in 12 digits, is a multiple."""
    written = [Decimal(f"{time:.12g}") for time in np.unique(times)]
    power = min(int(time.as_tuple().exponent) for time in written)
    return float(Decimal(math.gcd(*(int(time.scaleb(-power)) for time in written))).scaleb(power))
