"""A law of scipy.stats as a null, in our notation."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gofdist.core.families import FAMILIES, find_family
from gofdist.core.laws.from_scipy import scipy_names
from gofdist.core.names import spell_call, spell_number
from gofdist.errors import InputError

_SAME = {
    "expon": "exponential",
    "weibull_min": "weibull",
    "lognorm": "lognormal",
    "fisk": "loglogistic",
    "gamma": "gamma",
    "erlang": "gamma",
    "norm": "normal",
    "gumbel_r": "gumbel",
    "gumbel_l": "smallest-extreme",
    "fatiguelife": "birnbaum-saunders",
}
"""These have our shapes, in our order, and our scale."""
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
