"""A grid or a frame as named columns of equal length."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from gofdist.core.numerics.arrays import Flags, Ints
from gofdist.core.samples.lifetimes import MAX_ROWS
from gofdist.errors import InputError
from gofdist.reading.formats.cells import STRUCK, Cells, quoted
from gofdist.reading.formats.grid import Frame, Grid, require_size, row_list, too_large
from gofdist.reading.formats.numbers import is_number
from gofdist.reading.language import Name, Strength, tokens
from gofdist.reading.options import NONE
from gofdist.reading.questions import Assumption
from gofdist.reading.tables import lists
from gofdist.reading.tables.column import BLANK, Column, listed
from gofdist.reading.tables.header import Top, find_top
from gofdist.reading.tables.notes import as_note, overlays, without_footnotes, without_margins

_SEARCHED_ROWS = 100
_SHOWN_COLUMNS = 30


@dataclass(frozen=True, eq=False)
class Table:
    columns: list[Column]
    reading: list[str]
    notes: list[str] = field(default_factory=list)
    """Titles, comments and labels, which may hold a key to the codes."""
    marked: dict[str, list[int]] = field(default_factory=dict)
    """The rows that a sheet has hidden, and those that it has struck out."""
    is_file: bool = False
    """Laid out for people, so that a row need not be a unit."""
    assumptions: tuple[Assumption, ...] = ()

    @property
    def rows(self) -> Ints:
        return self.columns[0].rows

    def where(self, kept: Flags, reading: str) -> Self:
        if not kept.any():
            raise InputError("there are no data, once those rows are skipped.")
        rows = self.rows[kept]
        columns = [replace(c, cells=c.cells.take(kept), rows=rows) for c in self.columns]
        return replace(self, columns=columns, reading=[*self.reading, reading])

    def outline(self) -> list[str]:
        """Lines that show each column's first cells."""
        lines = ["The columns begin:"]
        for column in self.columns[:_SHOWN_COLUMNS]:
            first = (column.cells.text(at) for at in range(min(len(self.rows), 5)))
            cells = ", ".join(quoted(text) if text else BLANK for text in first)
            lines.append(f"  {column.position:>2} {quoted(column.name.text)}: {cells}")
        more = len(self.columns) - _SHOWN_COLUMNS
        return [*lines, f"  and {more:,} more"] if more > 0 else lines

    def find(self, name: str) -> Column:
        for same in (str, str.casefold, tokens, _bare):
            wanted = same(name.strip())
            found = [c for c in self.columns if wanted and same(c.name.text) == wanted]
            if len(found) == 1:
                return found[0]
            if found:
                places = " and ".join(str(column.position) for column in found)
                raise InputError(f"columns {places} are all named {quoted(name)}: give a position.")
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        names = {column.name.bare.casefold(): column.reference for column in self.columns}
        nearest = difflib.get_close_matches(name.casefold(), names, n=1)
        hint = f" Did you mean {quoted(names[nearest[0]])}?" if nearest else ""
        raise InputError(
            f"there is no column {quoted(name)}: there are {listed(self.columns)}.{hint}"
        )


def _bare(name: str) -> tuple[str, ...]:
    return tokens(Name(name).bare)


