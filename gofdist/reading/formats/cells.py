"""One column's cells, held in arrays so that a million rows stay cheap."""

import datetime
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from gofdist.core.names import spell_number
from gofdist.core.numerics.arrays import Flags, Floats, Ints

Texts: TypeAlias = np.ndarray[Any, Any]
TEXT = np.dtypes.StringDType()
MISSING = frozenset(["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nat", "<na>", "\\n"])
MISSING |= {"--", *".?-–—"}
UNCALCULATED = "#FORMULA"
"""Stands for a formula whose value the workbook does not store."""
STRUCK = "struck out"  # in the look of a cell
_BLANKS = {"NaN", "NaT", *(f(word) for word in MISSING for f in (str, str.upper, str.title))}
_SAMPLED = 400


class Typed(str):
    """A cell that its source holds as a number, so that no locale applies to it."""


class Distinct(NamedTuple):
    texts: list[str]
    places: Ints
    """Each cell's place among the texts."""


@dataclass(frozen=True, eq=False)
class Cells:
    """Text, or the numbers of a source that has types, with NaN for an empty cell."""

    content: Texts | Floats
    typed: Flags | None = None
    """Which texts are `Typed`."""
    unit: str = ""

    @classmethod
    def of_texts(cls, texts: Sequence[str]) -> Self:
        typed = np.array([isinstance(text, Typed) for text in texts], bool)
        return cls(as_texts(texts), typed if typed.any() else None)

    def __len__(self) -> int:
        return len(self.content)

    @property
    def is_text(self) -> bool:
        return bool(self.content.dtype.kind == "T")

    def take(self, at: Ints | Flags) -> Self:
        typed = None if self.typed is None else self.typed[at]
        return replace(self, content=self.content[at], typed=typed)

    def emptied(self, at: Flags) -> Self:
        content = np.where(at, "" if self.is_text else np.nan, self.content)
        typed = None if self.typed is None else self.typed & ~at
        return replace(self, content=content, typed=typed)

    def text(self, at: int) -> str:
        return str(self.content[at]) if self.is_text else cell_of(self.content[at])

    @cached_property
    def blank(self) -> Flags:
        if not self.is_text:
            return np.isnan(self.content)
        return np.fromiter(map(_BLANKS.__contains__, self.content.tolist()), bool, len(self))

    @cached_property
    def distinct(self) -> Distinct:
        if self.content.dtype.kind == "b":
            return Distinct(["FALSE", "TRUE"], self.content.astype(np.int64))
        if not self.is_text:
            values, places = np.unique(self.content, return_inverse=True)
            return Distinct(list(map(cell_of, values.tolist())), places)
        texts = self.content.tolist()
        seen = {text: place for place, text in enumerate(dict.fromkeys(texts))}
        return Distinct(list(seen), np.fromiter(map(seen.__getitem__, texts), np.int64, len(self)))

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all over the column: every one, unless there are hundreds."""
        filled = np.flatnonzero(~self.blank)
        if len(filled) > _SAMPLED:  # not evenly spaced, which could fall in step with a pattern
            filled = np.sort(np.random.default_rng(0).choice(filled, _SAMPLED, replace=False))
        return [self.text(at) for at in filled.tolist()]


def as_texts(texts: Sequence[str]) -> Texts:
    try:
        return np.array(texts, TEXT)
    except (UnicodeError, TypeError):  # half of a surrogate pair
        return np.array([text.encode(errors="replace").decode() for text in texts], TEXT)


def cell_of(value: Any) -> str:
    """A value from a spreadsheet or an array."""
    if isinstance(value, np.float32 | np.float16):
        value = float(str(value))  # 0.1, not 0.10000000149
    elif isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    elif isinstance(value, np.generic):
        value = value.item()
    if value is None or (isinstance(value, float | datetime.date) and value != value):
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return Typed(spell_number(value))
    if isinstance(value, int):
        return Typed(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
        return f"-{clock}" if value.total_seconds() < 0 else clock
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return trimmed(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


def trimmed(text: str) -> str:
    composed = text if text.isascii() else unicodedata.normalize("NFC", text)
    return composed.strip().strip("\ufeff\u200b\u200e\u200f\x1a").strip()


def quoted(text: str, most: int = 40) -> str:
    """A cell, for a message."""
    return repr(str(text) if len(text) <= most else text[:most] + "…")
