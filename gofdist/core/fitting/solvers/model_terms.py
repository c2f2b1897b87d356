"""What one unit adds to the log-likelihood, with exact derivatives in the unknowns (c, a, z).

Time x is standardised. The unknowns make each likelihood concave, or nearly so, and a model's limit
a plain bound on z.

| Model | Law |
|---|---|
| EXTREME, LOGISTIC, NORMAL, LARGEST | c + a·x has that standard law |
| THRESHOLD | ln Λ = c + (a/r) ln(1 + r(x − 1)), r = 1 − e^−z: a Weibull that starts at 1 − 1/r |
| CURE | as EXTREME, for a share e^z of the units |
| GENERALISED | c + a·x has the generalised gamma's standard law, with q = z |
| GOMPERTZ | the hazard is e^(c + z·x) |
| FATIGUE, PASSAGE | Birnbaum–Saunders and inverse Gaussian in η = z·x − c/x, x the root of time |
"""

import math
from typing import TypeAlias

import numpy as np

from gofdist.core.fitting.solvers.unit_terms import EXTREME, FAILED, LEFT, NORMAL, RIGHT, unit_term
from gofdist.core.laws import generalised_gamma, inverse_gaussian
from gofdist.core.laws.generalised_gamma import GROWTH, LANES, W
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import kernel_part, loop_part, sum_part
from gofdist.core.numerics.elementary import exp, log, log1p
from gofdist.core.numerics.jets import (
    ZERO,
    Jet,
    added,
    linear,
    log_complement,
    log_of,
    of_third,
    product,
    through,
    valued,
)
from gofdist.core.numerics.mills import LOG_ROOT_TWO_PI

LARGEST, THRESHOLD, CURE, GENERALISED, GOMPERTZ, FATIGUE, PASSAGE = range(3, 10)
_LEAST_Q, _CLOSE = 0.05, 1e-12
"""Of the generalised gamma's series."""

Point: TypeAlias = tuple[float, float, float, float, float, float]
"""c, a, z, and up to three numbers that all rows need there."""


@kernel_part
def point(model: int, c: float, a: float, z: float) -> Point:
    if model == THRESHOLD:
        return c, a, z, math.exp(-z), -1.0 / math.expm1(-z), 0.0
    if model == CURE:
        return c, a, z, math.exp(z), -math.expm1(z), 0.0
    if model == GENERALISED:
        constant, slope, curvature = generalised_gamma.log_constant(z)
        return c, a, z, constant, slope, curvature
    return c, a, z, math.exp(c) if model == GOMPERTZ else 0.0, 0.0, 0.0


@kernel_part
def density_factor(model: int, at: Point) -> Jet:
    """The part of the log-density that is the same at every time."""
    c, a = at[:2]
    if model == PASSAGE:
        return log_of(linear(c, 1.0, 0.0, 0.0))
    if model in (GOMPERTZ, FATIGUE):
        return ZERO
    factor = log_of(linear(a, 0.0, 1.0, 0.0))
    if model == GENERALISED:
        return added(factor, 1.0, of_third(at[3], at[4], at[5]))
    return factor


@loop_part
def _threshold(x: float, at: Point) -> tuple[bool, Jet, Jet]:
    """Whether x lies beyond the threshold; ln Λ; and the logarithm of the distance."""
    c, a, _, e, stretch, _ = at
    above = e + x / stretch
    slope = e * (x - 1.0) / above
    logs = of_third(log(above), slope, -slope * (1.0 + slope))
    falling = e * stretch * stretch
    y = product(logs, of_third(stretch, -falling, falling * (1.0 + 2.0 * e * stretch)))
    eta = (c + a * y[0], 1.0, y[0], a * y[3], 0.0, 0.0, 0.0, 0.0, y[3], a * y[9])
    return not above <= 0, eta, logs


