"""A researcher's own law of lifetimes: the decorator, and a trial of what it marks."""

import inspect
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar, overload

import numpy as np

from gofdist.core.laws.inversion import Inverse
from gofdist.core.laws.law import Law, LawKind
from gofdist.core.names import hyphenated
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])

LAW = "__gofdist_law__"
_STEP = 1e-5
_TRIED_AT = np.linspace(0.001, 0.999, 41)


@overload
def law(function: Function, /) -> Function: ...
@overload
def law(
    *, name: str | None = ..., quantile: Callable[..., Any] | None = ...
) -> Callable[[Function], Function]: ...
def law(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    quantile: Callable[..., Any] | None = None,
) -> Any:
    """Marks a function of positive times, giving ln(1 − F) at each, as a law to draw from.

    Its further parameters are the law's shapes. `quantile`, a function of probabilities and the
    same shapes, makes drawing quicker; without it the law is inverted numerically.
    """

    def mark(function: Function) -> Function:
        spelt = hyphenated(name or function.__name__)
        if not re.fullmatch(r"[a-z][a-z0-9-]{0,59}", spelt) or spelt == "null":
            raise InputError(f"{spelt!r} cannot name a law: use letters, digits and hyphens.")
        shapes = tuple(shape.lower() for shape in inspect.signature(function).parameters)[1:]
        if {"loc", "scale"} & set(shapes):
            raise InputError(f"the law {spelt} needs no loc or scale: every law takes those.")
        summary = (inspect.getdoc(function) or "").partition("\n")[0]
        given = None if quantile is None else _guarded(spelt, quantile)
        setattr(function, LAW, _kind(spelt, shapes, summary, _guarded(spelt, function), given))
        return function

    return mark if function is None else mark(function)


def try_out_law(law: Law) -> None:
    """Refuses a function that is no law at these shapes, so that it shows before any work."""
    standard = Law(law.kind, law.shapes)
    times = standard.quantile(_TRIED_AT)
    seen = np.isfinite(times)  # some units may never fail
    levels = standard.cdf(times[seen])
    if not (seen.any() and times[0] > 0 and np.allclose(levels, _TRIED_AT[seen], atol=1e-6)):
        raise InputError(
            f"{law.name} is no continuous law of positive times. Its function must give "
            "ln(1 − F), which falls from 0 without a jump, and any quantile must invert it."
        )


def _kind(
    name: str,
    shapes: tuple[str, ...],
    summary: str,
    given: Callable[..., Floats],
    quantile: Callable[..., Floats] | None,
) -> LawKind:
    def log_sf(times: Floats, *values: float) -> Floats:
        logs = np.where(times > 0, given(times, *values), 0.0)
        return np.where(np.isnan(logs) & ~np.isnan(times), -np.inf, logs)  # beyond its end

    def log_pdf(times: Floats, *values: float) -> Floats:
        """By a difference, which is enough for a figure."""
        fall = log_sf(times * (1 - _STEP), *values) - log_sf(times * (1 + _STEP), *values)
        return np.asarray(np.log(fall / (2 * _STEP * times)) + log_sf(times, *values))

    @lru_cache(maxsize=64)
    def inverse(*values: float) -> Inverse:
        return Inverse(lambda times: log_sf(times, *values), 0.0)

    def from_hazard(hazard: Floats, *values: float) -> Floats:
        if quantile is None:
            return inverse(*values)(hazard)
        return quantile(-np.expm1(-hazard), *values)

    return LawKind(name, shapes, summary, from_hazard, log_sf, log_pdf)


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
