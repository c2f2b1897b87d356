"""Tests on the normalised spacings Y_i = (units at risk)(x_i − x_(i−1)), x_0 = 0.

Under the exponential null the r spacings are independent exponentials of one mean.
"""

from functools import partial

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, sort_columns
from gofdist.core.statistics.declaration import Option, declare

_declare = partial(
    declare,
    schemes=("complete", "type2", "progressive"),
    families=("exponential",),
    tail="two-sided",
    least_failures=2,
)


def _shares(fitted: Fitted) -> Floats:
    """Y_i / ΣY."""
    times = fitted.batch.times
    spacings = times.copy()
    spacings[1:] -= times[:-1]
    spacings *= fitted.batch.at_risk[:, None]
    spacings *= 1 / spacings.sum(axis=0)
    return spacings


def _weighted(weights: Floats, rows: Floats) -> Floats:
    # Not a matrix product: BLAS would start threads of its own beside the workers.
    return np.asarray(np.einsum("i,ib->b", weights, rows))


def _trend(fitted: Fitted) -> tuple[Floats, Floats]:
    """The means of a_i = i − r/2 and of a_i², weighted by Y_(i+1)."""
    later = fitted.shared(_shares)[1:]
    r = len(later) + 1
    centred = np.arange(1, r, dtype=np.float64) - r / 2
    total = later.sum(axis=0)
    return _weighted(centred, later) / total, _weighted(centred**2, later) / total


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
    return 1 / (r * _weighted(k / (r - k + 1), shares * (2 * from_here - shares)))


@_declare("gini", summary="Gini index of the spacings", reference="Gail and Gastwirth (1978)")
def gini(fitted: Fitted) -> Floats:
    """ΣΣ |Y_i − Y_j| / (2 (r − 1) ΣY)."""
    ordered = sort_columns(fitted.shared(_shares))
    r = len(ordered)
    return _weighted((2 * np.arange(1, r + 1) - r - 1) / (r - 1), ordered)


@_declare(
    "moran",
    summary="−2 Σ ln(Y_i / mean Y)",
    reference="Moran (1951)",
    undefined_when="tied times make a spacing zero",
)
def moran(fitted: Fitted) -> Floats:
    shares = fitted.shared(_shares)
    return np.asarray(-2 * np.log(len(shares) * shares).sum(axis=0))


@_declare("greenwood", summary="Σ (Y_i / ΣY)²", reference="Greenwood (1946)")
def greenwood(fitted: Fitted) -> Floats:
    shares = fitted.shared(_shares)
    return np.asarray(np.einsum("ib,ib->b", shares, shares))
