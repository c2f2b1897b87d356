"""Errors that figures share, because they were read off the same samples.

A cell's replications are dealt into groups by their number, alike for every statistic. A figure's
*swings* are each group's part in its error. Groups are independent, so the covariance of any two
figures is the sum of the products of their swings, and a sum's swings are the sum of theirs.
"""

import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gofdist.core.numerics.arrays import Floats

GROUPS = 256
"""An error is then known to about 1/√(2 × 256), or 4%."""


def count_by_group(flags: NDArray[np.bool_]) -> Floats:
    whole = len(flags) - len(flags) % GROUPS
    counts = np.add.reduce(flags[:whole].reshape(-1, GROUPS), axis=0, dtype=np.int32).astype(float)
    counts[: len(flags) - whole] += flags[whole:]
    return np.asarray(counts)


def group_sizes(filled: Sequence[int]) -> Floats:
    """`filled` has the length of each block."""
    sizes = np.zeros(GROUPS)
    for length in filled:
        sizes += length // GROUPS
        sizes[: length % GROUPS] += 1
    return sizes


def deviations(counts: Floats, sizes: Floats) -> Floats:
    """Of each group's count from its share of the total."""
    return np.asarray(counts - counts.sum(axis=-1, keepdims=True) * (sizes / max(sizes.sum(), 1)))


def dealt_out(below: Floats, above: Floats, count: int, key: bytes) -> tuple[Floats, Floats]:
    """Counts of two tails over groups, which vary as multinomial counts of `count` would.

    They are keyed by content, so that a query always gives the same errors.
    """
    noise = np.random.default_rng(zlib.crc32(key)).standard_normal((GROUPS, 3))
    # Three directions of unit length, square to each other and to the total.
    one, two, three = np.linalg.qr(noise - noise.mean(axis=0))[0].T
    shares = np.nan_to_num([below, above])[..., None] / count
    lower, upper = np.sqrt(shares[0]) * one, np.sqrt(shares[1]) * two
    whole = lower + upper + np.sqrt(np.maximum(1 - shares.sum(axis=0), 0)) * three
    below, above = (
        count * share / GROUPS + np.sqrt(count) * (own - share * whole)
        for share, own in zip(shares, (lower, upper), strict=True)
    )
    return below, above
