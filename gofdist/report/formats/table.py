"""A table, in the two forms that every format draws on: tidy records, and a journal's panels."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Any

Record = Mapping[str, Any]

MISSING = "–"
SE_NOTE = "In parentheses: the Monte Carlo standard error, in units of the last digit."
TWO_SIDED_NOTE = "A two-sided test has half of alpha in each tail."


@dataclass(frozen=True)
class Entry:
    text: str
    bold: bool = False


@dataclass(frozen=True)
class Panel:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    stubs: int
    """How many leading columns are labels; the rest are figures, aligned on the decimal point."""
    spanner: str = ""
    """A heading over the figures."""
    groups: Sequence[str] = ()
    """In place of that, one for each column of figures. Neighbours that are alike share it."""
    whole: bool = False
    """Whether to set it tightly, rather than split it, where the page is narrow."""

    def spans(self) -> list[tuple[str, int]]:
        """The headings over the figures, each with its number of columns."""
        count = len(self.header) - self.stubs
        headings = self.groups or [self.spanner] * (count if self.spanner else 0)
        return [(heading, len(list(run))) for heading, run in groupby(headings)]

    def padding(self, column: int) -> list[tuple[int, int]]:
        """For each row, the characters to add left and right so that the decimal points align."""
        texts = [row[column].text for row in self.rows]
        leads = {t: len(re.split(r"[.(↑↓?]", t)[0]) for t in texts if re.search(r"\d", t)}
        lead = max(leads.values(), default=0)
        lefts = [lead - leads.get(text, lead) for text in texts]  # a word starts the column
        ends = [left + len(text) for left, text in zip(lefts, texts, strict=True)]
        width = max(ends, default=0)
        return [(left, width - end) for left, end in zip(lefts, ends, strict=True)]

    def opens_group(self, row: int) -> bool:
        """Whether a row starts a new run of rows that share their first label."""
        return row > 0 and self._grouped and bool(self.rows[row][0].text)

    @cached_property
    def _grouped(self) -> bool:
        return self.stubs > 1 and not all(row[0].text for row in self.rows)


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    records: Sequence[Record]
    """At full precision, for CSV and JSON."""
    panels: Sequence[Panel]
    notes: Sequence[str] = field(default_factory=tuple)
    bold_marks: str = ""
    """What a bold entry is, to follow the words "Bold marks"."""
    legend: Sequence[str] = ()
    """Notes that explain the panels' other marks, and so mean nothing beside CSV or JSON."""
    continues: bool = False
    """Whether it goes on from other text: after an empty line, and with no rules."""

    def footnotes(self, mark: str = "Bold") -> list[str]:
        marked = any(entry.bold for panel in self.panels for row in panel.rows for entry in row)
        key = [f"{mark} marks {self.bold_marks}."] if marked and self.bold_marks else []
        return [*self.notes[:1], *key, *self.legend, *self.notes[1:]]

    def bare(self) -> "Table":
        """The panels alone, for a caption of the user's own."""
        return replace(self, title="", notes=(), bold_marks="", legend=())


def plain_table(title: str, records: Sequence[Record], notes: Sequence[str] = ()) -> Table:
    """A row for each record, all as text."""
    columns = list(records[0])
    rows = [[Entry(spell(record[column])) for column in columns] for record in records]
    return Table(title, columns, records, [Panel("", columns, rows, len(columns))], notes)


class Naming:
    """How a table words its axes and their values."""

    def axis(self, name: str) -> str:
        return name

    def value(self, axis: str, value: Any) -> str:
        return spell(value)

    def place(self, axes: Sequence[str], values: Sequence[Any]) -> str:
        pairs = zip(axes, values, strict=True)
        return ", ".join(f"{self.axis(k)} = {self.value(k, v)}" for k, v in pairs)

    def heading(self, axes: Sequence[str], values: Sequence[Any]) -> str:
        """Over a group of columns. A name needs no axis to explain it."""
        return ", ".join(
            self.value(k, v) if isinstance(v, str) and k != "removals" else self.place([k], [v])
            for k, v in zip(axes, values, strict=True)
        )


def pivot(
    records: Iterable[Record],
    *,
    panels: Sequence[str],
    rows: Sequence[str],
    across: str | Sequence[str],
    entries: Callable[[Sequence[Record]], Sequence[Entry]],
    naming: Naming = Naming(),  # noqa: B008 (it has no state)
    column_order: Callable[[Record], Any] | None = None,
) -> list[Panel]:
    """Lays records out in the order they come. `entries` formats those of one panel together.

    Of several axes `across`, the last heads the columns, and the others head groups of them.
    """
    *outer, inner = axes = [across] if isinstance(across, str) else list(across)
    laid_out = []
    for labels, members in grouped(records, panels).items():
        columns = list(
            grouped(sorted(members, key=column_order) if column_order else members, axes)
        )
        counts = all(isinstance(column[-1], int) for column in columns)
        if not outer and (counts or inner in ("observed", "stop_time")):
            columns.sort()
        cells: dict[tuple[Any, ...], dict[Any, Entry]] = {}
        for record, entry in zip(members, entries(members), strict=True):
            row = cells.setdefault(tuple(record[name] for name in rows), {})
            row[tuple(record[name] for name in axes)] = entry
        body, previous = [], ()
        for stub, row in cells.items():
            # A label stands once, at the head of its group.
            shown = [
                "" if stub[: i + 1] == previous[: i + 1] else naming.value(rows[i], label)
                for i, label in enumerate(stub)
            ]
            body.append([*map(Entry, shown), *(row.get(column, Entry("")) for column in columns)])
            previous = stub
        header = [*map(naming.axis, rows), *(naming.value(inner, c[-1]) for c in columns)]
        groups = [naming.heading(outer, column[:-1]) for column in columns] if outer else []
        caption = naming.place(panels, labels)
        laid_out.append(Panel(caption, header, body, len(rows), naming.axis(inner), groups))
    return laid_out


def grouped(records: Iterable[Record], keys: Sequence[str]) -> dict[tuple[Any, ...], list[Record]]:
    groups: dict[tuple[Any, ...], list[Record]] = {}
    for record in records:
        groups.setdefault(tuple(map(record.__getitem__, keys)), []).append(record)
    return groups


def spell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return MISSING
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def supported_decimals(se: float) -> int:
    """The decimals that show a standard error as one digit, or as two if it is below 20."""
    return 1 - math.floor(math.log10(se * 5) + 1e-9)


def with_error(value: float, se: float, decimals: int | None = None) -> str:
    """`0.641(3)`: rounded to the digits that its standard error supports."""
    if not math.isfinite(value):
        return MISSING
    if not (math.isfinite(se) and se > abs(value) * 1e-12):
        return f"{value:.5g}"
    decimals = supported_decimals(se) if decimals is None else decimals
    power = math.floor(math.log10(max(abs(value), se)))
    if decimals < 0 or power >= 9 or (decimals > 9 and power < -3):
        return f"{with_error(value / 10**power, se / 10**power)}e{power}"
    return f"{value:z.{decimals}f}({max(1, round(se * 10**decimals))})"
