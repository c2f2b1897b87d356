"""The log-likelihood of two Weibulls, with exact derivatives.

With x the standardised logarithm of time, each has ln Λ = c + e^u (x − origin). In a mixture the
first has a share of 1/(1 + e^−w). A unit that failed after x₀ and by x₁ has, under one Weibull, the
chance e^−Λ(x₀) (1 − e^−ΔΛ). ΔΛ comes from the interval's width, so a narrow one loses no digits.
"""

import math
from typing import TypeAlias

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import kernel_part, loop_part, sum_part
from gofdist.core.numerics.elementary import exp, expm1, log, log1p

WEIGHT, LOWER, UPPER, DETAIL = range(4)
"""The rows of an array of terms. The detail of an interval is the logarithm of its width, and that
of any other term is 1 for a failure and 0 for a survivor."""
_ROUNDING = 1e-14
"""Taken off each term, as a share of it: vast hazards at an entry and an exit cancel to noise."""

Six: TypeAlias = tuple[float, float, float, float, float, float]
"""Mostly a value and its derivatives in the unknowns of one Weibull: c, u, cc, cu and uu."""
Sums: TypeAlias = tuple[Six, Six, Six, Six]
Weibull: TypeAlias = tuple[float, float, float, float, float]
"""c, u, e^u, the origin, and the logarithm of its share."""
_NOTHING: Six = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@sum_part
def _plus(f: Six, w: float, g: Six) -> Six:
    """f + w · g."""
    early = f[0] + w * g[0], f[1] + w * g[1], f[2] + w * g[2]
    return early[0], early[1], early[2], f[3] + w * g[3], f[4] + w * g[4], f[5] + w * g[5]


@loop_part
def _chained(f: Six, value: float, slope: float, bend: float) -> Six:
    """A function of f, given with its first two derivatives there."""
    _, c, u, cc, cu, uu = f
    second = slope * cc + bend * c * c, slope * cu + bend * c * u, slope * uu + bend * u * u
    return value, slope * c, slope * u, second[0], second[1], second[2]


@loop_part
def _log_failing(log_hazard: float) -> tuple[float, float, float]:
    """ln(1 − e^−Λ), and its first two derivatives in ln Λ."""
    within = -600.0 if log_hazard < -600.0 else 6.5 if log_hazard > 6.5 else log_hazard
    hazard = exp(within)
    failing = -expm1(-hazard)
    slope = hazard * (1.0 - failing) / failing
    value = log_hazard if log_hazard < -600.0 else log(failing)
    return value, slope, slope * (1.0 - hazard - slope)


@loop_part
def _alone(
    spans: bool, lower: float, upper: float, detail: float, weibull: Weibull
) -> tuple[Six, Six]:
    """ln S at the lower bound; and the logarithm of the hazard there, or of an interval's ΔΛ."""
    c, u, shape, origin, _ = weibull
    y = shape * (lower - origin)
    lost = -exp(200.0 if c + y > 200.0 else c + y)
    log_sf = (lost, lost, lost * y, lost, lost * y, lost * y * (1.0 + y))
    if not spans:
        return log_sf, (c + y + u, 1.0, y + 1.0, 0.0, 0.0, y)
    y, (value, slope, bend) = shape * (upper - origin), _log_failing(u + detail)
    return log_sf, (c + y + value, 1.0, y + slope, 0.0, 0.0, y + bend)


