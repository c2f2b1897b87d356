"""Maximum likelihood for general rows, where S(t) = G(η) and η is linear in its coefficients.

G is the survival function of a standard law. With x some transform of time,
η = β0 + β1 x gives the location-scale families, and further terms of a natural cubic spline in x
give the models of Royston and Parmar (2002). Without late entry the log-likelihood is concave.
"""

import math

import numpy as np

from gofdist.core.families.unit_terms import (
    EXTREME,
    FAILED,
    LEFT,
    NORMAL,
    RIGHT,
    unit_term,
)
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.compiled import compiled

_INTERVAL, _ENTRY, _RISING = 3, 4, 5
_BARRIER = 1e-4
"""The weight of a term that keeps a spline rising at a knot, and the most that it can cost."""
_MOST_TRIALS = 150


@compiled
def _basis(z: float, knots: Floats, values: Floats, slopes: Floats) -> None:
    """1, z, and a cubic for each inner knot, which is linear beyond the outer ones at 0 and 1."""
    values[0], slopes[0], values[1], slopes[1] = 1.0, 0.0, z, 1.0
    inside = min(max(z, 0.0), 1.0)
    for j in range(knots.size):
        over = max(inside - knots[j], 0.0)
        slopes[2 + j] = 3.0 * (over * over - (1.0 - knots[j]) * inside * inside)
        values[2 + j] = over**3 - (1.0 - knots[j]) * inside**3 + slopes[2 + j] * (z - inside)


@compiled
def _lay_out(x: Floats, count: Floats, knots: Floats, kinds: Ints, terms: Floats) -> int:
    """A term for each row of `x` (entry, lower, upper), and one of negative weight for its entry.

    terms[i] holds the basis at the term's time; its slope, or its rise over an interval; and the
    weight. Returns how many there are.
    """
    used, width = 0, terms.shape[2]
    spare = np.empty(width)
    for i in range(count.size):
        if count[i] == 0:
            continue
        entry, lower, upper = x[0, i], x[1, i], x[2, i]
        at, rise = terms[used, 0], terms[used, 1]
        _basis(upper if lower == -np.inf else lower, knots, at, rise)
        if lower == upper:
            kinds[used] = FAILED
        elif upper == np.inf or lower == -np.inf:
            kinds[used] = RIGHT if upper == np.inf else LEFT
        else:
            kinds[used] = _INTERVAL
            _basis(upper, knots, rise, spare)
            for k in range(width):
                rise[k] -= at[k]
        terms[used, 2, 0] = count[i]
        used += 1
        if entry > -np.inf:
            _basis(entry, knots, terms[used, 0], terms[used, 1])
            kinds[used], terms[used, 2, 0] = _ENTRY, -count[i]
            used += 1
    return used


@compiled
def _interval(law: int, eta: float, rise: float) -> tuple[float, float, float, float, float, float]:
    """ln[G(η) − G(η + rise)], its slopes in η and the rise, and its three curvatures."""
    log_low, low, low_bend = unit_term(law, RIGHT, eta)
    log_high, high, high_bend = unit_term(law, RIGHT, eta + rise)
    if log_high - log_low < -700.0:
        return log_low, low, 0.0, low_bend, 0.0, 0.0
    lost = -math.expm1(log_high - log_low)
    odds = (1.0 - lost) / lost
    by_rise = -high * odds
    by_eta = low / lost + by_rise
    top = -(high_bend + high * high) * odds
    bottom = (low_bend + low * low) / lost
    return (
        log_low + math.log(lost),
        by_eta,
        by_rise,
        top + bottom - by_eta * by_eta,
        top - by_eta * by_rise,
        top - by_rise * by_rise,
    )


