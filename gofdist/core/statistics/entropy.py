"""Park's Kullback–Leibler statistic."""

import math

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics.declaration import Option, declare


def default_window(r: int) -> int:
    """The windows of Alizadeh Noughabi's tables, and ⌊√r⌋ beyond them."""
    return 2 if r < 8 else 3 if r < 16 else 4 if r < 20 else math.isqrt(r)


@declare(
    "park",
    summary="Kullback–Leibler information, from spacings of window m",
    reference="Park (2005)",
    schemes=("complete", "type2"),
    families=("exponential",),
    options={"m": Option(None, lambda m: m >= 1, "at least 1")},
    least_failures=lambda m: 2 * (m or 2),
    undefined_when="tied times make a spacing zero; a larger window m may avoid that",
)
def park(fitted: Fitted, *, m: int | None) -> Floats:
    """−H + (r/n)(ln θ̂ + 1), H = Σ ln(n (x_(i+m) − x_(i−m)) / 2m) / n − (1 − r/n) ln(1 − r/n)."""
    times, n = fitted.batch.times, fitted.batch.n
    r = len(times)
    window, index = m or default_window(r), np.arange(r)
    widths = times[np.minimum(index + window, r - 1)] - times[np.maximum(index - window, 0)]
    widths *= n / (2 * window * fitted.parameters[0])
    unseen = (1 - r / n) * math.log1p(-r / n) if r < n else 0.0
    return np.asarray((r - np.log(widths).sum(axis=0)) / n + unseen)
