"""A figure of many panels, with one title, one legend and a footnote."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from gofdist.core.designs.registry import STUDY_SCHEMES
from gofdist.core.numerics.arrays import Floats
from gofdist.report.formats.plain import printable
from gofdist.report.formats.style import Figure, line_style, literal, new_figure
from gofdist.report.formats.table import Record, grouped, spell
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.labels import Labels
from gofdist.report.studies.records import describe, labels_of, study_notes, varies
from gofdist.study.design import NULL

BAND_ERRORS = 2
BAND_NOTE = "Bands reach two Monte Carlo standard errors to either side."
_WIDEST = 20.0
"""Inches of panels in a row."""
_NAMES = ("dist", "sweep", "family", "statistic", "study")
_OBSERVED = {
    "one": "share observed",
    "count": "share observed, r/n",
    "time": "share observed, F(T)",
    "chance": "share observed, P(failure seen)",
}
_MARKED_UP_TO = 15


class Canvas:
    """A panel for each combination of `keys`. Those that never vary go into the title."""

    def __init__(
        self,
        chart: Chart,
        records: Sequence[Record],
        keys: Sequence[str],
        *,
        size: tuple[float, float] = (2.5, 1.9),
        pairs: bool = False,
        **sharing: Any,
    ) -> None:
        """With `pairs`, each combination has a row of two panels."""
        varied = [key for key in keys if varies(records, key)]
        fixed = [key for key in keys if key not in varied and records[0][key] != NULL]
        self._chart, self._fixed = chart, _caption(records[0], fixed, chart.labels)
        groups = list(grouped(records, varied).values())
        columns, places = (
            (1, list(range(len(groups)))) if pairs else _places(groups, varied, size[0])
        )
        rows, span = max(places) // columns + 1, 1 + pairs
        grow = {1: 1.7, 2: 1.3}.get(max(rows, columns * span), 1.0)
        tall = max(grow, 1.3) if rows == 1 else grow
        self._width, self._height = (
            min(size[0] * grow, max(size[0], 6)) * columns * span + 0.6,
            min(size[1] * tall, max(size[1], 4)) * rows + 0.4,
        )
        self.figure: Figure = new_figure(self._width, self._height)
        self._grid = self.figure.subplots(rows, columns * span, squeeze=False, **sharing)
        slots = self._grid.reshape(-1, span)
        self.panels: list[tuple[Any, list[Record]]] = []
        """The axes (a pair of them, with `pairs`) and their records."""
        for place, group in zip(places, groups, strict=True):
            caption = _caption(group[0], varied, chart.labels)
            title = _wrapped(caption, 12.5 * self._width / (columns * span) - 3)
            for axes in slots[place]:
                axes.set_title(title)
            self.panels.append((slots[place] if pairs else slots[place][0], group))
        for place in set(range(len(slots))) - set(places):
            slots[place][0].set_visible(False)

    @property
    def axes(self) -> list[Axes]:
        return [axes for axes in self._grid.flat if axes.get_visible()]

    def label(self, x: str, y: str = "") -> None:
        """On the outer panels only."""
        for column in self._grid.T:
            if shown := [axes for axes in column if axes.get_visible()]:
                shown[-1].set_xlabel(x)
                shown[-1].tick_params(labelbottom=True)
        for row in self._grid if y else ():
            if shown := [axes for axes in row if axes.get_visible()]:
                shown[0].set_ylabel(y)
                shown[0].tick_params(labelleft=True)

    def widen(self, inches: float) -> None:
        self._width += inches

    def heighten(self, inches: float) -> None:
        """To at least this."""
        self._height = max(self._height, inches)

    def legend(self, axis: str, styles: dict[Any, dict[str, Any]], *more: Artist) -> None:
        """Of a line for each value of that axis."""
        named = self._chart.labels
        title, handles = literal(named.axis(axis)), [*legend_lines(styles, axis, named), *more]
        self.figure.legend(handles=handles, title=title, loc="outside right center")
        labels = [title, *(str(handle.get_label()) for handle in handles)]
        lines = (line for text in labels for line in text.split("\n"))
        self.widen(0.6 + 0.07 * max(len(re.sub(r"\\[a-z]+|[${}^_]", "", line)) for line in lines))
        self.heighten(0.21 * sum(1 + text.count("\n") for text in labels))

    def finish(self, what: str, notes: Iterable[str] = ()) -> Figure:
        chart, width = self._chart, max(self._width, 5.5)
        setting = "; ".join(filter(None, [describe(chart.design), self._fixed]))
        layout = chart.layout
        shown = {"dist" if axis == "sweep" else axis for axis in (*layout.panels, layout.lines)}
        key = chart.labels.key([{k: p[k] for k in shown & p.keys()} for p in layout.points])
        note = " ".join(filter(None, [*study_notes(chart.design), *notes, *key]))
        self.figure.caption = printable(f"{what}: {setting}".rstrip(": ") + f". {note}").strip()
        if chart.bare:
            self.figure.set_size_inches(self._width, self._height)
            return self.figure
        title = f"{_wrapped(what, 11.5 * width)}\n{_wrapped(setting, 11.5 * width)}"
        footnote = _wrapped(note, 16 * width)
        self.figure.suptitle(title)
        if footnote:
            self.figure.supxlabel(footnote, fontsize=8, color="#333333")
        room = 0.19 * (1 + title.count("\n")) + 0.15 * (1 + footnote.count("\n"))
        self.figure.set_size_inches(width, self._height + room)
        return self.figure


def line_styles(records: Sequence[Record], key: str) -> dict[Any, dict[str, Any]]:
    return {label: line_style(i) for i, label in enumerate(labels_of(records, key))}


def legend_lines(styles: dict[Any, dict[str, Any]], axis: str, labels: Labels) -> list[Artist]:
    return [
        Line2D([], [], label=_wrapped(labels.value(axis, k), 26), **s) for k, s in styles.items()
    ]


def column(records: Sequence[Record], name: str) -> Floats:
    return np.array([record[name] for record in records], dtype=float)


def draw_estimates(axes: Axes, x: Floats, y: Floats, se: Floats, **style: Any) -> Line2D:
    """A line in its band, or bars where there is no line to draw."""
    reach = BAND_ERRORS * se
    if np.isfinite(y).sum() > 1 and style["linestyle"] != "none":
        axes.fill_between(x, y - reach, y + reach, color=style["color"], alpha=0.2, linewidth=0)
    else:
        axes.vlines(x, y - reach, y + reach, color=style["color"])
    every = math.ceil(len(x) / _MARKED_UP_TO)
    return axes.plot(x, y, markevery=every, **style)[0]


def axis_label(axis: str, chart: Chart, records: Sequence[Record]) -> str:
    design = chart.design
    if axis in chart.labels.own:
        return literal(chart.labels.axis(axis))
    if axis == "shape":
        return " or ".join(labels_of(records, "swept"))
    if axis == "observed":
        meanings = {
            STUDY_SCHEMES[study.spec.scheme].observed_is for study in design.studies.values()
        }
        return _OBSERVED[meanings.pop() if len(meanings) == 1 else "one"]
    failures = "failures r" if design.counts_failures else "failures r that may stop the test"
    return {"n": "sample size n", "r": failures, "stop_time": "stop time T"}.get(axis, axis)


def scale_axis(axes: Axes, side: str, name: str, values: Sequence[float]) -> None:
    """Counts get whole ticks, and a logarithmic scale if they span more than a factor of 12."""
    axis = axes.xaxis if side == "x" else axes.yaxis
    if name in ("n", "r") and max(values) > 12 * min(values):
        (axes.set_xscale if side == "x" else axes.set_yscale)("log")
        wide = max(values) > 100 * min(values)
        axis.set_major_locator(ticker.LogLocator(subs=(1,) if wide else (1, 2, 5)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(ticker.NullLocator())
    elif len(values) <= 4 and (np.diff(values) > np.ptp(values) / 8).all():
        axis.set_ticks(values, list(map(spell, values)))
    else:
        axis.set_major_locator(
            ticker.MaxNLocator(5, steps=[1, 2, 5, 10], integer=name in ("n", "r"))
        )


def unfinished_note(finished: float) -> str:
    return "The study is unfinished: only finished blocks are drawn." if finished < 1 else ""


def _places(
    groups: Sequence[Sequence[Record]], keys: Sequence[str], width: float
) -> tuple[int, list[int]]:
    """The number of columns, and each group's place. Where it fits, a column has one last key."""
    most = max(1, int(_WIDEST / width))
    firsts = [group[0] for group in groups]
    if len(keys) > 1:
        labels, rows = labels_of(firsts, keys[-1]), list(grouped(firsts, keys[:-1]))
        if len(labels) <= most and len(labels) * len(rows) < 2 * len(groups):
            # Where rows would be many and short, several share a line.
            side_by_side = max(
                1, min(most // len(labels), round(math.sqrt(len(rows) / len(labels) / 1.5)))
            )
            return len(labels) * side_by_side, [
                rows.index(tuple(first[key] for key in keys[:-1])) * len(labels)
                + labels.index(first[keys[-1]])
                for first in firsts
            ]
    count = len(groups)
    return min(most, count if count <= 3 else math.ceil(math.sqrt(count))), list(range(count))


def _caption(record: Record, keys: Sequence[str], labels: Labels) -> str:
    return ", ".join(
        ("" if key in _NAMES else f"{labels.axis(key)}\xa0=\xa0") + labels.value(key, record[key])
        for key in keys
    )


def _wrapped(text: str, width: float) -> str:
    return "\n".join(map(literal, textwrap.wrap(text, max(8, int(width)))))
