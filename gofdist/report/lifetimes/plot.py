"""Four views of a test: survival curves, a probability plot, a histogram and the null law."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator
from scipy.special import logit, ndtri

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import InputError
from gofdist.inference.assessment import Assessment
from gofdist.inference.outcome import Outcome
from gofdist.report.formats.style import COLOURS, GUIDE, Figure, literal, new_figure, styled
from gofdist.report.lifetimes.steps import Steps, steps_of
from gofdist.report.lifetimes.tables import Findings, p_phrase, subject, title

MAX_PLOTTED = 24
_DATA, _FIT = COLOURS[:2]
_MOST_MARKS = 1_000
_PERCENTS = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 0.001, 99.999, 25, 75, 5, 95, 2)


def _extreme_value(p: Floats) -> Floats:
    return np.asarray(np.log(-np.log1p(-p)))


_PAPER = {"lognormal": ndtri, "normal": ndtri, "loglogistic": logit}
"""The scale on which a family is a straight line. The others are drawn on Weibull paper."""


def assessment_figure(results: Findings) -> Figure:
    """Two by two for one test; a row for each of several."""
    tested = [result for result in results if isinstance(result, Assessment)]
    if len(tested) > MAX_PLOTTED:
        raise InputError(
            f"a figure is limited to {MAX_PLOTTED} tests, and there are {len(tested):,}: "
            "plot fewer groups or families at a time."
        )
    with styled(), np.errstate(all="ignore"):
        if len(tested) == 1:
            figure = new_figure(8.6, 6.6)
            _draw(tested[0], list(figure.subplots(2, 2).flat))
            heading = ": ".join(filter(None, [title(results), subject(tested[0])]))
        else:
            figure, heading = new_figure(13, 0.4 + 3 * len(tested)), title(results)
            rows = figure.add_gridspec(len(tested), 1)
            for i, assessment in enumerate(tested):
                row = figure.add_subfigure(rows[i])
                _draw(assessment, list(row.subplots(1, 4)))
                row.suptitle(literal(_short(subject(assessment))), fontweight="bold")
        figure.suptitle(literal(_short(heading)))
    return figure


def _short(text: str) -> str:
    return text if len(text) <= 110 else f"{text[:60]}…{text[-45:]}"


def _draw(assessment: Assessment, axes: list[Axes]) -> None:
    fitted, steps = assessment.fitted, steps_of(assessment)
    family = fitted.null.family
    law = family.law(fitted.parameters[:, 0])
    label = f"{'fitted' if fitted.null.fit else 'stated'} {family.name}"
    _survival(axes[0], steps, law, label)
    _probability(axes[1], steps, law, family.positive)
    _histogram(axes[2], steps, law, label)
    _null_law(axes[3], assessment.outcomes[0])
    for panel in axes:
        if panel.get_xscale() == "linear":
            panel.ticklabel_format(axis="x", scilimits=(-3, 5))
            panel.locator_params(axis="x", nbins=6)


def _thinned(count: int) -> Any:
    return np.unique(np.linspace(0, count - 1, min(count, _MOST_MARKS)).round().astype(int))


def _span(steps: Steps) -> Floats:
    margin = 0.04 * (steps.end - steps.start) or 0.04 * abs(steps.end) or 1.0
    return np.linspace(steps.start, steps.end + margin, 400)


def _survival(axes: Axes, steps: Steps, law: Law, label: str) -> None:
    corners = np.concatenate([[steps.start], steps.times, [steps.end]])
    survival = 1 - np.concatenate([steps.before[:1], steps.after, steps.after[-1:]])
    if steps.sudden:
        axes.step(corners, survival, where="post", color=_DATA, label=steps.name)
    else:
        times, cdf = steps.corners()
        axes.plot(times, 1 - cdf, color=_DATA, label=steps.name)
        boxes = {"align": "edge", "color": _DATA, "alpha": 0.15, "linewidth": 0}
        wide = np.flatnonzero(steps.lows < steps.times)[:_MOST_MARKS]
        sides = (steps.after - steps.before, steps.times - steps.lows, 1 - steps.after)
        axes.bar(steps.lows[wide], *(side[wide] for side in sides), **boxes)  # type: ignore[arg-type]
        axes.use_sticky_edges = False
    if steps.censored.size:
        marks = steps.censored[_thinned(len(steps.censored))]
        heights = survival[np.searchsorted(steps.times, marks, "right")]
        axes.plot(marks, heights, "|", color=_DATA, markersize=8, label="censored")
    span = _span(steps)
    axes.plot(span, 1 - law.cdf(span), "--", color=_FIT, label=label)
    axes.set(title="Survival", xlabel="time", ylabel="share surviving")
    axes.set_ylim(max(-0.02, axes.get_ylim()[0]), None)
    axes.legend(loc="best")


def _probability(axes: Axes, steps: Steps, law: Law, positive: bool) -> None:
    """A failure stands at the middle of its step, and an interval at its end."""
    at_end = (steps.lows < steps.times) & (steps.after < 1 - 1e-9)
    shares = np.where(at_end, steps.after, (steps.before + steps.after) / 2)
    places = np.where(at_end, steps.times, (steps.lows + steps.times) / 2)
    paper, kept = _PAPER.get(law.kind.name, _extreme_value), _thinned(len(places))
    times, heights = places[kept], paper(shares[kept])
    axes.plot(times, heights, "o", color=_DATA)
    first, last = times[0], times[-1]
    if positive:
        ratio = (last / first) ** 0.05 if last > first else 1.5
        span = np.geomspace(first / ratio, last * ratio, 200)
    else:
        margin = 0.05 * (last - first) or 1.0
        span = np.linspace(first - margin, last + margin, 200)
    if positive and last > 1.5 * first:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{time:.3g}"))
        if last < 100 * first:
            subs = (1, 2, 5) if last > 6 * first else (1, 1.5, 2, 3, 5, 7)
            axes.xaxis.set_major_locator(LogLocator(subs=subs))
        else:
            axes.xaxis.set_major_locator(LogLocator(numticks=6))
        if last < 1e5 and first > 1e-3:
            axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{time:g}"))
    line = paper(law.cdf(span))
    axes.plot(span, np.where(np.isfinite(line), line, np.nan), "--", color=_FIT)
    reach = 0.15 * np.ptp(heights) + 0.2
    low, high = heights.min() - reach, heights.max() + reach
    ticks: dict[float, float] = {}
    for percent in _PERCENTS:
        at = float(paper(np.float64(percent / 100)))
        if low <= at <= high and all(abs(at - t) > 0.07 * (high - low) for t in ticks.values()):
            ticks[percent] = at
    axes.set_yticks(list(ticks.values()), [f"{percent:g}" for percent in ticks])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set(title="Probability plot", xlabel="time", ylabel="percent failed", ylim=(low, high))


def _histogram(axes: Axes, steps: Steps, law: Law, label: str) -> None:
    """Failures weigh what the estimate gives them, so the bars estimate the lifetimes' density."""
    span = _span(steps)
    bins = min(40, max(3, math.ceil(1.5 * len(steps.times) ** (1 / 3)) + 1))
    # Few failures and one late survivor must not leave a single bar.
    end = min(steps.end, steps.times[-1] + (steps.times[-1] - steps.start) / bins)
    edges = np.linspace(steps.start, end if end > steps.start else span[-1], bins + 1)
    mass = np.histogram(steps.times, edges, weights=steps.after - steps.before)[0]
    if not steps.sudden:
        mass = np.diff(np.interp(edges, *steps.corners()))
    heights = mass / np.diff(edges)
    bars = {"align": "edge", "color": _DATA, "alpha": 0.45, "edgecolor": "white"}
    weighted = "failures, weighted for censoring" if steps.censored.size else "failures"
    axes.bar(edges[:-1], heights, np.diff(edges), label=weighted, **bars)  # type: ignore[arg-type]
    density = np.exp(law.log_pdf(span[1:]))
    axes.plot(span[1:], density, "--", color=_FIT, label=label)
    # A density that is infinite at zero must not flatten the bars.
    top = max(heights.max(), min(np.nan_to_num(density).max(), 2 * heights.max()))
    axes.set(title="Density", xlabel="time", ylabel="density", ylim=(0, 1.35 * top))
    axes.ticklabel_format(axis="y", scilimits=(-3, 5))
    axes.legend(loc="upper right")


