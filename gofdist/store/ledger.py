"""What has been written. A task records its blocks only after their chunks are in place.

A record is an empty object whose name says everything, so one listing reads them all:
`CELL.START.STOP.VALUE.BOOTSTRAP.NUISANCE`, the last three being hexadecimal masks of statistics.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple, get_args

import numpy as np

from gofdist.core.arrays import Ints
from gofdist.study.design import Cell, Column, Design, Variable

RECORDS = "ledger/done"
_VARIABLES: tuple[Variable, ...] = get_args(Variable)
_RECORD = re.compile(r"(g?[\d-]+)\.(\d+)\.(\d+)\.([0-9a-f]+)\.([0-9a-f]+)\.([0-9a-f]+)")


class Work(NamedTuple):
    """Some columns of a cell, over whole blocks: replications `start` to `stop`."""

    cell: Cell
    columns: tuple[Column, ...]
    start: int
    stop: int

    @property
    def replications(self) -> int:
        return self.stop - self.start


def record_name(work: Work) -> str:
    masks = [sum(1 << c.statistic for c in work.columns if c.variable == v) for v in _VARIABLES]
    return ".".join(
        [_cell_name(work.cell), str(work.start), str(work.stop), *map("{:x}".format, masks)]
    )


def _cell_name(cell: Cell) -> str:
    return "g" * cell.grid + "-".join(map(str, cell.position))


class Ledger:
    """The records at one moment."""

    def __init__(self, design: Design, block: int, names: Iterable[str]) -> None:
        self._design, self._block = design, block
        self._replications = design.spec.replications
        self._starts = np.arange(0, self._replications, block)
        self.lengths: Ints = np.minimum(block, self._replications - self._starts)
        """The replications in each finished block."""
        self._records: dict[str, list[tuple[int, ...]]] = defaultdict(list)
        for match in filter(None, map(_RECORD.fullmatch, names)):
            cell, start, stop, *masks = match.groups()
            self._records[cell].append((int(start), int(stop), *(int(mask, 16) for mask in masks)))

    def filled(self, cell: Cell, column: Column) -> Ints:
        """How many replications each block holds."""
        filled = np.zeros_like(self.lengths)
        mask = 2 + _VARIABLES.index(column.variable)
        for record in self._records.get(_cell_name(cell), ()):
            if record[mask] >> column.statistic & 1:
                blocks = slice(record[0] // self._block, -(-record[1] // self._block))
                written = np.minimum(self.lengths[blocks], record[1] - self._starts[blocks])
                filled[blocks] = np.maximum(filled[blocks], written)
        return filled

    def missing(self) -> Iterator[Work]:
        """Runs of unfinished blocks, cell by cell."""
        for cell in self._design.cells():
            columns = self._design.columns(cell.grid)
            records = self._records.get(_cell_name(cell))
            if not records:
                yield Work(cell, columns, 0, self._replications)
            elif not self._whole_in_one(records, columns):
                yield from self._gaps(cell, columns)

    def progress(self) -> tuple[int, int]:
        """Replications finished in every column, and wanted, over all cells."""
        wanted = self._replications * (len(self._design.panel) + self._design.grid_size)
        return wanted - sum(work.replications for work in self.missing()), wanted

    def _whole_in_one(self, records: list[tuple[int, ...]], columns: tuple[Column, ...]) -> bool:
        return any(
            start == 0
            and stop >= self._replications
            and all(masks[_VARIABLES.index(c.variable)] >> c.statistic & 1 for c in columns)
            for start, stop, *masks in records
        )

    def _gaps(self, cell: Cell, columns: tuple[Column, ...]) -> Iterator[Work]:
        lacking = np.array([self.filled(cell, column) < self.lengths for column in columns])
        changes = np.flatnonzero((lacking[:, 1:] != lacking[:, :-1]).any(axis=0)) + 1
        for first, last in itertools.pairwise([0, *changes.tolist(), len(self.lengths)]):
            if lacked := tuple(itertools.compress(columns, lacking[:, first])):
                stop = min(last * self._block, self._replications)
                yield Work(cell, lacked, first * self._block, stop)
