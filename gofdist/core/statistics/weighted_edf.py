"""Distances of a complete sample's fitted CDF, u, from its ranks, weighted toward the tails.

Their forms are those of R's Rgof, EWGoF and exptest. h is i − 1/2.
"""

import math
from functools import partial

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, weighted_sum
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import exp
from gofdist.core.statistics.declaration import declare

_declare = partial(declare, schemes=("complete",), undefined_when="a time is zero")
_zhang = partial(_declare, reference="Zhang (2002); Rgof")


def _ranks(fitted: Fitted) -> tuple[int, Floats]:
    return fitted.batch.n, np.arange(0.5, fitted.batch.n, dtype=np.float64)


@_zhang("zhang-a", summary="likelihood-ratio form of ad")
def zhang_a(fitted: Fitted) -> Floats:
    (n, h), at = _ranks(fitted), fitted.at_times
    return weighted_sum(1 / (h - n), at.log_cdf) - weighted_sum(1 / h, at.log_sf)


@_zhang("zhang-c", summary="likelihood-ratio form of cvm")
def zhang_c(fitted: Fitted) -> Floats:
    (n, h), at = _ranks(fitted), fitted.at_times
    gaps = at.log_sf - at.log_cdf
    gaps -= np.log((n - 0.5) / (h - 0.25) - 1)[:, None]
    return weighted_sum(gaps, gaps)


@_zhang("zhang-k", summary="likelihood-ratio form of ks")
def zhang_k(fitted: Fitted) -> Floats:
    (n, h), at = _ranks(fitted), fitted.at_times
    ratios = at.log_cdf * -h[:, None]
    ratios -= at.log_sf * (n - h)[:, None]
    ratios += (h * np.log(h / n) + (n - h) * np.log1p(-h / n))[:, None]
    return np.asarray(ratios.max(axis=0))


@_declare(
    "liao-shimokawa",
    summary="the gaps of ks, each over its standard error, added",
    reference="Liao and Shimokawa (1999); EWGoF",
)
def liao_shimokawa(fitted: Fitted) -> Floats:
    return _standard_gaps(*fitted.at_times) / math.sqrt(fitted.batch.n)


@_declare("michael", summary="ks on the arcsine scale", reference="Michael (1983); exptest")
def michael(fitted: Fitted) -> Floats:
    return np.asarray(np.arcsin(_widest_sine(fitted.at_times.cdf)) * (2 / np.pi))


@compiled
def _standard_gaps(u: Floats, log_u: Floats, log_sf: Floats) -> Floats:
    """From the logarithms, so that an outlier leaves it finite."""
    n, size = u.shape
    total = np.zeros(size)
    for i in range(n):
        for b in range(size):
            weight = exp(min(-0.5 * (log_u[i, b] + log_sf[i, b]), 600.0))
            total[b] += (abs(u[i, b] - (i + 0.5) / n) + 0.5 / n) * weight
    return total


@compiled
def _widest_sine(u: Floats) -> Floats:
    """Of the gaps between the two angles. The widest gap has the greatest sine."""
    n, size = u.shape
    widest = np.zeros(size)
    for i in range(n):
        sine, cosine = math.sqrt((i + 0.5) / n), math.sqrt(1 - (i + 0.5) / n)
        for b in range(size):
            gap = math.sqrt(u[i, b]) * cosine - math.sqrt(1.0 - u[i, b]) * sine
            widest[b] = max(widest[b], abs(gap))
    return widest
