"""What has been written. A task records its blocks only after their chunks are in place.

A record is an empty object whose name says everything, so one listing reads them all:
`CELL.START.STOP.VALUE.BOOTSTRAP.NUISANCE[.ESTIMATE]`, the last being hexadecimal masks of columns.
Under `precision`, records of the same kind say how far each cell is to go: `REVISION.CELL.STOP`,
and `REVISION.GROUP.settled` once no cell of a group will go further.
"""

import copy
import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, Self, get_args

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.study.design import Cell, Column, Design, Group, Variable

RECORDS = "ledger/done"
TARGETS = "ledger/targets"
NESTED_BLOCK = 128
_FIRST_NESTED = 2 * NESTED_BLOCK
_VARIABLES: tuple[Variable, ...] = get_args(Variable)
_RECORD = re.compile(r"([gn]?[\d-]+)\.(\d+)\.(\d+)((?:\.[0-9a-f]+){3,4})")
_TARGET = re.compile(r"(\d+)\.([gn]?[\d-]+)\.(\d+|settled)")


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


def block_of(cell: Cell, usual: int) -> int:
    return NESTED_BLOCK if cell.nested else usual


def record_name(work: Work) -> str:
    masks = [sum(1 << c.statistic for c in work.columns if c.variable == v) for v in _VARIABLES]
    masks = masks if masks[-1] else masks[:-1]  # as in format 1
    return ".".join(
        [_cell_name(work.cell), str(work.start), str(work.stop), *map("{:x}".format, masks)]
    )


def target_name(revision: int, cell: Cell, stop: int) -> str:
    return f"{revision}.{_cell_name(cell)}.{stop}"


def settled_name(revision: int, group: Group) -> str:
    return f"{revision}.{_group_name(group)}.settled"


def _cell_name(cell: Cell) -> str:
    kind = "g" if cell.grid else "n" if cell.nested else ""
    return kind + "-".join(map(str, cell.position))


def _group_name(group: Group) -> str:
    return "-".join(map(str, group))


class Ledger:
    """The records at one moment."""

    def __init__(
        self,
        design: Design,
        block: int,
        names: Iterable[str],
        revision: int = 0,
        targets: Iterable[str] = (),
    ) -> None:
        self._design, self._block = design, block
        found: dict[str, list[_Span]] = defaultdict(list)
        for match in filter(None, map(_RECORD.fullmatch, names)):
            cell, start, stop, written = match.groups()
            masks = (*(int(mask, 16) for mask in written.split(".")[1:]), 0)[: len(_VARIABLES)]
            found[cell].append(_Span(masks, int(start), int(stop)))
        self._records = {cell: _joined(spans) for cell, spans in found.items()}
        self._targets: dict[str, int] = {}
        self._settled: set[str] = set()
        self._aimed = False
        for match in filter(None, map(_TARGET.fullmatch, targets)):
            if int(match[1]) == revision and match[3] == "settled":
                self._settled.add(match[2])
            elif int(match[1]) == revision:
                self._targets[match[2]] = max(int(match[3]), self._targets.get(match[2], 0))

    def block_of(self, cell: Cell) -> int:
        return block_of(cell, self._block)

    def expected(self, cell: Cell) -> int:
        """Its replications. Under `precision`, the most that it may take until that is settled."""
        most = self._design.replications(cell)
        if self._design.spec.precision is None:
            return most
        if not (self._aimed or _group_name(self._design.group_of(cell)) in self._settled):
            return most
        first = _FIRST_NESTED if cell.nested else self._block
        return min(most, self._targets.get(_cell_name(cell), first))

    @property
    def wanted(self) -> int:
        """Replications, over all cells."""
        design = self._design
        if design.spec.precision is None:
            return design.most_replications
        return sum(map(self.expected, design.cells()))

    def unsettled(self) -> list[Group]:
        """The groups of cells that have yet to reach their precision."""
        groups = self._design.groups if self._design.spec.precision else ()
        return [group for group in groups if _group_name(group) not in self._settled]

    def aimed(self, targets: Mapping[Cell, int] | None = None) -> Self:
        """Expecting of each cell only its latest target: as recorded, or as given."""
        aimed = copy.copy(self)
        aimed._aimed = True
        if targets is not None:
            aimed._targets = {_cell_name(cell): stop for cell, stop in targets.items()}
        return aimed

    def lengths(self, cell: Cell) -> Ints:
        """The replications in each finished block."""
        end, block = self.expected(cell), self.block_of(cell)
        return np.minimum(block, end - np.arange(0, end, block))

    def filled(self, cell: Cell, column: Column) -> Ints:
        """How many replications each block holds."""
        lengths, block = self.lengths(cell), self.block_of(cell)
        filled, starts = np.zeros_like(lengths), block * np.arange(len(lengths))
        for record in self._records.get(_cell_name(cell), ()):
            if record.holds(column):
                blocks = slice(record.start // block, -(-record.stop // block))
                written = np.minimum(lengths[blocks], record.stop - starts[blocks])
                filled[blocks] = np.maximum(filled[blocks], written)
        return filled

    def filled_list(self, cell: Cell, column: Column) -> list[int]:
        """`filled`, and far quicker for a finished series, of which a query may ask for many."""
        end, block = self.expected(cell), self.block_of(cell)
        if any(_whole(span, (column,), end) for span in self._records.get(_cell_name(cell), ())):
            return [min(block, end - start) for start in range(0, end, block)]
        return list(self.filled(cell, column).tolist())

    def begun(self, cell: Cell) -> bool:
        return _cell_name(cell) in self._records

    def missing(self, cells: Iterable[Cell] | None = None) -> Iterator[Work]:
        """Runs of unfinished blocks, cell by cell."""
        for cell in self._design.cells() if cells is None else cells:
            columns, end = self._design.columns_of(cell), self.expected(cell)
            records = self._records.get(_cell_name(cell))
            if not records:
                yield Work(cell, columns, 0, end)
            elif not any(_whole(span, columns, end) for span in records):
                yield from self._gaps(cell, columns)

    def progress(self) -> tuple[int, int]:
        """Replications finished in every column, and wanted, over all cells."""
        wanted = self.wanted
        return wanted - sum(work.replications for work in self.missing()), wanted

    def _gaps(self, cell: Cell, columns: tuple[Column, ...]) -> Iterator[Work]:
        lengths, block = self.lengths(cell), self.block_of(cell)
        lacking = np.array([self.filled(cell, column) < lengths for column in columns])
        changes = np.flatnonzero((lacking[:, 1:] != lacking[:, :-1]).any(axis=0)) + 1
        for first, last in itertools.pairwise([0, *changes.tolist(), len(lengths)]):
            if lacked := tuple(itertools.compress(columns, lacking[:, first])):
                yield Work(cell, lacked, first * block, min(last * block, self.expected(cell)))


def _whole(span: _Span, columns: tuple[Column, ...], end: int) -> bool:
    return span.start == 0 and span.stop >= end and all(map(span.holds, columns))


def _joined(spans: list[_Span]) -> list[_Span]:
    """However many tasks wrote a finished cell, it then costs one record to look up."""
    joined: list[_Span] = []
    for span in sorted(spans):
        if joined and joined[-1].masks == span.masks and span.start <= joined[-1].stop:
            joined[-1] = joined[-1]._replace(stop=max(joined[-1].stop, span.stop))
        else:
            joined.append(span)
    return joined
