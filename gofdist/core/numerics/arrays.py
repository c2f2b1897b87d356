"""Array types. Replications lie on the last axis, so that loops over them vectorise."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


def transposed(array: Floats) -> Floats:
    """A copy that is laid out by rows, as kernels need."""
    return array.T.copy()


def sort_columns(array: Floats) -> Floats:
    """NumPy's SIMD sort needs each sample in a row of its own."""
    samples = transposed(array)
    samples.sort(axis=1)
    return transposed(samples)
