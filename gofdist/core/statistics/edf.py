"""Distances between the fitted CDF and the empirical one, over the range that was observed.

z is the fitted CDF at the ordered times, L the empirical (or Kaplan–Meier) CDF after each, and p
the fitted CDF where observation ends. Written with the jumps of L, one formula serves every
scheme; with jumps of 1/n it is that of Pettitt and Stephens (1976). If the first failures are
hidden, the range starts at the first that was seen.
"""

from typing import NamedTuple

import numpy as np

from gofdist.core.families import Probabilities
from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.statistics.declaration import declare

_RECORDS = ("times", "counts")


class _Range(NamedTuple):
    times: Probabilities
    end: Probabilities


def _observed_range(fitted: Fitted) -> _Range:
    batch = fitted.batch
    times = _mirror(fitted.at_times) if batch.mirrored else fitted.at_times
    if batch.exhausted.all():
        zeros = np.zeros(batch.size)
        return _Range(times, Probabilities(zeros + 1, zeros, zeros))
    end = _mirror(fitted.at_stop) if batch.mirrored else fitted.at_stop
    if batch.exhausted.any():
        # p = 1 there; ln(1 − p) has weight zero, so any finite value will do.
        end = Probabilities(*np.where(batch.exhausted, np.array([[1.0], [0.0], [0.0]]), end))
    return _Range(times, end)


def _mirror(at: Probabilities) -> Probabilities:
    """z*_i = 1 − z_(n−i+1), which turns left censoring into right."""
    order = slice(None, None, -1 if at.cdf.ndim == 2 else 1)
    log_cdf = at.log_sf[order].copy()
    return Probabilities(np.exp(log_cdf), log_cdf, at.log_cdf[order].copy())


def _start(fitted: Fitted) -> Floats | float:
    """Below it, L counts as 0, and what that adds to an integral is taken off again."""
    return fitted.at_times.cdf[0] if fitted.batch.hidden else 0.0


def _extremes(fitted: Fitted) -> Floats:
    times, end = fitted.shared(_observed_range)
    above, below = gaps = np.zeros((2, fitted.batch.size))
    edf = fitted.batch.edf
    if hidden := fitted.batch.hidden:
        edf = np.vstack([np.full_like(edf[0], hidden / fitted.batch.n), edf[1:]])
    _fill_gaps(times.cdf, edf, end.cdf, above, below)
    return gaps


@declare(
    "ks",
    summary="Kolmogorov–Smirnov: the largest gap",
    reference="Stephens (1986)",
    records=_RECORDS,
)
def ks(fitted: Fitted) -> Floats:
    above, below = fitted.shared(_extremes)
    return np.asarray(np.maximum(above, below))


@declare(
    "cvm",
    summary="Cramér–von Mises: squared gaps",
    reference="Pettitt and Stephens (1976)",
    records=_RECORDS,
)
def cvm(fitted: Fitted) -> Floats:
    """n ∫ (L − z)² dz over (0, p)."""
    times, end = fitted.shared(_observed_range)
    unseen = _start(fitted) ** 3 / 3
    return fitted.batch.n * (_squared_gap(times.cdf, fitted.batch.edf, end.cdf) - unseen)


@declare(
    "ad",
    summary="Anderson–Darling: squared gaps, weighted to the tails",
    reference="Pettitt and Stephens (1976)",
    records=_RECORDS,
    undefined_when="a time is zero",
)
def ad(fitted: Fitted) -> Floats:
    """n ∫ (L − z)² / (z(1 − z)) dz over (0, p)."""
    times, end = fitted.shared(_observed_range)
    whole = _weighted_gap(times.log_cdf, times.log_sf, fitted.batch.edf, *end)
    if fitted.batch.hidden:
        whole += times.cdf[0] + times.log_sf[0]
    return fitted.batch.n * whole


@declare(
    "kuiper",
    summary="the largest gaps above and below, added",
    reference="Kuiper (1960)",
    records=_RECORDS,
)
def kuiper(fitted: Fitted) -> Floats:
    above, below = fitted.shared(_extremes)
    return np.asarray(above + below)


@declare(
    "watson", summary="squared gaps about their mean", reference="Watson (1961)", records=_RECORDS
)
def watson(fitted: Fitted) -> Floats:
    """cvm − n (∫ (L − z) dz)² / p."""
    times, end = fitted.shared(_observed_range)
    edf, p = fitted.batch.edf, end.cdf
    area = edf[-1] * p - np.einsum("ib,ib->b", np.diff(edf, axis=0), times.cdf) - p**2 / 2
    start = _start(fitted)
    area += start**2 / 2
    return np.asarray(fitted.shared(cvm) - fitted.batch.n * area**2 / (p - start))


@compiled
def _fill_gaps(z: Floats, edf: Floats, p: Floats, above: Floats, below: Floats) -> None:
    rows, size = z.shape
    for b in range(size):
        below[b] = max(p[b] - edf[rows, b], 0.0)
    for i in range(rows):
        for b in range(size):
            above[b] = max(above[b], edf[i + 1, b] - z[i, b])
            below[b] = max(below[b], z[i, b] - edf[i, b])


@compiled
def _squared_gap(z: Floats, edf: Floats, p: Floats) -> Floats:
    rows, size = z.shape
    total = np.empty(size)
    for b in range(size):
        total[b] = (p[b] - edf[rows, b]) ** 3 * (1 / 3)
    for i in range(rows):
        for b in range(size):
            jump = edf[i + 1, b] - edf[i, b]
            gap = z[i, b] - edf[i, b] - 0.5 * jump
            total[b] += jump * (gap * gap + jump * jump * (1 / 12))
    return total


@compiled
def _weighted_gap(
    log_z: Floats, log_sf: Floats, edf: Floats, p: Floats, log_p: Floats, log_q: Floats
) -> Floats:
    rows, size = log_z.shape
    total = np.empty(size)
    for b in range(size):
        last = edf[rows, b]
        total[b] = last * last * log_p[b] - (1.0 - last) ** 2 * log_q[b] - p[b]
    for i in range(rows):
        for b in range(size):
            jump, both = edf[i + 1, b] - edf[i, b], edf[i + 1, b] + edf[i, b]
            term = jump * (both * log_z[i, b] + (2.0 - both) * log_sf[i, b])
            total[b] -= term if jump > 0 else 0.0
    return total
