"""The data's own curve beside fitted ones: as survival, and on probability paper."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator
from scipy.special import logit, ndtri

from gofdist.core.families import Family
from gofdist.core.fitting.solvers.unit_terms import LOGISTIC, NORMAL
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, thinned
from gofdist.inference.diagnostics.band import LEVEL, Band
from gofdist.report.formats.style import COLOURS
from gofdist.report.lifetimes.steps import Steps

DATA, FIT = COLOURS[:2]
MOST_MARKS = 1_000
_PERCENTS = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 0.001, 99.999, 25, 75, 5, 95, 2)
_PERCENTS_IN_TAIL = (0.5, 0.2, 0.05, 0.02, 0.005, 0.002, 1e-4, 1e-5, 1e-6, 1e-7)
_BAND: dict[str, Any] = {
    "color": FIT,
    "alpha": 0.16,
    "linewidth": 0,
    "label": f"{LEVEL:.0%} simultaneous band",
}


class Curve(NamedTuple):
    law: Law
    style: dict[str, Any]
    """Keywords for `Axes.plot`."""


def survival(
    axes: Axes, steps: Steps, curves: Sequence[Curve], band: Band | None, colour: str = DATA
) -> None:
    corners = np.concatenate([[steps.start], steps.times, [steps.end]])
    surviving = 1 - np.concatenate([steps.before[:1], steps.after, steps.after[-1:]])
    if steps.sudden:
        axes.step(corners, surviving, where="post", color=colour, label=steps.name)
    else:
        times, cdf = steps.corners()
        axes.plot(times, 1 - cdf, color=colour, label=steps.name)
        boxes = {"align": "edge", "color": colour, "alpha": 0.15, "linewidth": 0}
        wide = np.flatnonzero(steps.lows < steps.times)[:MOST_MARKS]
        sides = (steps.after - steps.before, steps.times - steps.lows, 1 - steps.after)
        axes.bar(steps.lows[wide], *(side[wide] for side in sides), **boxes)  # type: ignore[arg-type]
        axes.use_sticky_edges = False
    if steps.censored.size:
        marks = thinned(steps.censored, MOST_MARKS // 4)
        heights = surviving[np.searchsorted(steps.times, marks, "right")]
        ticks = {"markersize": 7, "markeredgewidth": 0.7, "label": "censored"}
        axes.plot(marks, heights, "|", color=colour, **ticks)  # type: ignore[arg-type]
    if band is not None:
        axes.fill_between(band.times, 1 - band.high, 1 - band.low, **_BAND)
    limits, span = axes.get_ylim(), steps.span()
    for law, style in curves:
        axes.plot(span, 1 - law.cdf(span), **style)
    if curves[1:]:  # a family that is far off must not flatten the data
        axes.set_ylim(limits[0] - 0.15 * (limits[1] - limits[0]), limits[1])
    axes.set(title="Survival", ylabel="share surviving")
    axes.set_ylim(max(-0.02, axes.get_ylim()[0]), None)
    axes.ticklabel_format(axis="y", useOffset=False)
    if steps.bunched:
        log_time(axes, span[1], span[-1])


def probability(
    axes: Axes,
    steps: Steps,
    curves: Sequence[Curve],
    band: Band | None,
    family: Family,
    colour: str = DATA,
) -> None:
    span = frame(axes, *marks(axes, steps, family, color=colour), family)
    for law, style in curves:
        axes.plot(span, on_paper(family, law.cdf(span)), **style)
    if band is not None:
        below, above = (on_paper(family, edge) for edge in (band.low, band.high))
        axes.fill_between(band.times, below, above, **_BAND)


def marks(axes: Axes, steps: Steps, family: Family, **style: Any) -> tuple[Floats, Floats]:
    """A failure stands at the middle of its step, and an interval at its end."""
    at_end = (steps.lows < steps.times) & (steps.after < 1 - 1e-9)
    shares = np.where(at_end, steps.after, (steps.before + steps.after) / 2)
    places = np.where(at_end, steps.times, (steps.lows + steps.times) / 2)
    kept = thinned(np.arange(float(len(places))), MOST_MARKS).astype(int)
    times, heights = places[kept], on_paper(family, shares[kept])
    size = 4 if len(times) < 100 else 2.5
    axes.plot(times, heights, **{"marker": "o", "linestyle": "", "markersize": size, **style})
    return times, heights


def frame(axes: Axes, times: Floats, heights: Floats, family: Family) -> Floats:
    """Lays out probability paper around those marks, and gives the times at which to draw fits."""
    first, last = times.min(), times.max()
    if _paper(family)[1] and first > 0:
        ratio = (last / first) ** 0.05 if last > first else 1.5
        span = np.geomspace(first / ratio, last * ratio, 300)
        if last > 1.5 * first:
            log_time(axes, span[0], span[-1])
    else:
        margin = 0.05 * (last - first) or 1.0
        span = np.linspace(first - margin, last + margin, 300)
    reach = 0.15 * np.ptp(heights) + 0.2
    low, high = heights.min() - reach, heights.max() + reach
    ticks: dict[float, float] = {}
    for percent in _PERCENTS + _PERCENTS_IN_TAIL:
        at = float(on_paper(family, np.array(percent / 100)))
        if low <= at <= high and all(abs(at - t) > 0.08 * (high - low) for t in ticks.values()):
            ticks[percent] = at
    axes.set_yticks(list(ticks.values()), [f"{percent:g}" for percent in ticks])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set(title="Probability plot", ylabel="percent failed")
    axes.set(xlim=(span[0], span[-1]), ylim=(low, high))
    return span


def on_paper(family: Family, shares: Floats) -> Floats:
    return _paper(family)[0](np.clip(shares, 1e-100, 1 - 1e-16))


def log_time(axes: Axes, first: float, last: float) -> None:
    axes.set(xscale="log", xlim=(first, last))
    axes.xaxis.set_minor_formatter(NullFormatter())
    digits = 6 if last < 1e5 and first > 1e-3 else 3
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{time:.{digits}g}"))
    if last < 5 * first:
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.xaxis.set_minor_locator(NullLocator())
    elif last < 100 * first:
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if last > 12 * first else (1, 2, 3, 5))
        )
    else:
        axes.xaxis.set_major_locator(LogLocator(numticks=6))


def _paper(family: Family) -> tuple[Callable[[Floats], Floats], bool]:
    """The scale on which the family is straight, and whether against the logarithm of time.

    One that has none is drawn on Weibull paper.
    """
    if family.parameter_names == ("loc", "scale"):
        return family.standard_law.quantile, False
    links: dict[int, Callable[[Floats], Floats]] = {NORMAL: ndtri, LOGISTIC: logit}
    return links.get(family.link, lambda share: np.log(-np.log1p(-share))), True
