"""Array types. Replications lie on the last axis, so that loops over them vectorise."""

from collections.abc import Callable
from typing import Any, TypeAlias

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


def weighted_sum(weights: Floats, values: Floats) -> Floats:
    """Over the rows, with a weight for each row, or for each value."""
    # Not a matrix product: BLAS would start threads of its own beside the workers.
    if weights.size == len(weights):
        return np.asarray(np.einsum("i,ib->b", weights.ravel(), values))
    return np.asarray(np.einsum("ib,ib->b", weights, values))


def running_sums(values: Floats) -> Floats:
    """Down the rows. Where those are long, NumPy's own takes several times as long."""
    if values.ndim == 1 or values.shape[1] < 256:
        return np.cumsum(values, axis=0)
    sums = values.copy()
    for i in range(1, len(sums)):
        sums[i] += sums[i - 1]
    return sums


def elementwise(kernel: Callable[..., Floats], *arguments: Any) -> Floats:
    """Broadcasts for a kernel that takes flat arrays, and gives a row for each of its results."""
    whole = np.broadcast_arrays(*arguments)
    results = kernel(*(np.array(argument, float).ravel() for argument in whole))
    return results.reshape(len(results), *whole[0].shape)


def crowded_at_ends(count: int) -> Floats:
    """From 0 to 1, evenly on the arcsine scale."""
    return np.sin(np.linspace(0, np.pi / 2, count)) ** 2


def thinned(values: Floats, most: int) -> Floats:
    """No more than `most`, with the first and the last. They lie closest together at the ends."""
    if len(values) <= most:
        return values
    places = (len(values) - 1) * crowded_at_ends(most)
    return values.take(np.unique(places.round().astype(int)))
