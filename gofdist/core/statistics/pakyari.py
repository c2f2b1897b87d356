"""The Type-I statistics of Pakyari and Al-Hamed (2023).

Given d failures, U_i = F(x_i)/F(T) is a uniform sample when F is the true CDF. Where a test stops
at a failure, v_i is F(x_i) less its mean, after Pakyari and Balakrishnan (2012).
"""

from functools import partial

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, Ints, weighted_sum
from gofdist.core.numerics.compiled import compiled
from gofdist.core.statistics.completion import AT_FAILURES
from gofdist.core.statistics.declaration import Option, declare

_declare = partial(declare, reference="Pakyari and Al-Hamed (2023)", schemes=("type1",))
# Their null laws move so fast with F(T) that a bootstrap is far too cautious.
_conditional = partial(_declare, conditional=True)
_of_deviations = partial(
    _conditional,
    options={"expected": Option("n", lambda value: value in ("n", "d"), "n or d")},
    schemes=("complete", "type1", *AT_FAILURES),
    given=lambda expected: {"schemes": ("type1",)} if expected == "d" else {},
)
_SMALLEST_TAIL = 1e-300


def _deviations_by_n(fitted: Fitted) -> tuple[Floats, ...]:
    if fitted.batch.stops_at_failure:
        at_risk = fitted.batch.at_risk
        v = fitted.at_times.cdf - (1 - np.cumprod(at_risk / (at_risk + 1), axis=0))
        return v.max(axis=0), v.min(axis=0), weighted_sum(v, v), np.abs(v).sum(axis=0)
    step = np.full(fitted.batch.size, 1 / (fitted.batch.n + 1))
    return _deviations(fitted.at_times.cdf, fitted.at_stop.cdf, fitted.batch.failures, step)


def _deviations_by_d(fitted: Fitted) -> tuple[Floats, ...]:
    failures = fitted.batch.failures
    return _deviations(fitted.at_times.cdf, fitted.at_stop.cdf, failures, 1 / (failures + 1))


_DEVIATIONS = {"n": _deviations_by_n, "d": _deviations_by_d}


@_of_deviations("t1", summary="range of v_i = U_i − i/(n + 1)")
def t1(fitted: Fitted, *, expected: str) -> Floats:
    highest, lowest, _, _ = fitted.shared(_DEVIATIONS[expected])
    return np.asarray(highest - lowest)


@_of_deviations("t2", summary="mean of v_i²")
def t2(fitted: Fitted, *, expected: str) -> Floats:
    return np.asarray(fitted.shared(_DEVIATIONS[expected])[2] / fitted.batch.failures)


@_of_deviations("t3", summary="mean of |v_i|")
def t3(fitted: Fitted, *, expected: str) -> Floats:
    return np.asarray(fitted.shared(_DEVIATIONS[expected])[3] / fitted.batch.failures)


def _beta_levels(fitted: Fitted) -> tuple[Ints, Ints, Floats, Floats]:
    """The order that groups samples by d, and in that order d, ln(p/(1 − p)) and ln(1 − p)."""
    order = np.argsort(fitted.batch.failures.astype(np.int16), kind="stable")
    failures = fitted.batch.failures[order]
    odds, complement = np.empty((2, failures.sum()))
    _binomial_tails(fitted.at_times.cdf, fitted.at_stop.cdf, order, failures, odds, complement)
    return order, failures, np.log(odds, out=odds), np.log(complement, out=complement)


@_conditional(
    "tp",
    summary="log score of each U_i in its own beta law",
    options={"sort": Option(True)},
    quadratic=True,
)
def tp(fitted: Fitted, *, sort: bool) -> Floats:
    """−Σ [w_i ln p_i + (1 − w_i) ln(1 − p_i)], w_i = (i − 1)/d, p_i = I(U_i; i, d − i + 1)."""
    order, failures, log_odds, log_complement = fitted.shared(_beta_levels)
    values = np.empty(len(order))
    values[order] = _log_score(
        log_odds.copy() if sort else log_odds, log_complement, failures, sort
    )
    return values


@_declare(
    "tb",
    summary="failures against their fitted binomial law; exact=true gives its p-value",
    options={"exact": Option(False)},
    tail=lambda exact: "lower" if exact else "two-sided",
)
def tb(fitted: Fitted, *, exact: bool) -> Floats:
    n, failures = fitted.batch.n, fitted.batch.failures
    cdf, _, log_sf = fitted.at_stop
    if exact:
        from scipy.special import bdtr, bdtrc

        return np.asarray(
            np.minimum(2 * np.minimum(bdtr(failures, n, cdf), bdtrc(failures - 1, n, cdf)), 1)
        )
    excess = failures - n * cdf
    corrected = excess - np.clip(excess, -0.5, 0.5)
    return np.where(corrected == 0, 0.0, corrected / np.sqrt(n * cdf * np.exp(log_sf)))


