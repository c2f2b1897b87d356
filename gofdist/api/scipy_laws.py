"""A law of scipy.stats as a null in our notation, and a fit as one of scipy's."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from gofdist.core.families import FAMILIES, find_family
from gofdist.core.laws import Law
from gofdist.core.laws.from_scipy import scipy_names
from gofdist.core.names import spell_call, spell_number
from gofdist.errors import InputError

_SAME = {
    "expon": "exponential",
    "weibull_min": "weibull",
    "lognorm": "lognormal",
    "fisk": "loglogistic",
    "erlang": "gamma",
    "gamma": "gamma",
    "norm": "normal",
    "gumbel_r": "gumbel",
    "gumbel_l": "smallest-extreme",
    "fatiguelife": "birnbaum-saunders",
}
"""These have our shapes, in our order, and our scale."""
_THEIRS = {ours: theirs for theirs, ours in _SAME.items()}
_THEIRS |= {"exponential2": "expon", "weibull3": "weibull_min"}
_THEIRS |= {"lognormal3": "lognorm", "gamma3": "gamma"}
_Form: TypeAlias = tuple[str, tuple[float, ...], float]
"""scipy's name, its shapes, and its scale where ours is 1."""
_MEMBERS: dict[str, Callable[..., tuple[str, list[float], float]]] = {
    "rayleigh": lambda: ("weibull", [2.0], math.sqrt(2)),
    "chi2": lambda degrees: ("gamma", [degrees / 2], 2.0),
    "invgauss": lambda mu: ("inverse-gaussian", [1 / mu if mu else math.inf], mu),
}
"""From scipy's shapes: the family, our shapes, and our scale for scipy's scale of 1."""


def null_text(null: Any) -> Any:
    """Of each null, if there are several. A law that is not frozen is a family to fit."""
    if isinstance(null, list | tuple):
        return list(map(null_text, null))
    kind = getattr(null, "dist", null)
    if not type(kind).__module__.startswith("scipy.stats"):
        return null
    name = getattr(kind, "name", type(kind).__name__)
    if name not in scipy_names():
        raise InputError(f"a null from scipy must be one of its continuous laws, and not {name}.")
    if kind is null:
        return _SAME.get(name, name)
    keys = [*(kind.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(keys, null.args, strict=False)) | null.kwds
    if any(np.ndim(value) for value in given.values()):
        raise InputError(f"scipy's {name} is frozen with arrays: a null is a single law.")
    *shapes, loc, scale = (float(given[key]) for key in keys)
    same = _SAME.get(name, name), shapes, 1
    family, shapes, size = _MEMBERS[name](*shapes) if name in _MEMBERS else same
    if loc and family in FAMILIES and FAMILIES[family].positive:
        raise InputError(
            f"scipy's {name} with loc={loc:g} is outside the {family} family, which starts at 0. "
            "Subtract loc from the times; scipy's second argument is loc, not scale."
        )
    located = [f"loc={spell_number(loc)}"] if loc or not find_family(family).positive else []
    return spell_call(
        family, [*map(spell_number, shapes), *located, f"scale={spell_number(scale * size)}"]
    )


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
        name, shapes, size = _THEIRS.get(ours, ours.replace("-", "_")), law.shapes, 1.0
        if ours in _REWRITTEN:
            name, shapes, size = _REWRITTEN[ours](*law.shapes)
        kind = getattr(stats, name, None)
        if law.kind.code_hash or not isinstance(kind, stats.rv_continuous):
            return None
        theirs = kind(*map(float, shapes), loc=float(law.loc), scale=float(law.scale * size))
        shares = np.array([0.01, 0.5, 0.99])
        return theirs if np.allclose(theirs.cdf(law.quantile(shares)), shares, atol=1e-6) else None
