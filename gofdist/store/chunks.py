"""Writing and reading blocks.

Chunks are encoded here, as the Zarr specification lays them out (little-endian float32, then a
CRC32C), because the zarr library reads a missing chunk as the fill value and drops writes made
through a handle that is older than a resize.
"""

import shlex
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import google_crc32c
import numpy as np

from gofdist.errors import DamagedStoreError, JobError
from gofdist.store.ledger import (
    NESTED_BLOCK,
    RECORDS,
    TARGETS,
    Work,
    record_name,
    settled_name,
    target_name,
)
from gofdist.store.locations import objects_at
from gofdist.store.revisions import later_attributes
from gofdist.store.transfers import Answer, ReadAhead, each
from gofdist.study.design import Cell, Column, Group
from gofdist.study.summaries import ORDERS, Moments, Summary, Values

IDENTITY = "ledger/identity"
_UNWRITTEN = np.uint32(0x7FC0DEAD)
"""A NaN that no computation gives. It pads the last chunk of a series."""
_SHORT = "is shorter than recorded"
_HEADER = np.dtype([("replications", "<i8"), ("mean", "<f8"), ("sums", "<f8", ORDERS + 1)])


def array_path(variable: str, *, grid: bool = False, nested: bool = False) -> str:
    if nested:
        return f"nested/{'p_value' if variable == 'value' else variable}"
    return f"grid/{variable}" if grid else variable


def chunk_prefix(cell: Cell, column: Column, summary: bool) -> str:
    """A chunk's key is this followed by the number of its block."""
    index = cell.position if column.variable == "nuisance" else (*cell.position, column.statistic)
    path = array_path(column.variable, grid=cell.grid, nested=cell.nested)
    folder = f"summary/{path}" if summary else path
    return f"{folder}/c.{'.'.join(map(str, index))}."


