"""e^x E₁(x) as plain arithmetic, which is many times as fast as scipy's, and cannot overflow."""

import math

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import exp, log

_SERIES = np.array([(-1) ** (k + 1) / (k * math.factorial(k)) for k in range(28, 0, -1)])
_SERIES_BELOW, _DEPTH = 4.0, 18
_LANES = 256
_X, _ABOVE, _BELOW, _SUM, _END = range(0, 5 * _LANES, _LANES)
"""Where each part of the work array starts. Constant offsets let the loops vectorise."""


def scaled_e1(x: Floats) -> Floats:
    """For x > 0, to 12 digits: by the series, or further out by the continued fraction."""
    values = np.zeros(-(-x.size // _LANES) * _LANES)
    values[: x.size] = x.ravel()
    _to_scaled_e1(values.reshape(-1, _LANES), np.empty(_END))
    return values[: x.size].reshape(x.shape)


@compiled
def _to_scaled_e1(values: Floats, work: Floats) -> None:
    for i in range(len(values)):
        for b in range(_LANES):
            work[_X + b], work[_SUM + b] = values[i, b], 0.0
            work[_ABOVE + b], work[_BELOW + b] = 1.0, values[i, b] + (2.0 * _DEPTH + 1.0)
        for k in range(0, len(_SERIES), 4):
            for b in range(_LANES):
                x, total = work[_X + b], work[_SUM + b]
                for step in range(4):
                    total = total * x + _SERIES[k + step]
                work[_SUM + b] = total
        for k in range(_DEPTH, 0, -3):  # from the bottom up, as a ratio, with one division
            for b in range(_LANES):
                x, above, below = work[_X + b], work[_ABOVE + b], work[_BELOW + b]
                for step in range(3):
                    level = float(k - step)
                    above, below = below, (x + (2.0 * level - 1.0)) * below - level * level * above
                work[_ABOVE + b], work[_BELOW + b] = above, below
        for b in range(_LANES):
            x = work[_X + b]
            near = exp(min(x, _SERIES_BELOW)) * (x * work[_SUM + b] - np.euler_gamma - log(x))
            values[i, b] = near if x < _SERIES_BELOW else work[_ABOVE + b] / work[_BELOW + b]
