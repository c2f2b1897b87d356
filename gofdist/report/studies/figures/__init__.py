"""The figures of a study."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from gofdist.analysis.analyses import Analyses, levels
from gofdist.errors import GofdistWarning, InputError, unknown
from gofdist.report.formats.style import Figure, styled
from gofdist.report.studies.figures import (
    alternatives,
    arrangements,
    heatmap,
    null_laws,
    power,
    ranking,
)
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.figures.layout import Layout, points_of
from gofdist.report.studies.labels import NAMES, Labels
from gofdist.study.design import NULL, Design


class Kind(NamedTuple):
    arrange: Callable[..., Layout]
    draw: Callable[[Chart], Figure]
    axes: tuple[str, ...] = ()
    """Those that a user may choose."""
    compares: bool = False
    null_by_default: bool = False


KINDS = {
    "heatmap": Kind(arrangements.heatmap, heatmap.heatmap, ("x",), compares=True),
    "curves": Kind(arrangements.curves, power.curves, ("x",), compares=True),
    "surface": Kind(arrangements.surface, power.surface, ("x", "y"), compares=True),
    "size": Kind(arrangements.size, power.size),
    "density": Kind(arrangements.density, null_laws.density, null_by_default=True),
    "converge": Kind(arrangements.converge, null_laws.converge, null_by_default=True),
    "alternatives": Kind(arrangements.alternatives, alternatives.alternatives),
    "rank": Kind(arrangements.ranking, ranking.ranking),
}


def default_kind(design: Design) -> str:
    return "heatmap" if design.spec.alternatives else "density"


def plot(
    results: Analyses,
    kind: str,
    selection: Mapping[str, Any],
    alpha: float,
    calibration: str | None,
    x: str | None = None,
    y: str | None = None,
    labels: Labels = NAMES,
    bare: bool = False,
) -> Figure:
    results = results.about(selection)
    layout = arrange(results.design, kind, selection, x, y)
    layout.refuse_if_crowded()
    chart = Chart(results, layout, one_level(alpha), calibration, labels=labels, bare=bare)
    if KINDS[kind].compares:
        comparison = chart.comparison()
        for warning in comparison.size_warning():
            warnings.warn(warning, GofdistWarning, stacklevel=3)
        chart = replace(chart, known=comparison)
    return draw(kind, chart)


def arrange(
    design: Design,
    kind: str,
    selection: Mapping[str, Any],
    x: str | None = None,
    y: str | None = None,
) -> Layout:
    if kind not in KINDS:
        raise unknown("kind of figure", kind, KINDS)
    chosen, axes = KINDS[kind], {"x": x and x.strip().lower(), "y": y and y.strip().lower()}
    for side in axes.keys() - set(chosen.axes):
        if axes[side]:
            takers = ", ".join(name for name, other in KINDS.items() if side in other.axes)
            raise InputError(f"{side} cannot be chosen for {kind}, only for: {takers}.")
    default = {"dist": NULL} if chosen.null_by_default else {}
    points = points_of(design, default | {key.lower(): value for key, value in selection.items()})
    return chosen.arrange(points, design, *(axes[side] for side in chosen.axes))


def draw(kind: str, chart: Chart) -> Figure:
    with styled():
        return KINDS[kind].draw(chart)


def one_level(alpha: Any) -> float:
    first, *more = levels(alpha)
    if more:
        raise InputError("a figure or a report is at one level: give a single alpha.")
    return first
