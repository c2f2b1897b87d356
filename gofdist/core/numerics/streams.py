"""Random streams keyed by content, so that results do not depend on how work is divided."""

import hashlib
from collections.abc import Iterator

import numpy as np

# These two decide which random number goes to which sample. Changing either changes every result.
TILE = 4096
_CACHED_TIMES = 65_536

Generators = dict[str, np.random.Generator]


def batch_size(n: int) -> int:
    """A power of two that divides a tile, with which the arrays of a batch stay in cache."""
    return min(TILE, max(8, 1 << max(0, (_CACHED_TIMES // n).bit_length() - 1)))


def generator(key: str) -> np.random.Generator:
    digest = hashlib.blake2b(key.encode(), digest_size=16).digest()
    return np.random.Generator(np.random.SFC64(int.from_bytes(digest, "little")))


def batches(
    key: str, n: int, start: int, stop: int, carried: Generators | None = None
) -> Iterator[tuple[np.random.Generator, slice]]:
    """The generator for each batch from `start`, a multiple of TILE, and its place in the output.

    Draw `batch_size(n)` samples each time, even where the last place is shorter: a replication
    then has the same value however many follow it. `carried` keeps the generator, so that a later
    call may start at the batch where this one stopped.
    """
    size, carried = batch_size(n), {} if carried is None else carried
    for first in range(start, stop, size):
        if first % TILE == 0:
            carried[key] = generator(f"{key}|{first // TILE}")
        yield carried[key], slice(first - start, min(first + size, stop) - start)
