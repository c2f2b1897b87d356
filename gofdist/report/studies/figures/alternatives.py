"""The distribution and hazard functions of a study's laws."""

import re
from typing import Any

import numpy as np
from matplotlib import colormaps

from gofdist.core.designs.registry import STUDY_SCHEMES
from gofdist.core.laws import Law, parse_law
from gofdist.core.laws.notation import law_names
from gofdist.core.numerics.arrays import Floats
from gofdist.report.formats.style import COLOUR_MAP, COLOURS, GUIDE, Figure
from gofdist.report.studies.figures.canvas import Canvas, legend_lines
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.records import labels_of
from gofdist.study.design import NULL
from gofdist.study.settings import null_of
from gofdist.study.stresses import is_departure
from gofdist.text import abridged

_POINTS = 400
_NULL_STYLE = {"color": "black", "linestyle": "--", "zorder": 3}
_DISTINCT = COLOURS[:6]
"""Without black, which is the null's."""


def alternatives(chart: Chart) -> Figure:
    points = chart.layout.points
    canvas = Canvas(chart, points, chart.layout.panels, size=(3.2, 2.2), pairs=True)
    nulls, hidden, timed = [], [], False
    moving = [
        dist for dist in labels_of(points, "dist") if re.search(r"\bn\b", dist.partition("(")[2])
    ]
    departing = [dist for dist in labels_of(points, "dist") if is_departure(dist)]
    for (cdf_axes, hazard_axes), members in canvas.panels:
        study = chart.design.study_of(members[0])
        null, stops = None if study.null_hash else null_of(study.spec).law, np.array([])
        if (
            null
            and STUDY_SCHEMES[study.spec.scheme].observed_is == "time"
            and study.spec.cut == "null"
            and not study.spec.covariates
        ):
            stops, timed = null.quantile(labels_of(members, "observed")), True
        dists = [
            dist for dist in labels_of(members, "dist") if dist not in (NULL, *moving, *departing)
        ]
        hidden += [dist for dist in dists if law_names(dist) & study.law_hashes.keys()]
        dists = [dist for dist in dists if dist not in hidden]
        hidden += [study.spec.null] if null is None else []
        laws = ({NULL: null} if null else {}) | {dist: parse_law(dist) for dist in dists}
        nulls.append(null.name if null else study.spec.null)
        if not laws:
            continue
        styles = {NULL: _NULL_STYLE} if null else {}
        styles |= dict(zip(dists, _styles(len(dists)), strict=True))
        times = _times(list(laws.values()), stops)
        hazards = [_hazard(law, times) for law in laws.values()]
        for (name, law), hazard in zip(laws.items(), hazards, strict=True):
            cdf_axes.plot(times, law.cdf(times), label=name, **styles[name])
            hazard_axes.plot(times, hazard, label=name, **styles[name])
        for axes in (cdf_axes, hazard_axes):
            axes.set_xlim(times[0], times[-1])
            for stop in stops:
                axes.axvline(stop, color=GUIDE, linestyle=":", linewidth=0.8)
        # A hazard may be unbounded at either end of its law.
        typical = np.median([np.nanquantile(h, 0.9) for h in hazards if np.isfinite(h).any()])
        hazard_axes.set_ylim(0, min(hazard_axes.get_ylim()[1], 2.5 * typical) or 1)
        cdf_axes.set(ylim=(0, 1.02), ylabel="distribution function F(t)")
        hazard_axes.set_ylabel("hazard h(t)")
        hazard_axes.legend(
            handles=legend_lines(styles, "dist", chart.labels),
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            fontsize=8,
            labelspacing=0.2,
        )
    canvas.widen(0.7 + 0.06 * min(26, max(map(len, labels_of(points, "dist")))))
    canvas.label("time t")
    notes = [
        f"The null is simulated as {' or '.join(dict.fromkeys(nulls))}.",
        "Dotted lines are the stop times T." if timed else "",
        f"Not drawn, as a store holds no plugin's code: {abridged(hidden, 5)}." if hidden else "",
        f"Not drawn, as they change with n: {abridged(moving, 5)}." if moving else "",
        "With covariates, these are the laws in use." if chart.design.spec.covariates else "",
        f"Not drawn, as they differ by level: {abridged(departing, 5)}." if departing else "",
    ]
    return canvas.finish("The laws of the study", notes)


def _styles(count: int) -> list[dict[str, Any]]:
    many = count > len(_DISTINCT)
    colours = colormaps[COLOUR_MAP](np.linspace(0, 0.9, count)) if many else _DISTINCT[:count]
    return [{"color": colour} for colour in colours]


def _times(laws: list[Law], stops: Floats) -> Floats:
    """Far enough to show most of a typical law; one heavy tail must not squeeze the rest."""
    lows, highs = np.array([law.quantile([0.02, 0.97]) for law in laws]).T
    low = 0.0 if lows.min() >= 0 else min(lows[0], np.median(lows))
    high = max(highs[0], min(np.median(highs), 4 * highs[0] - 3 * low), *(1.05 * stops))
    return np.linspace(min([low, *(1.05 * stops)]), high, _POINTS)


def _hazard(law: Law, times: Floats) -> Floats:
    """NaN where it is infinite, and from where the law ends."""
    with np.errstate(all="ignore"):
        hazard = np.exp(law.log_pdf(times) - law.log_sf(times))
    return np.where(np.isfinite(hazard), hazard, np.nan)
