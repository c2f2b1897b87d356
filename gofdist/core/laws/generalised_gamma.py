"""The law of w = ln(x)/σ under Prentice's (1974) generalised gamma.

With k = 1/q², k·e^(qw) is a gamma variable of shape k. At q = 0, w is standard normal.
"""

import math
from typing import Any

import numpy as np

from gofdist.core.laws.inversion import invert_concave
from gofdist.core.numerics.arrays import Floats, elementwise
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.numerics.incomplete_gamma import log_tails as gamma_log_tails
from gofdist.core.numerics.incomplete_gamma import stirling
from gofdist.core.numerics.mills import LOG_ROOT_TWO_PI, mills_ratio

NEAR_NORMAL = 0.25
"""Up to this |q|, the middle of the law comes from Temme's (1979) expansion."""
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


@kernel_part
def remainders(u: float) -> tuple[float, float, float]:
    """What is left of e^u after two, three and four terms, over u², u³ and u⁴."""
    if abs(u) < 0.2:
        fourth = 0.0
        for coefficient in _REMAINDER_SERIES:
            fourth = fourth * u + coefficient
        third = 1 / 6 + u * fourth
        return 0.5 + u * third, third, fourth
    inverse = 1.0 / u
    second = (math.exp(u) - 1.0 - u) * inverse * inverse
    third = (second - 0.5) * inverse
    return second, third, (third - 1 / 6) * inverse


@kernel_part
def log_tails(w: float, q: float) -> tuple[float, float]:
    """ln F and ln(1 − F)."""
    u = q * w
    if abs(w) == np.inf:
        return min(w, 0.0), min(-w, 0.0)
    if abs(q) <= NEAR_NORMAL and abs(u) <= 0.6:
        r, series = w * math.sqrt(2.0 * remainders(u)[0]), 0.0
        for n in range(_TEMME.shape[0]):
            coefficient = 0.0
            for j in range(_TEMME.shape[1]):
                coefficient = coefficient * (q * q) + _TEMME[n, j]
            series = series * (q * r) + coefficient
        ratio = mills_ratio(abs(r)) + math.copysign(1.0, r) * q * series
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
def _tails_of(w: Floats, q: Floats) -> Floats:
    logs = np.empty((2, w.size))
    for i in range(w.size):
        logs[0, i], logs[1, i] = log_tails(w[i], q[i])
    return logs


@compiled
def _densities_of(w: Floats, q: Floats) -> Floats:
    logs = np.empty((1, w.size))
    for i in range(w.size):
        logs[0, i] = log_constant(q[i])[0] - w[i] * w[i] * remainders(q[i] * w[i])[0]
    return logs


def tails(x: Floats, sigma: Any, q: Any) -> Floats:
    """ln F and ln(1 − F)."""
    return elementwise(_tails_of, np.log(x) / sigma, q)


def log_pdf(x: Floats, sigma: Any, q: Any) -> Floats:
    of_w = elementwise(_densities_of, np.log(x) / sigma, q)[0]
    return np.where((x > 0) & (x < np.inf), of_w - np.log(sigma * x), -np.inf)


def from_hazard(hazard: Floats, sigma: Any, q: Any) -> Floats:
    def logs(w: Floats, q: Floats) -> Floats:
        return np.vstack([_tails_of(w, q), _densities_of(w, q)])

    return np.asarray(np.exp(sigma * invert_concave(logs, hazard, q, 1 / np.maximum(abs(q), 1))))


def draw(rng: np.random.Generator, size: tuple[int, int], sigma: Any, q: Any) -> Floats:
    """A gamma variable of shape k is one of shape k + 1 times U^(1/k), which cannot underflow."""
    q = np.copysign(np.maximum(np.abs(np.nan_to_num(q)), 1e-7), q)
    u = np.log(q * q * rng.standard_gamma(1 + 1 / (q * q), size))
    return np.asarray(np.exp(sigma / q * (u - q * q * rng.standard_exponential(size))))
