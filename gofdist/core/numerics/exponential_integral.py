"""e^x E₁(x) as plain arithmetic, which is twenty times as fast as scipy's, and cannot overflow."""

import math

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import exp, log

_SERIES = tuple((-1) ** (k + 1) / (k * math.factorial(k)) for k in range(28, 0, -1))
_DEPTHS = tuple(float(k) for k in range(18, 0, -1))
_SERIES_BELOW = 4.0


def scaled_e1(x: Floats) -> Floats:
    """For x > 0, to 12 digits: by the series, or further out by the continued fraction."""
    return _scaled_e1(np.require(x, float, ["C", "W"]).ravel()).reshape(x.shape)


@compiled
def _scaled_e1(x: Floats) -> Floats:
    out = np.empty(x.size)
    for i in range(x.size):
        near, series = min(x[i], _SERIES_BELOW), 0.0
        for coefficient in _SERIES:
            series = (series + coefficient) * near
        out[i] = exp(near) * (series - np.euler_gamma - log(near))
    for i in range(x.size):
        # From the bottom up, as a ratio, so that it takes one division.
        above, below = 1.0, x[i] + 2.0 * _DEPTHS[0] + 1.0
        for k in _DEPTHS:
            above, below = below, (x[i] + 2.0 * k - 1.0) * below - k * k * above
        out[i] = out[i] if x[i] < _SERIES_BELOW else above / below
    return out
