"""Two Weibulls, as competing risks or as a mixture. Only a mixture is given a `share`.

These laws have parameters for each replication, which `competing(...)` and `mixture(...)` cannot.
"""

import math
from typing import Any

import numpy as np

from gofdist.core.numerics.arrays import Floats, elementwise
from gofdist.core.numerics.compiled import compiled, kernel_part


def _log_hazard(x: Floats, shape: Any, scale: Any) -> Floats:
    """Cumulative. A mode that hardly acts has a scale so vast that x over it would underflow."""
    return np.asarray(shape * (np.log(x) - np.log(scale)))


def log_sf(
    x: Floats, shape1: Any, scale1: Any, shape2: Any, scale2: Any, share: Any = None
) -> Floats:
    first, second = -np.exp(_log_hazard(x, shape1, scale1)), -np.exp(_log_hazard(x, shape2, scale2))
    if share is None:
        return np.asarray(first + second)
    cdf = -share * np.expm1(first) - (1 - share) * np.expm1(second)
    late = np.logaddexp(np.log(share) + first, np.log1p(-share) + second)
    return np.asarray(np.where(cdf < 0.5, np.log1p(-cdf), late))


def log_pdf(
    x: Floats, shape1: Any, scale1: Any, shape2: Any, scale2: Any, share: Any = None
) -> Floats:
    x = np.maximum(x, 1e-300)
    first, second = _log_hazard(x, shape1, scale1), _log_hazard(x, shape2, scale2)
    if share is None:
        before = after = -np.exp(first) - np.exp(second)
    else:
        before, after = np.log(share) - np.exp(first), np.log1p(-share) - np.exp(second)
    each = np.log(shape1) + first + before, np.log(shape2) + second + after
    return np.asarray(np.logaddexp(*each) - np.log(x))


def from_hazard(
    hazard: Floats, shape1: Any, scale1: Any, shape2: Any, scale2: Any, share: Any = np.nan
) -> Floats:
    with np.errstate(all="ignore"):
        places = np.log(hazard), shape1, np.log(scale1), shape2, np.log(scale2), share
        return np.asarray(np.exp(elementwise(_log_times, *places)[0]))


@kernel_part
def _total(first: float, second: float, share: float) -> tuple[float, float, float]:
    """The cumulative hazard, from those of the two, and how much each of them counts in it."""
    if np.isnan(share):
        return first + second, 1.0, 1.0
    least = min(first, second)
    left, right = share * math.exp(least - first), (1.0 - share) * math.exp(least - second)
    total = least - np.log(left + right)
    if total < 0.1:
        total = -math.log1p(share * math.expm1(-first) + (1.0 - share) * math.expm1(-second))
    return total, left / (left + right), right / (left + right)


@compiled
def _log_times(
    wanted: Floats, shape1: Floats, place1: Floats, shape2: Floats, place2: Floats, share: Floats
) -> Floats:
    """Newton's method on Weibull paper, within a bracket from the quantiles of the two."""
    found = np.empty((1, wanted.size))
    for i in range(wanted.size):
        own = place1[i] + wanted[i] / shape1[i], place2[i] + wanted[i] / shape2[i]
        low, high = min(own[0], own[1]), max(own[0], own[1])
        y = low
        if np.isnan(share[i]):
            low, high = low - 0.7 / min(shape1[i], shape2[i]), low
        for _ in range(200 if math.isfinite(y) else 0):
            first = math.exp(min(shape1[i] * (y - place1[i]), 600.0))
            second = math.exp(min(shape2[i] * (y - place2[i]), 600.0))
            total, left, right = _total(first, second, share[i])
            miss = np.log(total) - wanted[i]
            low, high = (low, y) if miss > 0 else (y, high)
            step = miss * total / (left * shape1[i] * first + right * shape2[i] * second)
            if abs(miss) < 1e-13 or high - low <= 1e-15 * (1.0 + abs(y)):
                break
            # A step to the far end of the bracket could go to and fro for ever.
            y = y - step if abs(step) < 0.75 * (high - low) else 0.5 * (low + high)
        found[0, i] = y
    return found
