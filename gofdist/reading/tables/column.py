"""A column, judged by what it holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.errors import InputError
from gofdist.reading.formats.cells import UNCALCULATED, Cells, quoted
from gofdist.reading.formats.dates import is_date
from gofdist.reading.formats.numbers import CLOCK, Numbers, is_number, parse_numbers
from gofdist.reading.language import Fate, Name, Strength, code_of, fate_of, known, phrases
from gofdist.reading.questions import Question, offer
from gofdist.text import abridged

FEW = 12
BLANK = "blank"
"""What an option calls the empty cell."""
NEEDS_LIMIT = "is a non-detect, which needs its limit: name a column with --limit, or write <0.5."
_CALENDAR = {"day": (1, 31), "week": (1, 53), "month": (1, 12), "year": (1800, 2200)}
_CALENDAR["hour"] = (0, 24)


class EmptyCells(Question):
    """Rows that lack something which every unit needs. `--skip-rows blank` leaves them out."""

    def __init__(self, what: str, empty: Flags, rows: Ints) -> None:
        cause = f"row {rows[empty.argmax()]}: the {what} is missing"
        doubt = f"{cause}, as in {empty.sum():,} of {len(rows):,} rows. Fill it in, or skip them."
        super().__init__(doubt, [offer(f"rows with no {what} are left out", skip_rows=BLANK)])
        self.what, self.empty = what, empty


class Codes(NamedTuple):
    shown: dict[str, str]
    """Each code, as it is first written."""
    places: Ints
    """Each cell's place among the codes."""


