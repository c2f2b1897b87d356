"""Whether an alternative is the null in disguise, as weibull(1) is under an exponential null."""

from functools import lru_cache

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.study.design import NULL, Design

_PROBABILITIES = np.array([0.001, 0.05, 0.25, 0.5, 0.75, 0.95, 0.999])
_TOLERANCE = 1e-6
"""Of the interquartile range."""


def satisfies_null(design: Design, dist: str) -> bool:
    """If so, a rate of rejection under `dist` is a size, and not a power."""
    return dist == NULL or _is_member(design.spec.null, design.spec.fit, dist)


@lru_cache(maxsize=1 << 15)
def _is_member(null_name: str, fit: bool, dist: str) -> bool:
    """By quantiles, since many names give one law: chi2(2), gamma(1, scale=2), expon(scale=2)."""
    from gofdist.core.families import parse_null
    from gofdist.core.laws import parse_law

    null, law = parse_null(null_name, fit=fit), parse_law(dist)
    family = null.family
    if fit and law.kind.name == family.name:
        return family.law(family.parameters_of(law)) == law
    with np.errstate(all="ignore"):
        times = law.quantile(_PROBABILITIES)
        wanted = np.log(times) if family.positive else times
        spread = wanted[4] - wanted[2]
        if not (np.isfinite(wanted).all() and spread > 0):
            return False

        def gaps(quantiles: Floats) -> Floats:
            gap = ((np.log(quantiles) if family.positive else quantiles) - wanted) / spread
            return np.asarray(np.nan_to_num(gap, nan=1e6, posinf=1e6, neginf=-1e6))

        if not fit:
            return bool(np.abs(gaps(null.law.quantile(_PROBABILITIES))).max() < _TOLERANCE)
        if "scale" in family.parameter_names and not family.shape_matters:
            # Members differ by a shift of these quantiles and, given two parameters, a stretch.
            gap = gaps(null.law.quantile(_PROBABILITIES))
            line = np.polyfit(wanted - wanted[3], gap, len(family.parameter_names) - 1)
            return bool(np.abs(np.polyval(line, wanted - wanted[3]) - gap).max() < _TOLERANCE)
        from scipy.optimize import least_squares

        def misfit(free: Floats) -> Floats:
            return gaps(family.law(np.exp(free)).quantile(_PROBABILITIES))

        start = [wanted[3] if name == "scale" else 0.0 for name in family.parameter_names]
        return bool(np.abs(least_squares(misfit, start, method="lm").fun).max() < _TOLERANCE)
