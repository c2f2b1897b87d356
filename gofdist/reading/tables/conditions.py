"""A column as the conditions under which units ran: numbers in one unit, or words."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.errors import InputError
from gofdist.reading.formats.cells import Cells, quoted
from gofdist.reading.formats.numbers import is_number
from gofdist.reading.formats.units import UNITS, factor
from gofdist.reading.language import tokens
from gofdist.reading.tables.column import FEW, Column

MAX_LETTERS = 100
_WITH_UNIT = re.compile(
    r"([+−–-]?[.,]?\d[\d.,'’\s]{0,40}?(?:[eE][+-]?\d+)?)\s?(?![eE][+-]?\d)((?:[^\W\d]|[°%℃℉])\D*2?)"
)
_AS_GROUPS = "If they name groups, start each with a letter."
_MEASURE = re.compile(
    r"(?i)%( ?rh)?|[cfk]|[kmgµμu]?(v|a|w|pa|n|nm|hz|g|m|l|bar)(dc|ac)?|cm|psi|ksi|rpm|pp[mb]|lbs?"
)


class Conditions(NamedTuple):
    values: NDArray[Any]
    """Floats or words, for each row of the table."""
    missing: Flags
    unit: str = ""
    reading: tuple[str, ...] = ()


def conditions_of(column: Column) -> Conditions:
    """Numbers, if most cells are. Any other cell among them is refused."""
    if column.cells.content.dtype.kind == "b" or not any(map(_has_digit, column.cells.sample)):
        return _words(column)
    bare, units = (column, {}) if _are_plain(column)[column.filled].all() else _less_units(column)
    plain = _are_plain(bare)
    if (stray := column.filled & ~plain).any():
        if plain.sum() <= stray.sum() and len(np.unique(bare.values[plain])) <= FEW:
            return _words(column)
        ways = "Correct it, or name it with --missing if it stands for no value"
        if is_number(column.cells.text(int(stray.argmax()))):
            ways = "Write each as one finite number, with the same decimal mark"
        _refuse(column, stray, "is not a number like the others", f"{ways}. {_AS_GROUPS}")
    values, unit = _in_one_unit(column, bare.read(f"value in {column.label},"), units)
    return Conditions(values, ~column.filled, unit, tuple(bare.numbers.reading))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _refuse(column: Column, wrong: Flags, complaint: str, ways: str) -> None:
    if wrong.any():
        at = int(wrong.argmax())
        cell = f"row {column.rows[at]}: {quoted(column.cells.text(at))} in {column.label}"
        raise InputError(
            f"{cell} {complaint}, as in {wrong.sum():,} of {len(wrong):,} rows. {ways}"
        )


def _words(column: Column) -> Conditions:
    """`None` is a word here, since it often names the untreated group."""
    shown, places = column.codes
    words = [" ".join(text.split()) for text in shown.values()]
    long = np.array([len(word) > MAX_LETTERS for word in words])[places]
    _refuse(column, long, f"has over {MAX_LETTERS} characters", "Give each group a short name.")
    return Conditions(np.array(words, str)[places], column.holds(""))


def _are_plain(column: Column) -> Flags:
    """Finite numbers, with no mark, range or unit. A clock's hours pass."""
    numbers = column.numbers
    plain = np.isfinite(numbers.values)
    if numbers.marks is not None:
        plain &= numbers.marks == ""
    if numbers.units is not None:
        plain &= ~np.isin(numbers.units, list(set(UNITS.values())))
    return plain if numbers.ends is None else plain & np.isnan(numbers.ends)


def _less_units(column: Column) -> tuple[Column, dict[str, Flags]]:
    """The numbers alone, and the cells of each unit. The letters of 1A and 1B are no units."""
    texts, places = column.cells.distinct
    parts = [match.groups() if (match := _WITH_UNIT.fullmatch(t)) else (t, "") for t in texts]
    spellings: dict[str, str] = {}
    each = [spellings.setdefault(_unit_key(unit), unit) for _, unit in parts]
    keys = spellings.keys() - {""}
    throughout = len(keys) == 1 and (np.array(each) != "")[places][column.filled].all()
    if not keys or not (throughout or all(k in UNITS or _MEASURE.fullmatch(k) for k in keys)):
        return column, {}
    numbers = Cells.of_texts([number for number, _ in parts]).take(places)
    units = {spellings[key]: (np.array(each) == spellings[key])[places] for key in sorted(keys)}
    return replace(column, cells=replace(numbers, typed=column.cells.typed)), units


def _unit_key(unit: str) -> str:
    """°C, C and deg c are one unit, but mV and MV are two."""
    unit = re.sub(r"(?i)^(°|º|deg(rees?)?) ?(?=\w)", "", unit.replace("℃", "C").replace("℉", "F"))
    unit = unit.rstrip(".")
    return UNITS.get(unit.lower(), unit[:1] + unit[1:].lower() if unit[:1] == "M" else unit.lower())


def _in_one_unit(column: Column, values: Floats, units: dict[str, Flags]) -> tuple[Floats, str]:
    """That of most cells. As with times, it may be written once, at the top."""
    if not units:
        symbol = re.search(r"(?:[ _.]|°|deg)([CFK])$", column.name.text, re.IGNORECASE)
        named = column.name.title[1] or (symbol[1].upper() if symbol else "")
        return values, column.cells.unit or named
    usual = Counter({unit: int(at.sum()) for unit, at in units.items()}).most_common(1)[0][0]
    key, ways = _unit_key(usual), f"Write all in one unit. {_AS_GROUPS}"
    written = np.logical_or.reduce(list(units.values()))
    headed = key == column.name.unit or key.lower() in tokens(column.name.text) or key == "%"
    if (column.filled & ~written).any() and not (headed or units[usual][column.filled.argmax()]):
        _refuse(column, written, "has a unit where others have none", ways)
    for unit, at in units.items():
        scale = factor(_unit_key(unit), key) or 0.0
        _refuse(column, at & (not scale), f"is not in {usual}", ways)
        values = np.where(at, values * scale, values)
    return values, usual
