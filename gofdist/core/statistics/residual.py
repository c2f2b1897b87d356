"""Observed against expected failures, after Hjort (1990).

With Λ the fitted cumulative hazard, E(t) = Σ count · [Λ(min(t, time)) − Λ(min(t, entry))] failures
are expected by time t. At the failures, V = E(t)/E(∞) is close to a uniform sample, however heavy
the censoring. Left censoring is the mirror image, with −ln F for Λ.
"""

from typing import Any

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, Ints, transposed
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import log
from gofdist.core.statistics.declaration import Option, declare

MAX_CELLS = 1_000
_LANES = 256
# Where each sum starts in their array. Constant offsets let the loops vectorise.
_WHOLE, _BEFORE, _SEEN, _ODDS, _LATE, _RANKED, _SQUARES, _END = range(0, 8 * _LANES, _LANES)
_TRAITS: dict[str, Any] = {
    "reference": "after Hjort (1990)",
    "records": ("times", "counts", "entries", "limits"),
    "undefined_when": "no failure comes before the largest time",
}


def _expected(fitted: Fitted) -> tuple[Floats, Floats]:
    """The failures in each row, and the failures expected between it and the row before."""
    batch, terms = fitted.batch, fitted.batch.terms
    if batch.mirrored:
        log_cdf, failed, left = (
            array[::-1].copy() for array in (fitted.at_times.log_cdf, terms.failed, terms.left)
        )
        return failed, _exposures(log_cdf, failed, left)
    log_sf = _log_sf(fitted)
    if not batch.late:
        exposures = _exposures(log_sf, terms.failed, terms.right)
        if batch.hidden:  # the watch begins with the first failure that was seen
            exposures[0] = 0
        return terms.failed, exposures
    rows = batch.rows()
    at_entry = fitted.null.family.log_sf(
        np.where(rows.late, rows.entry, batch.times), fitted.compared
    )
    entered = transposed(np.where(rows.late, -at_entry, 0.0))
    order, units = np.argsort(entered, axis=1), transposed(terms.failed + terms.right)
    return terms.failed, transposed(_late_exposures(transposed(-log_sf), units, entered, order))


def _log_sf(fitted: Fitted) -> Floats:
    """At each term."""
    family, times = fitted.null.family, fitted.batch.terms.times
    listed = fitted.at_times.log_sf
    if len(listed) == len(times):
        return listed
    return np.vstack([listed, family.log_sf(times[len(listed) :], fitted.compared)])


def _exposures(log_sf: Floats, failed: Floats, censored: Floats) -> Floats:
    exposures = np.empty(log_sf.shape)
    _fill_exposures(log_sf, failed, censored, np.zeros(log_sf.shape[1]), exposures)
    return exposures


@compiled
def _fill_exposures(
    log_sf: Floats, failed: Floats, censored: Floats, at_risk: Floats, exposures: Floats
) -> None:
    rows, size = log_sf.shape
    for done in range(rows):
        i = rows - 1 - done
        for b in range(size):
            at_risk[b] += failed[i, b] + censored[i, b]
            before = log_sf[i - 1, b] if i else 0.0
            exposures[i, b] = at_risk[b] * max(before - log_sf[i, b], 0.0)


@compiled
def _late_exposures(hazard: Floats, units: Floats, entered: Floats, order: Ints) -> Floats:
    """Samples are rows here. `order` sorts the hazards at entry."""
    size, rows = hazard.shape
    exposures = np.zeros((size, rows))
    for b in range(size):
        at_risk, reached, joined = 0.0, 0.0, 0
        for i in range(rows):
            while joined < rows and entered[b, order[b, joined]] <= hazard[b, i]:
                next_in = order[b, joined]
                exposures[b, i] += at_risk * (entered[b, next_in] - reached)
                at_risk, reached = at_risk + units[b, next_in], entered[b, next_in]
                joined += 1
            exposures[b, i] += at_risk * max(hazard[b, i] - reached, 0.0)
            at_risk, reached = at_risk - units[b, i], hazard[b, i]
    return exposures


