"""Critical values as short formulas in n, and the sizes that using those would bring."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from gofdist.analysis.convergence import limit_of, require_null_and_tolerance
from gofdist.analysis.lazy import lazy_dataset
from gofdist.analysis.query import Query
from gofdist.analysis.selection import Selection, derived_labels
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import InputError
from gofdist.measures import power_series
from gofdist.measures.critical import TAILS, Critical, used_tails
from gofdist.measures.distribution import distribution_of
from gofdist.measures.points import Labels, Point, Step
from gofdist.measures.power import off_level, rate_variance
from gofdist.measures.power_series import FEWEST_SIZES, MOST_TERMS, Terms
from gofdist.store import Series
from gofdist.study.design import NULL

MAX_SIZES = 200
_TERMS = [f"{name}{i}" for name in ("coefficient", "exponent") for i in range(MOST_TERMS)]
_FIELDS = (
    *("limit", "tied", "fits", "n_min", "n_max", "sizes"),
    *("worst_size", "worst_size_se", "worst_n", "undefined", "replications"),
)
_FAR = (10**10, 4 * 10**10)
"""Sizes at which a limit law shows its leading terms, and next to nothing of the others."""

Side = tuple[int, int]
"""The positions of a level and a tail."""


class _Fit(NamedTuple):
    terms: dict[Side, Terms]
    tried: Floats
    """Over n, level and tail: the value from a fit without that n, unless that is at an end."""


def formulas(query: Query, alphas: Sequence[float], tolerance: float) -> xr.Dataset:
    require_null_and_tolerance(query, tolerance)
    design, curves = query.design, _curves(query)
    names = list(query.selection.axes)[2:-1]
    if design.counts_failures and "r" in design.plan_axes:
        names[0] = "r"
    axes: dict[str, list[Any]] = {"dist": [NULL]}
    for name, used in zip(names, map(set, zip(*curves, strict=True)), strict=True):
        axes[name] = [a for a in query.selection.axes.get(name) or sorted(used) if a in used]
    axes["statistic"] = query.selection.axes["statistic"]

    def holds(labels: Labels, statistic: str) -> bool:
        return design.holds(curves[labels[1:]][0], statistic)

    def step(labels: Labels, statistic: str) -> Step:
        points = [query.point(cell, statistic) for cell in curves[labels[1:]]]
        n, tail = np.array([point.cell.n for point in points], float), points[0].info.tail
        tied = _limit_terms(points[0], alphas)
        criticals = tuple(point.critical(alphas) for point in points)
        fit = Step(points[0].cell, partial(_fit, n, tied), criticals)
        counts = (point.step(_count, i, inputs=[fit]) for i, point in enumerate(points))
        work = partial(_fields, n, np.outer(alphas, used_tails(tail)), tied, tolerance)
        return Step(points[0].cell, work, (fit, *counts))

    longest = design.spec.replications * max(map(len, curves.values()))
    selection, inner = Selection(axes, frozenset(curves), holds), {"alpha": alphas, "tail": TAILS}
    dataset = lazy_dataset(selection, inner, [*_FIELDS, *_TERMS], step, longest)
    terms = [dataset[name] for name in _TERMS]
    text = xr.apply_ufunc(
        _spelt, *terms, vectorize=True, dask="parallelized", output_dtypes=[object]
    )
    dataset = dataset.drop_vars(_TERMS).assign(
        formula=text,
        coefficient=xr.concat(terms[:MOST_TERMS], "term").transpose(..., "term"),
        exponent=xr.concat(terms[MOST_TERMS:], "term").transpose(..., "term"),
    )
    return query.described(dataset).assign_attrs(tolerance=tolerance)


def _curves(query: Query) -> dict[Labels, list[Labels]]:
    """The cells that differ in n alone, by the rest of their plan."""
    design, curves = query.design, dict[Labels, list[Labels]]()
    by_count = design.counts_failures and "r" in design.plan_axes
    for plan in sorted(query.selection.plans):
        censoring = derived_labels(design, plan)["r"] if by_count else plan[1]
        curves.setdefault((censoring, *plan[2:]), []).append((NULL, *plan))
    most = max(map(len, curves.values()))
    if not FEWEST_SIZES <= most <= MAX_SIZES:
        raise InputError(
            f"a formula takes {FEWEST_SIZES} to {MAX_SIZES} values of n under the same censoring, "
            f"and here there {'is' if most == 1 else 'are'} {most}. "
            + ("Select fewer." if most > MAX_SIZES else "Add more to the spec, and run it again.")
        )
    return curves


def _limit_terms(point: Point, alphas: Sequence[float]) -> dict[Side, Terms]:
    """What the limit law says of each critical value: its terms down to the order of its spread.

    That is a constant for ad, b/√n for ks, and 1/2 + b/√n for gini. The fit gives the rest.
    """
    if "r" in point.design.plan_axes:  # the share observed then changes with n
        return {}
    try:
        limit = limit_of(point.design, point.info, (NULL, _FAR[0], *point.labels[2:]))
        levels = [*alphas, 0.05, 0.5]  # the last two show the spread
        values = np.array([[limit.critical_values(alpha, n) for alpha in levels] for n in _FAR])
    except InputError:
        return {}
    near, far = np.nanmax(np.abs(values[:, -1] - values[:, -2]), axis=1)
    order = round(2 * math.log(far / near, _FAR[1] / _FAR[0])) / 2
    roots, terms = np.sqrt(_FAR), dict[Side, Terms]()
    for level, side in np.argwhere(np.isfinite(values[0, :-2])).tolist():
        scaled = values[:, level, side] / roots ** (2 * order)
        centre = float(np.diff(scaled)[0] / np.diff(roots)[0])
        centre = centre if abs(centre) > 1e-6 else 0.0
        spread = {order: float(f"{scaled[1] - centre * roots[1]:.6g}")}
        terms[level, side] = {order + 0.5: float(f"{centre:.8g}"), **spread} if centre else spread
    return terms


def _fit(n: Floats, tied: Mapping[Side, Terms], *criticals: Critical) -> _Fit:
    values, se = (np.array([getattr(c, name) for c in criticals]) for name in ("value", "se"))
    found = _Fit({}, np.full(values.shape, np.nan))
    for level, side in np.ndindex(values.shape[1:]):
        known = np.flatnonzero(np.isfinite(values[:, level, side]))
        if len(known) < FEWEST_SIZES:
            continue
        data = np.array([n, values[:, level, side], se[:, level, side]])
        fit = partial(power_series.fitted, tied=tied.get((level, side), {}), most=len(known) - 2)
        found.terms[level, side] = whole = fit(*data[:, known])
        for i in known:
            # The form is chosen afresh too. Leaving out an end would try it outside its range.
            terms = whole if i in known[[0, -1]] else fit(*data[:, known[known != i]])
            found.tried[i, level, side] = power_series.evaluated(terms, n[i])
    return found


def _count(series: Series, position: int, fit: _Fit) -> tuple[Floats, int, int]:
    """The values beyond those tried, over level and tail; the defined values; and all."""
    tried = fit.tried[position]
    if not series.replications:
        return tried, 0, 0
    distribution = distribution_of(series)
    beyond = np.column_stack(distribution.count_beyond(*tried.T))
    return np.where(np.isnan(tried), np.nan, beyond), distribution.count, series.replications


def _fields(
    n: Floats,
    mass: Floats,
    tied: Mapping[Side, Terms],
    tolerance: float,
    fit: _Fit,
    *counts: tuple[Floats, int, int],
) -> dict[str, Floats]:
    """`mass` is the share of the null law that belongs beyond each critical value."""
    beyond, defined, replications = map(np.array, zip(*counts, strict=True))
    fields = {name: np.full(mass.shape, np.nan) for name in (*_FIELDS, *_TERMS)}
    for level, masses in enumerate(mass):
        sides = np.flatnonzero(masses).tolist()
        known = np.isfinite(beyond[:, level, sides]).all(axis=1)
        shared = {"replications": replications.min(), "sizes": known.sum(), "fits": False}
        if known.any():
            shared |= _judged(
                n[known], beyond[known, level][:, sides], defined[known], masses[sides], tolerance
            )
            shared["replications"] = replications[known].min()
            shared["undefined"] = (1 - defined[known] / replications[known]).max()
        for side in sides:
            terms = fit.terms[level, side] if shared["fits"] else {}
            own = shared | {"tied": (level, side) in tied}
            if far := tied.get((level, side), terms):
                own["limit"] = power_series.at_infinity(far)
            for i, (exponent, coefficient) in enumerate(terms.items()):
                own |= {f"exponent{i}": exponent, f"coefficient{i}": coefficient}
            for name, value in own.items():
                fields[name][level, side] = value
    return fields


def _judged(
    n: Floats, beyond: Floats, defined: Floats, masses: Floats, tolerance: float
) -> dict[str, Any]:
    """`beyond` is over n and the tails in use. Each tail must hold its own share of the level."""
    rejected = beyond.sum(axis=1)
    worst = int(np.abs(rejected / defined - masses.sum()).argmax())
    off = (
        off_level(count / total, 0.0, total / power_series.HELD_OUT_VARIANCE, mass, tolerance)
        for counts, mass in zip([rejected, *beyond.T], [masses.sum(), *masses], strict=True)
        for count, total in zip(counts, defined, strict=True)
    )
    return {
        "fits": not any(off),
        "n_min": n[0],
        "n_max": n[-1],
        "worst_n": n[worst],
        "worst_size": rejected[worst] / defined[worst],
        "worst_size_se": math.sqrt(rate_variance(float(rejected[worst]), defined[worst])),
    }


def _spelt(*numbers: float) -> str:
    """From coefficients and then exponents, as Python and R read it."""
    text = ""
    for coefficient, exponent in zip(numbers[:MOST_TERMS], numbers[MOST_TERMS:], strict=True):
        if math.isfinite(coefficient):
            power = {0: "", 0.5: "sqrt(n)", 1: "n"}.get(abs(exponent), f"n**{abs(exponent):g}")
            factor = power and ("*" if exponent > 0 else "/") + power
            if text:
                text += f" {'-' if coefficient < 0 else '+'} {abs(coefficient):.12g}{factor}"
            else:  # a spreadsheet would run text that starts with a minus
                text = ("({:.12g})" if coefficient < 0 else "{:.12g}").format(coefficient) + factor
    return text