@compiled
def _deviations(z: Floats, p: Floats, failures: Ints, step: Floats) -> tuple[Floats, ...]:
    """max v, min v, Σv² and Σ|v|, with v_i = U_i − i·step."""
    rows, size = z.shape
    stretch = 1.0 / p
    highest, lowest = np.full(size, -np.inf), np.full(size, np.inf)
    squares, sizes = np.zeros(size), np.zeros(size)
    for i in range(rows):
        for b in range(size):
            v, seen = z[i, b] * stretch[b] - (i + 1) * step[b], i < failures[b]
            highest[b] = max(highest[b], v if seen else -np.inf)
            lowest[b] = min(lowest[b], v if seen else np.inf)
            squares[b] += v * v if seen else 0.0
            sizes[b] += abs(v) if seen else 0.0
    return highest, lowest, squares, sizes


@compiled
def _group_end(failures: Ints, start: int) -> int:
    stop = start
    while stop < failures.size and failures[stop] == failures[start]:
        stop += 1
    return stop


@compiled
def _horner(
    weights: Floats, first: int, last: int, stride: int, scale: float, x: Floats, total: Floats
) -> None:
    """The polynomial in x with coefficients scale·weights[first:last:stride], highest first."""
    total[:] = 0.0
    lead = -((last - first) * stride % -4)  # zeros in front let every pass take four steps
    for k in range(first - lead * stride, last, 4 * stride):
        w0 = scale * weights[k] if (k - first) * stride >= 0 else 0.0
        w1 = scale * weights[k + stride] if (k - first) * stride >= -1 else 0.0
        w2 = scale * weights[k + 2 * stride] if (k - first) * stride >= -2 else 0.0
        w3 = scale * weights[k + 3 * stride]
        for b in range(x.size):
            total[b] = (((total[b] * x[b] + w0) * x[b] + w1) * x[b] + w2) * x[b] + w3


@compiled
def _binomial_tails(
    z: Floats, p: Floats, order: Ints, failures: Ints, odds: Floats, complement: Floats
) -> None:
    """p_i/(1 − p_i) and 1 − p_i, where p_i = P(Binomial(d, U_i) ≥ i).

    Divided by the i-th binomial term, each tail is a polynomial with positive coefficients in
    U/(1 − U) or its inverse, so neither loses digits. A term that the statistic leaves out gets
    1 − p = 1, and odds that sort it to its end: 0 or infinity. The results are flat: for each d in
    turn, d rows with a column for each sample that has so many failures.
    """
    rows, size = z.shape
    choose = np.empty(rows + 1)
    scratch = np.empty((5, size))
    start = used = 0
    while start < size:
        stop = _group_end(failures, start)
        d, width, members = failures[start], stop - start, order[start:stop]
        end, rising, falling = scratch[0, :width], scratch[1, :width], scratch[2, :width]
        upper, lower = scratch[3, :width], scratch[4, :width]
        choose[0] = 1.0
        for k in range(d):
            choose[k + 1] = choose[k] * ((d - k) / (k + 1))
        for b in range(width):
            end[b] = p[members[b]]
        for i in range(d):
            for b in range(width):
                falling[b] = z[i, np.uint64(members[b])]
            for b in range(width):
                rising[b] = falling[b] / max(end[b] - falling[b], 0.0)
                falling[b] = 1.0 / rising[b]
            _horner(choose, d, i, -1, 1.0 / choose[i + 1], rising, upper)
            _horner(choose, 0, i + 1, 1, 1.0 / choose[i + 1], falling, lower)
            odds_row, complement_row = odds[used:], complement[used:]
            used += width
            for b in range(width):
                ratio = upper[b] * rising[b] / lower[b]
                ratio = min(max(ratio, _SMALLEST_TAIL), 1 / _SMALLEST_TAIL)
                inside = 0.0 < rising[b] < np.inf
                odds_row[b] = ratio if inside else rising[b]
                complement_row[b] = 1.0 / (1.0 + ratio) if inside else 1.0
        start = stop


@compiled
def _sort_columns(values: Floats) -> None:
    """Batcher's merge exchange: every column takes the same steps, so they vectorise."""
    rows, top = len(values), 1
    while 2 * top < rows:
        top *= 2
    p = top
    while p > 0:
        q, r, distance = top, 0, p
        while distance > 0:
            for i in range(rows - distance):
                if i & p == r:
                    low, high = values[i], values[i + distance]
                    for b in range(low.size):
                        low[b], high[b] = min(low[b], high[b]), max(low[b], high[b])
            distance, q, r = q - p, q // 2, p
        p //= 2


@compiled
def _log_score(log_odds: Floats, log_complement: Floats, failures: Ints, sort: bool) -> Floats:
    """−Σ [w_i ln(p_i/(1 − p_i)) + ln(1 − p_i)], in which only the first term needs an order."""
    score = np.zeros(failures.size)
    start = used = 0
    while start < failures.size:
        stop = _group_end(failures, start)
        d, width, total = failures[start], stop - start, score[start:stop]
        own = log_odds[used : used + d * width].reshape(d, width)
        rest = log_complement[used : used + d * width].reshape(d, width)
        if sort:
            _sort_columns(own)
        for i in range(d):
            for b in range(width):
                total[b] -= rest[i, b] + (i / d * own[i, b] if abs(own[i, b]) < np.inf else 0.0)
        start, used = stop, used + d * width
    return score
