"""Layouts that are no table: a bare list of times, and a table that lies on its side."""

from collections.abc import Sequence

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.reading.formats.cells import Cells
from gofdist.reading.formats.dates import is_datum
from gofdist.reading.formats.grid import Frame, Grid, Row
from gofdist.reading.formats.numbers import is_number
from gofdist.reading.language import Name, Strength
from gofdist.reading.tables.header import is_status_code, opens_like_data


def title_of_list(top: Sequence[Row]) -> int:
    """Split at spaces, a title would pass for a header. How many rows it has, if a list follows."""
    size = next((i for i, row in enumerate(top) if opens_like_data(row)), 0)
    if not size or {len(row.cells) for row in top[size:]} == {len(top[size - 1].cells)}:
        return 0
    return size if is_list([], top[size:]) else 0


def is_list(names: Sequence[str], rows: Sequence[Row]) -> bool:
    """Times only: one to a row, all in one row, or wrapped so that the last row is shorter."""
    if sum(map(bool, names)) > 1:
        return False
    lines = [row.cells[next(i for i, cell in enumerate(row.cells) if cell) :] for row in rows]
    widths = list(map(len, lines))
    if max(widths) == 1:
        return len({len(row.cells) for row in rows}) == 1 and len(names) <= 1
    if len(rows) == 1 and sum(map(is_number, lines[0][:50])) > 1:
        return widths[0] > 2 or not _are_codes(lines[0][1:])
    if min(widths) == max(widths) < 5 or max(widths) < 3:
        return False
    if not all(is_number(cell) for line in lines for cell in line[:50]):
        return False
    columns = ([r.cells[i] for r in rows if i < len(r.cells)] for i in range(min(max(widths), 50)))
    if any(len(cells) > 1 and _are_codes(cells) for cells in columns):
        return False
    if any(len(line) > 4 and _are_codes(line) for line in lines):
        return False
    if len(rows) > 2 and all(row.cells[0] == str(i) for i, row in enumerate(rows, start=1)):
        return False
    # Columns of different lengths shorten the rows too, but for more than the last one.
    wrapped = min(widths) < max(widths) and (max(widths) > 4 or widths.count(widths[-1]) == 1)
    return wrapped or _ascending([cell for line in lines for cell in line])


def _are_codes(cells: Sequence[str]) -> bool:
    return all(map(is_status_code, set(cells))) or set(cells) == {"1", "2"}


def _ascending(cells: Sequence[str]) -> bool:
    try:
        values = [float(cell.rstrip("+").replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    return values == sorted(values)


def listed_cells(grid: Grid, rows: Ints) -> tuple[Cells, Ints]:
    """With the row of each. An empty cell between others stays, to be reported as missing."""
    filled = np.flatnonzero(grid.cells.content != "")
    firsts = filled[np.searchsorted(filled, grid.starts[rows])]
    sizes = grid.starts[rows] + grid.widths[rows] - firsts
    places = np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
    return grid.cells.take(places), np.repeat(grid.numbers[rows], sizes)


def turned(grid: Grid, rows: Ints, top: Sequence[Row]) -> Frame | None:
    """Where each of a few rows starts with its name."""
    if not 1 <= len(top) <= 10 or max(len(row.cells) for row in top) < max(4, len(top) + 2):
        return None
    names = [Name(row.cells[0].rstrip(":")) for row in top]
    if not all(name.text and not is_datum(name.text) for name in names):
        return None
    named = zip(names, top, strict=True)
    timed = (row for name, row in named if name.time >= Strength.QUALIFIED or name.fate is not None)
    if not any(len(row.cells) > 3 and all(map(is_number, row.cells[1:50])) for row in timed):
        return None
    if len(top) == 1 and grid.delimiter == " " and not top[0].cells[0].endswith(":"):
        return None
    width, columns = int(grid.widths[rows].max()), []
    for at in rows.tolist():
        places = np.minimum(np.arange(1, width), grid.lengths[at] - 1)
        cells = grid.cells.take(grid.starts[at] + places)
        columns.append(cells.emptied(np.arange(1, width) >= grid.lengths[at]))
    reading = [*grid.reading, "Each row starts with its name, and is read as a column."]
    return Frame([name.text for name in names], columns, reading, grid.notes)
