"""What a format gives: cells, before anything is known of what they mean."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.errors import InputError
from gofdist.reading.formats.cells import Cells
from gofdist.text import abridged

MAX_LINES = 1_001_000
"""A million rows of data, and what stands above and below them."""
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_UNPACKED_BYTES = 400_000_000


class Row(NamedTuple):
    number: int
    """From 1, as an editor or a spreadsheet shows it."""
    cells: list[str]


@dataclass(eq=False)
class Grid:
    """The rows of a text or a sheet, end to end. They may differ in length."""

    cells: Cells
    lengths: Ints
    numbers: Ints
    reading: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Comments, which may hold a key to the codes."""
    delimiter: str | None = None
    hidden: list[int] = field(default_factory=list)
    looks: dict[tuple[int, int], str] = field(default_factory=dict)
    """The colour or type of each number and first cell, by its row's number and column from 0."""
    comments: dict[int, str] = field(default_factory=dict)
    """Those on a sheet's cells, by their row's number."""

    @classmethod
    def of_rows(cls, rows: Iterable[Row]) -> Self:
        rows = list(rows)
        cells = Cells.of_texts(list(chain.from_iterable(row.cells for row in rows)))
        lengths = np.array([len(row.cells) for row in rows], np.int64)
        return cls(cells, lengths, np.array([row.number for row in rows], np.int64))

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def widths(self) -> Ints:
        """Of each row, up to its last filled cell."""
        filled = np.append(-1, np.flatnonzero(self.cells.content != ""))
        last = filled[np.searchsorted(filled, self.starts + self.lengths) - 1]
        return np.asarray(np.maximum(last + 1 - self.starts, 0))

    def row(self, at: int) -> Row:
        start = self.starts[at]
        cells = self.cells.content[start : start + self.widths[at]]
        return Row(int(self.numbers[at]), cells.tolist())

    def column(self, position: int, rows: Ints) -> Cells:
        """`position` and `rows` count from 0."""
        present = self.lengths[rows] > position
        cells = self.cells.take(np.where(present, self.starts[rows] + position, 0))
        return cells if present.all() else cells.emptied(~present)


@dataclass(eq=False)
class Frame:
    """Columns that their source names."""

    names: list[str]
    columns: list[Cells]
    reading: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def require_size(rows: int, columns: int) -> None:
    if rows > MAX_LINES or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise too_large()


def too_large() -> InputError:
    return InputError(
        f"a table is limited to 1,000,000 rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells. "
        "Keep only the columns that are needed, and give equal rows once, with a count."
    )


def too_bulky(what: str) -> InputError:
    limit = f"{what} is limited to {MAX_UNPACKED_BYTES // 10**6} MB when unpacked"
    return InputError(f"{limit}: save only the columns that are needed.")


def row_list(numbers: Sequence[int]) -> str:
    return f"{'rows' if len(numbers) > 1 else 'row'} {abridged(numbers, 8)}"
