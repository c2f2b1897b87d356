"""Finding the header and the data among a grid's rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from gofdist.errors import InputError
from gofdist.inference.lifetimes import MAX_ROWS
from gofdist.reading.codes import looks_like_status
from gofdist.reading.formats.delimited import row_list
from gofdist.reading.formats.grid import MAX_COLUMNS, Grid, Row, quoted
from gofdist.reading.formats.numbers import MISSING, is_number
from gofdist.reading.vocabulary import SUMMARY_WORDS, role_of, tokens

_SEARCHED_ROWS = 100
_UNIT_ROW = re.compile(r"[(\[].*[)\]]|h|hrs?|hours|days|min|s|cycles|km|-|")


@dataclass(frozen=True, eq=False)
class Column:
    position: int
    """From 1."""
    name: str
    cells: list[str]

    @property
    def label(self) -> str:
        return f"column {quoted(self.name) if self.name else self.position}"

    @cached_property
    def numeric(self) -> bool:
        """Mostly numbers, so that a slip in one cell does not hide the column."""
        filled = [cell for cell in self.cells[:500] if cell.lower() not in MISSING]
        return 2 * sum(map(is_number, filled)) >= len(filled) > 0


@dataclass(frozen=True)
class Layout:
    rows: list[int]
    columns: list[Column]
    reading: list[str]


def lay_out(grid: Grid, named: Sequence[str]) -> Layout:
    """`named` are the columns that the user chose."""
    rows, header, reading = grid.rows, grid.header, list(grid.reading)
    if not rows:
        raise InputError("there are no data.")
    if header is None:
        # Before any cell is looked at. Very long rows can only be a list of times.
        listed = sum(width for width in map(_width, rows) if width > MAX_COLUMNS)
        if max(listed, len(rows) - _SEARCHED_ROWS) > MAX_ROWS:
            raise InputError(f"a test is limited to {MAX_ROWS:,} rows, and there are more.")
        words = 0 if named or grid.delimiter != " " else _title_of_list(rows)
        title, header, rows = (
            (rows[:words], [], rows[words:])
            if words
            else _divide(rows, {name.casefold() for name in named})
        )
        if grid.delimiter == " ":
            header = [cell for cell in header if not re.fullmatch(r"[(\[].*[)\]]", cell)]
        if title:
            reading.append(f"Skipped as headings: {row_list([row.number for row in title])}.")
        if not named and _is_list(header, rows):
            if max(map(_width, rows)) > 1:
                reading.append("Every number is a time, with several to a row.")
            rows = [Row(row.number, [cell]) for row in rows for cell in _listed_cells(row)]
            header = header[:1] if len(header) == 1 else []
        elif header and grid.delimiter == " " and {len(r.cells) for r in rows} == {len(header) + 1}:
            header = ["row", *header]  # R leaves the column of row names without a name
        _require_table(header, rows, grid.delimiter)
    width = max(len(header), *map(_width, rows))
    if width > MAX_COLUMNS:
        raise InputError(f"a table is limited to {MAX_COLUMNS:,} columns.")
    names = [*header, *[""] * (width - len(header))]
    columns = [
        Column(i + 1, name, [row.cells[i] if i < len(row.cells) else "" for row in rows])
        for i, name in enumerate(names)
    ]
    return Layout([row.number for row in rows], columns, reading)


def _width(row: Row) -> int:
    cells = row.cells
    return len(cells) if cells[-1] else max((i + 1 for i, c in enumerate(cells) if c), default=0)


def _numbers(row: Row) -> int:
    return sum(map(is_number, row.cells))


def _opens_like_data(row: Row) -> bool:
    """Also a mistyped or missing first time, which must not pass for a heading."""
    first = next(cell for cell in row.cells if cell)
    mistyped = re.fullmatch(r"[<>+-]?\d[^\s/:-]*", first) and len(re.findall(r"[^\W\d]", first)) < 3
    return is_number(first) or first.lower() in MISSING or bool(mistyped)


def _divide(rows: list[Row], named: set[str]) -> tuple[list[Row], list[str], list[Row]]:
    """The rows above the header, the header, and the data."""
    top = rows[:_SEARCHED_ROWS]
    holding = [i for i, row in enumerate(top) if _numbers(row)]
    if not holding:
        if len(rows) == 1:
            raise InputError(f"there are no data: row {rows[0].number} is all, and has no number.")
        # The times are dates or words: the column's reader will say so, with the row.
        return [], rows[0].cells, rows[1:]
    usual = Counter(_width(row) for row in top[holding[0] :]).most_common(1)[0][0]
    merits = [_merit(top[i], named, usual, i > holding[0]) for i in range(holding[-1])]
    at = merits.index(max(filter(None, merits))) if any(merits) else None
    if at is None or _is_title(top[at], usual):
        start = _first_data(top, usual, holding)
        at = start - 1 if start and not _is_title(top[start - 1], usual) else None
    elif usual == 1:
        # Above one column, a title and a header look alike.
        start = at + 1
        while start < holding[0] and _is_heading(top[start]):
            at = start if merits[start] and not _is_bracketed(top[start]) else at
            start += 1
    else:
        start = at + 1 + _is_units(top[at + 1])
    title = [row for i, row in enumerate(top[:start]) if i != at]
    for row in title:
        cells = filter(None, row.cells)
        if _numbers(row) and all(is_number(cell) or looks_like_status([cell]) for cell in cells):
            raise InputError(
                f"row {row.number} looks like data, but stands above the header. "
                "Move it, or remove it."
            )
    return title, [] if at is None else list(top[at].cells), rows[start:]


def _merit(row: Row, named: set[str], usual: int, below_numbers: bool) -> tuple[bool, int] | None:
    """As a header: whether it spans the `usual` width, and how many names it holds."""
    cells, numbers = [cell for cell in row.cells if cell], _numbers(row)
    names = sum(2 * (cell.casefold() in named) + (role_of(cell) is not None) for cell in cells)
    if not names or _opens_like_data(row) or 2 * numbers >= len(cells):
        return None
    if numbers and len(cells) - numbers > names:
        return None
    if below_numbers and not any(role_of(c) == "time" or c.casefold() in named for c in cells):
        return None
    return _width(row) >= usual - 1 and len(cells) >= min(usual, 2), names


def _is_title(row: Row, usual: int) -> bool:
    return _width(row) == 1 < usual


def _is_heading(row: Row) -> bool:
    """A single unknown word is not one: it may stand for a time that was lost."""
    if _opens_like_data(row):
        return False
    return _is_units(row) or role_of(row.cells[0]) is not None or len(tokens(row.cells[0])) > 1


def _is_units(row: Row) -> bool:
    return any(cell not in ("", "-") for cell in row.cells) and all(
        _UNIT_ROW.fullmatch(cell.lower()) for cell in row.cells
    )


def _is_bracketed(row: Row) -> bool:
    return row.cells[0].startswith(("(", "["))


def _title_of_list(rows: Sequence[Row]) -> int:
    """Split at spaces, a title would pass for a header. How many rows it has, if a list follows."""
    count = next((i for i, row in enumerate(rows) if _opens_like_data(row)), 0)
    if not count or {_width(row) for row in rows[count:]} == {_width(rows[count - 1])}:
        return 0
    return count if _is_list([], rows[count:]) else 0


def _first_data(top: Sequence[Row], usual: int, holding: Sequence[int]) -> int:
    for i, row in enumerate(top):
        full = i in holding and _width(row) == usual
        if _opens_like_data(row) and (full or _numbers(row) * 2 >= _width(row) or i not in holding):
            return i
        if full and (i + 1 == len(top) or i + 1 in holding):
            return i
    return holding[0]


def _listed_cells(row: Row) -> list[str]:
    """An empty cell between others stays, to be reported as missing."""
    cells = row.cells[: _width(row)]
    return cells[next(i for i, cell in enumerate(cells) if cell) :]


def _is_list(header: Sequence[str], rows: Sequence[Row]) -> bool:
    """Times only: one to a row, all in one row, or wrapped so that the last row is shorter."""
    if sum(map(bool, header)) > 1:
        return False
    widths = [len(_listed_cells(row)) for row in rows]
    if max(widths) == 1:
        return len({_width(row) for row in rows}) == 1 and len(header) <= 1
    if len(rows) == 1 and _numbers(rows[0]) > 1:
        return widths[0] > 2 or not looks_like_status(rows[0].cells[1:])
    if min(widths) == max(widths) < 5 or max(widths) < 3:
        return False
    if not all(_numbers(row) == width for row, width in zip(rows, widths, strict=True)):
        return False
    columns = ([row.cells[i] for row in rows if i < len(row.cells)] for i in range(max(widths)))
    if any(len(cells) > 1 and looks_like_status(cells) for cells in columns):
        return False
    if len(rows) > 2 and all(row.cells[0] == str(i) for i, row in enumerate(rows, start=1)):
        return False
    ordered = [cell for row in rows for cell in _listed_cells(row)]
    return min(widths) < max(widths) or _ascending(ordered)


def _ascending(cells: Sequence[str]) -> bool:
    try:
        values = [float(cell.rstrip("+").replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    return values == sorted(values)


def _require_table(header: Sequence[str], rows: Sequence[Row], delimiter: str | None) -> None:
    if not rows:
        raise InputError("there are no data below the header.")
    usual = Counter(map(_width, rows)).most_common(1)[0][0]
    for row in rows:
        # In a sheet a note may stand beside the table; in text it shifts the columns.
        extra = row.cells[max(len(header), 0 if header else usual) : _width(row)]
        if delimiter is not None and extra and (delimiter == " " or any(map(is_number, extra))):
            raise InputError(
                f"row {row.number} has more cells than {'the header' if header else 'the others'}. "
                "Put quotation marks around a cell that holds the separator, or name every column."
            )
        if delimiter == " " and len(row.cells) < len(header) and len(header) > 2:
            raise InputError(f"row {row.number} has fewer cells than the header has words.")
    for row in rows[-5:]:
        words = tokens(next(filter(None, row.cells), ""))
        if set(words[:2]) & SUMMARY_WORDS and sum(r.cells[0] == row.cells[0] for r in rows) <= 1:
            raise InputError(f"row {row.number} looks like a summary, not a unit: remove it.")