@loop_part
def _threshold_term(x: float, failed: float, at: Point) -> Jet:
    """Of a failure (1) or a survivor (0)."""
    beyond, eta, logs = _threshold(x, at)
    hazard = np.inf if eta[0] > 709.0 else exp(eta[0])
    own = added(through(eta, failed * eta[0] - hazard, failed - hazard, -hazard), -failed, logs)
    return own if beyond else ZERO


@kernel_part
def _cured_survivor(x: float, at: Point) -> Jet:
    c, a, _, share, cured, _ = at
    hazard = math.exp(min(c + a * x, 6.5))
    own = through(linear(0.0, 1.0, x, 0.0), -hazard, -hazard, -hazard)
    failing = share * math.exp(-hazard)
    sf = through(added(own, 1.0, of_third(0.0, 1.0, 0.0)), failing, failing, failing)
    logs = log_of(added(sf, 1.0, of_third(cured, -share, -share)))
    # Near 0, a vast count of survivors would multiply the rounding.
    return valued(logs, math.log1p(share * math.expm1(-hazard))) if logs[0] > -0.1 else logs


@loop_part
def _generalised_density(x: float, at: Point) -> Jet:
    """−(e^(qw) − 1 − qw)/q², through remainders that stay accurate at q = 0."""
    w, q = at[0] + at[1] * x, at[2]
    u, square = q * w, w * w
    second, third, fourth = generalised_gamma.remainders(u)
    by_w, ww = -w * (1.0 + u * second), -(1.0 + u + u * u * second)
    by_q, wq = -square * w * (second - 2.0 * third), -square * (1.0 + (u - 1.0) * second)
    qq = -square * square * (second - 4.0 * third + 6.0 * fourth)
    return (-square * second, by_w, by_w * x, by_q, ww, ww * x, wq, ww * x * x, wq * x, qq)


@kernel_part
def _generalised_tail(kind: int, x: float, at: Point) -> Jet:
    w, q = at[0] + at[1] * x, at[2]
    growth = exp(min(q * w, 700.0))
    if not generalised_gamma.suits_series(growth, q, _LEAST_Q):
        return _differenced_tail(kind, x, at)
    return _tail_from_series(kind, x, at, generalised_gamma.series(w, q, growth, _CLOSE))


@kernel_part
def generalised_tails(terms: Floats, at: Point, lanes: Floats) -> Jet:
    """Sums rows of a kind (RIGHT or LEFT), a weight and x. Their series go in step."""
    total, q = ZERO, at[2]
    for first in range(0, len(terms), LANES):
        count = min(LANES, len(terms) - first)
        for b in range(LANES):
            lanes[W + b] = at[0] + at[1] * terms[first + min(b, count - 1), 2]
        for b in range(LANES):
            growth = exp(min(q * lanes[W + b], 700.0))
            lanes[GROWTH + b] = growth if generalised_gamma.suits_series(growth, q, _LEAST_Q) else 0
        generalised_gamma.sum_lanes(lanes, q, _CLOSE)
        for b in range(count):
            kind, x = int(terms[first + b, 0]), terms[first + b, 2]
            if lanes[GROWTH + b] > 0:
                own = _tail_from_series(kind, x, at, generalised_gamma.lane_series(lanes, b, q))
            else:
                own = _generalised_tail(kind, x, at)
            total = added(total, terms[first + b, 1], own)
    return total


@kernel_part
def _tail_from_series(kind: int, x: float, at: Point, series: tuple[float, float, float]) -> Jet:
    q, (ratio, ratio_by_q, ratio_bend) = at[2], series
    density = added(_generalised_density(x, at), 1.0, of_third(at[3], at[4], at[5]))
    by_w = math.copysign(1.0 / ratio, q)
    ww, wq = by_w * (density[1] - by_w), -by_w * ratio_by_q
    by_q, qq = density[3] + ratio_by_q, density[9] + ratio_bend
    lower = (0.0, by_w, by_w * x, by_q, ww, ww * x, wq, ww * x * x, wq * x, qq)
    if (kind == LEFT) == (q > 0):
        return valued(lower, density[0] + math.log(ratio))
    cdf = exp(density[0]) * ratio
    odds = cdf / (1.0 - cdf)
    return through(lower, log1p(-cdf), -odds, -odds * (1.0 + odds)) if cdf else ZERO


