"""The rows and cells that the user's options leave of a table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.formats.cells import cell_of, quoted
from gofdist.reading.language import code_of
from gofdist.reading.options import NONE, Reading
from gofdist.reading.questions import many
from gofdist.reading.tables.column import BLANK, Column
from gofdist.reading.tables.extra_rows import units_only
from gofdist.reading.tables.table import Table
from gofdist.text import abridged


def selected(table: Table, how: Reading) -> Table:
    table = units_only(table, how.skipped)
    for column, values in _conditions(table, how.where).items():
        column = table.columns[column.position - 1]
        kept = np.zeros(len(table.rows), bool)
        for value in values:
            if not (own := column.matches("" if value == BLANK else value)).any():
                known = abridged(list(column.codes.shown.values()), 8, quoted)
                raise InputError(f"--where: {column.label} has no {quoted(value)}, only {known}.")
            kept |= own
        said = f"{column.label} is {' or '.join(map(quoted, values))}"
        table = table.where(kept, f"Kept where {said}: {kept.sum():,} of {len(kept):,} rows.")
    for value in map(cell_of, many(how.missing)):
        if code_of(value) and value.casefold() != NONE:
            table = _emptied(table, value)
    return table


def _conditions(table: Table, where: object) -> dict[Column, list[str]]:
    """A row must have one of the values, in each of the columns."""
    pairs = []
    if isinstance(where, Mapping):
        pairs = [(str(name), cell_of(v)) for name in where for v in many(where[name]) or [None]]
    for text in [] if isinstance(where, Mapping) else map(str, many(where)):
        # A name may hold an = of its own.
        names = [c.name.text for c in table.columns if text.startswith(f"{c.name.text}=")]
        name = max(names, key=len, default=text.partition("=")[0])
        if name == text:
            raise InputError(f"--where takes COLUMN=VALUE, not {quoted(text)}.")
        pairs.append((name, text[len(name) + 1 :].strip()))
    conditions: dict[Column, list[str]] = {}
    for name, value in pairs:
        conditions.setdefault(table.find(name), []).append(value)
    return conditions


def _emptied(table: Table, value: str) -> Table:
    found = [(column, column.matches(value)) for column in table.columns]
    said = f"Read as empty: {sum(at.sum() for _, at in found):,} of the cells, for {quoted(value)}."
    columns = [replace(c, cells=c.cells.emptied(at)) if at.any() else c for c, at in found]
    return replace(table, columns=columns, reading=[*table.reading, said])
