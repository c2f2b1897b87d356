"""What one unit adds to a log-likelihood, where w has a standard law."""

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.numerics.elementary import exp, expm1, log, log1p
from gofdist.core.numerics.normal import normal_tail

EXTREME, LOGISTIC, NORMAL = range(3)
FAILED, RIGHT, LEFT = range(3)
LANES = 64
"""The samples that are fitted in step: enough to fill vectors, and few enough to stay in cache."""
KIND, AT, TERM, SLOPE, BEND = range(0, 5 * LANES, LANES)
"""Where each part of the array of `unit_terms` starts. Constant offsets let its loops vectorise."""


@compiled
def unit_term(law: int, kind: int, w: float) -> tuple[float, float, float]:
    """One unit's log-likelihood, and its first two derivatives in w."""
    if law == EXTREME:
        e = np.exp(w)
        if kind == FAILED:
            return w - e, 1.0 - e, -e
        if kind == RIGHT:
            return -e, -e, -e
        if w < -30.0:
            return w, 1.0, -0.5 * e
        if e > 700.0:
            return 0.0, 0.0, 0.0
        slope = e / np.expm1(e)
        return np.log(-np.expm1(-e)), slope, slope * (1.0 - e - slope)
    sign = -1.0 if kind == LEFT else 1.0  # the other two laws are symmetric
    w *= sign
    if law == LOGISTIC:
        e = np.exp(-abs(w))
        log_sf = -max(w, 0.0) - (np.log(1.0 + e) if e > 0.01 else np.log1p(e))
        cdf, density = (1.0 if w > 0 else e) / (1.0 + e), e / (1.0 + e) ** 2
        if kind == FAILED:
            return w + 2.0 * log_sf, 1.0 - 2.0 * cdf, -2.0 * density
        return log_sf, -sign * cdf, -density
    if kind == FAILED:
        return -0.5 * w * w, -w, -1.0
    log_sf, hazard = normal_tail(w)
    return log_sf, -sign * hazard, -hazard * (hazard - w)


@kernel_part
def unit_terms(law: int, units: Floats, lanes: int) -> None:
    """`unit_term` of several at once, without branches: from KIND and AT, the other three parts."""
    censored = left = 0
    for b in range(lanes):
        censored += units[KIND + b] != FAILED
        left += units[KIND + b] == LEFT
    if law == LOGISTIC:
        for b in range(lanes):
            w = units[AT + b]
            e = exp(-abs(w))
            shared, larger = log1p(e), 1.0 / (1.0 + e)
            cdf, sf = (larger, e * larger) if w > 0 else (e * larger, larger)
            early = 0.0 if units[KIND + b] == RIGHT else 1.0
            late = 0.0 if units[KIND + b] == LEFT else 1.0
            units[TERM + b] = (early * w if w < 0 else -late * w) - (early + late) * shared
            units[SLOPE + b] = early * sf - late * cdf
            units[BEND + b] = -(early + late) * cdf * sf
    elif law == NORMAL:
        for b in range(lanes):
            w = units[AT + b]
            units[TERM + b], units[SLOPE + b], units[BEND + b] = -0.5 * w * w, -w, -1.0
        for b in range(lanes if censored else 0):
            sign, seen = -1.0 if units[KIND + b] == LEFT else 1.0, units[KIND + b] == FAILED
            w = sign * units[AT + b]
            log_sf, hazard = normal_tail(w)
            units[TERM + b] = units[TERM + b] if seen else log_sf
            units[SLOPE + b] = -w if seen else -sign * hazard
            units[BEND + b] = -1.0 if seen else -hazard * (hazard - w)
    else:
        for b in range(lanes):
            w, failed = units[AT + b], 1.0 if units[KIND + b] == FAILED else 0.0
            e = exp(709.0 if w > 709.0 else w)
            units[TERM + b], units[SLOPE + b], units[BEND + b] = failed * w - e, failed - e, -e
        for b in range(lanes if left else 0):
            w, e, other = units[AT + b], -units[BEND + b], units[KIND + b] != LEFT
            cdf, sf = -expm1(-e), exp(-e)
            log_cdf = w if w < -30.0 else log(cdf) + (((1.0 - cdf) - sf) if sf < 1e-8 else 0.0)
            slope = 1.0 if w < -30.0 else e * sf / cdf
            bend = -0.5 * e if w < -30.0 else slope * (1.0 - e - slope)
            units[TERM + b] = units[TERM + b] if other else log_cdf
            units[SLOPE + b] = units[SLOPE + b] if other else slope
            units[BEND + b] = -e if other else bend
