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

from gofdist.core.numerics.arrays import Ints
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


class _Span(NamedTuple):
    masks: tuple[int, ...]
    start: int
    stop: int

    def holds(self, column: Column) -> bool:
        return bool(self.masks[_VARIABLES.index(column.variable)] >> column.statistic & 1)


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
        self.wanted = self._replications * (len(design.panel) + design.grid_size)
        """Replications, over all cells."""
        found: dict[str, list[_Span]] = defaultdict(list)
        for match in filter(None, map(_RECORD.fullmatch, names)):
            cell, start, stop, *masks = match.groups()
            found[cell].append(_Span(tuple(int(mask, 16) for mask in masks), int(start), int(stop)))
        self._records = {cell: _joined(spans) for cell, spans in found.items()}

    def filled(self, cell: Cell, column: Column) -> Ints:
        """How many replications each block holds."""
        filled = np.zeros_like(self.lengths)
        for record in self._records.get(_cell_name(cell), ()):
            if record.holds(column):
                blocks = slice(record.start // self._block, -(-record.stop // self._block))
                written = np.minimum(self.lengths[blocks], record.stop - self._starts[blocks])
                filled[blocks] = np.maximum(filled[blocks], written)
        return filled

    def begun(self, cell: Cell) -> bool:
        return _cell_name(cell) in self._records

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
        return self.wanted - sum(work.replications for work in self.missing()), self.wanted

    def _whole_in_one(self, records: list[_Span], columns: tuple[Column, ...]) -> bool:
        return any(
            span.start == 0 and span.stop >= self._replications and all(map(span.holds, columns))
            for span in records
        )

    def _gaps(self, cell: Cell, columns: tuple[Column, ...]) -> Iterator[Work]:
        lacking = np.array([self.filled(cell, column) < self.lengths for column in columns])
        changes = np.flatnonzero((lacking[:, 1:] != lacking[:, :-1]).any(axis=0)) + 1
        for first, last in itertools.pairwise([0, *changes.tolist(), len(self.lengths)]):
            if lacked := tuple(itertools.compress(columns, lacking[:, first])):
                stop = min(last * self._block, self._replications)
                yield Work(cell, lacked, first * self._block, stop)


def _joined(spans: list[_Span]) -> list[_Span]:
    """However many tasks wrote a finished cell, it then costs one record to look up."""
    joined: list[_Span] = []
    for span in sorted(spans):
        if joined and joined[-1].masks == span.masks and span.start <= joined[-1].stop:
            joined[-1] = joined[-1]._replace(stop=max(joined[-1].stop, span.stop))
        else:
            joined.append(span)
    return joined