def tabulate(source: Grid | Frame, named: Sequence[str], decimal: str | None) -> Table:
    """`named` are the columns that the user chose."""
    if isinstance(source, Frame):
        return _of_frame(source, decimal, ",")
    rows = np.flatnonzero(source.widths)
    if not len(rows):
        raise InputError("there are no data.")
    if source.widths.max() > MAX_ROWS:
        raise too_large()
    top = [source.row(at) for at in rows[:_SEARCHED_ROWS].tolist()]
    if frame := lists.turned(source, rows, top):
        return _of_frame(frame, decimal, source.delimiter)
    spaced = source.delimiter == " "
    if size := 0 if named or not spaced else lists.title_of_list(top):
        titles, names, size = Top(top[:size], [], size)
    else:
        titles, names, size = find_top(top, {name.casefold() for name in named})
    if spaced:
        names = re.findall(r"[^\0]+(?:\0[(\[][^\0]*[)\]])?", "\0".join(names))
        names = [name.replace("\0", " ") for name in names]
    reading = list(source.reading)
    notes = [*source.notes, *(" ".join(row.cells) if spaced else as_note(row) for row in titles)]
    if titles:
        reading.append(f"Skipped as headings: {row_list([row.number for row in titles])}.")
    rows = without_footnotes(source, rows[size:], reading, notes)
    seen = [source.row(at) for at in sorted({*rows[:_SEARCHED_ROWS].tolist(), int(rows[-1])})]
    widest = int(source.widths[rows].max())
    if not named and widest == max(len(r.cells) for r in seen) and lists.is_list(names, seen):
        listing, numbers = lists.listed_cells(source, rows)
        if len(listing) > len(rows):
            reading.append("Every number is a time, with several to a row.")
        cells, names = [listing], names if len(names) == 1 else [""]
        offset = widest - 1 if len(listing) == len(rows) else -1
    else:
        if _has_row_names(source, rows, names):
            names = ["row", *names]
        _require_table(source, rows, names)
        require_size(len(rows), width := max(len(names), widest))
        cells = [source.column(position, rows) for position in range(width)]
        names, numbers, offset = [*names, *[""] * (width - len(names))], source.numbers[rows], 0
    columns = _columns(names, cells, numbers, decimal, source.delimiter)
    columns = without_margins(columns, notes)
    columns += overlays(source, columns, offset)
    notes += [text for row, text in source.comments.items() if row < numbers[0] or "=" in text]
    struck = [row for (row, _), look in source.looks.items() if STRUCK in look]
    return Table(columns, reading, notes, {"hidden": source.hidden, "struck": struck}, is_file=True)


def _of_frame(frame: Frame, decimal: str | None, delimiter: str | None) -> Table:
    rows = np.arange(1, len(frame.columns[0]) + 1)
    columns = _columns(frame.names, frame.columns, rows, decimal, delimiter)
    return Table(columns, frame.reading, frame.notes)


def _columns(
    names: list[str], cells: list[Cells], rows: Ints, decimal: str | None, delimiter: str | None
) -> list[Column]:
    cells = list(map(_without_stars, cells))
    names = [" ".join(name.split()) for name in names]
    times = Counter(names)

    def reference(position: int, name: str) -> str:
        usable = name and name.isprintable() and times[name] == 1 and name.casefold() != NONE
        return name if usable else str(position)

    return [
        Column(position, Name(name), own, rows, reference(position, name), decimal, delimiter)
        for position, (name, own) in enumerate(zip(names, cells, strict=True), start=1)
    ]


def _without_stars(cells: Cells) -> Cells:
    """Among numbers, * is Minitab's empty cell."""
    if cells.is_text and (stars := cells.content == "*").any():
        others = cells.take(~stars).sample
        if len(set(others)) > 1 and all(map(is_number, others)):
            return cells.emptied(stars)
    return cells


def _has_row_names(grid: Grid, rows: Ints, names: Sequence[str]) -> bool:
    """R writes a name before each row, and none above them."""
    if not names or grid.delimiter is None or (grid.lengths[rows] != len(names) + 1).any():
        return False
    if not names[0] or (grid.widths[rows] <= len(names)).all():
        return False
    first, second = (grid.column(at, rows[:500]).content.tolist() for at in (0, 1))
    labelled = Name(names[0]).is_identifier and not all(map(str.isdigit, second))
    if labelled or len(set(first)) < len(first):
        return False
    counted = all(cell.isdigit() for cell in first) and first == sorted(first, key=int)
    numbered = counted and int(first[-1]) <= 3 * len(first) + 2
    timed = Name(names[0]).time >= Strength.QUALIFIED
    if timed and set(second) <= {"0", "1"}:
        return False
    return numbered or (not any(map(is_number, first)) and (timed or grid.delimiter == " "))


def _require_table(grid: Grid, rows: Ints, names: Sequence[str]) -> None:
    widths = grid.widths[rows]
    expected = len(names) or int(np.bincount(widths).argmax())
    # In a sheet a note may stand beside the table; in text it shifts the columns.
    for at in rows[widths > expected][:1000].tolist() if grid.delimiter is not None else ():
        row = grid.row(at)
        if not names and grid.lengths[at] == grid.lengths[rows].min() and grid.delimiter != " ":
            break
        if grid.delimiter == " " or any(map(is_number, row.cells[expected:])):
            cause = f"row {row.number} has more cells than the {'header' if names else 'others'}."
            raise InputError(f"{cause} Quote a cell that holds a separator, or name every column.")
    if grid.delimiter == " " and len(names) > 2 and (short := widths < len(names)).any():
        row_number = grid.numbers[rows[short.argmax()]]
        raise InputError(f"row {row_number} has fewer cells than the header has words.")