@dataclass(frozen=True, eq=False)
class Column:
    position: int
    """From 1."""
    name: Name
    cells: Cells
    rows: Ints
    reference: str
    """What an option calls it."""
    decimal: str | None = None
    delimiter: str | None = None
    is_overlay: bool = field(default=False, kw_only=True)
    """Not in the sheet as a column: it holds the colour, type or comments of other cells."""

    @property
    def label(self) -> str:
        return f"column {quoted(self.name.text) if self.name.text else self.position}"

    @cached_property
    def filled(self) -> Flags:
        return ~self.cells.blank

    @property
    def is_partly_blank(self) -> bool:
        return bool(self.filled.any() and not self.filled.all())

    @property
    def is_list(self) -> bool:
        """Any blanks come last, as in a list that is shorter than its neighbour."""
        return bool(self.filled[: self.filled.sum()].all())

    @cached_property
    def kind(self) -> Literal["empty", "numbers", "dates", "text"]:
        """Of most cells, so that a slip in one does not hide the column."""
        sample = [cell for cell in self.cells.sample if cell != UNCALCULATED]
        if not sample:
            return "empty"
        if self.cells.is_text:
            worded = {c for c in sample if re.match(r"<? ?[^\W\d]", c)}
            sample = [c for c in sample if c not in worded or fate_of(code_of(c)) is None] or sample
        numbers, dates = (sum(map(test, sample)) for test in (is_number, is_date))
        if 2 * dates > len(sample) and (dates == len(sample) or numbers < len(sample)):
            compact = all(cell.isdigit() for cell in sample)
            return "numbers" if compact and self.name.unit else "dates"
        if 2 * numbers < len(sample):
            return "text"
        serial = all(len(cell.replace(",", ".").partition(".")[0]) == 5 for cell in sample)
        return "dates" if serial and self.name.has(known.DATE) and not self.name.unit else "numbers"

    @cached_property
    def numbers(self) -> Numbers:
        return parse_numbers(self.cells, self.decimal, self.delimiter)

    @property
    def values(self) -> Floats:
        return self.numbers.values

    @cached_property
    def present(self) -> Floats:
        """The finite numbers."""
        return self.values[np.isfinite(self.values)] if self.kind == "numbers" else np.empty(0)

    @cached_property
    def variety(self) -> int:
        """How many different cells are filled, or a lower bound where there are hundreds."""
        sampled = len(set(self.cells.sample))
        return sampled if sampled > 200 else len(set(self.codes.shown) - {""})

    @cached_property
    def codes(self) -> Codes:
        texts, places = self.cells.distinct
        spelt = list(map(code_of, texts))
        shown: dict[str, str] = {}
        for place in np.flatnonzero(np.bincount(places, minlength=len(texts))).tolist():
            shown.setdefault(spelt[place], texts[place])
        order = {code: place for place, code in enumerate(shown)}
        return Codes(shown, np.array([order.get(code, 0) for code in spelt], np.int64)[places])

    @cached_property
    def code_set(self) -> frozenset[str]:
        """Without the blank; empty if there are too many to be codes."""
        return frozenset(self.codes.shown) - {""} if self.variety <= 200 else frozenset()

    def holds(self, *codes: str) -> Flags:
        return np.array([code in codes for code in self.codes.shown])[self.codes.places]

    def matches(self, value: str) -> Flags:
        """As it is written, or else in any letter case and as any spelling of a number."""
        texts, places = self.cells.distinct
        if value and value in texts:
            return np.asarray(places == texts.index(value))
        if self.kind == "numbers" and re.fullmatch(r"-?\d+(\.\d*)?([eE][+-]?\d+)?", value):
            return np.asarray(self.values == float(value))
        return self.holds(code_of(value))

    @cached_property
    def is_flags(self) -> bool:
        codes = self.code_set
        truths = known.TRUE | known.FALSE | ({"f"} if "t" in codes else set())
        return bool(codes) and codes <= truths

    @cached_property
    def ticks(self) -> frozenset[str]:
        """The codes that say yes, if all others say no or are blank."""
        marks = self.code_set & (known.TRUE | known.TICKS)
        return marks if self.is_flags or self.code_set == marks else frozenset()

    @cached_property
    def is_worded(self) -> bool:
        """Every code says what became of a unit."""
        codes = self.code_set - ({"complete"} if "censored" in self.code_set else set())
        return bool(codes) and all(fate_of(code) is not None for code in codes)

    @property
    def speaks_of_censoring(self) -> bool:
        return any(map(phrases.speaks_of_censoring, self.code_set))

    @cached_property
    def is_coded(self) -> bool:
        """Few values, which recur."""
        filled = int(self.filled.sum())
        if self.kind == "text":
            return self.variety < filled and self.variety <= max(FEW, min(filled // 2, 200))
        return self.is_flags or (self.variety <= FEW and self.variety < filled)

    @cached_property
    def is_whole(self) -> bool:
        """Could count something."""
        present, numbers = self.present, self.numbers
        plain = len(present) > 0 and numbers.marks is None and numbers.units is None
        return plain and numbers.ends is None and bool(((present >= 0) & (present % 1 == 0)).all())

    @cached_property
    def is_numbering(self) -> bool:
        size = len(self.cells)
        if size < 3 or self.kind != "numbers" or len(self.present) < size or not self.is_whole:
            return False
        ordered = np.sort(self.present) if size > 7 else self.present  # a few counts may be 2, 1, 3
        return self.present.min() <= 1 and bool((np.diff(ordered) == 1).all())

    @cached_property
    def is_ordinal(self) -> bool:
        """It numbers the rows or the failures, though its name may be that of a count."""
        if not self.name.is_ordinal:
            return self.is_numbering and len(self.cells) > 3
        rising = np.diff(self.present) > 0
        restarting = self.present[1:] == 1  # as each group may
        runs = rising.sum() > restarting.sum() + 1 and (rising | restarting).all()
        return self.is_numbering or bool(runs)

    @cached_property
    def is_calendar(self) -> bool:
        """Such as a `Month` from 1 to 12, which may say when, and not for how long."""
        spans = [span for word, span in _CALENDAR.items() if word in self.name.words]
        values = self.present
        return self.is_whole and any(a <= values.min() and values.max() <= b for a, b in spans)

    @cached_property
    def is_serial(self) -> bool:
        """Long whole numbers that lie close together, none twice."""
        present = self.present
        if len(present) < max(3, len(self.cells)) or not self.is_whole or present.min() < 100:
            return False
        steps = np.diff(np.sort(present))
        close = present.min() >= 1000 and np.ptp(present) < 0.05 * present.min()
        return bool(steps.min() > 0 and (close or steps.max() == 1))

    @cached_property
    def is_identifier(self) -> bool:
        if self.name.time >= Strength.QUALIFIED:
            return False
        if self.name.only({"#", "no", "nr"}) and self.is_coded:  # numbers that recur may count
            return False
        return self.name.is_identifier or self.is_numbering or self.is_serial

    @cached_property
    def is_duration(self) -> bool:
        """Its cells say so, by a unit, a + or a clock that runs past a day."""
        if self.kind != "numbers" or not len(self.present):
            return False
        units, marks = self.numbers.units, self.numbers.marks
        if units is not None:
            return bool(self.present.max() > 24 or not (units == CLOCK).any())
        return bool(self.cells.unit) or (marks is not None and bool((marks == "+").any()))

    def refuse(self, wrong: Flags, what: str, complaint: str) -> None:
        if wrong.any():
            at = int(wrong.argmax())
            cell = quoted(self.cells.text(at))
            raise InputError(f"row {self.rows[at]}: the {what} {cell} {complaint}")

    def require(self, needed: Flags, what: str) -> None:
        if (missing := needed & self.cells.blank).any():
            raise EmptyCells(what, missing, self.rows)

    @cached_property
    def undetected(self) -> Flags:
        """Cells such as ND."""
        unread = self.filled & np.isnan(self.values)
        if not unread.any():
            return unread
        return self.holds(*(c for c in self.codes.shown if c == "u" or fate_of(c) == Fate.LEFT))

    def read(self, what: str, excused: Flags | None = None) -> Floats:
        """The numbers, with NaN for a blank or an `excused` cell. `what` names a cell."""
        numbers = self.numbers
        unread = self.filled & np.isnan(numbers.values)
        if (unread := unread if excused is None else unread & ~excused).any():
            self.refuse(unread, what, _complaint(self.cells.text(int(unread.argmax())), numbers))
        if numbers.doubtful is not None:
            cell = self.cells.text(numbers.doubtful)
            whole, fraction = cell.replace(",", "").replace(".", ""), cell.replace(",", ".")
            as_whole, as_fraction = ("point", "comma") if "," in cell else ("comma", "point")
            doubt = f"the {what} {quoted(cell)} could be {whole} or {fraction}: give --decimal."
            offers = [offer(f"it is {whole}", decimal=as_whole)]
            offers.append(offer(f"it is {fraction}", decimal=as_fraction))
            raise Question(f"row {self.rows[numbers.doubtful]}: {doubt}", offers)
        return numbers.values


def _complaint(cell: str, numbers: Numbers) -> str:
    if is_number(cell):
        mark = "point" if numbers.decimal == "." else "comma"
        return f"does not suit its column's decimal {mark}. Write all alike, or correct --decimal."
    if is_date(cell):
        return "is not a number. Give dates in two columns, with --start and --end."
    if cell == "U" or fate_of(code_of(cell)) == Fate.LEFT:
        return NEEDS_LIMIT
    if fate_of(code_of(cell)) is not None:
        return "is not a number. A censored unit needs its time too: write 500+."
    return "is not a number. Correct it, or name it with --missing if it stands for no value."


def listed(columns: Sequence[Column]) -> str:
    labels = abridged([column.label.removeprefix("column ") for column in columns], 20)
    return f"{'columns' if len(columns) > 1 else 'column'} {labels}"