@compiled
def _evaluate(
    law: int, kinds: Ints, terms: Floats, beta: Floats, slope: Floats, information: Floats
) -> float:
    """The log-likelihood, or −∞ where η falls over a span on which a row was watched."""
    width, value, before = beta.size, 0.0, 0.0
    slope[:], information[:] = 0.0, 0.0
    for i in range(kinds.size):
        kind, weight = kinds[i], terms[i, 2, 0]
        eta = rise = 0.0
        for k in range(width):
            eta += beta[k] * terms[i, 0, k]
            rise += beta[k] * terms[i, 1, k]
        if (kind in (FAILED, _INTERVAL, _RISING) and not rise > 0) or (
            kind == _ENTRY and eta > before
        ):
            return -np.inf
        before = eta + 1e-12 * (1.0 + abs(eta))
        by_rise = cross = rise_bend = 0.0
        if kind == _INTERVAL:
            term, by_eta, by_rise, bend, cross, rise_bend = _interval(law, eta, rise)
        elif kind == _RISING:
            term, by_eta, bend = math.log(rise) - rise, 0.0, 0.0
            by_rise, rise_bend = 1.0 / rise - 1.0, -1.0 / (rise * rise)
        else:
            term, by_eta, bend = unit_term(law, RIGHT if kind == _ENTRY else kind, eta)
            if kind == FAILED:
                term, by_rise = term + math.log(rise), 1.0 / rise
                rise_bend = -by_rise * by_rise
        value += weight * term
        for k in range(width):
            at, up = weight * terms[i, 0, k], weight * terms[i, 1, k]
            slope[k] += by_eta * at + by_rise * up
            along, across = bend * at + cross * up, cross * at + rise_bend * up
            for j in range(k + 1):
                information[k, j] -= along * terms[i, 0, j] + across * terms[i, 1, j]
    return value


@compiled
def _solve(matrix: Floats, ridge: float, vector: Floats, free: int, out: Floats) -> bool:
    """By Cholesky's method, for the first `free` unknowns. False unless it is positive definite."""
    factor = np.empty((free, free))
    for k in range(free):
        for j in range(k + 1):
            rest = matrix[k, j] + (ridge if j == k else 0.0)
            for m in range(j):
                rest -= factor[k, m] * factor[j, m]
            if j == k and not rest > 1e-13 * abs(matrix[k, k]):
                return False
            factor[k, j] = math.sqrt(rest) if j == k else rest / factor[j, j]
        out[k] = vector[k]
        for m in range(k):
            out[k] -= factor[k, m] * out[m]
        out[k] /= factor[k, k]
    for k in range(free - 1, -1, -1):
        for m in range(k + 1, free):
            out[k] -= factor[m, k] * out[m]
        out[k] /= factor[k, k]
    return True


@compiled
def _climb(
    law: int, kinds: Ints, terms: Floats, beta: Floats, free: int, tolerance: float, settle: bool
) -> tuple[float, bool]:
    """Newton's method on `beta`, in place: the gain in log-likelihood, and whether it converged.

    With `settle`, the coefficients must come to rest at a strict maximum. Otherwise only the
    likelihood must, as it does where its supremum lies at infinity or along a ridge.
    """
    width = beta.size
    slope, information, step = np.empty(width), np.empty((width, width)), np.zeros(width)
    first = best = _evaluate(law, kinds, terms, beta, slope, information)
    if not math.isfinite(first):
        return np.nan, False
    trials = 0
    while trials < _MOST_TRIALS:
        ridge = size = 0.0
        for k in range(free):
            size += abs(information[k, k])
        while not _solve(information, ridge, slope, free, step):
            ridge = max(10.0 * ridge, 1e-10 * size, 1e-300)
            if not ridge < np.inf:
                return best - first, False
        promised = longest = 0.0
        for k in range(free):
            promised += 0.5 * step[k] * slope[k]
            longest = max(longest, abs(step[k]) / (1.0 + abs(beta[k])))
        if promised < tolerance and not (settle and longest > 1e-4):
            beta += step
            return best + promised - first, ridge == 0
        if longest > 10.0:
            step *= 10.0 / longest
        beta += step
        while True:
            trials += 1
            value = _evaluate(law, kinds, terms, beta, slope, information)
            if best - 1e-13 * abs(best) <= value < np.inf:
                break
            if trials >= _MOST_TRIALS:
                beta -= step
                return best - first, False
            step *= 0.5
            beta -= step
        best = value
    return best - first, False


