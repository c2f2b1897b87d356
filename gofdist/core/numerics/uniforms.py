"""Uniform random numbers from many SFC64 generators side by side.

NumPy draws one number at a time, which would be half the cost of a replication. This is the same
generator, bit for bit, in lanes that vectorise; NumPy's seeds each lane.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import log
from gofdist.core.numerics.streams import Shape, Source, side_by_side

LANES = 64


def log_uniforms(rng: Source, shape: Shape) -> Floats:
    """Standard exponentials, negated."""
    return side_by_side(rng, shape, _log_uniforms)


def _log_uniforms(rng: np.random.Generator, shape: Shape, _: slice) -> Floats:
    count = math.prod(shape)
    draws = log_lanes(rng.bit_generator.random_raw((3, LANES)), -(-count // LANES))
    return draws.ravel()[:count].reshape(shape)


@compiled
def log_lanes(state: NDArray[np.uint64], steps: int) -> Floats:
    """A column of ln U for each lane, U being the middle of one of 2^52 equal parts of (0, 1)."""
    draws = np.empty((steps, LANES))
    a, b, c = state[0].copy(), state[1].copy(), state[2].copy()
    for step in range(steps):
        row = draws[step]
        for lane in range(a.size):
            output = a[lane] + b[lane] + np.uint64(step + 1)
            a[lane] = b[lane] ^ (b[lane] >> np.uint64(11))
            b[lane] = c[lane] + (c[lane] << np.uint64(3))
            c[lane] = ((c[lane] << np.uint64(24)) | (c[lane] >> np.uint64(40))) + output
            one_to_two = np.uint64((output >> np.uint64(12)) | np.uint64(0x3FF0000000000000))
            row[lane] = log(one_to_two.view(np.float64) - (1.0 - 2.0**-53))
    return draws
