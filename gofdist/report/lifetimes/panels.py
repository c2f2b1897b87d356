"""Panels that set counts beside what the fit expects: of failures, and of the statistic."""

import math

import numpy as np
from matplotlib.axes import Axes

from gofdist.core.names import shown
from gofdist.core.numerics.arrays import thinned
from gofdist.inference.assessment import Assessment
from gofdist.inference.diagnostics.band import refitted
from gofdist.inference.diagnostics.misfit import counting, cuts_of, stands_for_surroundings
from gofdist.inference.outcome import Outcome
from gofdist.report.formats.style import GUIDE, literal
from gofdist.report.lifetimes.curves import DATA, FIT, Curve, log_time
from gofdist.report.lifetimes.steps import Steps
from gofdist.report.lifetimes.tables import p_phrase

_PATHS, _MOST_TIMES = 39, 150


def excess_failures(axes: Axes, assessment: Assessment, steps: Steps) -> None:
    """Each simulated path is against its own fit, as the data's is."""
    setting = assessment.setting.as_one_law
    units, span = setting.units, steps.span()
    count, times = counting(setting), cuts_of(setting)
    seen = thinned(np.unique(units.upper[units.exact]), _MOST_TIMES)
    if seen.size and not (stands_for_surroundings(setting) and units.failures > 2 * len(seen)):
        times = np.concatenate([seen, np.nextafter(seen, -np.inf), span[:: len(span) // 100]])
    start = min(steps.start, units.upper.min())
    times = np.union1d(times[(times > start) & (times < steps.end)], [start, steps.end])
    paths = [np.subtract(*count(*each, times)) for each in refitted(setting.cases[0], _PATHS)]
    for i, path in enumerate(paths):
        label = None if i else f"{len(paths)} samples of the fit"
        axes.plot(times, path, color=GUIDE, alpha=0.3, linewidth=0.6, label=label)
    own = np.subtract(*count(units, setting.law, times))
    axes.plot(times, own, color=DATA, linewidth=1.8, label="these data")
    if assessment.rejected and (misfit := assessment.clear_misfit):
        ends = np.clip([misfit.start, misfit.end], times[0], times[-1])
        axes.axvspan(*ends, color=FIT, alpha=0.1, linewidth=0, label="where it misses most")
    axes.set(title="Observed minus expected failures", ylabel="failures so far")
    axes.ticklabel_format(axis="y", scilimits=(-3, 5))
    if steps.bunched:
        log_time(axes, span[1], span[-1])
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.2 * (high - low))
    axes.legend(loc="upper left", ncols=2, fontsize=8, borderaxespad=0)


def histogram(axes: Axes, steps: Steps, curve: Curve) -> None:
    span = steps.span()
    bins = min(40, max(3, math.ceil(1.5 * len(steps.times) ** (1 / 3)) + 1))
    # Few failures and one late survivor must not leave a single bar.
    end = min(steps.end, steps.times[-1] + (steps.times[-1] - steps.start) / bins)
    edges = np.linspace(steps.start, end if end > steps.start else span[-1], bins + 1)
    distinct = np.unique(steps.times)
    if 3 < len(distinct) < 4 * bins and len(steps.times) > 2 * len(distinct):
        # Bars of like width would hold unlike numbers of the values that are recorded.
        between = (distinct[1:] + distinct[:-1]) / 2
        outer = max(2 * distinct[0] - between[0], steps.start), 2 * distinct[-1] - between[-1]
        edges = np.hstack([outer[0], between[:: len(between) // bins + 1], outer[1]])
    mass = np.histogram(steps.times, edges, weights=steps.after - steps.before)[0]
    if not steps.sudden:
        mass = np.diff(np.interp(edges, *steps.corners()))
    heights = mass / np.diff(edges)
    bars = {"align": "edge", "color": DATA, "alpha": 0.45, "edgecolor": "white"}
    axes.bar(edges[:-1], heights, np.diff(edges), label="failures", **bars)  # type: ignore[arg-type]
    density = np.exp(curve.law.log_pdf(span[1:]))
    axes.plot(span[1:], density, **curve.style)
    # A density that is infinite at zero must not flatten the bars.
    top = max(heights.max(), min(np.nan_to_num(density).max(), 2 * heights.max()))
    axes.set(title="Density", ylabel="density", ylim=(0, 1.35 * top))
    axes.ticklabel_format(axis="y", scilimits=(-3, 5))
    axes.legend(loc="upper right")


def null_law(axes: Axes, outcome: Outcome) -> None:
    """For `combined`, that of the member with the least p-value."""
    outcome = next(iter(outcome.drivers), outcome)
    law, value = outcome.null_law, outcome.value
    assert law is not None
    if isinstance(law, np.ndarray):
        low, middle, upper, high = np.quantile(law, [0.001, 0.5, 0.9, 0.995])
        high = min(high, upper + 4 * (upper - middle))  # a long tail must not crush the rest
    else:
        low, high = law.point(0.001, upper=False), law.point(0.005, upper=True)
    width = (high - low) or abs(high) or 1.0
    marked = float(np.clip(value, low - 2 * width, high + 2 * width))
    edges = np.linspace(min(low, marked) - 0.02 * width, max(high, marked) + 0.05 * width, 61)
    if isinstance(law, np.ndarray):
        mass = np.histogram(law, edges)[0] / len(law)
    else:
        mass = np.diff([law.tails(edge)[0] for edge in edges])
    density = mass / np.diff(edges)
    axes.stairs(
        density, edges, fill=True, color=GUIDE, alpha=0.35, label=f"null ({outcome.method})"
    )
    off = "" if marked == value else ", off the scale"
    observed = f"observed {value:.4g}{off}\n{p_phrase(outcome)}"
    top = 1.5 * density.max() or 1.0
    marker = "o" if marked == value else ">" if value > marked else "<"
    axes.plot(
        [marked] * 2, [0, 0.66 * top], color=FIT, marker=marker, markevery=[1], label=observed
    )
    name = literal(shown(outcome.statistic))
    axes.set(title=f"Null distribution of {name}", xlabel=name, ylabel="density", ylim=(0, top))
    axes.legend(loc="upper right")
