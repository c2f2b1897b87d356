"""Sorting each sample of a batch."""

import numpy as np

from gofdist.core.numerics.arrays import Floats, transposed
from gofdist.core.numerics.compiled import compiled

_LINE = 8
"""Numbers in a line of the cache."""


def sort_columns(array: Floats) -> Floats:
    """NumPy's SIMD sort needs each sample in a row of its own."""
    samples = np.empty(array.shape[::-1])
    _transpose(np.require(array, float, ["C", "W"]), samples)
    samples.sort(axis=1)
    return transposed(samples)


@compiled
def _transpose(array: Floats, out: Floats) -> None:
    """A line at a time. A batch's rows lie a power of two apart, so a column thrashes the cache."""
    rows, size = array.shape
    whole = size - size % _LINE
    for first in range(0, whole, _LINE):
        for i in range(rows):
            for b in range(_LINE):
                out[np.uint64(first + b), i] = array[i, np.uint64(first + b)]
    for b in range(whole, size):
        for i in range(rows):
            out[b, i] = array[i, b]