@kernel_part
def _differenced_tail(kind: int, x: float, at: Point) -> Jet:
    """Where the series does not serve, derivatives in q are differences."""
    w, h = at[0] + at[1] * x, 1e-4
    values, slopes = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    for offset in (h, -h, 0.0):
        q = at[2] + offset
        log_cdf, log_sf = generalised_gamma.log_tails(w, q)
        value, second = log_sf if kind == RIGHT else log_cdf, generalised_gamma.remainders(q * w)[0]
        constant = at[3] + offset * (at[4] + 0.5 * offset * at[5])
        slope = np.exp(constant - w * w * second - value)
        values, slopes = (
            (values[1], values[2], value),
            (slopes[1], slopes[2], -slope if kind == RIGHT else slope),
        )
    by_w, by_q = slopes[2], (values[0] - values[1]) / (2 * h)
    ww = -by_w * (w * (1.0 + q * w * second) + by_w) if by_w else 0.0
    wq, qq = (slopes[0] - slopes[1]) / (2 * h), (values[0] + values[1] - 2 * value) / (h * h)
    return (value, by_w, by_w * x, by_q, ww, ww * x, wq, ww * x * x, wq * x, qq)


@loop_part
def _gompertz(x: float, failed: float, at: Point) -> Jet:
    """Of a failure (1) or a survivor (0)."""
    c, _, z, rate, _, _ = at
    second, third, _ = generalised_gamma.remainders(z * x)
    growth, lost = 1.0 + z * x * second, -rate * x
    value, by_z = lost * growth, lost * x * (growth - second)
    zz = lost * x * x * (growth - 2.0 * (second - third))
    log_sf = (value, value, 0.0, by_z, value, 0.0, by_z, 0.0, 0.0, zz)
    return added(log_sf, failed, linear(c + z * x, 1.0, 0.0, x))


@kernel_part
def _passage_tail(kind: int, x: float, at: Point) -> Jet:
    c, z = at[0], at[2]
    eta = z * x - c / x
    log_cdf, log_sf, mirrored = inverse_gaussian.log_tails(eta, z * x + c / x)
    value = log_sf if kind == RIGHT else log_cdf
    # The normal density at η and the second term of F, each over the tail and with its sign.
    normal = math.exp(-0.5 * eta * eta - LOG_ROOT_TWO_PI - value) * (-1.0 if kind == RIGHT else 1.0)
    second = normal * mirrored
    second_by_c, second_by_z = 2.0 * z * second - normal / x, 2.0 * c * second - normal * x
    by_c, by_z = second_by_c - normal / x, 2.0 * c * second
    cc = 2.0 * (z * second_by_c - normal * eta / (x * x))
    cz, zz = 2.0 * (second + c * second_by_c), 2.0 * c * second_by_z
    return through((0.0, by_c, 0.0, by_z, cc, 0.0, cz, 0.0, 0.0, zz), value, 1.0, -1.0)


@loop_part
def _wear_density(x: float, fatigue: float, at: Point) -> Jet:
    """Of FATIGUE (1) or PASSAGE (0)."""
    c, z, inverse = at[0], at[2], 1.0 / x
    eta, slope = z * x - c * inverse, z * x + c * inverse
    normal = through(linear(eta, -inverse, 0.0, x), -0.5 * eta * eta, -eta, -1.0)
    value = log(slope) if 1e-307 < slope < np.inf else np.nan
    rising = through(linear(slope, inverse, 0.0, x), value, 1.0 / slope, -1.0 / (slope * slope))
    return added(normal, 1.0, rising) if fatigue else normal


@kernel_part
def is_plain(model: int, kind: int) -> bool:
    """Whether such a term is for `plain_sum`."""
    if model in (THRESHOLD, GOMPERTZ):
        return kind <= RIGHT
    return model in (GENERALISED, FATIGUE, PASSAGE) and kind == FAILED


