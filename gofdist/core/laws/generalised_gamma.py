"""The law of w = ln(x)/σ under Prentice's (1974) generalised gamma.

With k = 1/q², k·e^(qw) is a gamma variable of shape k. At q = 0, w is standard normal.
"""

import math
from typing import Any

import numpy as np

from gofdist.core.laws.inversion import invert_concave
from gofdist.core.numerics.arrays import Floats, elementwise
from gofdist.core.numerics.compiled import compiled, kernel_part, loop_part
from gofdist.core.numerics.elementary import exp
from gofdist.core.numerics.incomplete_gamma import log_tails as gamma_log_tails
from gofdist.core.numerics.incomplete_gamma import stirling
from gofdist.core.numerics.mills import LOG_ROOT_TWO_PI, mills_ratio

NEAR_NORMAL = 0.25
"""Up to this |q|, the middle of the law comes from Temme's (1979) expansion."""
LANES = 16
W, GROWTH, _TERM, _TOTAL, _FIRST, _SECOND, LANES_END = range(0, 7 * LANES, LANES)
"""Where each part of the array of `sum_lanes` starts."""
_REMAINDER_SERIES = tuple(1 / math.factorial(j) for j in range(13, 3, -1))


def _temme_coefficients(orders: int = 6, powers: int = 12) -> Floats:
    """Of η^n / k^j, by the recurrences in section 8.12 of NIST's DLMF."""
    alpha = [0.0, 1.0]
    for n in range(2, powers + 2 * orders + 2):
        folded = sum(j * alpha[j] * alpha[n + 1 - j] for j in range(2, n))
        alpha.append((alpha[n - 1] - folded) / (n + 1))
    rows = [[-1 / 3, *(n * alpha[n] for n in range(3, len(alpha)))]]
    for _ in range(orders - 1):
        last = rows[-1]
        rows.append([(n + 2) * last[n + 2] - last[1] * rows[0][n] for n in range(len(last) - 2)])
    return np.array([row[:powers] for row in rows]).T[::-1, ::-1].copy()


_TEMME = _temme_coefficients()


@kernel_part
def log_constant(q: float) -> tuple[float, float, float]:
    """The log-density at w = 0, and its first two derivatives in q."""
    v = q * q
    if v < 0.01:
        value = -LOG_ROOT_TWO_PI - v * (1 / 12 - v * v * (1 / 360 - v * v / 1260))
        return value, -q * (1 / 6 - v * v * (1 / 60 - v * v / 126)), -1 / 6 + v * v / 12
    k = 1.0 / v
    s, slope, curvature = stirling(k)
    by_q = (1.0 - 2.0 * k * slope) / q
    return s + math.log(abs(q)), by_q, k * (6.0 * k * slope + 4.0 * k * k * curvature - 1.0)


@loop_part
def remainders(u: float) -> tuple[float, float, float]:
    """What is left of e^u after two, three and four terms, over u², u³ and u⁴."""
    if abs(u) < 0.2:
        fourth = 0.0
        for coefficient in _REMAINDER_SERIES:
            fourth = fourth * u + coefficient
        third = 1 / 6 + u * fourth
        return 0.5 + u * third, third, fourth
    inverse = 1.0 / u
    second = ((np.inf if u > 709.0 else exp(u)) - 1.0 - u) * inverse * inverse
    third = (second - 0.5) * inverse
    return second, third, (third - 1 / 6) * inverse


@kernel_part
def suits_series(growth: float, q: float, least: float) -> bool:
    """Whether |q| is above `least`, and `series` is short and leaves both tails their digits."""
    size = abs(q)
    return size > least and growth < 1.0 + size * (3.0 + 5.0 * size)


@kernel_part
def series(w: float, q: float, growth: float, close: float) -> tuple[float, float, float]:
    """The gamma variable's CDF over w's density, with two derivatives of its logarithm in q.

    With a `growth` of g = e^(qw), that is |q| Σ g^j / ((1 + q²)(1 + 2q²) … (1 + jq²)), summed to
    within `close`.
    """
    twice, slope, bend = 0.0, 0.0, 0.0
    term, total, first, second = 1.0, 1.0, 0.0, 0.0
    while term > close * total:
        twice += 2.0
        inverse = 1.0 / (1.0 + 0.5 * twice * q * q)
        term *= growth * inverse
        slope += w - twice * q * inverse
        bend -= twice * inverse * (2.0 * inverse - 1.0)
        total += term
        first += term * slope
        second += term * (slope * slope + bend)
    return _from_sums(q, total, first, second)


@kernel_part
def _from_sums(q: float, total: float, first: float, second: float) -> tuple[float, float, float]:
    first /= total
    return total * abs(q), first + 1 / q, second / total - first * first - 1 / (q * q)


