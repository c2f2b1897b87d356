"""Which points of a study a figure shows, and where. It is settled before any value is read."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gofdist.analysis.selection import derived_labels, select
from gofdist.errors import InputError
from gofdist.report.formats.table import Record, grouped, spell
from gofdist.report.studies.figures.runs import find_sweeps
from gofdist.report.studies.records import labels_of, varies
from gofdist.study.design import NULL, Design

MAX_PANELS = 36
MAX_LINES = 12
MAX_POINTS = 50_000
"""Cells times statistics, in a figure or a report."""
_THINNED_FIRST = (
    *("removals", "r", "stop_time", "observed", "n", "shape", "sweep", "family"),
    *("dist", "statistic", "study"),
)
UNORDERED = ("removals", "study")
"""Axes whose labels have no order, so that no line joins them."""
_LONGEST_ADVICE = 300


@dataclass(frozen=True)
class Layout:
    points: Sequence[Record]
    """Coordinates alone."""
    panels: Sequence[str]
    lines: str
    """What tells apart the lines of a panel, or the rows of a heat map."""
    x: str = ""
    y: str = ""
    max_panels: int = MAX_PANELS
    max_lines: int = MAX_LINES
    max_x: int | None = None
    left_out: str = ""
    """A sentence on anything selected that this figure cannot show."""

    def crowding(self, points: Sequence[Record]) -> tuple[list[str], str] | None:
        """The axes to thin and the reason, if these points would not be legible."""
        panels = grouped(points, self.panels)
        # Colours are shared between panels, unless each panel has its own laws.
        groups = panels.values() if "family" in self.panels else [points]
        if (lines := max(len(labels_of(group, self.lines)) for group in groups)) > self.max_lines:
            return [self.lines], f"{lines} values of {self.lines} (the limit is {self.max_lines})"
        if self.max_x and (columns := len(labels_of(points, self.x))) > self.max_x:
            return [self.x], f"{columns} values of {self.x} (the limit is {self.max_x})"
        if len(panels) > self.max_panels:
            return list(self.panels), f"{len(panels)} panels (the limit is {self.max_panels})"
        return None

    def thinned(self) -> tuple[Sequence[Record], list[str]]:
        """As many of the points as are legible, and the axes that lost some."""
        points, lost = self.points, []
        while crowding := self.crowding(points):
            axis = next(a for a in _THINNED_FIRST if a in crowding[0] and varies(points, a))
            labels, fewer = labels_of(points, axis), points
            for count in range(min(len(labels) - 1, 2 * MAX_PANELS), 0, -1):
                kept = set(_spread(labels, count))
                fewer = [point for point in points if point[axis] in kept]
                if axis not in (self.crowding(fewer) or [()])[0]:
                    break
            points = fewer
            lost.append("dist" if axis in ("shape", "sweep", "family") else axis)
        return points, list(dict.fromkeys(lost))

    def refuse_if_crowded(self) -> None:
        if crowding := self.crowding(self.points):
            points, lost = self.thinned()
            advice = " ".join(
                "--sel " + shlex.quote(f"{axis}={','.join(map(spell, labels_of(points, axis)))}")
                for axis in lost
            )
            if len(advice) > _LONGEST_ADVICE:
                advice = " ".join(f"--sel {axis}=..." for axis in lost)
            raise InputError(
                f"this figure would be illegible, with {crowding[1]}. Select less, as with {advice}"
            )


def points_of(design: Design, selection: Mapping[str, Any]) -> list[Record]:
    selected = select(design, selection)
    count = len(selected.plans) * len(selected.axes["dist"]) * len(selected.axes["statistic"])
    if count > MAX_POINTS:
        raise InputError(
            f"a figure or a report is limited to {MAX_POINTS:,} cells times statistics, and this "
            f"one has {count:,}. Select fewer with --sel."
        )
    points: list[Record] = []
    for _, labels, statistic in selected.points():
        if labels is not None:
            point: dict[str, Any] = dict(zip(design.panel.axes, labels, strict=True))
            points.append(point | derived_labels(design, labels[1:]) | {"statistic": statistic})
    return points


def sweeps(dists: Sequence[str]) -> dict[str, dict[str, Any]]:
    """For laws that differ in one parameter: their `sweep`, as beta(a,2), and its `shape`."""
    found = find_sweeps(dist for dist in dists if dist != NULL)
    return {dist: {"sweep": s.run, "shape": s.value, "swept": s.name} for dist, s in found.items()}


def _spread(labels: list[Any], count: int) -> list[Any]:
    """Evenly through them; a single number is the largest."""
    if count == 1:
        return labels[:1] if isinstance(labels[0], str) else labels[-1:]
    return [labels[i] for i in np.linspace(0, len(labels) - 1, count).round().astype(int)]
