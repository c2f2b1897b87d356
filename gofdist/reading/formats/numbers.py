"""A column of numbers as people write them: 1234.5, 1.234,5, 1 234,5, 12.5+, 12.5 h."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.errors import InputError
from gofdist.reading.formats.grid import Typed, quoted

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nat", "<na>", *".?-–—"]
)
_NUMBER = re.compile(
    r"(?P<over>> ?)?(?P<sign>[+-]?)(?P<digits>\d[\d.,' ]{0,400}?|[.,]\d{1,400})"
    r"(?P<power>[eE][+-]?\d{1,4})?(?P<plus> ?\+)?(?: ?(?P<unit>[^\W\d_]{1,12})\.?)?(?P<end> ?\+)?"
)
_UNITS = re.compile(
    r"h|hrs?|hours?|[mµμnu]?s|secs?|seconds?|mins?|minutes?|d|days?|wks?|weeks?|mos?|months?"
    r"|y|yrs?|years?|cycles?|km|mi|miles?|revs?|std"
)
# Not Unicode's compatibility form, which would turn 10² into 102.
_SIGNS = str.maketrans("−–’\xa0\u2009\u202f．，＋－", "--'   .,+-")
_FORMS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:([{other}' ])\d{{3}})(?:\2\d{{3}})*)([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


class Numbers(NamedTuple):
    values: Floats
    marked: Flags
    """Written 12.5+ or >12.5."""
    reading: list[str]


def _parts(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = cell.translate(_SIGNS)
    parts = _NUMBER.fullmatch(cell)
    return (
        parts if parts and (not parts["unit"] or _UNITS.fullmatch(parts["unit"].lower())) else None
    )


def is_number(cell: str) -> bool:
    if isinstance(cell, Typed):
        return True
    parts = _parts(cell)
    return parts is not None and any(form.fullmatch(parts["digits"]) for form in _FORMS.values())


def read_numbers(
    cells: Sequence[str], rows: Sequence[int], what: str, decimal: str | None, delimiter: str | None
) -> Numbers:
    """One decimal mark serves the whole column. `what` names a cell in messages."""
    values, marked = np.empty(len(cells)), np.zeros(len(cells), bool)
    written: dict[int, re.Match[str]] = {}
    for i, cell in enumerate(cells):
        if isinstance(cell, Typed):
            values[i] = float(cell)
        elif (parts := _parts(cell)) is not None:
            written[i] = parts
        else:
            raise _unreadable(cell, rows[i], what)
    digits = {i: parts["digits"] for i, parts in written.items()}
    mark = decimal or _decimal_mark(digits, rows, what, delimiter)
    units: dict[str, int] = {}
    for i, parts in written.items():
        if not _FORMS[mark].fullmatch(digits[i]):
            if not is_number(cells[i]):
                raise _unreadable(cells[i], rows[i], what)
            raise InputError(
                f"row {rows[i]}: the {what} {quoted(cells[i])} does not suit a decimal "
                f"{'point' if mark == '.' else 'comma'}, with which its column is read. "
                "Write all alike, or correct --decimal."
            )
        plain = re.sub(rf"[^\d{mark}]", "", digits[i]).replace(",", ".")
        values[i] = float(parts["sign"] + plain + (parts["power"] or ""))
        marked[i] = bool(parts["over"] or parts["plus"] or parts["end"])
        if parts["unit"]:
            units.setdefault(re.sub(r"(?<=\w\w)s$", "", parts["unit"].lower()), rows[i])
    if len(units) > 1:
        (first, _), (second, row) = list(units.items())[:2]
        raise InputError(f"row {row}: this {what} is in {second}, but earlier ones are in {first}.")
    for i, value in enumerate(values.tolist()):
        if math.isinf(value):
            raise InputError(f"row {rows[i]}: the {what} {quoted(cells[i])} is not finite.")
    reading = []
    if mark == "," and any("," in text for text in digits.values()):
        reading.append("Decimals are marked by commas.")
    grouping = "[,' ]" if mark == "." else "[.' ]"
    grouped = next((i for i, text in digits.items() if re.search(grouping, text)), None)
    if grouped is not None:
        reading.append(f"{quoted(cells[grouped])} is read as {values[grouped]:.15g}.")
    return Numbers(values, marked, reading)


def _decimal_mark(
    digits: dict[int, str], rows: Sequence[int], what: str, delimiter: str | None
) -> str:
    """The mark that some cell needs. Where 1,234 or 1.234 is all there is, it may be either."""
    open_cells = []
    for i, text in digits.items():
        point, comma = (bool(_FORMS[mark].fullmatch(text)) for mark in ".,")
        if point != comma:
            return "." if point else ","
        if point and ("." in text or "," in text):
            open_cells.append(i)
    if not open_cells:
        return "."
    doubtful = next((i for i in open_cells if "," in digits[i]), None)
    # Three decimals are common; points for thousands show beside whole hundreds, or semicolons.
    hundreds = any(re.fullmatch(r"\d{3}", text) for text in digits.values())
    whole = sum("." not in text for text in digits.values()) >= 0.1 * len(digits)
    if doubtful is None and delimiter != "," and (delimiter == ";" or (hundreds and whole)):
        doubtful = open_cells[0]
    if doubtful is None:
        return "."
    text = digits[doubtful]
    raise InputError(
        f"row {rows[doubtful]}: the {what} {quoted(text)} could be {re.sub('[.,]', '', text)} or "
        f"{text.replace(',', '.')}. Settle it with --decimal point or --decimal comma."
    )


def _unreadable(cell: str, row: int, what: str) -> InputError:
    if cell.lower() in MISSING:
        return InputError(f"row {row}: the {what} is missing. Fill it in, or remove the row.")
    hint = "Correct it, or remove the row."
    if re.match(r"\d+([-/.:])\d+(\1\d|$)|\d+ days?,", cell) and not is_number(cell):
        hint = "Give durations as numbers, not as dates, clock times or intervals."
    elif re.match(r"<|\d.*-$", cell):
        hint = "For left censoring, list only the times that were seen: --scheme type2-left --n."
    return InputError(f"row {row}: the {what} {quoted(cell)} is not a number. {hint}")