@loop_part
def _term(mixed: bool, spans: bool, terms: Floats, i: int, first: Weibull, second: Weibull) -> Sums:
    """Both laws take ln(e^a + e^b): a mixture of the two chances, and risks of the two hazards."""
    lower, upper, detail = terms[LOWER, i], terms[UPPER, i], terms[DETAIL, i]
    sf_a, a = _alone(spans, lower, upper, detail, first)
    sf_b, b = _alone(spans, lower, upper, detail, second)
    failed = 1.0 if spans else detail
    if mixed:
        if spans:
            value, slope, bend = _log_failing(a[0])
            a = _chained(a, value, slope, bend)
            value, slope, bend = _log_failing(b[0])
            b = _chained(b, value, slope, bend)
        a, b = _plus(sf_a, failed, a), _plus(sf_b, failed, b)
        sf_a = sf_b = _NOTHING
        failed = 1.0
    lead = (a[0] + first[4]) - (b[0] + second[4])
    odds = exp(-abs(lead))
    larger = 1.0 / (1.0 + odds)
    p, q = (larger, odds * larger) if lead > 0 else (odds * larger, larger)
    value = (a[0] + first[4] if lead > 0 else b[0] + second[4]) + log1p(odds)
    value, slope, bend = failed * value, failed, 0.0
    if spans and not mixed:
        value, slope, bend = _log_failing(value)
    pq = p * q
    value -= math.copysign(_ROUNDING * (abs(value) - sf_a[0] - sf_b[0]), terms[WEIGHT, i])
    by_a = _plus(sf_a, 1.0, _chained(a, value, slope * p, slope * pq + bend * p * p))
    by_b = _plus(sf_b, 1.0, _chained(b, 0.0, slope * q, slope * pq + bend * q * q))
    c, u = (bend - slope) * pq * a[1], (bend - slope) * pq * a[2]
    across = (c * b[1], c * b[2], u * b[1], u * b[2], 0.0, 0.0)
    by_w = (p, pq * a[1], pq * a[2], -pq * b[1], -pq * b[2], pq) if mixed else _NOTHING
    return by_a, by_b, across, by_w


@loop_part
def _gathered(sums: Sums, weight: float, term: Sums) -> Sums:
    by_a, by_b = _plus(sums[0], weight, term[0]), _plus(sums[1], weight, term[1])
    return by_a, by_b, _plus(sums[2], weight, term[2]), _plus(sums[3], weight, term[3])


@sum_part
def _sums(
    mixed: bool, plain: Floats, spans: Floats, used: tuple[int, int], a: Weibull, b: Weibull
) -> Sums:
    """A loop for each case, so that none has a branch and each vectorises."""
    sums = (_NOTHING, _NOTHING, _NOTHING, _NOTHING)
    for i in range(used[0] if mixed else 0):
        sums = _gathered(sums, plain[WEIGHT, i], _term(True, False, plain, i, a, b))
    for i in range(0 if mixed else used[0]):
        sums = _gathered(sums, plain[WEIGHT, i], _term(False, False, plain, i, a, b))
    for i in range(used[1] if mixed else 0):
        sums = _gathered(sums, spans[WEIGHT, i], _term(True, True, spans, i, a, b))
    for i in range(0 if mixed else used[1]):
        sums = _gathered(sums, spans[WEIGHT, i], _term(False, True, spans, i, a, b))
    return sums


@kernel_part
def log_likelihood(
    mixed: bool,
    plain: Floats,
    spans: Floats,
    used: tuple[int, int],
    weight: float,
    at: Floats,
    slopes: Floats,
) -> float:
    """At (c₁, u₁, c₂, u₂ − u₁, w, origin₁, origin₂). `weight` is the total of all terms.

    `slopes` gets the Hessian in the first five, and below it the gradient.
    """
    log_share = -math.log1p(math.exp(-at[4])) if mixed else 0.0
    first = at[0], at[1], math.exp(at[1]), at[5], log_share
    second = at[2], at[1] + at[3], math.exp(at[1] + at[3]), at[6], log_share - at[4]
    a, b, across, w = _sums(mixed, plain, spans, used, first, second)
    share = math.exp(log_share)
    table = (
        (a[3], a[4], across[0], across[1], w[1]),
        (a[4], a[5], across[2], across[3], w[2]),
        (across[0], across[2], b[3], b[4], w[3]),
        (across[1], across[3], b[4], b[5], w[4]),
        (w[1], w[2], w[3], w[4], w[5] - weight * share * (1.0 - share)),
        (a[1], a[2], b[1], b[2], w[0] - weight * share),
    )
    for i in range(6):
        for j in range(5):
            slopes[i, j] = table[i][j]
        slopes[i, 1] += slopes[i, 3]  # u₁ moves both shapes
    for j in range(5):
        slopes[1, j] += slopes[3, j]
    return a[0] + b[0] if math.isfinite(slopes[1, 1]) else -np.inf