@compiled
def _distances(failed: Floats, exposures: Floats, after: Floats, out: Floats) -> None:
    """A² and W² of the K values of V inside (0, 1). Both are sums of terms in V's ranks.

    With m failures tied after j others, the ranks' 2i − 1 add up to m(2j + m).
    """
    rows, size = failed.shape
    sums = np.empty(_END)
    for block in range((size + _LANES - 1) // _LANES):
        first = block * _LANES
        lanes = _LANES if first + _LANES < size else size - first
        for b in range(_END):
            sums[b] = 0.0
        for done in range(rows):  # from the end, so that 1 − V keeps its digits
            for b in range(lanes):
                after[done, b] = sums[_WHOLE + b]
                sums[_WHOLE + b] += exposures[rows - 1 - done, np.uint64(first + b)]
        for b in range(lanes):
            sums[_WHOLE + b] = 1.0 / sums[_WHOLE + b]
        for i in range(rows):
            for b in range(lanes):
                at = np.uint64(first + b)
                sums[_BEFORE + b] += exposures[i, at]
                v = sums[_BEFORE + b] * sums[_WHOLE + b]
                rest = after[rows - 1 - i, b] * sums[_WHOLE + b]
                count = failed[i, at]
                m = count if (v > 1e-300) & (rest > 1e-13) else 0.0
                log_v, log_rest = log(max(v, 1e-300)), log(max(rest, 1e-300))
                ranks = m * (2.0 * sums[_SEEN + b] + m)
                sums[_SEEN + b] += m
                sums[_ODDS + b] += ranks * (log_v - log_rest)
                sums[_LATE + b] += m * log_rest
                sums[_RANKED + b] += ranks * v
                sums[_SQUARES + b] += m * v * v
        for b in range(lanes):
            seen = sums[_SEEN + b]
            out[0, first + b] = -seen - sums[_ODDS + b] / seen - 2.0 * sums[_LATE + b]
            out[1, first + b] = sums[_SQUARES + b] - sums[_RANKED + b] / seen + seen / 3.0


def _both(fitted: Fitted) -> Floats:
    failed, exposures = fitted.shared(_expected)
    rows, size = failed.shape
    out = np.empty((2, size))
    _distances(failed, exposures, np.empty((rows, min(size, _LANES))), out)
    return out


@declare("residual-ad", summary="ad of the failures on the scale of those expected", **_TRAITS)
def residual_ad(fitted: Fitted) -> Floats:
    return np.asarray(fitted.shared(_both)[0])


@declare("residual-cvm", summary="cvm of the failures on the scale of those expected", **_TRAITS)
def residual_cvm(fitted: Fitted) -> Floats:
    return np.asarray(fitted.shared(_both)[1])


@declare(
    "chi-square",
    summary="Σ (O − E)²/E over cells that expect equally many failures",
    reference="after Pearson (1900) and Hjort (1990)",
    records=_TRAITS["records"],
    options={"cells": Option(5, lambda cells: 2 <= cells <= MAX_CELLS, f"from 2 to {MAX_CELLS:,}")},
)
def chi_square(fitted: Fitted, *, cells: int) -> Floats:
    failed, exposures = fitted.shared(_expected)
    whole, observed = exposures.sum(axis=0), np.zeros((fitted.batch.size, cells))
    _count_cells(failed, exposures, cells / whole, np.zeros(whole.size), observed)
    observed -= (expected := whole / cells)[:, None]
    return np.asarray(np.einsum("bk,bk->b", observed, observed) / expected)


@compiled
def _count_cells(
    failed: Floats, exposures: Floats, stretch: Floats, reached: Floats, observed: Floats
) -> None:
    """A failure before any time at risk is in no cell."""
    last = observed.shape[1] - 1.0
    for i in range(len(failed)):
        for b in range(reached.size):
            reached[b] += exposures[i, b]
            place = reached[b] * stretch[b]
            if place > 0:
                observed[b, np.uint32(min(place, last))] += failed[i, b]
