"""Numbers as people write them: 1234.5, 1.234,5, 1 234,5, 12.5+, <0.5, 12.5 h, 112:30, 10-20."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.reading.formats.cells import TEXT, Cells, Texts, quoted
from gofdist.reading.formats.units import UNITS, factor

_DIGITS = r"(?:\d[\d.,' ]{0,400}?|[.,]\d{1,400})"
_MARK = r"\+|\*|†|‡|[cf]|cens(?:ored)?|susp(?:ended)?|failed|run-?out|uj?|j"
_UNITS = "|".join(sorted(UNITS, key=len, reverse=True))
_NUMBER = re.compile(
    rf"(?:(?P<side>[<>])=? ?)?(?P<sign>[+-]?)(?P<digits>{_DIGITS})(?P<power>e[+-]?\d{{1,4}})?"
    rf"(?P<plus> ?\+)?(?: ?(?P<unit>{_UNITS})\.?)?(?: ?\(?(?P<mark>{_MARK}|s)\)?)?",
    re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(?:(\d{1,9}) ?d(?:ays?)?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?( ?\+)?"
)
_PIECE = re.compile(r"(\d{1,9}(?:\.\d+)?) ?([a-z]+),? ?")
_BOUND = r"\d{1,30}(?:[.,]\d{1,30})?"
_RANGE = re.compile(
    rf"({_BOUND}) ?(?:-<?|to|\.\.) ?({_BOUND})"
    rf"|[(\[] ?({_BOUND}) ?[,;-] ?({_BOUND}|\+?inf|∞) ?[)\]]",
    re.IGNORECASE,
)
_INFINITE = re.compile(r"[+-]?(inf(inity)?|∞)", re.IGNORECASE)
# Not Unicode's compatibility form, which would turn 10² into 102.
_SIGNS = str.maketrans("−–’\xa0\u2009\u202f．，＋－≤≥＜＞", "--'   .,+-<><>")
_FORMS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:([{other}' ])\d{{3}})(?:\2\d{{3}})*)([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_QUALIFIERS = {"u": "<", "uj": "<", "j": ""}
"""A laboratory's U is undetected, and its J is an estimated value."""
CLOCK = "clock"
"""The unit of a duration such as 112:30:00, whose value is in hours."""


class _Number(NamedTuple):
    value: float = math.nan
    end: float = math.nan
    mark: str = ""
    unit: str = ""


@dataclass(eq=False)
class Numbers:
    values: Floats
    """NaN where a cell is empty or unreadable."""
    ends: Floats | None = None
    """The upper end of each range, if any cell is one."""
    marks: Texts | None = None
    """Such as + or <, if any cell has one."""
    units: Texts | None = None
    decimal: str = "."
    doubtful: int | None = None
    """A cell such as 1,234, if no other shows what the decimal mark is."""
    reading: list[str] = field(default_factory=list)


def _plain_signs(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_SIGNS)


def is_number(cell: str) -> bool:
    return any(not math.isnan(_number(cell, mark).value) for mark in ".,")


def _number(cell: str, decimal: str) -> _Number:
    cell = _plain_signs(cell)
    if parts := _NUMBER.fullmatch(cell):
        mark = (parts["side"] or parts["plus"] or parts["mark"] or "").strip().lower()
        mark = _QUALIFIERS.get(mark, mark)
        if not _FORMS[decimal].fullmatch(parts["digits"]):
            return _Number()
        plain = re.sub(rf"[^\d{decimal}]", "", parts["digits"]).replace(",", ".")
        value = float(parts["sign"] + plain + (parts["power"] or ""))
        if parts["unit"] == "S":  # suspended, where s is seconds
            return _Number(value, math.nan, "s")
        return _Number(value, math.nan, mark, UNITS.get((parts["unit"] or "").lower(), ""))
    if len(cell) > 80:
        return _Number()
    if parts := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (_float(part or "0") for part in parts.groups()[:4])
        total = ((24 * days + hours) * 60 + minutes) * 60 + seconds
        return _Number(total / 3600, math.nan, (parts[5] or "").strip(), CLOCK)
    if parts := _RANGE.fullmatch(cell):
        bounds = [bound for bound in parts.groups() if bound]
        low, high = map(_float, bounds)
        grouped = any(re.search(r",\d{3}$" if decimal == "." else r"\.", b) for b in bounds)
        return _Number(low, high) if low <= high and not grouped else _Number()
    if _INFINITE.fullmatch(cell):
        return _Number(_float(cell))
    pieces = _PIECE.findall(cell.lower())
    if len(pieces) > 1 and not _PIECE.sub("", cell.lower()):  # 4d 16h 30m
        units = [UNITS.get(unit, "min" if unit == "m" else "") for _, unit in pieces]
        if {*units} <= {"days", "h", "min", "s"}:
            sizes = (factor(unit, "s") or 0 for unit in units)
            total = sum(float(piece[0]) * size for piece, size in zip(pieces, sizes, strict=True))
            return _Number(total / 3600, math.nan, "", CLOCK)
    return _Number()