def _null_law(axes: Axes, outcome: Outcome) -> None:
    law, value = outcome.null_law, outcome.value
    assert law is not None
    if isinstance(law, np.ndarray):
        low, middle, upper, high = np.quantile(law, [0.001, 0.5, 0.9, 0.995])
        high = min(high, upper + 4 * (upper - middle))  # a long tail must not crush the rest
    else:
        low, high = law.point(0.001, upper=False), law.point(0.005, upper=True)
    width = (high - low) or abs(high) or 1.0
    shown = float(np.clip(value, low - 2 * width, high + 2 * width))
    edges = np.linspace(min(low, shown) - 0.02 * width, max(high, shown) + 0.05 * width, 61)
    if isinstance(law, np.ndarray):
        mass = np.histogram(law, edges)[0] / len(law)
    else:
        mass = np.diff([law.tails(edge)[0] for edge in edges])
    density = mass / np.diff(edges)
    axes.stairs(
        density, edges, fill=True, color=GUIDE, alpha=0.35, label=f"null ({outcome.method})"
    )
    off = ", off the scale" * (shown != value)
    observed = f"observed {value:.4g}{off}\n{p_phrase(outcome)}"
    top = 1.5 * density.max() or 1.0
    marker = "o" if shown == value else ">" if value > shown else "<"
    axes.plot(
        [shown] * 2, [0, 0.66 * top], color=_FIT, marker=marker, markevery=[1], label=observed
    )
    name = literal(outcome.statistic)
    axes.set(title=f"Null distribution of {name}", xlabel=name, ylabel="density", ylim=(0, top))
    axes.legend(loc="upper right")
