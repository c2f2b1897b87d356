"""A study's results, with ways to show them."""

import os
from dataclasses import replace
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
from gofdist.report.studies.tables import (
    comparison_table,
    critical_table,
    moments_table,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TABLES = ("table", "power", "moments", "estimates", "converge")


class Tabulated:
    """A table that shows in a notebook or a terminal as the commands print it."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def render(self, format: str = "text") -> str:
        """As text, csv, json, markdown or latex."""
        if format.lower() not in FORMATS:
            raise unknown("format", format, FORMATS)
        return FORMATS[format.lower()](self._table)

    def __repr__(self) -> str:
        return as_text(self._table)

    def _repr_html_(self) -> str:
        return as_html(self._table)


class Results(Analyses):
    __doc__ = Analyses.__doc__

    def tabulate(self, query: str, **arguments: Any) -> Tabulated:
        """The result of "table", "power", "moments", "estimates" or "converge", as in a journal.

        `arguments` are those of the method of that name.
        """
        design = self.design
        match query:
            case "table":
                return Tabulated(critical_table(self.table(**arguments), design))
            case "power":
                return Tabulated(comparison_table(compare(self, **arguments)))
            case "moments":
                return Tabulated(moments_table(self.moments(**arguments), design))
            case "estimates":
                return Tabulated(estimates_table(self.estimates(**arguments), design))
            case "converge":
                from gofdist.report.studies.converge_table import converge_table

                return Tabulated(converge_table(self.converge(**arguments), design))
        raise unknown("query", query, _TABLES)

    def plot(
        self,
        kind: str | None = None,
        output: str | os.PathLike[str] | None = None,
        *,
        alpha: float = POWER_LEVEL,
        calibration: str | None = None,
        x: str | None = None,
        y: str | None = None,
        **selection: Any,
    ) -> "Figure":
        """A matplotlib figure, also saved if `output` names a PNG, SVG or PDF file.

        `kind` is "heatmap", "curves", "surface", "size", "density", "converge" or "alternatives".
        `x` and `y` choose axes for the first three: "n", "observed", "stop_time", "r",
        "removals", "shape" or "study". `calibration` is that of `power`, unless the store can give
        only "oracle".
        """
        from gofdist.report.formats import output as files
        from gofdist.report.formats import style
        from gofdist.report.studies import figures

        if output is not None:
            files.destination(output, style.SUFFIXES)
        kind = kind.lower() if kind else figures.default_kind(self.design)
        figure = figures.plot(self, kind, selection, alpha, calibration, x, y)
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
