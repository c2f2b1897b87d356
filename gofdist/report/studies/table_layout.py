"""A table as its reader wants it: which axes go down and across, and how figures are written."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any, NamedTuple, Self

from gofdist.analysis.analyses import axis_names
from gofdist.errors import InputError, unknown
from gofdist.report.formats.table import (
    MISSING,
    SE_NOTE,
    Entry,
    Panel,
    Record,
    Table,
    grouped,
    pivot,
    supported_decimals,
    with_error,
)
from gofdist.report.studies.labels import NAMES, Labels
from gofdist.report.studies.records import labels_of, varies
from gofdist.study.design import Design

MAX_DIGITS = 12
QUANTITY = "quantity"
"""The axis of a table that has several figures for each point, such as mean and sd."""
_CENSORING = ("observed", "r", "stop_time")


class Figure(NamedTuple):
    """One entry of a table."""

    place: Record
    field: str
    """Its column in CSV and JSON."""
    error: str = ""
    """The column of its standard error, if it has one."""
    is_share: bool = False
    usual: str | None = None
    """Its text where no option says otherwise, if that is not the value with its error."""
    mark: str = ""
    bold: bool = False
    is_text: bool = False
    """Words, which stand to the left of the figures in a row."""

    @property
    def value(self) -> Any:
        return self.place[self.field]

    @property
    def se(self) -> float:
        return self.place[self.error] if self.error else math.nan


class Section(NamedTuple):
    """Some figures, and how they are laid out unless the user says."""

    figures: Sequence[Figure]
    panels: Sequence[str]
    rows: Sequence[str]
    across: str


@dataclass(frozen=True)
class TableLayout:
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    digits: int | None = None
    errors: bool = True
    labels: Labels = NAMES

    @classmethod
    def of(
        cls,
        design: Design,
        *,
        rows: str | Iterable[str] | None = None,
        columns: str | Iterable[str] | None = None,
        percent: bool = False,
        digits: int | None = None,
        errors: bool = True,
        labels: Mapping[str, str] | None = None,
    ) -> Self:
        """From the user's options. Which axes a table has is known only when it is applied."""
        down, across = axis_names(rows), axis_names(columns)
        if twice := [axis for axis in down if axis in across]:
            raise InputError(f"{twice[0]} cannot be in both the rows and the columns.")
        if digits is not None and digits not in range(MAX_DIGITS + 1):
            raise InputError(f"digits is a whole number from 0 to {MAX_DIGITS}, not {digits!r}.")
        named = Labels.of(design, labels, percent=percent)
        return cls(down, across, None if digits is None else int(digits), errors, named)

    def in_format(self, form: str, symbols: bool | None) -> Self:
        """Unless the user says, only LaTeX has symbols: elsewhere a name serves to select by."""
        wanted = form == "latex" if symbols is None else symbols
        return replace(self, labels=replace(self.labels, symbols=wanted))

    @property
    def arranged(self) -> bool:
        return bool(self.rows or self.columns)

    def applied(
        self,
        table: Table,
        sections: Sequence[Section],
        design: Design,
        unshown: Sequence[Figure] = (),
    ) -> Table:
        """`table` has the records, notes and any panels that follow those of the sections.

        `unshown` has one of each further kind of figure that CSV and JSON hold.
        """
        figures = [figure for section in sections for figure in section.figures]
        if not figures:
            return table
        write = self._writer(figures)
        columns, records = self._tidy(table, [*figures, *unshown])
        if self.arranged:
            down = self._arrangement(sections, figures, design)
            panels = [replace(p, whole=True) for p in self._panels(*down, write, ordered=True)]
            columns, records = self._wide(*down)
        else:
            panels = [
                replace(panel, whole=not self.errors)
                for section in sections
                for panel in self._panels(*section[:3], [section.across], write)
            ]
        notes = [note for note in table.notes if self.errors or not note.startswith(SE_NOTE)]
        return replace(
            table,
            title=". ".join(filter(None, [table.title, self._caption(figures)])),
            columns=columns,
            records=records,
            panels=[*panels, *table.panels],
            notes=notes,
            legend=[*table.legend, *self.labels.key(table.records)],
        )

    def _arrangement(
        self, sections: Sequence[Section], figures: Sequence[Figure], design: Design
    ) -> tuple[Sequence[Figure], list[str], list[str], list[str]]:
        """The axes of the panels, rows and columns. One that is not named makes panels."""
        places, first = [figure.place for figure in figures], sections[0]
        usual = list(dict.fromkeys(a for s in sections for a in (*s.panels, *s.rows, s.across)))
        # A share observed may also go by its number of failures, or its stop time.
        aliases = [a for a in _CENSORING if a == "observed" or a not in design.panel.axes]
        aliases = [a for a in aliases if a in places[0]] if {*aliases} & {*usual} else []
        offered = dict.fromkeys([*usual, *aliases, *(a for a in ["dist"] if a in places[0])])
        rows, columns = list(self.rows), list(self.columns)
        for axis in (*rows, *columns):
            if axis not in offered:
                raise unknown("axis of this table", axis, offered)
        rest = [axis for axis in usual if axis not in (*rows, *columns, "tail")]
        for alias in reversed([axis for axis in rest if axis in aliases]):
            others = [axis for axis in (*rest, *rows, *columns) if axis != alias]
            if {*others} & {*aliases} and _determined(places, alias, others):
                rest.remove(alias)
        free = [a for a in (first.across, *reversed(first.rows), *first.panels) if a in rest]
        varied = [axis for axis in free if varies(places, axis)] or free
        if not (rows or varied) or not (columns or varied):
            raise InputError(f"leave an axis for the {'columns' if rows else 'rows'}.")
        columns = columns or varied[:1]
        rows = rows or [a for a in (*first.rows, first.across) if a in varied] or varied[:1]
        panels = [axis for axis in rest if axis not in (*rows, *columns)]
        if "tail" in usual and "tail" not in (*rows, *columns):
            side = columns if "statistic" in columns else rows
            (side if varies(places, "tail") else panels).append("tail")
        return figures, panels, rows, columns

    def _panels(
        self,
        figures: Sequence[Figure],
        panels: Sequence[str],
        rows: Sequence[str],
        columns: Sequence[str],
        write: Callable[[Figure], Entry],
        *,
        ordered: bool = False,
    ) -> list[Panel]:
        places: list[Record] = [{**figure.place, "": figure} for figure in figures]
        order = _order(places, columns) if ordered else None
        if ordered:
            places.sort(key=_order(places, [*panels, *rows]))
        laid_out = pivot(
            places,
            panels=panels,
            rows=rows,
            across=columns,
            entries=lambda group: [write(place[""]) for place in group],
            naming=self.labels,
            column_order=order,
        )
        if list(columns) == [QUANTITY]:
            words = len({figure.field for figure in figures if figure.is_text})
            laid_out = [replace(panel, stubs=panel.stubs + words) for panel in laid_out]
        plain = columns[-1] in (QUANTITY, "statistic", "dist")  # these headings explain themselves
        return [replace(panel, spanner="") for panel in laid_out] if plain else laid_out

    def _scale(self, figure: Figure) -> int:
        return 100 if self.labels.percent and figure.is_share else 1

    def _writer(self, figures: Sequence[Figure]) -> Callable[[Figure], Entry]:
        """Without their errors, figures of one kind share the decimals that those support."""
        errors: dict[Any, list[float]] = {}
        for figure in () if self.errors else figures:
            if figure.se > 0:
                errors.setdefault(_kind(figure), []).append(figure.se)
        shared = {
            kind: supported_decimals(max(ses) if kind is None else median(ses))
            for kind, ses in errors.items()
        }

        def write(figure: Figure) -> Entry:
            scale, decimals = self._scale(figure), self.digits
            if decimals is None and not self.errors:
                decimals = 0 if scale > 1 else shared.get(_kind(figure))
            usual = figure.usual
            if usual is not None and not (figure.error and (scale > 1 or decimals is not None)):
                text = usual
            elif not math.isfinite(figure.value):
                text = MISSING
            else:
                text = self._number(scale * figure.value, scale * figure.se, decimals)
            return Entry(text if text == MISSING else text + figure.mark, figure.bold)

        return write

    def _number(self, value: float, se: float, decimals: int | None) -> str:
        if decimals is None:
            return with_error(value, se if self.errors else math.nan)
        if not 0 <= decimals <= MAX_DIGITS:
            digits, _, rest = with_error(value, se).partition("(")
            return digits + rest.partition(")")[2]
        shown = self.errors and se > 0
        return f"{value:z.{decimals}f}" + (f"({round(se * 10**decimals) or '<1'})" if shown else "")

    def _caption(self, figures: Sequence[Figure]) -> str:
        kinds = {self._scale(figure) for figure in figures if figure.error}
        parts = ["Rates are percentages."] if 100 in kinds else []
        known = [figure for figure in figures if figure.se > 0]
        if known and not self.errors:
            largest = {
                scale: max(scale * f.se for f in known if self._scale(f) == scale)
                for scale in sorted({self._scale(figure) for figure in known})
            }
            errors = " or ".join(
                f"{float(f'{se:.2g}'):g}{' percentage points' if scale > 1 else ''}"
                for scale, se in largest.items()
            )
            parts.append(f"The largest Monte Carlo standard error is {errors}.")
        return " ".join(parts)

    def _tidy(
        self, table: Table, figures: Sequence[Figure]
    ) -> tuple[Sequence[str], Sequence[Record]]:
        """For CSV and JSON, which keep every digit and every name unless the user says."""
        labels = self.labels
        if self.errors and self.digits is None and not (labels.percent or labels.own):
            return table.columns, table.records
        kinds = {figure.field: figure for figure in figures if figure.error}
        errors = {figure.error: figure for figure in kinds.values()}
        columns = [name for name in table.columns if self.errors or name not in errors]
        kinds |= errors
        return columns, [
            {k: self._exact(kinds[k], r[k]) if k in kinds else self._key(r[k]) for k in columns}
            for r in table.records
        ]

    def _wide(
        self,
        figures: Sequence[Figure],
        panels: Sequence[str],
        rows: Sequence[str],
        columns: Sequence[str],
    ) -> tuple[Sequence[str], Sequence[Record]]:
        """For CSV and JSON: a column for each of the table's, and one for its error."""
        stubs, places = [*panels, *rows], [figure.place for figure in figures]
        across, down = _order(places, columns), _order(places, stubs)
        names: dict[str, tuple[Any, ...]] = dict.fromkeys(stubs, ())
        lines: dict[tuple[int, ...], dict[str, Any]] = {}
        for figure in sorted(figures, key=lambda figure: across(figure.place)):
            place = figure.place
            name = ",".join(
                self._key(place[a]) if isinstance(place[a], str) else f"{a}={place[a]:.12g}"
                for a in columns
            )
            line = lines.setdefault(down(place), {a: self._key(place[a]) for a in stubs})
            found = {name: self._exact(figure, figure.value) if figure.error else figure.value}
            if self.errors and figure.error:
                found[f"{name}_se"] = self._exact(figure, figure.se)
            for key in found:
                if names.setdefault(key, across(place)) != across(place):
                    raise InputError(f"two columns would be named {key}: give another label.")
            line |= found
        return list(names), [dict.fromkeys(names, math.nan) | lines[k] for k in sorted(lines)]

    def _exact(self, kind: Figure, value: float) -> float:
        if (scale := self._scale(kind)) > 1:
            value = float(f"{scale * value:.15g}")  # 52.67, and not 52.669999999999995
        return value if self.digits is None else round(value, self.digits)

    def _key(self, value: Any) -> Any:
        return self.labels.own.get(value, value) if isinstance(value, str) else value


USUAL = TableLayout()


def quantities(records: Iterable[Record], names: Sequence[str]) -> list[Figure]:
    """A figure for each name, whose error is NAME_se."""
    return [Figure({**r, QUANTITY: name}, name, f"{name}_se") for r in records for name in names]


def _kind(figure: Figure) -> Any:
    """Shares are all of one kind."""
    place = figure.place
    return (
        None if figure.is_share else (figure.field, place.get("statistic"), place.get("parameter"))
    )


def _determined(places: Sequence[Record], axis: str, others: Sequence[str]) -> bool:
    return not any(varies(group, axis) for group in grouped(places, others).values())


def _order(places: Sequence[Record], axes: Sequence[str]) -> Callable[[Record], tuple[int, ...]]:
    """Numbers ascend, but levels and names come as they were asked for."""
    ranks = {}
    for axis in axes:
        come = dict.fromkeys(place[axis] for place in places)
        labels = (
            come if axis == "alpha" else sorted(come) if axis == "tail" else labels_of(places, axis)
        )
        ranks[axis] = {label: i for i, label in enumerate(labels)}
    return lambda place: tuple(ranks[axis][place[axis]] for axis in axes)