def _float(text: str) -> float:
    return float(text.replace(",", ".").replace("∞", "inf"))


def parse_numbers(cells: Cells, decimal: str | None, delimiter: str | None) -> Numbers:
    """One decimal mark serves the whole column. Nothing is refused here."""
    if not cells.is_text:
        return Numbers(cells.content.astype(float))
    texts: Texts = cells.content
    found = Numbers(np.full(len(cells), np.nan))
    written = ~cells.blank
    if cells.typed is not None:
        found.values[cells.typed] = texts[cells.typed].astype(float)
        written &= ~cells.typed
    if decimal is None:
        found.decimal, found.doubtful = _decimal_mark(texts, written, delimiter)
    else:
        found.decimal = decimal
    if found.decimal == "," and (written & (np.strings.find(texts, ",") >= 0)).any():
        found.reading.append("Decimals are marked by commas.")
    if len(others := np.flatnonzero(written & ~_parse_plain(texts, written, found))):
        spellings, places = cells.take(others).distinct
        numbers = [_number(text, found.decimal) for text in spellings]
        values, ends, marks, units = zip(*numbers, strict=True)
        found.values[others] = np.array(values)[places]
        if not np.isnan(ends).all():
            found.ends = np.full(len(cells), np.nan)
            found.ends[others] = np.array(ends)[places]
        for name, words in (("marks", marks), ("units", units)):
            if any(words):
                spread = getattr(found, name)
                spread = np.full(len(cells), "", TEXT) if spread is None else spread
                spread[others] = np.array(words, TEXT)[places]
                setattr(found, name, spread)
        found.reading += _grouping_note(zip(spellings, numbers, strict=True), found.decimal)
    return found


def _parse_plain(texts: Texts, written: Flags, found: Numbers) -> Flags:
    """NumPy converts the cells that need no thought. Returns which they are."""
    digits = "0123456789" + found.decimal
    plus = np.strings.endswith(texts, "+")
    bare = np.strings.rstrip(texts, "+ ") if plus.any() else texts
    plain = written & (np.strings.strip(bare, digits + "eE+-") == "")
    for _ in range(2):
        chosen = bare if plain.all() else bare[plain]
        try:
            pointed = chosen if found.decimal == "." else np.strings.replace(chosen, ",", ".")
            with np.errstate(over="ignore"):
                found.values[plain] = pointed.astype(float)
        except ValueError:
            plain &= (np.strings.strip(bare, digits) == "") & (bare != found.decimal) & (bare != "")
            plain &= np.strings.count(bare, found.decimal) <= 1
        else:
            break
    if (plus & plain).any():
        found.marks = np.array(["", "+"], TEXT)[(plus & plain).astype(int)]
    return np.asarray(plain)


def _grouping_note(read: Iterable[tuple[str, _Number]], decimal: str) -> list[str]:
    grouping = re.compile(r"\d[,' ]\d{3}" if decimal == "." else r"\d[.' ]\d{3}")
    for text, number in read:
        if math.isnan(number.end) and number.value > 0 and grouping.search(_plain_signs(text)):
            return [f"{quoted(text)} is read as {number.value:.15g}."]
    return []


def _decimal_mark(texts: Texts, written: Flags, delimiter: str | None) -> tuple[str, int | None]:
    """The mark that some cell needs. Where 1,234 or 1.234 is all there is, it may be either."""
    points, commas = (written & (np.strings.find(texts, mark) >= 0) for mark in ".,")
    if delimiter == "," and not commas.any() and np.strings.count(texts, ".").max(initial=0) < 2:
        return ".", None
    either = []
    for at in np.flatnonzero(points | commas).tolist():
        if parts := _NUMBER.fullmatch(_plain_signs(texts[at])):
            point, comma = (bool(_FORMS[mark].fullmatch(parts["digits"])) for mark in ".,")
            if point != comma:
                return "." if point else ",", None
            if point and re.search("[.,]", parts["digits"]):
                either.append(at)
    if not either:
        return ".", None
    if commas[either].any():
        return ".", either[commas[either].argmax()]
    # Three decimals are common; points for thousands show beside whole hundreds, or semicolons.
    whole = np.strings.strip(texts[written & ~points], "+<> ")
    hundreds = (np.strings.str_len(whole) == 3).any() and len(whole) >= 0.1 * written.sum()
    return ".", either[0] if delimiter == ";" or (delimiter != "," and hundreds) else None
