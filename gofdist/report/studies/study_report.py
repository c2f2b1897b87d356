"""The report of a study: what it found, what to beware of, and how to run it again."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from gofdist.analysis.analyses import TABLE_LEVELS, WARP_ERROR, Analyses
from gofdist.errors import UnfinishedWarning
from gofdist.report.formats.page import Block, Caution, Folded, Heading, Picture
from gofdist.report.formats.table import Table, grouped, spell
from gofdist.report.studies import figures
from gofdist.report.studies.comparison import (
    CALIBRATION_NOTES,
    Comparison,
    compare,
    usable_calibration,
)
from gofdist.report.studies.converge_table import converge_table
from gofdist.report.studies.description import design_table, rerun_blocks
from gofdist.report.studies.estimates_table import estimates_table
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.figures.layout import points_of
from gofdist.report.studies.labels import NAMES
from gofdist.report.studies.records import labels_of, percent
from gofdist.report.studies.tables import (
    best_table,
    comparison_table,
    critical_table,
)
from gofdist.study.design import NULL, Design

_FOLDED_FROM = 60
"""Rows."""
_OFTEN_UNDEFINED = 0.001
_PANELS = 12
"""More would be legible in a file of their own, but not at the width of a page."""


def study_report(
    results: Analyses, selection: Mapping[str, Any], alpha: float, calibration: str | None
) -> tuple[str, list[Block]]:
    """A title and blocks for `write_page`."""
    chosen = {name.lower(): wanted for name, wanted in selection.items()}
    points_of(results.store.design, chosen)  # refuses a selection that is too large
    calibration = calibration or usable_calibration(results.design, chosen)
    report = _Report(results, chosen, figures.one_level(alpha), calibration)
    blocks = list(report.summary())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnfinishedWarning)  # the summary has raised it once
        blocks += [*report.power(), *report.size(), *report.critical_values()]
        blocks += [*report.estimates(), *report.limits()]
    blocks += [Heading("Running it again"), *rerun_blocks(results.store)]
    return results.design.spec.name, blocks


@dataclass(frozen=True)
class _Report:
    results: Analyses
    selection: dict[str, Any]
    alpha: float
    calibration: str | None

    @property
    def design(self) -> Design:
        return self.results.design

    @cached_property
    def comparison(self) -> Comparison:
        return compare(self.results, self.alpha, self.calibration, **self.selection)

    @property
    def under_null(self) -> dict[str, Any]:
        return {name: wanted for name, wanted in self.selection.items() if name != "dist"}

    def summary(self) -> Iterator[Block]:
        if description := self.design.spec.description:
            yield description
        if self.selection:
            records = self.comparison.records
            parts = (f"{k} = {NAMES.listed(k, labels_of(records, k))}" for k in self.selection)
            yield f"This report covers part of the study: {'; '.join(parts)}."
        yield from map(Caution, self._cautions())
        yield Heading("Design")
        yield design_table(self.results.store)

    def power(self) -> Iterator[Block]:
        comparison = self.comparison
        if all(record["is_size"] for record in comparison.records):
            return
        if any(record["best"] for record in comparison.records):
            yield Heading("Which test is best")
            yield self._tally()
            yield from map(Caution, comparison.size_warning())
            yield _folded(best_table(comparison), "The best tests in each cell")
        yield Heading("Power")
        yield from self._figure("heatmap", self.selection)
        yield from self._figure("curves", self.selection)
        yield _folded(comparison_table(comparison), "Table of power")
        yield from self._figure("alternatives", self.selection)

    def size(self) -> Iterator[Block]:
        yield Heading("Size")
        yield from self._figure("size", self.under_null | {"dist": NULL})
        yield _folded(comparison_table(self.comparison.of_sizes()), "Table of sizes")

    def critical_values(self) -> Iterator[Block]:
        yield Heading("Critical values")
        yield from self._figure("density", self.under_null)
        alphas = sorted({*TABLE_LEVELS, self.alpha}, reverse=True)
        table = critical_table(self.results.table(alphas, **self.under_null), self.design)
        yield _folded(table, "Table of critical values")

    def estimates(self) -> Iterator[Block]:
        if self.design.parameters:
            chosen = {
                name: wanted for name, wanted in self.selection.items() if name != "statistic"
            }
            table = estimates_table(self.results.estimates(**chosen), self.design)
            yield from (Heading("Estimates"), _folded(table, "Table of estimates"))

    def limits(self) -> Iterator[Block]:
        yield Heading("Asymptotic checks")
        table = converge_table(self.results.converge(self.alpha, **self.under_null), self.design)
        if limited := [r for r in table.records if math.isfinite(r["limit"])]:
            statistics = labels_of(limited, "statistic")
            yield from self._figure("converge", self.under_null | {"statistic": statistics})
        yield _folded(table, "Table of limits, and of the sizes that they give")

    def _cautions(self) -> Iterator[str]:
        comparison = self.comparison
        records = comparison.records
        if (finished := comparison.finished) < 1:
            cells = grouped(records, list(self.design.panel.axes))
            lacking = (work.cell for work in self.results.store.ledger().missing())
            short = len(
                cells.keys() & {self.design.labels_of(cell) for cell in lacking if not cell.grid}
            )
            yield (
                f"The study is unfinished: this report rests on {percent(finished)} of its "
                f"replications, and {short:,} of {len(cells):,} cells are incomplete. "
                "Run the study again to resume it."
            )
        yield from comparison.size_warning()
        for method in {"oracle"} & set(labels_of(records, "calibration")):
            yield CALIBRATION_NOTES[method]
        if "warp" in labels_of(records, "calibration"):
            yield WARP_ERROR
        if often := [r for r in records if r["undefined"] >= _OFTEN_UNDEFINED]:
            worst = max(often, key=lambda r: r["undefined"])
            where = ", ".join(f"{k} = {spell(worst[k])}" for k in self.design.plan_axes)
            yield (
                f"Some replications are undefined: at worst {percent(worst['undefined'])}, for "
                f"{NAMES.statistic(worst['statistic'])} under {worst['dist']} at {where}. "
                "They are left out of critical values, and count as not rejected."
            )

    def _tally(self) -> str:
        winners = [record for record in self.comparison.records if record["best"]]
        contests = len(grouped(winners, list(self.design.panel.axes)))
        wins = dict.fromkeys(labels_of(self.comparison.records, "statistic"), 0)
        wins |= {name: len(won) for (name,), won in grouped(winners, ["statistic"]).items()}
        order = sorted(wins, key=lambda name: -wins[name])
        ranked = ", ".join(f"{NAMES.statistic(name)} in {wins[name]:,}" for name in order)
        return f"Of {contests:,} cells under an alternative, best or tied for best: {ranked}."

    def _figure(self, kind: str, selection: dict[str, Any]) -> Iterator[Block]:
        """Thinned where it would be crowded."""
        layout = figures.arrange(self.design, kind, selection)
        layout = replace(layout, max_panels=min(layout.max_panels, _PANELS))
        points, lost = layout.thinned()
        chart = Chart(
            self.results,
            replace(layout, points=points),
            self.alpha,
            self.calibration,
            self.comparison,
        )
        caption = (
            f"For legibility, only some values of {' and '.join(lost)} are drawn. "
            f"For others, run gofdist plot --kind {kind} with --sel."
        )
        yield Picture(figures.draw(kind, chart), caption if lost else "")


def _folded(table: Table, summary: str) -> Block:
    rows = sum(len(panel.rows) for panel in table.panels)
    return Folded(f"{summary} ({rows:,} rows)", [table]) if rows > _FOLDED_FROM else table
