"""Observed against expected failures, after Hjort (1990).

With Λ the fitted cumulative hazard, E(t) = Σ count · [Λ(min(t, time)) − Λ(min(t, entry))] failures
are expected by time t. At the failures, V = E(t)/E(∞) is close to a uniform sample, however heavy
the censoring. Left censoring is the mirror image, with −ln F for Λ.
"""

from typing import Any

import numpy as np

from gofdist.core.batch import LeftBatch
from gofdist.core.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, Ints, transposed
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import log
from gofdist.core.rows import LimitBatch, RowBatch
from gofdist.core.statistics.declaration import declare

_TRAITS: dict[str, Any] = {
    "reference": "after Hjort (1990)",
    "records": ("times", "counts", "entries", "limits"),
    "undefined_when": "no failure comes before the largest time",
}


def _expected(fitted: Fitted) -> tuple[Floats, Floats]:
    """The failures in each row, and the failures expected between it and the row before."""
    batch, at = fitted.batch, fitted.at_times
    times, failed, right, left = batch.terms()
    if isinstance(batch, LeftBatch | LimitBatch):
        hazard, failed, right = (column[::-1].copy() for column in (-at.log_cdf, failed, left))
        return failed, _exposures(hazard, failed + right)
    hazard = -at.log_sf
    if len(times) > len(hazard):
        hazard = np.vstack([hazard, -fitted.at_stop.log_sf])
    if not (isinstance(batch, RowBatch) and batch.late):
        return failed, _exposures(hazard, failed + right)
    entry = batch.held.entry
    late = entry > -np.inf
    log_sf = fitted.null.family.probabilities(np.where(late, entry, times), fitted.compared).log_sf
    entered = transposed(np.where(late, -log_sf, 0.0))
    order, units = np.argsort(entered, axis=1), transposed(failed + right)
    return failed, transposed(_late_exposures(transposed(hazard), units, entered, order))


@compiled
def _exposures(hazard: Floats, units: Floats) -> Floats:
    rows, size = hazard.shape
    exposures, at_risk = np.empty((rows, size)), np.zeros(size)
    for i in range(rows - 1, -1, -1):
        before = hazard[i - 1] if i else np.zeros(size)
        for b in range(size):
            at_risk[b] += units[i, b]
            exposures[i, b] = at_risk[b] * max(hazard[i, b] - before[b], 0.0)
    return exposures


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
def _distances(failed: Floats, exposures: Floats) -> Floats:
    """A² and W² of the K values of V inside (0, 1). Both are sums of terms in V's ranks.

    With m failures tied after j others, the ranks' 2i − 1 add up to m(2j + m).
    """
    rows, size = failed.shape
    after = np.zeros((rows, size))  # summed from the end, so that 1 − V keeps its digits
    for i in range(rows - 1, 0, -1):
        for b in range(size):
            after[i - 1, b] = after[i, b] + exposures[i, b]
    whole = 1.0 / (after[0] + exposures[0])
    before, seen, odds, late = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    ranked, squares = np.zeros(size), np.zeros(size)
    for i in range(rows):
        for b in range(size):
            before[b] += exposures[i, b]
            v, rest = before[b] * whole[b], after[i, b] * whole[b]
            m = failed[i, b] if (v > 1e-300) & (rest > 1e-13) else 0.0
            log_v, log_rest = log(max(v, 1e-300)), log(max(rest, 1e-300))
            ranks = m * (2.0 * seen[b] + m)
            seen[b] += m
            odds[b] += ranks * (log_v - log_rest)
            late[b] += m * log_rest
            ranked[b] += ranks * v
            squares[b] += m * v * v
    out = np.empty((2, size))
    out[0] = -seen - odds / seen - 2.0 * late
    out[1] = squares - ranked / seen + seen / 3.0
    return out


def _both(fitted: Fitted) -> Floats:
    return _distances(*_expected(fitted))


@declare("residual-ad", summary="ad of the failures on the scale of those expected", **_TRAITS)
def residual_ad(fitted: Fitted) -> Floats:
    return np.asarray(fitted.shared(_both)[0])


@declare("residual-cvm", summary="cvm of the failures on the scale of those expected", **_TRAITS)
def residual_cvm(fitted: Fitted) -> Floats:
    return np.asarray(fitted.shared(_both)[1])
