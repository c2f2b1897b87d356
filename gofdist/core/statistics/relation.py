"""Likelihood ratios that check a model with covariates: its one shape, and its straight line.

Both are taken on the link scale of the residuals. For a family that is not `straight`, that gives
the ratio of a Weibull model of their cumulative hazards.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from gofdist.core.families import Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.solvers import regression_fit
from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics.declaration import CURVE, SHAPE, declare
from gofdist.core.statistics.spline import on_link_scale

_TRAITS: dict[str, Any] = {
    "reference": "after Nelson (1990)",
    "records": ("times", "counts", "entries", "limits", "bounds"),
    "least_failures": 3,
}


def _needs(columns: str, otherwise: str) -> Callable[[Null], str]:
    def objection(null: Null) -> str:
        if null.relation is None:
            return "it checks a model with covariates"
        return "" if getattr(null.relation, columns) else otherwise

    return objection


@declare(
    SHAPE,
    summary="twice the log-likelihood gained by letting ln shape follow the covariates",
    objection=_needs("stretches", "too few units failed to compare shapes"),
    **_TRAITS,
)
def shape_lr(fitted: Fitted) -> Floats:
    assert fitted.null.relation is not None
    return _ratio(fitted, (), fitted.null.relation.stretches.values())


@declare(
    CURVE,
    summary="twice the log-likelihood gained by adding the square of each term",
    objection=_needs("squares", "no term takes enough values to show a curve"),
    **_TRAITS,
)
def curve_lr(fitted: Fitted) -> Floats:
    assert fitted.null.relation is not None
    return _ratio(fitted, fitted.null.relation.squares.values(), ())


def _ratio(fitted: Fitted, in_scale: Iterable[Floats], in_shape: Iterable[Floats]) -> Floats:
    gain = _gain(fitted, in_scale, in_shape)
    if not fitted.null.family.straight:
        gain = gain - fitted.shared(_gain)
    return 2 * np.maximum(gain, 0)


def _gain(
    fitted: Fitted, in_scale: Iterable[Floats] = (), in_shape: Iterable[Floats] = ()
) -> Floats:
    null, size = fitted.null, fitted.batch.size
    assert null.relation is not None
    design, held = null.relation.design, null.family.straight and len(null.free) == 1
    located = np.column_stack([design, *in_scale])
    stretched = np.column_stack([design[:, : int(not held)], *in_shape])
    start = np.zeros((located.shape[1], size)), np.where(fitted.unfitted, np.nan, 1.0)
    eta = fitted.shared(on_link_scale).eta
    return regression_fit.fit(null.family.link, eta, located, stretched, *start, lenient=True).gain
