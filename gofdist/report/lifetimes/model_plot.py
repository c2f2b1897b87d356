"""The figure of a fit with covariates: its levels, life against each stress, and the residuals."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from gofdist.core.covariates.relation import Relation, spell_value
from gofdist.core.covariates.terms import Part
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.laws.levelled import mixed
from gofdist.core.nonparametric.expected import completed
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.rows import Rows
from gofdist.inference.assessment import Assessment
from gofdist.inference.diagnostics.effects import Effects
from gofdist.inference.diagnostics.estimates import quantile_name
from gofdist.report.formats.style import COLOURS, GUIDE, Figure, new_figure, shortened
from gofdist.report.lifetimes import curves
from gofdist.report.lifetimes.curves import DATA, FIT, MOST_MARKS, Curve
from gofdist.report.lifetimes.quantities import conditions_of, percent, time_label
from gofdist.report.lifetimes.steps import steps_of, steps_of_rows

MOST_STRESSES = 6
"""The first so many columns are drawn against life."""
_MOST_LEVELS, _STEPS = 12, 9
_QUARTERS = ("shortest quarter", "second quarter", "third quarter", "longest quarter")
_MARKERS = "os^Dv"


def model_figure(assessment: Assessment, fitted: Curve) -> Figure:
    effects = assessment.effects
    assert effects is not None
    columns = list(effects.relation.levels)[:MOST_STRESSES]
    rows = 2 + len(columns) // 2
    figure = new_figure(8.6, 0.4 + 3.1 * rows)
    grid, label = figure.add_gridspec(rows, 2), time_label(assessment.sample)
    places = [grid[i // 2, i % 2] for i in range(2 * rows)]
    if len(columns) % 2 == 0:  # the levels then take a whole row
        places[:2] = [grid[0, :]]
    levels, *stresses, paper, spread = map(figure.add_subplot, places)
    _levels(levels, assessment, effects.relation)
    levels.set_xlabel(shortened(label, 44))
    for axes, column in zip(stresses, columns, strict=True):
        _life_against(axes, assessment, effects, column)
        axes.set_ylabel(shortened(label, 44))
    family, moved = assessment.fitted.null.family, label + conditions_of(assessment)
    curves.probability(paper, steps_of(assessment), [fitted], assessment.band, family)
    paper.set(title="Residuals", xlabel=shortened(moved, 56))
    paper.legend(loc="upper left", fontsize=8)
    _against_the_fit(spread, assessment)
    return figure


def _groups(assessment: Assessment, relation: Relation) -> Iterator[tuple[str, Flags]]:
    """The rows of each level; or, of many, those of each quarter by fitted life."""
    units = assessment.setting.units
    if len(relation.weights) <= _MOST_LEVELS:
        for level in range(len(relation.weights)):
            values = (relation.spelt(name, x[level]) for name, x in relation.levels.items())
            yield ", ".join(values), units.levels == level
        return
    order = np.argsort(assessment.setting.law.at(units.levels).scale, kind="stable")
    quarter = np.empty(len(order), int)
    quarter[order] = 4 * (np.cumsum(units.count[order]) - units.count[order]) // units.n
    yield from ((name, quarter == i) for i, name in enumerate(_QUARTERS) if (quarter == i).any())


def _levels(axes: Axes, assessment: Assessment, relation: Relation) -> None:
    units, law, family = (
        assessment.setting.units,
        assessment.setting.law,
        assessment.fitted.null.family,
    )
    drawn, lines = [], []
    for i, (name, rows) in enumerate(_groups(assessment, relation)):
        own, colour = units.where(rows), COLOURS[i % 6]
        fitted = mixed(law, own.levels, own.count)
        style: dict[str, Any] = {"color": colour, "marker": _MARKERS[i % 5], "markersize": 4}
        if own.failures:
            steps = steps_of_rows(completed(own, law.at(own.levels)), fitted)
            drawn.append(curves.marks(axes, steps, family, **style))
        else:
            name, style = f"{name} (no failures)", {"color": colour}
        axes.plot([], [], label=shortened(name, 30), **style)
        lines.append(Curve(fitted, {"color": colour, "linewidth": 1}))
    if relation.use:
        lines.append(Curve(law, {"color": "black", "linestyle": "--", "label": "in use"}))
    times, heights = np.hstack(drawn)
    reached = np.array([each.law.quantile(0.1) for each in lines])
    span = curves.frame(axes, np.append(times, reached[np.isfinite(reached)]), heights, family)
    for own_law, style in lines:
        axes.plot(span, curves.on_paper(family, own_law.cdf(span)), **style)
    listed = len(relation.weights) <= _MOST_LEVELS
    title = shortened(", ".join(relation.levels), 30) if listed else "by fitted life"
    wide = len(list(relation.levels)[:MOST_STRESSES]) % 2 == 0
    place = {"loc": "center left", "bbox_to_anchor": (1, 0.5)} if wide else {"loc": "lower right"}
    axes.legend(title=title, fontsize=7, title_fontsize=7, labelspacing=0.25, **place)
    axes.set_title("Each level, with the fit")


def _life_against(axes: Axes, assessment: Assessment, effects: Effects, column: str) -> None:
    """The other columns are held, and each unit's time is moved to where they are held."""
    relation, units = effects.relation, _some(assessment.setting.units)
    choices, run = relation.values_of(column), relation.levels[column]
    held = relation.use or {
        name: np.sort(x[units.levels])[[len(units.count) // 2]]
        for name, x in relation.levels.items()
    }

    def along(values: NDArray[Any]) -> dict[str, NDArray[Any]]:
        return {
            name: values if name == column else np.repeat(held[name], len(values)) for name in held
        }

    def place(values: NDArray[Any]) -> Floats:
        return np.searchsorted(choices, values).astype(float) if choices else values

    reach = np.append(run, held[column])
    logarithmic = not choices and Part("log", column) in relation.parts
    grid = (
        np.array(choices)
        if choices
        else (np.geomspace if logarithmic else np.linspace)(reach.min(), reach.max(), _STEPS)
    )
    own = run[units.levels]
    factors = effects.ratios(along(own), units.levels)
    _units(axes, place(own), units, factors)
    shares = dict.fromkeys([assessment.request.shares[0], 0.5])
    for share, colour in zip(shares, (FIT, COLOURS[2]), strict=False):
        lives = effects.lives(Quantity("quantile", share), along(grid))
        (value, low, high), name = np.array([each[:3] for each in lives]).T, quantile_name(share)
        high = np.minimum(high, 1e3 * value)  # an end that has no bound goes off the top
        if choices:
            beside = place(grid) + (0.12 if share == 0.5 else -0.12)
            axes.errorbar(
                beside, value, [value - low, high - value], fmt="s", color=colour, label=name
            )
        else:
            axes.plot(grid, value, color=colour, label=name)
            axes.fill_between(grid, low, high, color=colour, alpha=0.16, linewidth=0)
    if relation.use:
        axes.axvline(
            place(held[column])[0], color="black", linestyle="--", linewidth=0.8, label="in use"
        )
    if choices:
        names = [shortened(spell_value(each), 14) for each in choices]
        axes.set_xticks(range(len(names)), names, rotation=30 if len(names) > 4 else 0)
    elif logarithmic and np.ptp(grid):
        curves.log_time(axes, grid[0] / (margin := (grid[-1] / grid[0]) ** 0.05), grid[-1] * margin)
    others = relation.label({name: x for name, x in held.items() if name != column})
    unit = relation.units.get(column, "")
    name = (f"{column} ({unit})" if unit and unit not in column else column) + (
        others and f", at {others}"
    )
    level = percent(assessment.request.confidence)
    axes.set(yscale="log", xlabel=shortened(name, 56), title=f"Life, with {level} intervals")
    _plain_ticks(axes)
    axes.legend(loc="best", fontsize=7, ncols=2)


def _against_the_fit(axes: Axes, assessment: Assessment) -> None:
    """A wrong form bends the cloud, and a shape that changes makes it a fan."""
    units = _some(assessment.setting.units)
    medians = assessment.setting.law.at(units.levels).from_hazard(
        np.full(len(units.count), np.log(2))
    )
    name = "median" if np.isfinite(medians).all() and medians.min() > 0 else "scale"
    centres = medians if name == "median" else assessment.setting.law.at(units.levels).scale
    _units(axes, centres, units, 1 / centres)
    axes.axhline(1, color=FIT, linestyle="--")
    margin = max((centres.max() / centres.min()) ** 0.06, 1.05)
    curves.log_time(axes, centres.min() / margin, centres.max() * margin)
    label = shortened(f"fitted {name} of {time_label(assessment.sample)}", 44)
    axes.set(yscale="log", title="Residuals against the fit", xlabel=label, ylabel=f"time ÷ {name}")
    _plain_ticks(axes)
    axes.legend(loc="best", fontsize=7)


def _plain_ticks(axes: Axes) -> None:
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    if high > 4 * low:
        axes.yaxis.set_minor_formatter(NullFormatter())


def _units(axes: Axes, places: Floats, units: Rows, factors: Floats) -> None:
    kinds: dict[str, tuple[Flags, dict[str, Any]]] = {
        "failed": (units.exact, {"marker": "o", "color": DATA}),
        "failed by then": (units.bounded, {"marker": "v", "color": DATA}),
        "still running": (~units.failed, {"marker": "^", "color": GUIDE, "fillstyle": "none"}),
    }
    for name, (rows, style) in kinds.items():
        if rows.any():
            times = (units.times * factors)[rows]
            axes.plot(
                places[rows], times, linestyle="", markersize=3.5, alpha=0.7, label=name, **style
            )


def _some(units: Rows) -> Rows:
    return units.where(np.arange(0, len(units.count), len(units.count) // MOST_MARKS + 1))
