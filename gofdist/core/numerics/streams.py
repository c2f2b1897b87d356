"""Random streams keyed by content, so that results do not depend on how work is divided."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from gofdist.core.numerics.arrays import Floats, Ints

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


class _Digest(ISeedSequence):
    """A seed that skips NumPy's mixing, which takes ten times as long as the hash."""

    def __init__(self, key: str) -> None:
        self._key = key.encode()

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        size = n_words * np.dtype(dtype).itemsize
        words = np.dtype(dtype).newbyteorder("<")
        return np.frombuffer(hashlib.blake2b(self._key, digest_size=size).digest(), words)


def quick_generator(key: str) -> np.random.Generator:
    """For resamples, which take thousands of streams. Stored values need `generator`."""
    return np.random.Generator(np.random.SFC64(cast(Any, _Digest(key))))


class Streams(NamedTuple):
    """Generators side by side, each for as many columns.

    Samples are then drawn together, yet the numbers of one do not depend on the others.
    """

    generators: Sequence[np.random.Generator]
    owners: Ints
    """For each column, the sample that it resamples."""


Source: TypeAlias = np.random.Generator | Streams
Shape: TypeAlias = tuple[int, int]


def side_by_side(
    rng: Source, shape: Shape, draw: Callable[[np.random.Generator, Shape, slice], Floats]
) -> Floats:
    """`draw` is given each generator, with the shape and the columns that are its own."""
    if not isinstance(rng, Streams):
        return draw(rng, shape, slice(None))
    out, width = np.empty(shape), shape[1] // len(rng.generators)
    for i, own in enumerate(rng.generators):
        columns = slice(i * width, (i + 1) * width)
        out[:, columns] = draw(own, (shape[0], width), columns)
    return out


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
