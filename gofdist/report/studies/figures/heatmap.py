"""Rejection rates as a grid of coloured cells."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from gofdist.report.formats.style import COLOUR_MAP, DIVERGING_MAP, Figure, literal
from gofdist.report.formats.table import MISSING, Record, grouped, spell
from gofdist.report.studies.comparison import SIZE_KEY
from gofdist.report.studies.figures.canvas import (
    Canvas,
    axis_label,
)
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.figures.rates import (
    colour_bar,
    matrix,
    quantity,
    rates_notes,
    rates_title,
    short_label,
)
from gofdist.report.studies.records import labels_of

_EMPTY = "#cccccc"
_LUMA = (0.299, 0.587, 0.114)
"""How bright red, green and blue look."""


def heatmap(chart: Chart) -> Figure:
    comparison, x = chart.comparison(), chart.layout.x
    records = comparison.records
    statistics, columns = labels_of(records, "statistic"), labels_of(records, x)
    names = list(map(chart.labels.statistic, statistics))
    cell_width = max(0.4, 0.075 * min(14, max(len(spell(label)) for label in columns)))
    size = (max(1.9, cell_width * len(columns) + 0.15), 0.22 * len(statistics) + 0.6)
    canvas = Canvas(chart, records, chart.layout.panels, size=size, sharex=True, sharey=True)
    scales = {
        "power": ScalarMappable(Normalize(0, 1), COLOUR_MAP),
        "size": _size_scale(chart.alpha),
    }
    shown = {quantity([record]) for record in records}
    canvas.widen(0.9 * len(shown) + 0.06 * max(map(len, names)))
    for axes, members in canvas.panels:
        axes.grid(False)
        axes.set_facecolor(_EMPTY)
        # A sweep can pass through the null, so one panel may hold both sizes and powers.
        for cells in grouped(members, ["is_size"]).values():
            scale = scales[quantity(cells)]
            rates = matrix(cells, "power", "statistic", statistics, x, columns)
            edges = (np.arange(count + 1) - 0.5 for count in rates.shape[::-1])
            axes.pcolormesh(*edges, rates, cmap=scale.cmap, norm=scale.norm, ec="white", lw=0.5)
            for cell in cells:
                place = columns.index(cell[x]), statistics.index(cell["statistic"])
                _write_cell(axes, *place, cell, scale)
        if quantity(members) == "size":
            axes.set_title(f"{axes.get_title()} (size)".strip())
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0, labelbottom=True)
    first = canvas.axes[0]
    first.set_xticks(range(len(columns)), [short_label(chart, x, label) for label in columns])
    first.set_yticks(range(len(statistics)), list(map(literal, names)))
    first.set_ylim(len(statistics) - 0.5, -0.5)
    canvas.label(axis_label(x, chart, records), " ")
    if "power" in shown:
        colour_bar(canvas, scales["power"], "power")
    if "size" in shown:
        _size_bar(canvas, scales["size"], chart.alpha)
    notes = [
        "Bold marks the best test, and those within simulation error of it."
        if any(record["best"] for record in records)
        else "",
        SIZE_KEY if any(record["off_level"] for record in records) else "",
        _largest_error(records),
    ]
    return canvas.finish(rates_title(chart, comparison), notes + rates_notes(chart, comparison))


def _size_scale(alpha: float) -> ScalarMappable:
    """White at the level, blue below it and red above."""
    reach = min(alpha, 1 - alpha)
    return ScalarMappable(Normalize(alpha - reach, alpha + reach), DIVERGING_MAP)


def _size_bar(canvas: Canvas, scale: ScalarMappable, alpha: float) -> None:
    ticks = np.linspace(*scale.get_clim(), 5)
    label = f"size (level {alpha:g})"
    beyond = "max" if alpha <= 0.5 else "min"
    colour_bar(canvas, scale, label, ticks=ticks, format="{x:.3g}", extend=beyond)


def _write_cell(axes: Axes, x: int, y: int, record: Record, scale: ScalarMappable) -> None:
    power = record["power"]
    dark = math.isfinite(power) and np.dot(scale.to_rgba(power)[:3], _LUMA) < 0.5
    decimals = 3 if record["is_size"] else 2
    text = f"{power:.{decimals}f}".removeprefix("0") + record["off_level"]
    axes.text(
        x,
        y,
        text if math.isfinite(power) else MISSING,
        color="white" if dark else "black",
        fontsize=7.5,
        fontweight="bold" if record["best"] else "normal",
        ha="center",
        va="center_baseline",
        in_layout=False,
    )


def _largest_error(records: Sequence[Record]) -> str:
    errors = [record["se"] for record in records if math.isfinite(record["se"])]
    return f"The largest Monte Carlo standard error is {max(errors):.1g}." if errors else ""
