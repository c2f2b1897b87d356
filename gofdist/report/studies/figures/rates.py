"""What the figures of power and size share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable

from gofdist.core.numerics.arrays import Floats
from gofdist.report.formats.style import literal
from gofdist.report.formats.table import Record
from gofdist.report.studies.comparison import Comparison
from gofdist.report.studies.figures.canvas import (
    Canvas,
    unfinished_note,
)
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.records import labels_of, percent

_OFTEN_UNDEFINED = 0.01


def matrix(
    records: Sequence[Record], value: str, row: str, rows: list[object], x: str, xs: list[object]
) -> Floats:
    values = np.full((len(rows), len(xs)), np.nan)
    for record in records:
        values[rows.index(record[row]), xs.index(record[x])] = record[value]
    return values


def colour_bar(canvas: Canvas, colours: ScalarMappable, label: str, **options: Any) -> None:
    shrink = min(1.0, 3 / canvas.figure.get_figheight())
    canvas.figure.colorbar(colours, ax=canvas.axes, label=label, shrink=shrink, pad=0.02, **options)


def short_label(chart: Chart, axis: str, label: object) -> str:
    text = f"{label:.3g}" if isinstance(label, float) else chart.labels.value(axis, label)
    return literal(text if len(text) <= 14 else f"{text[:7]}…{text[-6:]}")


def quantity(records: Sequence[Record]) -> str:
    return "size" if all(record["is_size"] for record in records) else "power"


def rates_title(chart: Chart, comparison: Comparison) -> str:
    records = comparison.records
    return f"{quantity(records).capitalize()} at α = {chart.alpha:g}{calibration_label(records)}"


def calibration_label(records: Sequence[Record]) -> str:
    methods = [method for method in labels_of(records, "calibration") if method != "exact"]
    return f", {' and '.join(methods)} calibration" if methods else ""


def rates_notes(chart: Chart, comparison: Comparison) -> list[str]:
    records = comparison.records
    undefined = max((r["undefined"] for r in records if r["undefined"] > 0), default=0)
    calibrations, notes = labels_of(records, "calibration"), []
    if "oracle" in calibrations:
        notes.append(
            "Oracle critical values use the true parameters: a user cannot run these tests."
        )
    if "warp" in calibrations:
        notes.append("Warp speed only approximates the test that a user runs, and can be far off.")
    if undefined >= _OFTEN_UNDEFINED:
        most = percent(undefined)
        notes.append(f"Undefined replications, {most} of a cell at most, count as not rejected.")
    return [*notes, chart.layout.left_out, unfinished_note(comparison.finished)]
