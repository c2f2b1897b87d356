"""V(x) = 1 − e^−x (1 + x), the base of the exponentiated gamma law, without cancellation."""

import math

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled

_SERIES_BELOW = 0.25


def log_v(times: Floats) -> Floats:
    flat = np.ascontiguousarray(times, dtype=float).ravel()
    return _log_v(flat).reshape(np.shape(times))


def v_inverse(log_level: Floats) -> Floats:
    """The x at which ln V(x) equals `log_level`."""
    flat = np.ascontiguousarray(log_level, dtype=float).ravel()
    return _v_inverse(flat).reshape(np.shape(log_level))


@compiled
def _series(x: float) -> float:
    """(e^x − 1 − x) / (x²/2)."""
    total = 1.0
    for k in range(14, 2, -1):
        total = 1.0 + total * x * (1.0 / k)
    return total


@compiled
def _log_v(times: Floats) -> Floats:
    out = np.empty_like(times)
    for i in range(times.size):
        x = times[i]
        if x < _SERIES_BELOW:
            out[i] = 2.0 * math.log(x) - x + math.log(0.5 * _series(x))
        else:
            out[i] = math.log1p(-math.exp(-x) * (1.0 + x))
    return out


@compiled
def _v_inverse(log_level: Floats) -> Floats:
    """Solves x − ln(1 + x) = h, h = −ln(1 − V), by Halley's method from a series in √(2h)."""
    out = np.empty_like(log_level)
    for i in range(log_level.size):
        level = log_level[i]
        if level < -60.0:
            out[i] = math.sqrt(2.0) * math.exp(0.5 * level)
            continue
        h = -math.log1p(-math.exp(level)) if level < -0.7 else -math.log(-math.expm1(level))
        s = math.sqrt(2.0 * h)
        if h < 6.0:
            x = s * (1.0 + s * (1 / 3 + s * (1 / 36 + s * (-1 / 270 + s / 4320))))
        else:
            x = h + math.log1p(h + math.log1p(h))
        if 0.01 < s < math.inf:
            for _ in range(2):
                step = (x - math.log1p(x) - h) * (1.0 + x) / x
                x -= step / (1.0 - 0.5 * step / (x * (1.0 + x)))
        out[i] = x
    return out
