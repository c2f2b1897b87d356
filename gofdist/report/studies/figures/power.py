"""Curves and surfaces of power, and size against the level."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm

from gofdist.core.numerics.arrays import Floats
from gofdist.measures.critical import FEWEST_BEYOND
from gofdist.report.formats.style import COLOUR_MAP, GUIDE, Figure
from gofdist.report.formats.table import grouped
from gofdist.report.studies.comparison import ABOVE, BELOW
from gofdist.report.studies.figures.canvas import (
    BAND_ERRORS,
    BAND_NOTE,
    Canvas,
    axis_label,
    column,
    draw_estimates,
    line_styles,
    scale_axis,
)
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.figures.layout import UNORDERED
from gofdist.report.studies.figures.rates import (
    calibration_label,
    colour_bar,
    matrix,
    quantity,
    rates_notes,
    rates_title,
    short_label,
)
from gofdist.report.studies.records import labels_of

_CONTOURS = (0.2, 0.5, 0.8)
_SIZE_STEPS = (0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.25, 1.5, 1.75, 2)
_SIZE_MARKERS = {"": "o", ABOVE: "^", BELOW: "v"}


def curves(chart: Chart) -> Figure:
    comparison, x = chart.comparison(), chart.layout.x
    records = comparison.records
    sharex = x not in ("shape", *UNORDERED)
    canvas = Canvas(chart, records, chart.layout.panels, sharex=sharex, sharey=True)
    lines = chart.layout.lines
    styles = line_styles(records, lines)
    for axes, members in canvas.panels:
        labels = labels_of(records if sharex else members, x)
        axes.axhline(chart.alpha, color=GUIDE, linestyle=":", linewidth=1)
        for i, (name, style) in enumerate(styles.items()):
            line = sorted((r for r in members if r[lines] == name), key=lambda r: r[x])
            if x in UNORDERED:
                at = np.array(
                    [labels.index(r[x]) + 0.5 * (i + 0.5) / len(styles) - 0.25 for r in line]
                )
                style = style | {"linestyle": "none"}
            else:
                at = column(line, x)
            power = column(line, "power")
            if not line:
                continue
            draw_estimates(axes, at, power, column(line, "se"), label=name, **style)
            off = [bool(r["off_level"]) for r in line]
            axes.plot(
                at[off],
                power[off],
                **style | {"linestyle": "none", "markerfacecolor": "w", "markersize": 5},
            )
        if x in UNORDERED:
            axes.set_xticks(
                range(len(labels)), [short_label(chart, x, k) for k in labels], rotation=20
            )
            axes.set_xlim(-0.5, len(labels) - 0.5)
        else:
            scale_axis(axes, "x", x, labels)
    highest = np.nanmax(
        [2 * chart.alpha, *(column(records, "power") + BAND_ERRORS * column(records, "se"))]
    )
    top = 1.0 if highest > 0.5 else 1.1 * highest
    canvas.axes[0].set_ylim(-0.02 * top, 1.02 * top)
    canvas.label(axis_label(x, chart, records), quantity(records))
    canvas.legend(lines, styles)
    notes = [
        f"{BAND_NOTE} The dotted line is the level.",
        "A hollow marker is a test whose size is off its level there."
        if any(record["off_level"] for record in records)
        else "",
    ]
    return canvas.finish(rates_title(chart, comparison), notes + rates_notes(chart, comparison))


def surface(chart: Chart) -> Figure:
    comparison, x, y = chart.comparison(), chart.layout.x, chart.layout.y
    records = comparison.records
    canvas = Canvas(chart, records, chart.layout.panels, sharex=x != "shape", sharey=y != "shape")
    canvas.widen(0.9)
    steps = np.linspace(0, 1, 11)
    colours = ScalarMappable(BoundaryNorm(steps, 256), COLOUR_MAP)
    for axes, members in canvas.panels:
        xs, ys = labels_of(members, x), labels_of(members, y)
        power, se = (matrix(members, name, y, ys, x, xs) for name in ("power", "se"))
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
    canvas.label(*(axis_label(axis, chart, records) for axis in (x, y)))
    colour_bar(canvas, colours, quantity(records))
    notes = [
        "Dots are simulated, and the rest is interpolated. Contours are at 0.2, 0.5 and 0.8, with "
        "dotted lines two Monte Carlo standard errors to either side.",
        "A triangle is a test whose size is above (▲) or below (▼) its level there."
        if any(record["off_level"] for record in records)
        else "",
    ]
    return canvas.finish(rates_title(chart, comparison), notes + rates_notes(chart, comparison))


def size(chart: Chart) -> Figure:
    # Below the level asked for, only as far as the replications and resamples reach.
    studies = chart.design.studies.values()
    counts = [s.spec.replications for s in studies] + [
        s.spec.resamples + 1 for s in studies if s.nested
    ]
    tails = 2 if any(info.tail == "two-sided" for info in chart.design.statistics) else 1
    least = min(chart.alpha, tails * FEWEST_BEYOND / min(counts))
    alphas = [level for step in _SIZE_STEPS if least <= (level := step * chart.alpha) < 1]
    comparison = chart.rates(alphas)
    records = comparison.records
    canvas = Canvas(chart, records, chart.layout.panels, size=(2.1, 1.9), sharex=True, sharey=True)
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
    canvas.legend("statistic", styles)
    by_design = any(
        r["calibration"] in ("exact", "oracle") and r["dist"] == "null" for r in records
    )
    notes = [
        f"A test holds its level on the dotted diagonal. {BAND_NOTE}",
        (
            "Where critical values come from the null's own samples, only ties and undefined "
            "replications can move its line off the diagonal."
        )
        if by_design
        else "",
    ]
    title = f"Size against nominal level{calibration_label(records)}"
    return canvas.finish(title, notes + rates_notes(chart, comparison))


def _contours(axes: Axes, xs: list[float], ys: list[float], power: Floats, se: Floats) -> None:
    for level in _CONTOURS:
        ink = "white" if level <= 0.5 else "black"
        for errors in (0, -BAND_ERRORS, BAND_ERRORS):
            shifted = power + errors * se
            if np.nanmin(shifted) < level < np.nanmax(shifted):
                style: dict[str, Any] = {"linewidths": 0.7, "linestyles": ":" if errors else "-"}
                axes.contour(xs, ys, shifted, levels=[level], colors=ink, **style)
