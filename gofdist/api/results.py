"""A study's results, with ways to show them."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gofdist.analysis.analyses import POWER_LEVEL, Analyses
from gofdist.errors import unknown
from gofdist.report.formats.html import as_html
from gofdist.report.formats.page import page_destination, write_page
from gofdist.report.formats.plain import FORMATS, as_text
from gofdist.report.formats.table import Table
from gofdist.report.studies.comparison import compare
from gofdist.report.studies.description import design_table
from gofdist.report.studies.estimates_table import estimates_table
from gofdist.report.studies.formula_table import formula_table
from gofdist.report.studies.labels import Labels
from gofdist.report.studies.rank_table import rank_table
from gofdist.report.studies.table_layout import TableLayout
from gofdist.report.studies.tables import comparison_table, critical_table, moments_table

if TYPE_CHECKING:
    from gofdist.report.formats.style import Figure

_OF_DATASETS = {
    "table": critical_table,
    "moments": moments_table,
    "estimates": estimates_table,
    "rank": rank_table,
    "formula": formula_table,
}
_TABLES = (*_OF_DATASETS, "power", "converge")


class Tabulated:
    """A table that shows in a notebook or a terminal as the commands print it."""

    def __init__(self, table_for: Callable[[str], Table]) -> None:
        """`table_for` takes the name of a format."""
        self._table_for = table_for
        self._table = table_for("text")

    def render(self, format: str = "text") -> str:
        """As text, csv, json, markdown or latex."""
        if format.lower() not in FORMATS:
            raise unknown("format", format, FORMATS)
        return FORMATS[format.lower()](self._table_for(format.lower()))

    def __repr__(self) -> str:
        return as_text(self._table)

    def _repr_html_(self) -> str:
        return as_html(self._table)


class Results(Analyses):
    __doc__ = Analyses.__doc__

    def tabulate(
        self,
        query: str,
        *,
        rows: str | Iterable[str] | None = None,
        columns: str | Iterable[str] | None = None,
        percent: bool = False,
        digits: int | None = None,
        errors: bool = True,
        labels: Mapping[str, str] | None = None,
        symbols: bool | None = None,
        bare: bool = False,
        **arguments: Any,
    ) -> Tabulated:
        """The result of a query, as in a journal. `arguments` are those of its method.

        `query` is "table", "power", "moments", "estimates", "converge", "rank" or "formula".
        `rows` and `columns` name the coordinates that go down and across. `percent` writes rates
        as percentages, and `digits` fixes the decimals. Without `errors`, the title gives the
        largest. `labels` maps names to your own texts, with mathematics between dollar signs.
        `symbols` writes A² for ad and so on, which is the default in LaTeX. A `bare` table has no
        title or notes.
        """
        layout = TableLayout.of(
            self.design,
            rows=rows,
            columns=columns,
            percent=percent,
            digits=digits,
            errors=errors,
            labels=labels,
        )
        laid_out = table_of(self, query, arguments)

        def table_for(form: str) -> Table:
            table = laid_out(layout.in_format(form, symbols))
            return table.bare() if bare else table

        return Tabulated(table_for)

    def plot(
        self,
        kind: str | None = None,
        output: str | os.PathLike[str] | None = None,
        *,
        alpha: float = POWER_LEVEL,
        calibration: str | None = None,
        x: str | None = None,
        y: str | None = None,
        labels: Mapping[str, str] | None = None,
        symbols: bool | None = None,
        bare: bool = False,
        **selection: Any,
    ) -> "Figure":
        """A matplotlib figure, also saved if `output` names a PNG, SVG or PDF file.

        `kind` is "heatmap", "curves", "surface", "size", "density", "converge", "alternatives" or
        "rank". `x` and `y` choose axes for the first three: "n", "observed", "stop_time", "r",
        "removals", "shape" or "study". `calibration` is that of `power`, unless the store can give
        only "oracle". A `bare` figure has no title or footnote; their text is its `caption`.
        `labels` and `symbols` are those of `tabulate`, and a bare figure has symbols by default.
        """
        from gofdist.report.formats import output as files
        from gofdist.report.formats import style
        from gofdist.report.studies import figures

        if output is not None:
            files.destination(output, style.SUFFIXES)
        kind = kind.lower() if kind else figures.default_kind(self.design)
        named = Labels.of(self.design, labels, symbols=bare if symbols is None else symbols)
        figure = figures.plot(self, kind, selection, alpha, calibration, x, y, named, bare)
        if output is not None:
            style.save_figure(figure, output)
        return figure

    def report(
        self,
        output: str | os.PathLike[str],
        *,
        alpha: float = POWER_LEVEL,
        calibration: str | None = None,
        **selection: Any,
    ) -> Path:
        """Writes the study as one self-contained HTML page, and returns its path."""
        from gofdist.report.studies.study_report import study_report

        page_destination(output)
        return write_page(output, *study_report(self, selection, alpha, calibration))

    def _repr_html_(self) -> str:
        """Reads no values, so it is quick however large the study."""
        hint = 'Try .plot(), .tabulate("power"), .tabulate("table") or .report("report.html").'
        return "".join(
            as_html(
                replace(
                    design_table(store),
                    title=f"Study {store.design.spec.name} at {store.location}",
                    notes=[hint] if store is self.stores[-1] else [],
                )
            )
            for store in self.stores
        )


def table_of(
    results: Analyses, query: str, arguments: Mapping[str, Any]
) -> Callable[[TableLayout], Table]:
    """Computes a query once, for any number of layouts."""
    if query not in _TABLES:
        raise unknown("query", query, _TABLES)
    results = results.about(arguments)
    if query == "power":
        return partial(comparison_table, compare(results, **arguments))
    if query == "converge":
        from gofdist.report.studies.converge_table import converge_table as table
    else:
        table = _OF_DATASETS[query]
    return partial(table, getattr(results, query)(**arguments).compute(), results.design)
