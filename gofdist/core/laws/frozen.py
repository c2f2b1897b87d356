"""A law as a frozen law of scipy.stats."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from gofdist.core.laws.law import Law

_Form: TypeAlias = tuple[str, tuple[float, ...], float]
"""scipy's name, its shapes, and its scale where ours is 1."""

_SAME = {
    "exponential": "expon",
    "exponential2": "expon",
    "weibull": "weibull_min",
    "weibull3": "weibull_min",
    "lognormal": "lognorm",
    "loglogistic": "fisk",
    "normal": "norm",
    "gumbel": "gumbel_r",
    "smallest-extreme": "gumbel_l",
    "birnbaum-saunders": "fatiguelife",
}


def _generalised_gamma(sigma: float, q: float) -> _Form:
    if abs(q) < 1e-7:
        return "lognorm", (sigma,), 1.0
    return "gengamma", (q**-2, q / sigma), float(np.power(q * q, sigma / q))


_REWRITTEN: dict[str, Callable[..., _Form]] = {
    "generalised-gamma": _generalised_gamma,
    "inverse-gaussian": lambda shape: ("invgauss", (1 / shape,), shape),
    "weibull-cure": lambda shape, share: ("weibull_min" if share == 1 else "", (shape,), 1.0),
}


def frozen(law: Law) -> Any:
    """None if scipy has no such law, or cannot hold this member's parameters."""
    from scipy import stats

    ours = law.kind.name
    with np.errstate(all="ignore"):
        name, shapes, size = _SAME.get(ours, ours.replace("-", "_")), law.shapes, 1.0
        if ours in _REWRITTEN:
            name, shapes, size = _REWRITTEN[ours](*law.shapes)
        kind = getattr(stats, name, None)
        if law.kind.code_hash or not isinstance(kind, stats.rv_continuous):
            return None
        theirs = kind(*map(float, shapes), loc=float(law.loc), scale=float(law.scale * size))
        shares = np.array([0.01, 0.5, 0.99])
        return theirs if np.allclose(theirs.cdf(law.quantile(shares)), shares, atol=1e-6) else None