@compiled
def _start(law: int, x: Floats, count: Floats, unit_slope: bool) -> tuple[float, float, float]:
    """A centre and a spread of x, and η at that centre when its slope is 1 over the spread."""
    failures = mean = square = 0.0
    top = -np.inf
    for i in range(count.size):
        if count[i] > 0:
            top = max(top, x[1, i] if x[2, i] == np.inf else x[2, i])
    for i in range(count.size):
        if count[i] > 0 and x[2, i] < np.inf:
            width = x[2, i] - x[1, i] if x[1, i] > -np.inf else 0.0
            middle = x[2, i] - 0.5 * width - top
            failures += count[i]
            mean += count[i] * middle
            square += count[i] * (middle * middle + width * width / 12)
    mean /= failures
    spread = max(math.sqrt(max(square / failures - mean * mean, 0.0)), -mean / 10)
    spread = 1.0 if unit_slope or not spread > 0 else spread
    exposure = 0.0
    for i in range(count.size):
        if count[i] > 0:
            last = x[1, i] if x[2, i] == np.inf else x[2, i]
            watched = math.exp((last - top) / spread) - math.exp((x[0, i] - top) / spread)
            exposure += count[i] * watched
    eta = math.log(failures / exposure) + mean / spread
    if law == EXTREME:
        return top + mean, spread, eta
    eta = min(eta, 1.0) + 0.5 * math.exp(min(eta, 1.0))  # about the logit of that hazard
    if law == NORMAL:
        eta = math.copysign(min(abs(eta) / 1.6, math.sqrt(2 * abs(eta))), eta)
    return top + mean, spread, eta


@compiled
def fit(law: int, x: Floats, count: Floats, unit_slope: bool) -> Floats:
    """Rows of locations and scales of x, which has the shape (samples, 3, rows)."""
    size, _, rows = x.shape
    estimates = np.full((2, size), np.nan)
    kinds, terms = np.empty(2 * rows, np.int64), np.empty((2 * rows, 3, 2))
    for b in range(size):
        centre, spread, eta = _start(law, x[b], count[b], unit_slope)
        used = _lay_out((x[b] - centre) / spread, count[b], np.empty(0), kinds, terms)
        beta, free = np.array([eta, 1.0]), 1 if unit_slope else 2
        _, converged = _climb(law, kinds[:used], terms[:used], beta, free, 1e-9, True)
        if converged and beta[1] > 0:
            estimates[0, b], estimates[1, b] = centre - spread * beta[0] / beta[1], spread / beta[1]
    return estimates


@compiled
def spline_gain(law: int, eta: Floats, count: Floats, knots: Floats) -> Floats:
    """The log-likelihood that a spline in η adds to η itself. `knots` has a row for each sample.

    The spline must rise at every knot: an empty interval could otherwise revive failed units.
    """
    size, _, rows = eta.shape
    width, gains = knots.shape[1], np.full(size, np.nan)
    kinds, terms = np.full(width + 2 * rows, _RISING), np.empty((width + 2 * rows, 3, width))
    slope, information = np.empty(width), np.empty((width, width))
    for b in range(size):
        least, span = knots[b, 0], knots[b, -1] - knots[b, 0]
        if 0 < span < np.inf:
            places = (knots[b] - least) / span
            for j in range(width):
                _basis(places[j], places[1:-1], terms[j, 0], terms[j, 1])
                terms[j, 1] /= span
                terms[j, 2, 0] = _BARRIER
            standard = (eta[b] - least) / span
            used = width + _lay_out(standard, count[b], places[1:-1], kinds[width:], terms[width:])
            beta = np.zeros(width)
            beta[0], beta[1] = least, span
            gain, _ = _climb(law, kinds[:used], terms[:used], beta, width, 1e-7, False)
            barrier = _evaluate(law, kinds[:width], terms[:width], beta, slope, information)
            gains[b] = gain - (barrier + width * _BARRIER if barrier > -np.inf else 0.0)
    return gains
