"""What one figure is drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from gofdist.analysis.analyses import Analyses
from gofdist.report.formats.table import Record
from gofdist.report.studies.comparison import Comparison, compare, compared, usable_calibration
from gofdist.report.studies.figures.layout import Layout
from gofdist.report.studies.labels import NAMES, Labels
from gofdist.report.studies.records import labels_of
from gofdist.study.design import Design


@dataclass(frozen=True)
class Chart:
    results: Analyses
    layout: Layout
    alpha: float
    calibration: str | None
    """None is that of `power`, or oracle where the store has no other."""
    known: Comparison | None = None
    """At this alpha and calibration, where the caller has already computed it."""
    labels: Labels = NAMES
    bare: bool = False
    """Whether to leave out the title and the footnote."""

    @property
    def design(self) -> Design:
        return self.results.design

    @property
    def selection(self) -> dict[str, Any]:
        # A number of failures picks out plans that n and the share alone would not.
        axes = [*self._axes, *(["r"] if self.design.counts_failures else [])]
        return {axis: labels_of(self.layout.points, axis) for axis in axes}

    def placed(self, records: Sequence[Record]) -> list[Record]:
        """The records at the layout's points, with what the layout adds to each."""
        points = {tuple(p[axis] for axis in self._axes): p for p in self.layout.points}
        keyed = ((tuple(r[axis] for axis in self._axes), r) for r in records)
        return [{**points[key], **record} for key, record in keyed if key in points]

    def comparison(self) -> Comparison:
        found = self.known or compare(
            self.results, self.alpha, self.usable_calibration, **self.selection
        )
        return replace(found, records=self.placed(found.records))

    def rates(self, alphas: Sequence[float]) -> Comparison:
        """At other levels, and of the layout's own laws alone."""
        dataset = self.results.power(alphas, self.usable_calibration, **self.selection)
        found = compared(dataset, self.design)
        return replace(found, records=self.placed(found.records))

    @property
    def usable_calibration(self) -> str | None:
        return self.calibration or usable_calibration(self.design, self.selection)

    @property
    def _axes(self) -> list[str]:
        return [*self.design.panel.axes, "statistic"]
