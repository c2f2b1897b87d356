"""Whether an alternative is the null in disguise, as weibull(1) is under an exponential null."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError
from gofdist.study.design import NULL, Design

if TYPE_CHECKING:
    from gofdist.core.families import Null
    from gofdist.core.laws import Law

_PROBABILITIES = np.array([0.001, 0.05, 0.25, 0.5, 0.75, 0.95, 0.999])
_TOLERANCE = 1e-6
"""Of the interquartile range."""
_NEAR = 0.2
_FITTED = 255


def satisfies_null(design: Design, dist: str) -> bool:
    """If so, a rate of rejection under `dist` is a size, and not a power."""
    return dist == NULL or bool(true_parameters(design, dist))


def true_parameters(design: Design, dist: str) -> dict[str, float]:
    """Of the member of the null family that `dist` is; none if it is no member."""
    spec = design.spec
    if design.law_hashes:
        from gofdist.core.laws.notation import law_names

        # A query never runs a plugin's code, and a built-in law of that name may be another.
        if design.null_hash or (dist != NULL and law_names(dist) & design.law_hashes.keys()):
            return {}
    found = _as_member(spec.null, spec.fit, spec.fix, None if dist == NULL else dist)
    return {} if found is None else found


@lru_cache(maxsize=1 << 15)
def _as_member(
    null_name: str, fit: bool, fix: tuple[str, ...], dist: str | None
) -> dict[str, float] | None:
    """By quantiles, since many names give one law: chi2(2), gamma(1, scale=2), expon(scale=2)."""
    from gofdist.core.families import parse_null
    from gofdist.core.laws import parse_law

    try:
        null = parse_null(null_name, fit=fit, fix=fix)
        law = null.law if dist is None else parse_law(dist)
    except InputError:  # a law that this release, or this scipy, lacks
        return None
    family = null.family
    if dist is None or (fit and law.kind.name == family.name):
        parameters = family.parameters_of(law)
        member = family.law(parameters) == law
    else:
        with np.errstate(all="ignore"):
            parameters, member = _nearest_member(null, law)
    found = dict(zip(family.parameter_names, parameters.tolist(), strict=True))
    as_held = (math.isclose(found[name], null.held[name], abs_tol=1e-9) for name in null.fixed)
    return found if member and all(as_held) else None


def _nearest_member(null: "Null", law: "Law") -> tuple[Floats, bool]:
    from gofdist.core.designs.life_tests.complete import Complete

    family = null.family
    times = law.quantile(_PROBABILITIES)
    wanted = np.log(times) if family.positive else times
    spread = wanted[4] - wanted[2]

    def gaps(parameters: Floats) -> Floats:
        quantiles = family.law(parameters).quantile(_PROBABILITIES)
        gap = ((np.log(quantiles) if family.positive else quantiles) - wanted) / spread
        return np.asarray(np.nan_to_num(gap, nan=1e6, posinf=1e6, neginf=-1e6))

    found = family.parameters_of(null.law)
    if not (np.isfinite(wanted).all() and spread > 0):
        return found, False
    if null.fit and "scale" in family.parameter_names and not family.shape_matters:
        # Members differ by a shift and a stretch of these quantiles. Most laws need no fit.
        gap = gaps(found)
        line = np.polyfit(wanted - wanted[3], gap, 1)
        if np.abs(np.polyval(line, wanted - wanted[3]) - gap).max() > _TOLERANCE:
            return found, False
        if len(family.parameter_names) == 1 and np.ptp(gap) > _TOLERANCE:
            return found, False
    if null.fit:
        # A fit to evenly spread quantiles comes near; if it does, least squares then comes exact.
        even = law.quantile((np.arange(_FITTED) + 0.5) / _FITTED)
        sample = Complete(_FITTED, _FITTED).observe(Lifetimes.of(even, even))
        found = null.estimate(sample)[:, 0]
        if np.abs(gaps(found))[1:-1].max() < _NEAR:
            from scipy.optimize import least_squares

            units = np.where(
                np.isin(family.parameter_names, ["loc", "threshold"]), times[4] - times[2], found
            )
            start, units = found, np.where(units == 0, 1.0, units)
            moved = least_squares(lambda x: gaps(start + x * units), 0 * start, method="lm").x
            found = np.array([float(f"{value:.8g}") for value in start + moved * units])
    return found, bool(np.abs(gaps(found)).max() < _TOLERANCE)
