"""Figures of power and size."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Normalize

from gofdist.core.numerics.arrays import Floats
from gofdist.report.formats.style import COLOUR_MAP, GUIDE, Figure, literal
from gofdist.report.formats.table import MISSING, Record, grouped, spell
from gofdist.report.studies.comparison import ABOVE, BELOW, SIZE_KEY, Comparison
from gofdist.report.studies.figures.canvas import (
    BAND_ERRORS,
    BAND_NOTE,
    Canvas,
    axis_label,
    column,
    draw_estimates,
    handles,
    line_styles,
    scale_axis,
    unfinished_note,
)
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.records import labels_of, percent

_CONTOURS = (0.2, 0.5, 0.8)
_SIZE_STEPS = (0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.25, 1.5, 1.75, 2)
_SIZE_MARKERS = {"": "o", ABOVE: "^", BELOW: "v"}
_OFTEN_UNDEFINED = 0.01


def heatmap(chart: Chart) -> Figure:
    comparison, x = chart.comparison(), chart.layout.x
    records = comparison.records
    statistics, columns = labels_of(records, "statistic"), labels_of(records, x)
    cell_width = max(0.4, 0.075 * min(14, max(len(spell(label)) for label in columns)))
    size = (max(1.9, cell_width * len(columns) + 0.15), 0.22 * len(statistics) + 0.6)
    canvas = Canvas(records, chart.layout.panels, size=size, sharex=True, sharey=True)
    canvas.widen(0.9 + 0.06 * max(map(len, statistics)))
    colours = colormaps[COLOUR_MAP].with_extremes(bad="#eeeeee")
    for axes, members in canvas.panels:
        power = _matrix(members, "power", "statistic", statistics, x, columns)
        edges = (np.arange(count + 1) - 0.5 for count in power.shape[::-1])
        axes.grid(False)
        axes.pcolormesh(*edges, power, cmap=colours, vmin=0, vmax=1, edgecolors="white", lw=0.5)
        for record in members:
            _write_cell(
                axes, columns.index(record[x]), statistics.index(record["statistic"]), record
            )
        if members[0]["is_size"]:
            axes.set_title(f"{axes.get_title()} (size)".strip())
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0, labelbottom=True)
    first = canvas.axes[0]
    first.set_xticks(range(len(columns)), [_short(label) for label in columns])
    first.set_yticks(range(len(statistics)), list(map(literal, statistics)))
    first.set_ylim(len(statistics) - 0.5, -0.5)
    canvas.label(axis_label(x, chart.design, records), " ")
    _colour_bar(canvas, ScalarMappable(Normalize(0, 1), colours), records)
    notes = [
        "Bold marks the best test, and those within simulation error of it."
        * any(record["best"] for record in records),
        SIZE_KEY * any(record["off_level"] for record in records),
        _largest_error(records),
    ]
    return canvas.finish(_title(chart, comparison), chart.design, notes + _notes(chart, comparison))


def curves(chart: Chart) -> Figure:
    comparison, x = chart.comparison(), chart.layout.x
    records = comparison.records
    sharex = x not in ("shape", "removals")
    canvas = Canvas(records, chart.layout.panels, sharex=sharex, sharey=True)
    styles = line_styles(records, "statistic")
    for axes, members in canvas.panels:
        labels = labels_of(records if sharex else members, x)
        axes.axhline(chart.alpha, color=GUIDE, linestyle=":", linewidth=1)
        for i, (name, style) in enumerate(styles.items()):
            line = sorted((r for r in members if r["statistic"] == name), key=lambda r: r[x])
            if x == "removals":  # these have no order, so no line joins them
                at = np.array(
                    [labels.index(r[x]) + 0.5 * (i + 0.5) / len(styles) - 0.25 for r in line]
                )
                style = style | {"linestyle": "none"}
            else:
                at = column(line, x)
            power = column(line, "power")
            draw_estimates(axes, at, power, column(line, "se"), label=name, **style)
            off = [bool(r["off_level"]) for r in line]
            axes.plot(
                at[off],
                power[off],
                **style | {"linestyle": "none", "markerfacecolor": "w", "markersize": 5},
            )
        if x == "removals":
            axes.set_xticks(range(len(labels)), list(map(_short, labels)), rotation=20)
            axes.set_xlim(-0.5, len(labels) - 0.5)
        else:
            scale_axis(axes, "x", x, labels)
    highest = np.nanmax(
        [2 * chart.alpha, *(column(records, "power") + BAND_ERRORS * column(records, "se"))]
    )
    top = 1.0 if highest > 0.5 else 1.1 * highest
    canvas.axes[0].set_ylim(-0.02 * top, 1.02 * top)
    canvas.label(axis_label(x, chart.design, records), _quantity(records))
    canvas.legend("statistic", handles(styles))
    notes = [
        f"{BAND_NOTE} The dotted line is the level.",
        "A hollow marker is a test whose size is off its level there."
        * any(record["off_level"] for record in records),
    ]
    return canvas.finish(_title(chart, comparison), chart.design, notes + _notes(chart, comparison))


def surface(chart: Chart) -> Figure:
    comparison, x, y = chart.comparison(), chart.layout.x, chart.layout.y
    records = comparison.records
    canvas = Canvas(records, chart.layout.panels, sharex=x != "shape", sharey=y != "shape")
    canvas.widen(0.9)
    steps = np.linspace(0, 1, 11)
    colours = ScalarMappable(BoundaryNorm(steps, 256), COLOUR_MAP)
    for axes, members in canvas.panels:
        xs, ys = labels_of(members, x), labels_of(members, y)
        power, se = (_matrix(members, name, y, ys, x, xs) for name in ("power", "se"))
        axes.grid(False)
        if min(power.shape) > 1 and np.isfinite(power).any():
            inside = np.clip(power, 1e-9, 1 - 1e-9)
            axes.contourf(xs, ys, inside, levels=steps, cmap=colours.cmap, norm=colours.norm)
            _contours(axes, xs, ys, power, se)
        for (off,), spots in grouped(members, ["off_level"]).items():
            shades = colours.to_rgba(np.ma.masked_invalid(column(spots, "power")))
            look: dict[str, Any] = {
                "marker": _SIZE_MARKERS[off],
                "edgecolors": "#cccccc",
                "lw": 0.7,
                "zorder": 3,
            }
            axes.scatter(
                column(spots, x), column(spots, y), 30 if off else 10, shades, clip_on=False, **look
            )
        scale_axis(axes, "x", x, xs if x == "shape" else labels_of(records, x))
        scale_axis(axes, "y", y, ys if y == "shape" else labels_of(records, y))
    canvas.label(*(axis_label(axis, chart.design, records) for axis in (x, y)))
    _colour_bar(canvas, colours, records)
    notes = [
        "Dots are simulated, and the rest is interpolated. Contours are at 0.2, 0.5 and 0.8, with "
        "dotted lines two Monte Carlo standard errors to either side.",
        "A triangle is a test whose size is above (▲) or below (▼) its level there."
        * any(record["off_level"] for record in records),
    ]
    return canvas.finish(_title(chart, comparison), chart.design, notes + _notes(chart, comparison))


def size(chart: Chart) -> Figure:
    alphas = [level for step in _SIZE_STEPS if (level := step * chart.alpha) < 1]
    comparison = chart.rates(alphas)
    records = comparison.records
    canvas = Canvas(records, chart.layout.panels, size=(2.1, 1.9), sharex=True, sharey=True)
    styles = line_styles(records, "statistic")
    for axes, members in canvas.panels:
        axes.plot([0, alphas[-1]], [0, alphas[-1]], color=GUIDE, linestyle=":", linewidth=1)
        for (name,), line in grouped(members, ["statistic"]).items():
            estimates = (column(line, field) for field in ("alpha", "power", "se"))
            draw_estimates(axes, *estimates, label=name, markersize=3, **styles[name])
    canvas.axes[0].locator_params(nbins=3)
    canvas.axes[0].set_xlim(left=0)
    canvas.axes[0].set_ylim(bottom=0)
    canvas.label("nominal level α", "size")
    canvas.legend("statistic", handles(styles))
    by_design = any(
        r["calibration"] in ("exact", "oracle") and r["dist"] == "null" for r in records
    )
    notes = [
        f"A test holds its level on the dotted diagonal. {BAND_NOTE}",
        "Where critical values come from the null's own samples, only ties and undefined "
        "replications can move its line off the diagonal." * by_design,
    ]
    title = f"Size against nominal level{_calibration(records)}"
    return canvas.finish(title, chart.design, notes + _notes(chart, comparison))


def _matrix(
    records: Sequence[Record], value: str, row: str, rows: list[object], x: str, xs: list[object]
) -> Floats:
    matrix = np.full((len(rows), len(xs)), np.nan)
    for record in records:
        matrix[rows.index(record[row]), xs.index(record[x])] = record[value]
    return matrix


def _write_cell(axes: Axes, x: int, y: int, record: Record) -> None:
    power = record["power"]
    decimals = 3 if record["is_size"] else 2
    text = f"{power:.{decimals}f}".removeprefix("0") + record["off_level"]
    axes.text(
        x,
        y,
        text if math.isfinite(power) else MISSING,
        color="white" if power < 0.5 else "black",
        fontsize=7.5,
        fontweight="bold" if record["best"] else "normal",
        ha="center",
        va="center_baseline",
        in_layout=False,
    )


def _contours(axes: Axes, xs: list[float], ys: list[float], power: Floats, se: Floats) -> None:
    for level in _CONTOURS:
        ink = "white" if level <= 0.5 else "black"
        for errors in (0, -BAND_ERRORS, BAND_ERRORS):
            shifted = power + errors * se
            if np.nanmin(shifted) < level < np.nanmax(shifted):
                style: dict[str, Any] = {"linewidths": 0.7, "linestyles": ":" if errors else "-"}
                axes.contour(xs, ys, shifted, levels=[level], colors=ink, **style)


def _colour_bar(canvas: Canvas, colours: ScalarMappable, records: Sequence[Record]) -> None:
    height = canvas.figure.get_figheight()
    shrink = min(1.0, 3 / height)
    canvas.figure.colorbar(
        colours, ax=canvas.axes, label=_quantity(records), shrink=shrink, pad=0.02
    )


def _short(label: object) -> str:
    text = f"{label:.3g}" if isinstance(label, float) else str(label)
    return text if len(text) <= 14 else f"{text[:7]}…{text[-6:]}"


def _quantity(records: Sequence[Record]) -> str:
    return "size" if all(record["is_size"] for record in records) else "power"


def _title(chart: Chart, comparison: Comparison) -> str:
    records = comparison.records
    return f"{_quantity(records).capitalize()} at α = {chart.alpha:g}{_calibration(records)}"


def _calibration(records: Sequence[Record]) -> str:
    methods = [method for method in labels_of(records, "calibration") if method != "exact"]
    return f", {' and '.join(methods)} calibration" if methods else ""


def _largest_error(records: Sequence[Record]) -> str:
    errors = [record["se"] for record in records if math.isfinite(record["se"])]
    return f"The largest Monte Carlo standard error is {max(errors):.1g}." if errors else ""


def _notes(chart: Chart, comparison: Comparison) -> list[str]:
    records = comparison.records
    undefined = max((r["undefined"] for r in records if r["undefined"] > 0), default=0)
    return [
        "Oracle critical values use the true parameters: a user cannot run these tests."
        * any(record["calibration"] == "oracle" for record in records),
        f"Undefined replications, {percent(undefined)} of a cell at most, count as not rejected."
        * (undefined >= _OFTEN_UNDEFINED),
        chart.layout.left_out,
        unfinished_note(comparison.finished),
    ]
