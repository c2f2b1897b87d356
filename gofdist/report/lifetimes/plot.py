"""A test's figure: four views of one fit, or several families or groups on one page."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gofdist.core.nonparametric.expected import watched_alike
from gofdist.errors import InputError
from gofdist.inference.assessment import Assessment
from gofdist.report.formats.style import COLOURS, Figure, literal, new_figure, shortened, styled
from gofdist.report.lifetimes import curves, panels
from gofdist.report.lifetimes.curves import Curve
from gofdist.report.lifetimes.model_plot import model_figure
from gofdist.report.lifetimes.quantities import time_label
from gofdist.report.lifetimes.steps import Steps, steps_of
from gofdist.report.lifetimes.tables import (
    Findings,
    aic_gap,
    by_sample,
    p_phrase,
    subject,
    tested_of,
    title,
)

MAX_PLOTTED = 24
"""Groups."""
_MOST_IN_FULL = 3
_MOST_COLOURED = 6
_DASHES = ("-", (0, (5, 2)), (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)), (0, (3, 1)), (0, (8, 3)))
_FAINT: dict[str, Any] = {"color": "#bbbbbb", "linewidth": 0.7, "zorder": 1}


def assessment_figure(results: Findings) -> Figure:
    if not (tested := [each for each in tested_of(results) if each.failures]):
        raise InputError("no unit failed, so there is nothing to plot.")
    groups = [tested_of(members) for members in by_sample(tested).values()]
    # Residuals and truncated lists depend on the fit, so they are drawn for the best alone.
    groups = [group[:1] if group[0].setting.parts else group for group in groups]
    tested = [each for group in groups for each in group]
    if len(groups) > MAX_PLOTTED:
        raise InputError(
            f"a figure is limited to {MAX_PLOTTED} groups, and there are {len(groups):,}: "
            "plot fewer at a time."
        )
    heading = title(results)
    with styled(), np.errstate(all="ignore"):
        if len(tested) == 1 and tested[0].effects:
            figure = model_figure(tested[0], _fitted(tested[0]))
            heading = ": ".join(filter(None, [heading, subject(tested[0])]))
        elif len(tested) == 1:
            figure = new_figure(8.6, 6.6)
            _four_views(tested[0], list(figure.subplots(2, 2).flat))
            heading = ": ".join(filter(None, [heading, subject(tested[0])]))
        elif len(groups) == 1:
            figure = _overlay(tested)
            heading = ": ".join(filter(None, [heading, tested[0].sample.label]))
        elif len(tested) == len(groups) <= _MOST_IN_FULL:
            figure = new_figure(13, 0.4 + 3 * len(tested))
            rows = figure.add_gridspec(len(tested), 1)
            for i, assessment in enumerate(tested):
                row = figure.add_subfigure(rows[i])
                _four_views(assessment, list(row.subplots(1, 4)))
                row.suptitle(shortened(subject(assessment)), fontweight="bold")
        else:
            figure = _side_by_side(groups)
        figure.suptitle(shortened(heading))
    return figure


def _verdict(assessment: Assessment) -> str:
    return p_phrase(assessment.outcomes[0]) + (", rejected" if assessment.rejected else "")


def _fitted(assessment: Assessment) -> Curve:
    null = assessment.fitted.null
    label = literal(f"{'fitted' if null.fit else 'stated'} {null.family.name}")
    return Curve(assessment.setting.law, {"color": curves.FIT, "linestyle": "--", "label": label})


def _label_time(assessment: Assessment, *views: Axes) -> None:
    for axes in views:
        axes.set_xlabel(shortened(_time_label(assessment), 44))
        _few_ticks(axes)


def _time_label(assessment: Assessment) -> str:
    return ("residual " if assessment.effects else "") + time_label(assessment.sample)


def _few_ticks(axes: Axes) -> None:
    if axes.get_xscale() == "linear":
        axes.ticklabel_format(axis="x", scilimits=(-3, 5))
        axes.locator_params(axis="x", nbins=6)


def _four_views(assessment: Assessment, axes: list[Axes]) -> None:
    steps, fitted, band = steps_of(assessment), _fitted(assessment), assessment.band
    curves.survival(axes[0], steps, [fitted], band)
    axes[0].legend(loc="best")
    curves.probability(axes[1], steps, [fitted], band, assessment.fitted.null.family)
    if _histogram_serves(assessment, steps):
        panels.histogram(axes[2], steps, fitted)
    else:
        panels.excess_failures(axes[2], assessment, steps)
    _label_time(assessment, *axes[:3])
    panels.null_law(axes[3], assessment.outcomes[0])
    _few_ticks(axes[3])


def _histogram_serves(assessment: Assessment, steps: Steps) -> bool:
    """Where most units have a failure time, and none is weighted to stand for others."""
    setting, units = assessment.setting, assessment.setting.units
    timed = units.failures if setting.direction else units.count[units.exact].sum()
    bounded = not setting.direction and (units.failed & ~units.exact).any()
    return (
        watched_alike(units)
        and timed >= units.n / 2
        and not (bounded or steps.bunched or setting.parts)
    )


def _styles(labels: Sequence[str]) -> dict[str, dict[str, Any]]:
    """The first few differ in colour and dashes, and the rest are faint."""
    vivid = [
        {"color": colour, "linestyle": dashes, "zorder": 3 - i / 10}
        for i, (colour, dashes) in enumerate(zip(COLOURS[:_MOST_COLOURED], _DASHES, strict=True))
    ]
    return {label: vivid[i] if i < len(vivid) else _FAINT for i, label in enumerate(labels)}


def _overlay(ranked: Sequence[Assessment]) -> Figure:
    """The curves, and beside them the ranking, which is also their key."""
    best, figure = ranked[0], new_figure(8.6, 6.6)
    views = figure.subplot_mosaic("sk;pk", width_ratios=[1.55, 1])
    styles = list(_styles([each.fitted.null.label for each in ranked]).values())
    drawn = [Curve(each.setting.law, style) for each, style in zip(ranked, styles, strict=False)]
    steps, key = steps_of(best), views["k"]
    curves.survival(views["s"], steps, drawn, None, "black")
    views["s"].legend(loc="best")
    curves.probability(views["p"], steps, drawn, None, best.fitted.null.family, "black")
    _label_time(best, views["s"], views["p"])
    key.set(xlim=(0, 1), ylim=(max(len(ranked), 14), -1))
    key.set_axis_off()
    key.text(0.14, -0.7, "family", va="center", fontweight="bold")
    key.text(1, -0.7, "ΔAIC", va="center", ha="right", fontweight="bold")
    for row, (each, (_, style)) in enumerate(zip(ranked, drawn, strict=False)):
        verdict = _verdict(each) + (", distorted by ties" if each.ties else "")
        key.plot([0, 0.11], [row, row], **style)
        key.text(0.14, row, shortened(each.fitted.null.label, 30), va="center")
        key.text(0.14, row + 0.4, verdict, va="center", fontsize=7, color="#555555")
        key.text(1, row, aic_gap(each, best), va="center", ha="right")
    return figure


def _side_by_side(groups: Sequence[Sequence[Assessment]]) -> Figure:
    """A probability plot for each group. Families are coloured by their AIC over all groups."""
    columns = min(4, math.ceil(math.sqrt(len(groups))))
    rows, behind = math.ceil(len(groups) / columns), dict[str, list[float]]()
    figure = new_figure(8.6, min(1 + 6.4 * rows / columns, 11))
    for group in groups:
        for each in group:
            gap = math.inf if each.fitted.boundary else each.aic - group[0].aic
            behind.setdefault(each.fitted.null.label, []).append(gap)
    styles = _styles(sorted(behind, key=lambda name: (-len(behind[name]), sum(behind[name]))))
    for place, group in enumerate(groups, 1):
        axes, best = figure.add_subplot(rows, columns, place), group[0]
        drawn = [Curve(each.setting.law, styles[each.fitted.null.label]) for each in group]
        family, steps = best.fitted.null.family, steps_of(best)
        if len(styles) > 1:
            curves.probability(axes, steps, drawn, None, family, "black")
            verdict = f"best: {shortened(best.fitted.null.label, 24)}"
        else:
            curves.probability(axes, steps, [_fitted(best)], best.band, family)
            verdict = _verdict(best)
        axes.set(title=f"{shortened(best.sample.label, 130 // columns)}\n{verdict}", ylabel="")
        axes.title.set_fontsize(8)
        _few_ticks(axes)
    figure.supylabel("percent failed")
    label = shortened(_time_label(groups[0][0]), 44)
    for axes in figure.axes[-columns:]:
        axes.set_xlabel(label)
    if len(styles) > 1:
        named = {literal(name): style for name, style in styles.items() if style is not _FAINT}
        named |= {"others": _FAINT} if len(named) < len(styles) else {}
        lines = [figure.axes[0].plot([], [], **style)[0] for style in named.values()]
        figure.legend(lines, list(named), loc="outside lower center", ncols=4)
    else:
        key = figure.axes[0].get_legend_handles_labels()
        figure.legend(*key, loc="outside lower center", ncols=2)
    return figure
