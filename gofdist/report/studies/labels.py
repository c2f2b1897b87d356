"""What a reader sees in place of a law's or a statistic's name, in every table and figure.

Labels come from the names alone, so a plugin's need no plugin.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

from gofdist.analysis.selection import match
from gofdist.core.names import OF_SPACINGS, split_list
from gofdist.errors import InputError, unknown
from gofdist.report.formats.mathematics import typeset
from gofdist.report.formats.table import Naming, Record, spell
from gofdist.report.studies import symbols
from gofdist.study.design import Design

MAX_LABEL = 200
_LAW_AXES = ("dist", "sweep", "family")
_WORD = r"[a-z][a-z0-9_-]*"


@dataclass(frozen=True)
class Labels(Naming):
    symbols: bool = False
    percent: bool = False
    own: Mapping[str, str] = field(default_factory=dict)
    """The user's, for whole names."""
    stems: Mapping[str, str] = field(default_factory=dict)
    """The user's, for what stands before the brackets."""

    @classmethod
    def of(
        cls,
        design: Design,
        given: Mapping[str, str] | None,
        *,
        symbols: bool = False,
        percent: bool = False,
    ) -> Self:
        """`given` is by the name of a law, a statistic, a study, a parameter or an axis."""
        if not isinstance(given, Mapping | None):
            raise InputError('labels is a mapping of names to texts, such as {"ad": "$A^2$"}.')
        axes = {"statistic": design.spec.statistics, "dist": design.panel.axes["dist"]}
        called = [str(name) for axis in axes.values() for name in axis]
        names = [*called, *design.studies, *design.parameters, *design.panel.axes]
        names += [*design.plan_axes, "r", "statistic", "alpha", "tail", "parameter"]
        own, stems = {}, {}
        for name, text in (given or {}).items():
            if not (isinstance(text, str) and text.strip() and len(text) <= MAX_LABEL):
                raise InputError(f"the label of {name} must be 1 to {MAX_LABEL} characters.")
            name = str(name).strip()
            if name not in names and name.lower() in _stems(called) - {*names}:
                stems[name.lower()] = text
            else:
                own[name if name in names else _canonical(name, axes, names)] = text
        return cls(symbols, percent, own, stems)

    def axis(self, name: str) -> str:
        usual = symbols.AXES.get(name, name) if self.symbols else name
        return typeset(self.own.get(name, usual))

    def value(self, axis: str, value: Any) -> str:
        if not isinstance(value, str):
            share = self.percent and axis in ("alpha", "observed")
            return f"{100 * value:.6g}%" if share else spell(value)
        if axis == "statistic":
            return self.statistic(value)
        if axis in _LAW_AXES:
            return self.law(value)
        return typeset(self.own[value]) if value in self.own and axis != "quantity" else value

    def listed(self, axis: str, values: Iterable[Any]) -> str:
        return ", ".join(self.value(axis, value) for value in dict.fromkeys(values))

    def statistic(self, name: str) -> str:
        if name in self.own:
            return typeset(self.own[name])
        stem, options = _parts(name)
        spaced = stem in OF_SPACINGS and "of=times" not in options
        ending, symbol = " of spacings" if spaced else "", self._symbol(stem, symbols.STATISTICS)
        options = [option for option in options if not (spaced and option == "of=spacings")]
        if stem == "combined":
            return _call(symbol or stem, map(self.statistic, options))
        if not (self.symbols and symbol):
            return _call(symbol or stem, options) + ending
        options = [option for option in options if option != "of=times"]
        numbers = [option for option in options if re.fullmatch(r"\w+=[\d.]+", option)]
        if len(numbers) == 1 and "_" not in self.stems.get(stem, symbols.STATISTICS.get(stem, "")):
            options.remove(numbers[0])
            symbol += typeset(f"$_{{{numbers[0].partition('=')[2]}}}$")
        shown = (
            self.law(o.removeprefix("against=")) if o.startswith("against=") else o for o in options
        )
        return _call(symbol, (option.removeprefix("tail=") for option in shown)) + ending

    def law(self, name: str) -> str:
        if name in self.own:
            return typeset(self.own[name])
        stem, arguments = _parts(name)
        symbol = self._symbol(stem, symbols.LAWS) or stem
        if stem in ("mixture", "competing"):
            parts = list(map(self._part, arguments))
            summed = self.symbols and symbol == "mixture" and parts
            return " + ".join(parts) if summed else _call(symbol, parts)
        return _call(symbol, map(_argument, arguments) if self.symbols else arguments)

    def key(self, records: Sequence[Record]) -> list[str]:
        """A note that says what the symbols stand for."""
        pairs = []
        for axis, table in (("statistic", symbols.STATISTICS), ("dist", symbols.LAWS)):
            names = dict.fromkeys(r[axis] for r in records if axis in r) if self.symbols else {}
            text = " ".join(name for name in names if name not in self.own)
            for stem in dict.fromkeys(re.findall(_WORD, text)):
                known = table.get(stem) or symbols.LAWS.get(stem)
                if known and stem not in self.stems and stem not in self.own:
                    form = "(of=times)" if f"{stem}(of=times" in text else ""
                    pairs.append(f"{typeset(known)} for {stem}{form}")
        return [f"Symbols: {', '.join(dict.fromkeys(pairs))}."] if pairs else []

    def _symbol(self, stem: str, table: Mapping[str, str]) -> str:
        return typeset(self.stems.get(stem, table.get(stem, "") if self.symbols else ""))

    def _part(self, part: str) -> str:
        """Of a compound law, with any weight."""
        weight, law = re.fullmatch(r"([^(*]*\*)?(.*)", part, re.DOTALL).groups("")  # type: ignore[union-attr]
        if not self.symbols:
            return weight + self.law(law)
        summed = weight and law.startswith("mixture(")
        return weight.replace("*", " ") + (f"({self.law(law)})" if summed else self.law(law))


NAMES = Labels()


def _parts(name: str) -> tuple[str, list[str]]:
    stem, bracket, rest = name.partition("(")
    return (stem, split_list(rest[:-1])) if bracket and rest.endswith(")") else (name, [])


def _call(stem: str, arguments: Iterable[str]) -> str:
    inside = ",".join(arguments)
    return f"{stem}({inside})" if inside else stem


def _argument(text: str) -> str:
    """A number, or an expression in n such as 1+2/sqrt(n)."""
    key, equals, value = text.partition("=")
    if equals:
        return f"{key}={_argument(value)}"
    formula = re.sub(r"(?:\*\*|\^)(?:\(([^()]*)\)|(-?[\d.]+))", r"^{\1\2}", text)
    formula = formula.replace("sqrt(n)", r"\sqrt n").replace("*", r"\cdot ")
    formula = re.sub(r"\b(log|ln|exp)\b", r"\\mathrm{\1}", formula)
    if not re.search(r"\bn\b|^-", text) or re.search(r"(?<![\\{a-z])[a-z]{2}|[$_]", formula):
        return text
    shown = typeset(f"${formula}$")
    return text if "$" in shown else shown


def _stems(names: Iterable[str]) -> set[str]:
    return set(re.findall(rf"(?<![=\w-]){_WORD}(?![=\w-])", " ".join(names)))


def _canonical(name: str, axes: Mapping[str, Sequence[Any]], names: Sequence[str]) -> str:
    for axis, labels in axes.items():
        with suppress(InputError):
            if len(found := match(axis, name, labels)) == 1:
                return str(found[0])
    raise unknown("name to label", name, list(dict.fromkeys(names))[:100])