@dataclass(frozen=True)
class Writer:
    """What a task needs in order to write. It holds a location, never credentials."""

    location: str
    identity: str
    revision: int
    block: int
    summary: bool
    trimmed: bool
    chunk_bytes: int
    inherited: bool = False
    """Whether other versions made the store. They may have computed a value otherwise."""

    def of(self, cell: Cell) -> "Writer":
        """Nested p-values are few and dear, so they are kept whole, in small blocks."""
        if not cell.nested:
            return self
        size = 4 * NESTED_BLOCK + 4
        return replace(self, block=NESTED_BLOCK, summary=False, trimmed=False, chunk_bytes=size)

    def check(self) -> int:
        """`check_identity` and `extended_replications` at once."""
        requests = (self.check_identity, self.extended_replications)
        return list(each(self.location, lambda request: request(), requests))[1] or 0

    def check_identity(self) -> None:
        """Refuses a store that is out of sight from here, or has been replaced by another."""
        if objects_at(self.location).get(IDENTITY) != self.identity.encode():
            raise JobError(f"the store {self.location} is not visible here, or has been replaced.")

    def extended_replications(self) -> int:
        """The study's replications if it has been extended since this writer was made, else 0."""
        later = later_attributes(objects_at(self.location), self.location, self.revision)
        return int(later["spec"]["replications"]) if later else 0

    def write_values(self, cell: Cell, column: Column, start: int, values: Values) -> None:
        if self.inherited:
            held = self._held(cell, column, start)
            values = np.concatenate([held, values[len(held) :]])
        unwritten = 0 if self.trimmed and start == 0 else self.block - len(values)
        padding = np.full(unwritten, _UNWRITTEN, "<u4").tobytes()
        self._write(cell, column, start, values.astype("<f4", copy=False).tobytes() + padding)

    def write_summary(self, cell: Cell, column: Column, start: int, summary: Summary) -> None:
        moments = summary.moments
        header = np.array((summary.replications, moments.mean, moments.sums), _HEADER)
        table = np.array([np.diff(summary.bins, prepend=0), summary.counts], "<i8")
        self._write(cell, column, start, zlib.compress(header.tobytes() + table.tobytes(), 1))

    def record(self, work: Work) -> None:
        objects_at(self.location).put(f"{RECORDS}/{record_name(work)}", b"")

    def record_targets(self, targets: Mapping[Cell, int], settled: Group | None) -> None:
        def record(name: str) -> None:
            objects_at(self.location).put(f"{TARGETS}/{name}", b"")

        names = [target_name(self.revision, cell, stop) for cell, stop in targets.items()]
        list(each(self.location, record, names))
        if settled is not None:  # last, as it vouches for the others
            record(settled_name(self.revision, settled))

    def _held(self, cell: Cell, column: Column, start: int) -> Values:
        """What a block has already. Stored values never change."""
        series = Series(self.location, chunk_prefix(cell, column, False), (), False, 0)
        try:
            bits = np.frombuffer(series.content(start // self.block), "<u4")
        except _Fault:
            bits = np.empty(0, "<u4")
        held: Values = bits[bits != _UNWRITTEN].view("<f4")
        return held

    def _write(self, cell: Cell, column: Column, start: int, content: bytes) -> None:
        key = chunk_prefix(cell, column, self.summary) + str(start // self.block)
        objects_at(self.location).put(key, content + _checksum(content))


@dataclass(frozen=True, slots=True)
class Series:
    """The finished blocks of one column of one cell. Nothing is read until it is iterated."""

    location: str
    prefix: str
    filled: Sequence[int]
    """How many replications each block holds."""
    summary: bool
    chunk_bytes: int
    ahead: ReadAhead | None = field(default=None, compare=False)

    @property
    def replications(self) -> int:
        return sum(self.filled)

    def values(self) -> Iterator[Values]:
        return self._each(self.read_values)

    def summaries(self) -> Iterator[Summary]:
        return self._each(self.read_summary)

    def _each(self, read: Callable[[int], Answer]) -> Iterator[Answer]:
        blocks = [block for block, length in enumerate(self.filled) if length]
        # The first may be waiting for the threads that read ahead, so it cannot take one of them.
        yield from map(read, blocks[:1])
        yield from each(self.location, read, blocks[1:], self.chunk_bytes)

    def read_values(self, block: int) -> Values:
        with self._naming_damage(block):
            return self._values(block)

    def read_summary(self, block: int) -> Summary:
        with self._naming_damage(block):
            return self._summary(block)

    def fault(self, block: int) -> str | None:
        """Why a recorded block cannot be read, if it cannot."""
        try:
            (self._summary if self.summary else self._values)(block)
        except _Fault as fault:
            return str(fault)
        return None

    def _values(self, block: int) -> Values:
        content, length = self.content(block), self.filled[block]
        if len(content) < 4 * length:
            raise _Fault(_SHORT)
        bits = np.frombuffer(content, "<u4", length)
        if bits[-1] == _UNWRITTEN:
            raise _Fault(_SHORT)
        return bits.view("<f4")

    def _summary(self, block: int) -> Summary:
        try:
            content = zlib.decompress(self.content(block))
            header = np.frombuffer(content, _HEADER, count=1)[0]
            steps, counts = np.frombuffer(content, "<i8", offset=_HEADER.itemsize).reshape(2, -1)
        except (zlib.error, ValueError):
            raise _Fault("is not a summary") from None
        if header["replications"] < self.filled[block]:
            raise _Fault(_SHORT)
        moments = Moments(float(header["mean"]), header["sums"])
        return Summary(int(header["replications"]), moments, np.cumsum(steps), counts)

    def content(self, block: int) -> bytes:
        source = self.ahead if self.ahead and block == 0 else objects_at(self.location)
        sealed = source.get(f"{self.prefix}{block}")
        if sealed is None:
            raise _Fault("is missing")
        content = sealed[:-4]
        if not content or _checksum(content) != sealed[-4:]:
            raise _Fault("fails its checksum")
        return content

    @contextmanager
    def _naming_damage(self, block: int) -> Iterator[None]:
        try:
            yield
        except _Fault as fault:
            raise DamagedStoreError(
                f"the chunk {self.prefix}{block} of {self.location} {fault}. "
                f"`gofdist verify {shlex.quote(self.location)} --repair` recomputes it."
            ) from None


class _Fault(Exception):
    """What is wrong with a chunk."""


def _checksum(content: bytes) -> bytes:
    return int(google_crc32c.value(content)).to_bytes(4, "little")
