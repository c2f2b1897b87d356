"""Tests on the normalised spacings Y_i = (units at risk)(x_i − x_(i−1)), x_0 = 0.

Under the exponential null the r spacings are independent exponentials of one mean.
"""

from functools import partial
from typing import Any

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, sort_columns, weighted_sum
from gofdist.core.statistics.completion import AT_FAILURES, spacings_of
from gofdist.core.statistics.declaration import Option, declare
from gofdist.core.statistics.exponential.means import gail_gastwirth
from gofdist.core.statistics.exponential.scaled import MASS_SCHEMES, scaled

_declare = partial(
    declare,
    schemes=("complete", *AT_FAILURES),
    families=("exponential",),
    tail="two-sided",
    least_failures=2,
)


def _shares(fitted: Fitted) -> Floats:
    """Y_i / ΣY."""
    spacings = fitted.shared(spacings_of)
    return np.asarray(spacings * (1 / spacings.sum(axis=0)))


def _trend(fitted: Fitted) -> tuple[Floats, Floats]:
    """The means of a_i = i − r/2 and of a_i², weighted by Y_(i+1)."""
    later = fitted.shared(_shares)[1:]
    r = len(later) + 1
    centred = np.arange(1, r, dtype=np.float64) - r / 2
    total = later.sum(axis=0)
    return weighted_sum(centred, later) / total, weighted_sum(centred**2, later) / total


@_declare(
    "brain-shapiro",
    summary="linear trend in the spacings",
    reference="Brain and Shapiro (1983)",
    least_failures=3,
    undefined_when="all failure times are equal",
)
def brain_shapiro(fitted: Fitted) -> Floats:
    r = len(fitted.batch.times)
    return np.asarray(np.sqrt(12 / (r - 2)) * fitted.shared(_trend)[0])


@_declare(
    "brain-shapiro-quadratic",
    summary="linear and quadratic trend, z² + q²; square=false gives z² + q",
    reference="Brain and Shapiro (1983)",
    options={"square": Option(True)},
    tail=lambda square: "upper" if square else "two-sided",
    least_failures=4,
    undefined_when="all failure times are equal",
)
def brain_shapiro_quadratic(fitted: Fitted, *, square: bool) -> Floats:
    r = len(fitted.batch.times)
    q = np.sqrt(5 / (4 * (r + 1) * (r - 2) * (r - 3))) * (
        12 * fitted.shared(_trend)[1] - r * (r - 2)
    )
    return np.asarray(brain_shapiro(fitted) ** 2 + (q**2 if square else q))


@_declare(
    "samanta-schwarz",
    summary="Shapiro–Wilk form for censored exponential samples",
    reference="Samanta and Schwarz (1988)",
)
def samanta_schwarz(fitted: Fitted) -> Floats:
    """(ΣY)² / (r Σ_k a_k Y_k (Y_k + 2 Σ_(j>k) Y_j)), a_k = k/(r − k + 1)."""
    shares = fitted.shared(_shares)
    r = len(shares)
    k = np.arange(1.0, r + 1)
    from_here = np.cumsum(shares[::-1], axis=0)[::-1]
    return 1 / (r * weighted_sum(k / (r - k + 1), shares * (2 * from_here - shares)))


@_declare(
    "gnedenko",
    summary="mean of the first half of the spacings over that of the rest",
    reference="Gnedenko, Belyayev and Solovyev (1969); exptest",
)
def gnedenko(fitted: Fitted) -> Floats:
    spacings = fitted.shared(spacings_of)
    half = len(spacings) // 2
    return np.asarray(spacings[:half].mean(axis=0) / spacings[half:].mean(axis=0))


def _two_forms(of: str) -> dict[str, Any]:
    return {"schemes": MASS_SCHEMES, "completes": True} if of == "times" else {}


_either = partial(
    _declare,
    options={"of": Option("spacings", lambda of: of in ("times", "spacings"), "times or spacings")},
    given=_two_forms,
    forms=("of=times", "of=spacings"),
)


@_either("gini", summary="Gini index", reference="Gail and Gastwirth (1978)")
def gini(fitted: Fitted, *, of: str) -> Floats:
    """ΣΣ |Y_i − Y_j| / (2 (r − 1) ΣY)."""
    if of == "times":
        return gail_gastwirth(fitted)
    ordered = sort_columns(fitted.shared(_shares))
    r = len(ordered)
    return weighted_sum((2 * np.arange(1, r + 1) - r - 1) / (r - 1), ordered)


@_either(
    "moran",
    summary="−2 Σ ln(Y_i / mean Y)",
    reference="Moran (1951)",
    undefined_when="tied times make a spacing zero",
)
def moran(fitted: Fitted, *, of: str) -> Floats:
    if of == "times":
        return -2 * (sample := fitted.shared(scaled)).n * sample.mean(sample.logs)
    shares = fitted.shared(_shares)
    return np.asarray(-2 * np.log(len(shares) * shares).sum(axis=0))


@_either("greenwood", summary="Σ (Y_i / ΣY)²", reference="Greenwood (1946)")
def greenwood(fitted: Fitted, *, of: str) -> Floats:
    if of == "times":
        return (sample := fitted.shared(scaled)).mean(sample.y**2) / sample.n
    shares = fitted.shared(_shares)
    return weighted_sum(shares, shares)