@kernel_part
def sum_lanes(lanes: Floats, q: float, close: float) -> None:
    """`series` of LANES values together, from their W and GROWTH. `lane_series` reads it."""
    greatest = 0.0
    for b in range(LANES):
        greatest = max(greatest, lanes[GROWTH + b])
        lanes[_TERM + b] = lanes[_TOTAL + b] = 1.0
        lanes[_FIRST + b] = lanes[_SECOND + b] = 0.0
    j, shift, bend, term, total = 0.0, 0.0, 0.0, 1.0, 1.0
    while term > close * total:  # the greatest growth has the longest series
        j += 1.0
        inverse = 1.0 / (1.0 + j * q * q)
        shift += 2.0 * j * q * inverse
        bend -= 2.0 * j * inverse * (2.0 * inverse - 1.0)
        term *= greatest * inverse
        total += term
        for b in range(LANES):
            own, slope = lanes[_TERM + b] * (lanes[GROWTH + b] * inverse), j * lanes[W + b] - shift
            lanes[_TERM + b] = own
            lanes[_TOTAL + b] += own
            lanes[_FIRST + b] += own * slope
            lanes[_SECOND + b] += own * (slope * slope + bend)


@kernel_part
def lane_series(lanes: Floats, b: int, q: float) -> tuple[float, float, float]:
    return _from_sums(q, lanes[_TOTAL + b], lanes[_FIRST + b], lanes[_SECOND + b])


@kernel_part
def log_tails(w: float, q: float) -> tuple[float, float]:
    """ln F and ln(1 − F)."""
    u = q * w
    if abs(w) == np.inf:
        return min(w, 0.0), min(-w, 0.0)
    if abs(q) <= NEAR_NORMAL and abs(u) <= 0.6:
        r, correction = w * math.sqrt(2.0 * remainders(u)[0]), 0.0
        for n in range(_TEMME.shape[0]):
            coefficient = 0.0
            for j in range(_TEMME.shape[1]):
                coefficient = coefficient * (q * q) + _TEMME[n, j]
            correction = correction * (q * r) + coefficient
        ratio = mills_ratio(abs(r)) + math.copysign(1.0, r) * q * correction
        near = math.log(ratio) - 0.5 * r * r - LOG_ROOT_TWO_PI
        far = math.log1p(-math.exp(near))
        return (near, far) if math.copysign(1.0, r) < 0 else (far, near)
    k = 1.0 / (q * q)
    if u < -600.0:  # the gamma variable underflows, though with a small k its CDF need not
        lower = k * (u + math.log(k)) - math.lgamma(k + 1.0)
        upper = math.log1p(-math.exp(lower))
    else:
        lower, upper, _ = gamma_log_tails(k, k * math.exp(min(u, 600.0)))
    return (lower, upper) if q > 0 else (upper, lower)


@compiled
def _logs_of(w: Floats, q: Floats) -> Floats:
    """Rows of ln F, ln(1 − F) and ln f. Neighbours mostly share a q, and so its constant."""
    logs, constant = np.empty((3, w.size)), 0.0
    for i in range(w.size):
        if i == 0 or q[i] != q[i - 1]:
            constant = log_constant(q[i])[0]
        logs[2, i] = constant - w[i] * w[i] * remainders(q[i] * w[i])[0]
        growth = math.exp(q[i] * w[i])
        if abs(w[i]) < 1e100 and suits_series(growth, q[i], NEAR_NORMAL):
            lower = logs[2, i] + math.log(series(w[i], q[i], growth, 1e-16)[0])
            upper = math.log1p(-math.exp(lower))
            logs[0, i], logs[1, i] = (lower, upper) if q[i] > 0 else (upper, lower)
        else:
            logs[0, i], logs[1, i] = log_tails(w[i], q[i])
    return logs


def _logs(x: Floats, sigma: Any, q: Any) -> Floats:
    w, q = np.broadcast_arrays(np.log(x) / sigma, q)
    logs = elementwise(_logs_of, w.T, q.T)  # a sample at a time
    return np.ascontiguousarray(np.moveaxis(logs.T, -1, 0))


def tails(x: Floats, sigma: Any, q: Any) -> Floats:
    """ln F and ln(1 − F)."""
    return _logs(x, sigma, q)[:2]


def log_pdf(x: Floats, sigma: Any, q: Any) -> Floats:
    of_w = _logs(x, sigma, q)[2]
    return np.where((x > 0) & (x < np.inf), of_w - np.log(sigma * x), -np.inf)


def from_hazard(hazard: Floats, sigma: Any, q: Any) -> Floats:
    w = invert_concave(_logs_of, hazard, q, 1 / np.maximum(abs(q), 1))
    return np.asarray(np.exp(sigma * w))


def draw(rng: np.random.Generator, size: tuple[int, int], sigma: Any, q: Any) -> Floats:
    """A gamma variable of shape k is one of shape k + 1 times U^(1/k), which cannot underflow."""
    q = np.copysign(np.maximum(np.abs(np.nan_to_num(q)), 1e-7), q)
    u = np.log(q * q * rng.standard_gamma(1 + 1 / (q * q), size))
    return np.asarray(np.exp(sigma / q * (u - q * q * rng.standard_exponential(size))))