@sum_part
def _summed(f: Jet, w: float, g: Jet) -> Jet:
    """`added`, in sums that may be reordered."""
    low = f[0] + w * g[0], f[1] + w * g[1], f[2] + w * g[2], f[3] + w * g[3], f[4] + w * g[4]
    high = f[5] + w * g[5], f[6] + w * g[6], f[7] + w * g[7], f[8] + w * g[8], f[9] + w * g[9]
    return low + high


@sum_part
def plain_sum(model: int, plain: Floats, count: int, at: Point) -> Jet:
    """Of terms that need only arithmetic, in vectors. `plain` has rows of kinds, weights and x."""
    total = ZERO
    for i in range(count if model == THRESHOLD else 0):
        own = _threshold_term(plain[2, i], 1.0 if plain[0, i] == FAILED else 0.0, at)
        total = _summed(total, plain[1, i], own)
    for i in range(count if model == GENERALISED else 0):
        total = _summed(total, plain[1, i], _generalised_density(plain[2, i], at))
    for i in range(count if model == GOMPERTZ else 0):
        own = _gompertz(plain[2, i], 1.0 if plain[0, i] == FAILED else 0.0, at)
        total = _summed(total, plain[1, i], own)
    for i in range(count if model >= FATIGUE else 0):
        own = _wear_density(plain[2, i], 1.0 if model == FATIGUE else 0.0, at)
        total = _summed(total, plain[1, i], own)
    return total


@kernel_part
def term(model: int, kind: int, x: float, at: Point) -> Jet:
    """ln f, less `density_factor`; ln(1 − F); or ln F. A cure's ln f and ln F lack its share.

    It takes no failure that `is_plain`.
    """
    c, a, z = at[:3]
    if model == THRESHOLD:
        beyond, eta, _ = _threshold(x, at)
        value, slope, curvature = unit_term(EXTREME, kind, eta[0])
        return through(eta, value, slope, curvature) if beyond else ZERO
    if model == GENERALISED:
        return _generalised_tail(kind, x, at)
    if model == GOMPERTZ:
        log_sf = _gompertz(x, 0.0, at)
        return log_complement(log_sf) if kind == LEFT else log_sf
    if model == CURE and kind == RIGHT:
        return _cured_survivor(x, at)
    if model == PASSAGE:
        return _passage_tail(kind, x, at)
    law, eta = EXTREME if model == CURE else model, linear(c + a * x, 1.0, x, 0.0)
    if model == LARGEST:
        law, eta = EXTREME, linear(-eta[0], -1.0, -x, 0.0)
        kind = kind if kind == FAILED else LEFT + RIGHT - kind
    elif model == FATIGUE:
        law, eta = NORMAL, linear(z * x - c / x, -1.0 / x, 0.0, x)
    value, slope, curvature = unit_term(law, kind, eta[0])
    return through(eta, value, slope, curvature)


@kernel_part
def tied(model: int, c: float, a: float, z: float, shape: float, scale: float) -> tuple[Jet, Jet]:
    """c and a, where holding a shape or a scale makes one of them follow from the others."""
    first, second = linear(c, 1.0, 0.0, 0.0), linear(a, 0.0, 1.0, 0.0)
    if model == THRESHOLD:
        e = math.exp(-z)
        r = of_third(-math.expm1(-z), e, -e)
        if not np.isnan(shape):
            second = added(ZERO, shape, r)
        if not np.isnan(scale):
            power = product(second, through(r, -1 / r[0], 1 / r[0] ** 2, -2 / r[0] ** 3))
            first = product(power, log_of(added(ZERO, scale, r)))
    elif model == GOMPERTZ:
        first = of_third(math.log(shape * z), 1 / z, -1 / (z * z))
    elif np.isnan(shape):
        first = of_third(scale * z, scale, 0.0)
    else:
        first = of_third(shape / z, -shape / (z * z), 2 * shape / z**3)
    return first, second
