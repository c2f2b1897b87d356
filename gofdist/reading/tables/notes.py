"""What people write around a table, or paint on it."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.errors import InputError
from gofdist.reading.formats.cells import Cells
from gofdist.reading.formats.grid import Grid, Row, row_list
from gofdist.reading.language import Name
from gofdist.reading.tables.column import Column
from gofdist.reading.tables.header import data_in

COMMENTS = "cell comments"


def overlays(grid: Grid, columns: list[Column], offset: int) -> list[Column]:
    """People mark survivors in red, in italics or by a comment, so each becomes a column."""
    rows = columns[0].rows
    found: dict[str, list[str]] = {}
    for column in columns if grid.looks and offset >= 0 else ():
        place = column.position - 1 + offset
        looks = [grid.looks.get((row, place), "plain") for row in rows.tolist()]
        if column.kind == "numbers" and len({*np.array(looks)[column.filled]}) > 1:
            found.setdefault("formatting", looks)
    if grid.comments and np.isin(rows, list(grid.comments)).any():
        found[COMMENTS] = [grid.comments.get(row, "") for row in rows.tolist()]
    return [
        Column(position, Name(name), Cells.of_texts(texts), rows, name, is_overlay=True)
        for position, (name, texts) in enumerate(found.items(), start=len(columns) + 1)
    ]


def without_margins(columns: list[Column], notes: list[str]) -> list[Column]:
    """A key may stand beside the table, in one column or in two. It joins the `notes`."""
    sparse = [c for c in columns if c.filled.sum() <= 10 and not c.filled.all()]
    notes += [column.name.text for column in sparse if column.kind == "empty"]
    margins = []
    for column in sparse:
        keys = [cell for cell in column.cells.sample if re.search(r"\w ?= ?\w", cell)]
        notes += keys
        if keys and len(keys) == column.filled.sum():
            margins.append(column)
    for codes, words in pairwise(sparse):
        rows = np.flatnonzero(codes.filled).tolist()
        titled = not words.name.text or words.name.has({"meaning", "description"})
        paired = words.kind == "text" and np.array_equal(codes.filled, words.filled)
        if titled and paired and codes.variety == len(rows) <= 4:
            notes += [f"{codes.cells.text(at)} = {words.cells.text(at)}" for at in rows]
            margins += [codes, words]
    return [replace(c, cells=c.cells.emptied(c.filled)) if c in margins else c for c in columns]


def as_note(row: Row) -> str:
    cells = list(filter(None, row.cells))
    return (" = " if len(cells) == 2 and "=" not in "".join(cells) else ", ").join(cells)


def without_footnotes(grid: Grid, rows: Ints, reading: list[str], notes: list[str]) -> Ints:
    """Last rows of prose. One unknown word is not prose: it may be a unit whose time was lost."""
    if not len(rows):
        raise InputError("there are no data below the header.")
    skipped: list[int] = []
    while len(rows) > 1 and len(skipped) < 20:
        row = grid.row(int(rows[-1]))
        cells = list(filter(None, row.cells))
        text = " ".join(cells)
        is_key = all(re.search(r"\w *= *\w", cell) for cell in cells)
        in_one_cell = len(cells) == 1 or grid.delimiter == ","
        is_prose = len(cells[0].split()) > 3 or re.match(r"\*+ ?\w|\w[\w ]*:( |$)", cells[0])
        if data_in(row) or not (is_key or (in_one_cell and is_prose)):
            break
        skipped.insert(0, row.number)
        notes.append(text if len(cells) == 1 else ", ".join(cells))
        rows = rows[:-1]
    if skipped:
        reading.append(f"Skipped as footnotes: {row_list(skipped)}.")
    return rows
