"""For each kind of figure: which coordinates become its panels, its lines and its axes."""

from collections.abc import Sequence

from gofdist.analysis.membership import satisfies_null
from gofdist.errors import InputError, unknown
from gofdist.report.formats.table import Record, grouped
from gofdist.report.studies.figures.layout import UNORDERED, Layout, sweeps
from gofdist.report.studies.records import column_axis, labels_of, study_axis, varies
from gofdist.study.design import NULL, Design
from gofdist.study.joint import STUDY
from gofdist.text import abridged

_SWEEP_FROM = 3
"""Fewer shapes than this are taken to be separate alternatives, unless the user says otherwise."""
_ROWS_OF_PAIRS = 12
_LAWS_TOGETHER = 6
_NAMED = 5
_RANKED = 80


def heatmap(points: Sequence[Record], design: Design, x: str | None) -> Layout:
    points, (x,), others, left_out = _along(points, design, [x or column_axis(points, design)])
    return Layout(points, others, "statistic", x, max_lines=30, max_x=24, left_out=left_out)


def curves(points: Sequence[Record], design: Design, x: str | None) -> Layout:
    points = _alternatives(points)
    x = x or next(iter(_richest_axes(points, design)), column_axis(points, design))
    points, (x,), others, left_out = _along(points, design, [x])
    most, lines = 12 if x in UNORDERED else None, "statistic"
    if STUDY in others and varies(points, STUDY):  # what is compared shares a panel
        others, lines = ["statistic" if axis == STUDY else axis for axis in others], STUDY
    return Layout(points, others, lines, x, max_x=most, left_out=left_out)


def surface(points: Sequence[Record], design: Design, x: str | None, y: str | None) -> Layout:
    points = _alternatives(points)
    same = {"observed": "r", "r": "observed"} if design.counts_failures else {}
    taken = {x, y, same.get(x or ""), same.get(y or "")}
    free = (axis for axis in _richest_axes(points, design) if axis not in taken)
    x, y = x or next(free, None), y or next(free, None)
    if x and y and y not in (x, same.get(x)) and not {x, y} & {*UNORDERED}:
        points, (x, y), others, left_out = _along(points, design, [x, y])
        panels = [*others, "statistic"]
        if any(varies(p, x) and varies(p, y) for p in grouped(points, panels).values()):
            return Layout(points, panels, "statistic", x, y, max_lines=36, left_out=left_out)
    raise InputError(
        "a surface needs two of n, the censoring and a swept shape, each with several values. "
        "Try --kind curves."
    )


def size(points: Sequence[Record], design: Design) -> Layout:
    points = [point for point in points if satisfies_null(design.study_of(point), point["dist"])]
    if not points:
        raise InputError("a size is a rate of rejection under the null: select dist=null.")
    return Layout(points, ["dist", *design.plan_axes], "statistic")


def density(points: Sequence[Record], design: Design) -> Layout:
    axes = ["dist", *design.plan_axes]
    candidates = study_axis(design) + (["removals"] if axes[2:] == ["removals"] else []) + axes
    lines = next((axis for axis in candidates if varies(points, axis)), "n")
    return Layout(points, ["statistic", *(axis for axis in axes if axis != lines)], lines)


def converge(points: Sequence[Record], design: Design) -> Layout:
    _, *others = design.plan_axes
    lines = others[0] if others else "observed"
    return Layout(points, ["statistic", *others[1:]], lines, "n", max_panels=_ROWS_OF_PAIRS)


def alternatives(points: Sequence[Record], design: Design) -> Layout:
    study = study_axis(design)
    groups = grouped(_alternatives(points), [*study, "dist", "observed"])
    points = [group[0] for group in groups.values()]
    together = len(labels_of(points, "dist")) <= _LAWS_TOGETHER
    points = [{**p, "family": "" if together else p["dist"].partition("(")[0]} for p in points]
    return Layout(points, [*study, "family"], "dist", max_panels=_ROWS_OF_PAIRS)


def ranking(points: Sequence[Record], design: Design) -> Layout:
    return Layout(points, [], "statistic", max_lines=_RANKED)


def _alternatives(points: Sequence[Record]) -> Sequence[Record]:
    return [point for point in points if point["dist"] != NULL] or points


def _richest_axes(points: Sequence[Record], design: Design) -> list[str]:
    """The numeric axes that vary: a sweep first, then those with the most values."""
    numeric = [a for a in design.plan_axes if a not in UNORDERED and varies(points, a)]
    if design.plan_axes[1:2] == ["removals"]:  # each list of removals has its own n
        numeric = []
    dists = labels_of(points, "dist")
    runs = grouped(sweeps(dists).values(), ["sweep"]).values()
    swept = 2 * sum(len(run) for run in runs if len(run) >= _SWEEP_FROM) > len(dists)
    numeric.sort(key=lambda axis: -len(labels_of(points, axis)))
    return ["shape", *numeric] if swept else numeric


def _along(
    points: Sequence[Record], design: Design, chosen: list[str]
) -> tuple[Sequence[Record], list[str], list[str], str]:
    """The points that lie on the chosen axes, the axes left for panels, and who is left out."""
    axes = design.plan_axes
    counted = ["observed", "r"] if design.counts_failures else []
    offered = axes if axes[1:2] == ["removals"] else [*axes, *counted]
    for axis in chosen:
        if axis not in (*offered, "shape"):
            raise unknown("axis", axis, dict.fromkeys([*offered, "shape"]))
    # Where failures are counted, observed and r are one axis.
    used = {*chosen, *counted} if set(counted) & set(chosen) else set(chosen)
    others = [axis for axis in axes if axis not in used]
    if "shape" not in chosen:
        return points, chosen, ["dist", *others], ""
    dists = [dist for dist in labels_of(points, "dist") if dist != NULL]
    if not (swept := sweeps(dists)):
        raise InputError(
            "no shape is swept: that takes alternatives which differ in one parameter, "
            "such as weibull(0.5:3:0.25)."
        )
    lone = [dist for dist in dists if dist not in swept]
    named = abridged(lone, _NAMED)
    placed = [{**point, **swept[point["dist"]]} for point in points if point["dist"] in swept]
    return (
        placed,
        chosen,
        ["sweep", *others],
        f"Not in a sweep, so not shown: {named}." if lone else "",
    )
