"""Writing and reading blocks.

Chunks are encoded here, as the Zarr specification lays them out (little-endian float32, then a
CRC32C), because the zarr library reads a missing chunk as the fill value and drops writes made
through a handle that is older than a resize.
"""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import google_crc32c
import numpy as np

from gofdist.core.summaries import ORDERS, Moments, Summary, Values
from gofdist.errors import DamagedStoreError, JobError
from gofdist.store.ledger import RECORDS, Work, record_name
from gofdist.store.objects import Objects, objects_at
from gofdist.study.design import Cell, Column

IDENTITY = "ledger/identity"
_UNWRITTEN = np.uint32(0x7FC0DEAD)
"""A NaN that no computation gives. It pads the last chunk of a series."""
_HEADER = np.dtype([("replications", "<i8"), ("mean", "<f8"), ("sums", "<f8", ORDERS + 1)])


def array_path(grid: bool, variable: str) -> str:
    return f"grid/{variable}" if grid else variable


def chunk_prefix(cell: Cell, column: Column, summary: bool) -> str:
    """A chunk's key is this followed by the number of its block."""
    index = cell.position if column.variable == "nuisance" else (*cell.position, column.statistic)
    folder = "summary/" * summary + array_path(cell.grid, column.variable)
    return f"{folder}/c.{'.'.join(map(str, index))}."


@dataclass(frozen=True)
class Writer:
    """What a task needs in order to write. It holds a location, never credentials."""

    location: str
    identity: str
    block: int
    summary: bool

    def check(self) -> None:
        """Refuses a store that is out of sight from here, or has been replaced by another."""
        if objects_at(self.location).get(IDENTITY) != self.identity.encode():
            raise JobError(f"the store {self.location} is not visible here, or has been replaced.")

    def write_values(self, cell: Cell, column: Column, start: int, values: Values) -> None:
        padded = np.full(self.block, _UNWRITTEN, "<u4")
        padded[: len(values)] = values.view(np.uint32)
        self._write(cell, column, start, padded.tobytes())

    def write_summary(self, cell: Cell, column: Column, start: int, summary: Summary) -> None:
        moments = summary.moments
        header = np.array((summary.replications, moments.mean, moments.sums), _HEADER)
        table = np.array([np.diff(summary.bins, prepend=0), summary.counts], "<i8")
        self._write(cell, column, start, zlib.compress(header.tobytes() + table.tobytes(), 1))

    def record(self, work: Work) -> None:
        objects_at(self.location).put(f"{RECORDS}/{record_name(work)}", b"")

    def _write(self, cell: Cell, column: Column, start: int, content: bytes) -> None:
        key = chunk_prefix(cell, column, self.summary) + str(start // self.block)
        objects_at(self.location).put(key, content + _checksum(content))


@dataclass(frozen=True)
class Series:
    """The finished blocks of one column of one cell. Nothing is read until it is iterated."""

    location: str
    prefix: str
    filled: Sequence[int]
    """How many replications each block holds."""
    summary: bool

    @property
    def replications(self) -> int:
        return sum(self.filled)

    def values(self) -> Iterator[Values]:
        for block, length in enumerate(self.filled):
            if length:
                yield self.read_values(block)

    def summaries(self) -> Iterator[Summary]:
        for block, length in enumerate(self.filled):
            if length:
                yield self.read_summary(block)

    def read_values(self, block: int) -> Values:
        length = self.filled[block]
        bits = np.frombuffer(self._read(objects_at(self.location), block), "<u4")[:length]
        if len(bits) < length or bits[-1] == _UNWRITTEN:
            raise self._damaged(block, "is shorter than recorded")
        return bits.view("<f4")

    def read_summary(self, block: int) -> Summary:
        content = zlib.decompress(self._read(objects_at(self.location), block))
        header = np.frombuffer(content, _HEADER, count=1)[0]
        if header["replications"] < self.filled[block]:
            raise self._damaged(block, "is shorter than recorded")
        steps, counts = np.frombuffer(content, "<i8", offset=_HEADER.itemsize).reshape(2, -1)
        moments = Moments(float(header["mean"]), header["sums"])
        return Summary(int(header["replications"]), moments, np.cumsum(steps), counts)

    def _read(self, objects: Objects, block: int) -> bytes:
        sealed = objects.get(f"{self.prefix}{block}")
        if sealed is None:
            raise self._damaged(block, "is missing")
        content = sealed[:-4]
        if not content or _checksum(content) != sealed[-4:]:
            raise self._damaged(block, "fails its checksum")
        return content

    def _damaged(self, block: int, fault: str) -> DamagedStoreError:
        return DamagedStoreError(
            f"the chunk {self.prefix}{block} of {self.location} {fault}. "
            "`gofdist verify --repair` recomputes it."
        )


def _checksum(content: bytes) -> bytes:
    return int(google_crc32c.value(content)).to_bytes(4, "little")
