"""Censored maximum likelihood for a location and a scale.

With w = a·y − c the log-likelihood is concave in (a, c) for each law here, as their densities
are log-concave. So Newton's method with step halving finds the maximum wherever there is one.
"""

import math

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled

EXTREME, LOGISTIC, NORMAL = range(3)
FAILED, RIGHT, LEFT = range(3)
_HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)


@compiled
def _normal_log_tail(w: float) -> float:
    if w < -3.0:  # so near 0 that a vast count of survivors would multiply the rounding
        return math.log1p(-0.5 * math.erfc(-w * math.sqrt(0.5)))
    if w < 30.0:
        return math.log(0.5 * math.erfc(w * math.sqrt(0.5)))
    v = 1.0 / (w * w)
    series = v * (-1.0 + v * (3.0 + v * (-15.0 + v * (105.0 - 945.0 * v))))
    return -0.5 * w * w - _HALF_LOG_TWO_PI - math.log(w) + math.log1p(series)


@compiled
def normal_log_tails(standard: Floats) -> Floats:
    out = np.empty_like(standard)
    for i in range(standard.size):
        out[i] = _normal_log_tail(standard[i])
    return out


@compiled
def unit_term(law: int, kind: int, w: float) -> tuple[float, float, float]:
    """One unit's log-likelihood, and its first two derivatives in w."""
    if law == EXTREME:
        e = math.exp(w)
        if kind == FAILED:
            return w - e, 1.0 - e, -e
        if kind == RIGHT:
            return -e, -e, -e
        if w < -30.0:
            return w, 1.0, -0.5 * e
        if e > 700.0:
            return 0.0, 0.0, 0.0
        slope = e / math.expm1(e)
        return math.log(-math.expm1(-e)), slope, slope * (1.0 - e - slope)
    sign = -1.0 if kind == LEFT else 1.0  # the other two laws are symmetric
    w *= sign
    if law == LOGISTIC:
        e = math.exp(-abs(w))
        log_sf = -max(w, 0.0) - (math.log(1.0 + e) if e > 0.01 else math.log1p(e))
        cdf, density = (1.0 if w > 0 else e) / (1.0 + e), e / (1.0 + e) ** 2
        if kind == FAILED:
            return w + 2.0 * log_sf, 1.0 - 2.0 * cdf, -2.0 * density
        return log_sf, -sign * cdf, -density
    if kind == FAILED:
        return -0.5 * w * w, -w, -1.0
    log_sf = _normal_log_tail(w)
    hazard = math.exp(-0.5 * w * w - _HALF_LOG_TWO_PI - log_sf)
    return log_sf, -sign * hazard, -hazard * (hazard - w)


@compiled
def _maximise(
    law: int, y: Floats, units: Floats, kinds: Floats, failures: float, a: float, c: float
) -> tuple[float, float]:
    best, step_a, step_c = -np.inf, 0.0, 0.0
    for _ in range(300):
        value, by_a, by_c = failures * math.log(a), failures / a, 0.0
        aa, ac, cc = failures / (a * a), 0.0, 0.0
        for i in range(y.size):
            term, slope, curvature = unit_term(law, int(kinds[i]), a * y[i] - c)
            slope *= units[i]
            curvature *= units[i]
            value += units[i] * term
            by_a += slope * y[i]
            by_c -= slope
            aa -= curvature * y[i] * y[i]
            ac += curvature * y[i]
            cc -= curvature
        determinant = aa * cc - ac * ac
        if not (value >= best - 1e-12 * abs(best) and 0 < determinant < np.inf):
            step_a, step_c = 0.5 * step_a, 0.5 * step_c
            a, c = a - step_a, c - step_c
            continue
        best = value
        step_a = (cc * by_a - ac * by_c) / determinant
        step_c = (aa * by_c - ac * by_a) / determinant
        a, c = a + step_a, c + step_c
        # Convergence is quadratic, so this last step leaves an error near its own square.
        if step_a * by_a + step_c * by_c < 1e-11 * failures:
            return a, c
    return np.nan, np.nan


@compiled
def fit(law: int, values: Floats, failed: Floats, right: Floats, left: Floats) -> Floats:
    """Rows of locations and scales. NaN where the likelihood is unbounded or has no maximum."""
    rows, size = values.shape
    estimates = np.full((2, size), np.nan)
    y, units, kinds = np.empty(2 * rows), np.empty(2 * rows), np.empty(2 * rows)
    for b in range(size):
        used, failures, total = 0, 0.0, 0.0
        low, high = np.inf, -np.inf
        for i in range(rows):
            for kind in range(3):
                count = failed[i, b] if kind == 0 else right[i, b] if kind == 1 else left[i, b]
                if count > 0:
                    y[used], units[used], kinds[used] = values[i, b], count, kind
                    used += 1
                    total += count
                    if kind != RIGHT:
                        low = min(low, values[i, b])
                    if kind != LEFT:
                        high = max(high, values[i, b])
            failures += failed[i, b]
        # Unless some unit outlives a failure, the scale can shrink to nothing.
        if not (failures > 0 and 0 < high - low < np.inf):
            continue
        span, mean, square = high - low, 0.0, 0.0
        for i in range(used):
            y[i] = (y[i] - high) * (1.0 / span)
            mean += units[i] * y[i]
            square += units[i] * y[i] * y[i]
        mean /= total
        spread = math.sqrt(max(square / total - mean * mean, 1e-4)) * math.sqrt(total / failures)
        a = (1.28 if law == EXTREME else 1.81 if law == LOGISTIC else 1.0) / spread
        c = a * mean + (0.577 if law == EXTREME else 0.0)
        if law == EXTREME:
            c = max(c, -4.0)  # an outlier's e^w would take Newton's method many steps to undo
        a, c = _maximise(law, y[:used], units[:used], kinds[:used], failures, a, c)
        estimates[0, b], estimates[1, b] = high + span * c / a, span / a
    return estimates
