"""The gamma function and its tails.

scipy's special functions cannot be called from cached machine code, and have no logarithmic form.
"""

import math

import numpy as np

from gofdist.core.numerics.compiled import compiled


@compiled
def stirling(k: float) -> tuple[float, float, float]:
    """s(k) = k ln k − k − ln Γ(k) and its first two derivatives, free of cancellation."""
    x, slope, curvature = k, 0.0, 0.0
    while x < 12.0:
        slope += 1.0 / x
        curvature -= 1.0 / (x * x)
        x += 1.0
    v = 1.0 / (x * x)
    slope += math.log(k / x) + 0.5 / x + v * (1 / 12 - v * (1 / 120 - v * (1 / 252 - v / 240)))
    curvature += 1 / k - 1 / x - 0.5 * v - v / x * (1 / 6 - v * (1 / 30 - v * (1 / 42 - v / 30)))
    if k < 12.0:
        return k * math.log(k) - k - math.lgamma(k), slope, curvature
    series = (1 / 12 - v * (1 / 360 - v * (1 / 1260 - v / 1680))) / k
    return 0.5 * math.log(k / (2 * math.pi)) - series, slope, curvature


@compiled
def log_tails(k: float, t: float) -> tuple[float, float, float]:
    """ln P(k, t), ln Q(k, t) and ln(t · density), by series or Lentz's continued fraction."""
    if not (k > 0 and 0 < t < np.inf):
        return (-np.inf, 0.0, -np.inf) if t == 0 else (np.nan, np.nan, np.nan)
    front = k * math.log(t / k) + (k - t) + stirling(k)[0]
    if t < k + 1.0:
        term = total = 1.0 / k
        j = k
        while term > 1e-16 * total:
            j += 1.0
            term *= t / j
            total += term
        lower = min(front + math.log(total), -1e-17)
        upper = math.log1p(-math.exp(lower)) if lower < -0.7 else math.log(-math.expm1(lower))
        return lower, upper, front
    b = t + 1.0 - k
    c, d = 1e300, 1.0 / b
    total = d
    for i in range(1, 100_000):
        a = -i * (i - k)
        b += 2.0
        c, d = b + a / c, 1.0 / (a * d + b)
        total *= c * d
        if abs(c * d - 1.0) < 1e-15:
            break
    upper = front + math.log(total)
    return math.log1p(-math.exp(upper)), upper, front
