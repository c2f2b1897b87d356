"""Terms such as `arrhenius(temp)` and `age:sex`. They are parsed, and never evaluated as code."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.errors import InputError

MAX_COEFFICIENTS = 50
_LONGEST = 300
_KELVINS_PER_EV, ZERO_CELSIUS = 11604.518, 273.15
FACTOR, ARRHENIUS = "factor", "arrhenius"
_FUNCTIONS: dict[str, tuple[Callable[[Floats], Floats], str]] = {
    "": (np.asarray, ""),
    "log": (np.log, "above 0"),
    "inverse": (np.reciprocal, "other than 0"),
    ARRHENIUS: (
        lambda celsius: _KELVINS_PER_EV / np.maximum(celsius + ZERO_CELSIUS, 0),
        "above absolute zero",
    ),
}
_CALL = re.compile(r"(log|ln|inverse|arrhenius|factor)\s*\((.*)\)", re.IGNORECASE | re.DOTALL)
_UNKNOWN_CALL = re.compile(r"(sqrt|exp|log2|log10|poly|power|I|as\.factor|eyring)\(.+\)")
_IN_CELSIUS: dict[str, Callable[[Floats], Floats]] = {
    "c": np.asarray,
    "k": lambda kelvins: kelvins - ZERO_CELSIUS,
    "f": lambda degrees: (degrees - 32) / 1.8,
}
_DEGREES = re.compile(r"(?:°|º|deg(?:rees?)?)? ?(c|celsius|k|kelvins?|f|fahrenheit)\.?")


class Part(NamedTuple):
    function: str
    column: str

    @property
    def name(self) -> str:
        return f"{self.function}({self.column})" if self.function else self.column

    def numbers(self, values: Floats, unit: str) -> Floats:
        change, allowed = _FUNCTIONS[self.function]
        with np.errstate(all="ignore"):
            given = values.astype(float)
            if self.function == ARRHENIUS:
                given = _IN_CELSIUS[degrees(self.column, unit) or "c"](given)
            found = change(given)
        if (wrong := ~(abs(found) < 1e100)).any():
            wanted = allowed or "below 1e100 in size"
            raise InputError(
                f"{self.name} needs values {wanted}, and {self.column} has {values[wrong][0]:g}."
            )
        return found


class Term(NamedTuple):
    """The product of its parts."""

    parts: tuple[Part, ...]

    @property
    def name(self) -> str:
        return ":".join(part.name for part in self.parts)

    def holds(self, other: "Term") -> bool:
        return set(other.parts) <= set(self.parts)


def degrees(column: str, unit: str) -> str:
    """c, k or f, if the unit or the last word of the column's name says which."""
    said = unit.replace("℃", "C").replace("℉", "F")
    said = said or re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", column.strip(" )]"))[-1]
    if match := _DEGREES.fullmatch(said.lower()):
        return match[1][0]
    if unit.strip("°º"):
        raise InputError(f"arrhenius takes a temperature, and {column} is in {unit}.")
    return ""


def parse_terms(texts: Iterable[str]) -> tuple[Term, ...]:
    terms: dict[tuple[Part, ...], Term] = {}
    for text in texts:
        if len(text) > _LONGEST:
            raise InputError(f"the term {text[:30]!r}... is longer than {_LONGEST} characters.")
        parts = tuple(_part(piece, text) for piece in re.split(r":(?![^(]*\))", text))
        terms.setdefault(tuple(sorted(parts)), Term(parts))
        if len(terms) > MAX_COEFFICIENTS:
            raise InputError(f"a model is limited to {MAX_COEFFICIENTS} terms.")
    return tuple(terms.values())


def columns_of(terms: Iterable[Term]) -> list[str]:
    return list(dict.fromkeys(part.column for term in terms for part in term.parts))


def _part(piece: str, text: str) -> Part:
    call = _CALL.fullmatch(piece := piece.strip())
    function, column = (call[1].lower(), call[2].strip()) if call else ("", piece)
    if not column or _CALL.fullmatch(column) or _UNKNOWN_CALL.fullmatch(column):
        raise InputError(
            f"cannot read the term {text!r}: write COLUMN, log(COLUMN), inverse(COLUMN), "
            "arrhenius(COLUMN) or factor(COLUMN), or a product of those as A:B."
        )
    return Part("log" if function == "ln" else function, column)
