"""Kullback–Leibler statistics, from the entropy that spacings of window m estimate."""

import math
from functools import partial

import numpy as np

from gofdist.core.families import Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.elementary import logs
from gofdist.core.statistics.declaration import Option, declare


def default_window(r: int) -> int:
    """The windows of Alizadeh Noughabi's tables, and ⌊√r⌋ beyond them."""
    return 2 if r < 8 else 3 if r < 16 else 4 if r < 20 else math.isqrt(r)


_declare = partial(
    declare,
    options={"m": Option(None, lambda m: m >= 1, "at least 1")},
    least_failures=lambda m: 2 * (m or 2),
    undefined_when="tied times make a spacing zero; a larger window m may avoid that",
)


def _widths(times: Floats, window: int) -> Floats:
    index, last = np.arange(len(times)), len(times) - 1
    return np.asarray(
        times[np.minimum(index + window, last)] - times[np.maximum(index - window, 0)]
    )


def _is_pivotal(null: Null) -> bool:
    return null.family.keeps("powers" if null.family.logarithmic else "shifts", null.free)


@_declare(
    "vasicek",
    summary="Kullback–Leibler information, for any null",
    reference="Vasicek (1976); EWGoF",
    schemes=("complete",),
    pivotal=_is_pivotal,
)
def vasicek(fitted: Fitted, *, m: int | None) -> Floats:
    """−H less the mean fitted log-density, H = mean of ln(n (x_(i+m) − x_(i−m)) / 2m)."""
    times, family = fitted.batch.times, fitted.null.family
    n, window = len(times), m or default_window(len(times))
    density = family.law(fitted.compared).log_pdf(times)
    if family.logarithmic:
        density += (times := logs(times))
    density += logs(_widths(times, window))
    return np.asarray(-density.mean(axis=0) - math.log(n / (2 * window)))


@_declare(
    "park",
    summary="Kullback–Leibler information, from spacings of window m",
    reference="Park (2005)",
    schemes=("complete", "type2"),
    families=("exponential",),
    by_likelihood=True,
)
def park(fitted: Fitted, *, m: int | None) -> Floats:
    """−H + (r/n)(ln θ̂ + 1), H = Σ ln(n (x_(i+m) − x_(i−m)) / 2m) / n − (1 − r/n) ln(1 − r/n)."""
    times, n = fitted.batch.times, fitted.batch.n
    r = len(times)
    widths = _widths(times, window := m or default_window(r))
    widths *= n / (2 * window * fitted.parameters[0])
    unseen = (1 - r / n) * math.log1p(-r / n) if r < n else 0.0
    return np.asarray((r - np.log(widths).sum(axis=0)) / n + unseen)
