"""Figures of a statistic's null law: its density, and its approach to the limit."""

import math

import numpy as np
from matplotlib.lines import Line2D

from gofdist.analysis.density import densities
from gofdist.errors import InputError
from gofdist.report.formats.style import GUIDE, Figure
from gofdist.report.formats.table import grouped
from gofdist.report.studies.figures.canvas import (
    BAND_NOTE,
    Canvas,
    axis_label,
    column,
    draw_estimates,
    line_styles,
    scale_axis,
    unfinished_note,
)
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.records import labels_of, tidy
from gofdist.study.design import NULL


def density(chart: Chart) -> Figure:
    lines, panels = chart.layout.lines, chart.layout.panels
    dataset = densities(chart.results, **chart.selection)
    records = chart.placed(tidy(dataset))
    criticals = chart.placed(tidy(chart.results.table(chart.alpha, **chart.selection)))
    marks = grouped((r for r in criticals if r["dist"] == NULL), [*panels, lines])
    canvas = Canvas(chart, records, panels)
    styles = {k: style | {"marker": ""} for k, style in line_styles(records, lines).items()}
    for axes, members in canvas.panels:
        for (label,), line in grouped(members, [lines]).items():
            axes.plot(column(line, "value"), column(line, "density"), label=label, **styles[label])
            for mark in marks.get((*(line[0][key] for key in panels), label), ()):
                if math.isfinite(at := mark["critical_value"]):
                    axes.axvline(at, ymax=0.4, color=styles[label]["color"], linestyle=":")
        axes.set_ylim(bottom=0)
        axes.locator_params(nbins=5)
    canvas.label("value of the statistic", "density")
    canvas.legend(lines, styles)
    notes = [
        f"Dotted lines are the null's critical values at α = {chart.alpha:g}." if marks else "",
        "Histograms of the defined replications, without their far tails.",
        unfinished_note(dataset.attrs["finished"]),
    ]
    what = "Null densities" if labels_of(records, "dist") == [NULL] else "Densities"
    return canvas.finish(what, notes)


def converge(chart: Chart) -> Figure:
    lines, dataset = chart.layout.lines, chart.results.converge(chart.alpha, **chart.selection)
    reasons = [str(reason) for reason in dataset["no_limit"].values if reason]
    records = [r for r in chart.placed(tidy(dataset)) if math.isfinite(r["limit"])]
    if not records:
        raise InputError(
            f"there is no limit to draw: {reasons[0] if reasons else 'none is known.'}"
        )
    canvas = Canvas(chart, records, chart.layout.panels, size=(3.2, 1.9), pairs=True, sharex=True)
    styles = line_styles(records, lines)
    for (values, sizes), members in canvas.panels:
        sizes.axhline(chart.alpha, color=GUIDE, linestyle=":", linewidth=1)
        for (label, tail), line in grouped(members, [lines, "tail"]).items():
            n, style = column(line, "n"), styles[label]
            draw_estimates(values, n, column(line, "critical_value"), column(line, "se"), **style)
            lone = {"marker": "_", "markersize": 30} if len(n) == 1 else {}
            values.plot(
                n, column(line, "limit"), "--", color=style["color"], lw=1, label="limit", **lone
            )
            if tail == members[0]["tail"]:
                draw_estimates(sizes, n, column(line, "size"), column(line, "size_se"), **style)
        values.set_ylabel("critical value")
        sizes.set_ylabel("size, using the limit")
        sizes.set_ylim(0, max(1.5 * chart.alpha, np.nan_to_num(sizes.get_ylim()[1])))
        scale_axis(values, "x", "n", labels_of(records, "n"))
    canvas.label(axis_label("n", chart, records))
    limit = Line2D([], [], color=GUIDE, linestyle="--", linewidth=1, label="limit")
    canvas.legend(lines, styles, limit)
    unknown = [
        s
        for s in labels_of(chart.layout.points, "statistic")
        if s not in labels_of(records, "statistic")
    ]
    notes = [
        f"{BAND_NOTE} The dotted line is the level.",
        f"No limit law is known here for {chart.labels.listed('statistic', unknown)}."
        if unknown
        else "",
        unfinished_note(dataset.attrs["finished"]),
    ]
    return canvas.finish(f"Approach to the limit at α = {chart.alpha:g}", notes)
