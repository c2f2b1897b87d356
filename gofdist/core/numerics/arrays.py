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


def thinned(values: Floats, most: int) -> Floats:
    """No more than `most`, with the first and the last. They lie closest together at the ends."""
    if len(values) <= most:
        return values
    places = (len(values) - 1) * np.sin(np.linspace(0, np.pi / 2, most)) ** 2
    return values.take(np.unique(places.round().astype(int)))
