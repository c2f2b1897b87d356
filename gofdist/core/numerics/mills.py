"""Mills's ratio of the normal law."""

import math

from gofdist.core.numerics.compiled import kernel_part

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@kernel_part
def mills_ratio(w: float) -> float:
    """(1 − Φ(w)) / φ(w)."""
    if w < 30.0:
        return math.sqrt(0.5 * math.pi) * math.erfc(w * math.sqrt(0.5)) * math.exp(0.5 * w * w)
    v = 1.0 / (w * w)
    return (1 - v * (1 - v * (3 - v * (15 - v * (105 - v * (945 - 10395 * v)))))) / w
