"""Cells, before anything is known of what they mean."""

import unicodedata
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gofdist.core.names import spell_number

MAX_ROWS = 200_000
MAX_COLUMNS = 2_000
MAX_CELLS = 3_000_000


class Typed(str):
    """A cell that its source holds as a number, so that no locale applies to it."""


class Row(NamedTuple):
    number: int
    """From 1, as an editor or a spreadsheet shows it."""
    cells: list[str]


@dataclass
class Grid:
    rows: list[Row]
    """Without the empty ones."""
    reading: list[str] = field(default_factory=list)
    delimiter: str | None = None
    header: list[str] | None = None
    """Where the source names its columns apart from the rows."""


def cell_of(value: Any) -> str:
    """A value from a spreadsheet or an array."""
    if value is None or (isinstance(value, float) and value != value):
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return Typed(spell_number(value))
    if isinstance(value, int):
        return Typed(value)
    return trimmed(str(value))


def trimmed(text: str) -> str:
    composed = text if text.isascii() else unicodedata.normalize("NFC", text)
    return composed.strip().strip("\ufeff\u200b\u200e\u200f\x1a").strip()


def quoted(text: str) -> str:
    """A cell, for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "…")
