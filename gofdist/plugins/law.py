"""A researcher's own law of lifetimes."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar, overload

import numpy as np

from gofdist.core.laws.inversion import Inverse
from gofdist.core.laws.law import LawKind
from gofdist.core.names import hyphenated
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import InputError, unknown
from gofdist.plugins.marks import Mark

Function = TypeVar("Function", bound=Callable[..., Any])

_STEP = 1e-5


@overload
def law(function: Function, /) -> Function: ...
@overload
def law(
    *,
    name: str | None = ...,
    quantile: Callable[..., Any] | None = ...,
    log_pdf: Callable[..., Any] | None = ...,
    bounds: Mapping[str, tuple[float, float]] | None = ...,
    scale: bool = ...,
) -> Callable[[Function], Function]: ...
def law(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    quantile: Callable[..., Any] | None = None,
    log_pdf: Callable[..., Any] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    scale: bool = True,
) -> Any:
    """Marks a function of positive times, giving ln(1 − F) at each, as a law to draw or fit.

    Its further parameters are the law's shapes. `quantile`, a function of probabilities and the
    same shapes, makes drawing quicker; without it the law is inverted numerically.

    A fit uses `log_pdf`, or else differences. It starts near the shapes' defaults, and keeps each
    positive unless `bounds` says otherwise. It also fits a scale, unless `scale` is False: say so
    if the law has none, or if one of its shapes already sets the unit of time.
    """

    def mark(function: Function) -> Function:
        spelt = hyphenated(name or function.__name__)
        if not re.fullmatch(r"[a-z][a-z0-9-]{0,59}", spelt) or spelt == "null":
            raise InputError(f"{spelt!r} cannot name a law: use letters, digits and hyphens.")
        given = {"quantile": quantile, "log_pdf": log_pdf, "bounds": bounds or {}, "scale": scale}
        marked = Mark("law", spelt, function, given)
        kind_of(marked, "")  # so that a fault shows where the law is written
        marked.attach()
        return function

    return mark if function is None else mark(function)


def kind_of(mark: Mark, code_hash: str) -> LawKind:
    _, name, function, given = mark
    shapes = tuple(shape.lower() for shape in inspect.signature(function).parameters)[1:]
    if {"loc", "scale"} & set(shapes):
        raise InputError(f"the law {name} needs no loc or scale: every law takes those.")
    if not isinstance(given["scale"], bool):
        raise InputError(f"scale says whether the law {name} has one to fit: True or False.")
    if not (shapes or given["scale"]):
        raise InputError(
            f"with no shape and no scale, the law {name} has nothing to fit: leave out "
            "scale=False, and test it with fit=False."
        )
    summary = (inspect.getdoc(function) or "").partition("\n")[0]
    others = (given[key] and _guarded(name, given[key]) for key in ("quantile", "log_pdf"))
    kind = _kind(name, shapes, summary, _guarded(name, function), *others)
    kind = replace(kind, scaled=given["scale"], code_hash=code_hash)
    return _with_ranges(kind, function, given["bounds"])


def _kind(
    name: str,
    shapes: tuple[str, ...],
    summary: str,
    given: Callable[..., Floats],
    quantile: Callable[..., Floats] | None,
    density: Callable[..., Floats] | None,
) -> LawKind:
    def log_sf(times: Floats, *values: float) -> Floats:
        logs = np.where(times > 0, given(times, *values), 0.0)
        return np.where(np.isnan(logs) & ~np.isnan(times), -np.inf, logs)  # beyond its end

    def log_pdf(times: Floats, *values: float) -> Floats:
        if density is not None:
            return np.where(times > 0, density(times, *values), -np.inf)
        fall = log_sf(times * (1 - _STEP), *values) - log_sf(times * (1 + _STEP), *values)
        return np.asarray(np.log(fall / (2 * _STEP * times)) + log_sf(times, *values))

    @lru_cache(maxsize=64)
    def inverse(*values: float) -> Inverse:
        return Inverse(lambda times: log_sf(times, *values), 0.0)

    def from_hazard(hazard: Floats, *values: float) -> Floats:
        if quantile is not None:
            return quantile(-np.expm1(-hazard), *values)
        if not any(map(np.ndim, values)):
            return inverse(*values)(hazard)
        hazard, *values = np.broadcast_arrays(hazard, *values)  # type: ignore[assignment]
        with np.errstate(all="ignore"):
            return Inverse(lambda times: log_sf(times, *values), 0.0).bisect(hazard)

    return LawKind(name, shapes, summary, from_hazard, log_sf, log_pdf)


def _with_ranges(
    kind: LawKind, function: Callable[..., Any], bounds: Mapping[str, tuple[float, float]]
) -> LawKind:
    ranges = {name.lower(): (float(low), float(high)) for name, (low, high) in bounds.items()}
    for name in ranges.keys() - set(kind.shapes):
        raise unknown(f"shape of {kind.name}", name, kind.shapes)
    domains = tuple(ranges.get(shape, (0.0, np.inf)) for shape in kind.shapes)
    parameters = list(inspect.signature(function).parameters.values())[1:]
    usual = tuple(
        (shape, float(parameter.default))
        for shape, parameter, (low, high) in zip(kind.shapes, parameters, domains, strict=True)
        if isinstance(parameter.default, int | float) and low < parameter.default < high
    )
    return replace(kind, domains=domains, usual_shapes=usual)


def _guarded(name: str, function: Callable[..., Any]) -> Callable[..., Floats]:
    def call(points: Floats, *shapes: float) -> Floats:
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(function(np.array(points), *shapes), dtype=float)
        except Exception as error:
            raise InputError(f"the law {name} raised {type(error).__name__}: {error}") from error
        if values.shape != np.shape(points):
            raise InputError(f"the law {name} must give a value for each entry of an array.")
        return values

    return call
