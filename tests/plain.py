"""Each statistic for one sample, written straight from its definition and sharing no code."""

import math

import numpy as np
from scipy import integrate, special, stats


def exponential_scale(x, n, stop):
    return (sum(x) + (n - len(x)) * stop) / len(x)


def edf(z, n, p):
    """The singly censored forms of Pettitt and Stephens (1976); p = 1 for a complete sample."""
    d, i = len(z), np.arange(1, len(z) + 1)
    tail = 0 if p == 1 else (d - n) ** 2 * math.log(1 - p)
    return {
        "ks": max(max(i / n - z), max(z - (i - 1) / n), p - d / n),
        "cvm": sum((z - (2 * i - 1) / (2 * n)) ** 2) + d / (12 * n**2) + n / 3 * (p - d / n) ** 3,
        "ad": -sum((2 * i - 1) * (np.log(z) - np.log(1 - z))) / n
        - 2 * sum(np.log(1 - z))
        - (tail - d**2 * math.log(p) + n**2 * p) / n,
    }


def edf_by_quadrature(z, levels, n, p):
    """From the integrals themselves, for a step function that reaches levels[i] at z[i]."""
    pieces = list(zip([0, *z], [*z, p], [0, *levels], strict=True))

    def integral(function):
        return sum(
            integrate.quad(function, a, b, (h,), epsabs=1e-13)[0] for a, b, h in pieces if b > a
        )

    above = max(h - a for a, _, h in pieces)
    below = max(b - h for _, b, h in pieces)
    mean = integral(lambda u, h: h - u) / p
    return {
        "ks": max(above, below),
        "kuiper": above + below,
        "cvm": n * integral(lambda u, h: (h - u) ** 2),
        "ad": n * integral(lambda u, h: (h - u) ** 2 / (u * (1 - u))),
        "watson": n * integral(lambda u, h: (h - u - mean) ** 2),
    }


def kaplan_meier(times, failed):
    """The distinct failure times, and the CDF at each."""
    curve = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).cdf
    at = np.unique(times[failed])
    return at, curve.evaluate(at)


def pakyari(x, n, stop):
    d, i = len(x), np.arange(1, len(x) + 1)
    scale = exponential_scale(x, n, stop)
    p = 1 - math.exp(-stop / scale)
    u = np.expm1(-x / scale) / math.expm1(-stop / scale)
    values = {}
    for option, v in (("", u - i / (n + 1)), ("(expected=d)", u - i / (d + 1))):
        values[f"t1{option}"] = max(v) + max(-v)
        values[f"t2{option}"] = sum(v**2) / d
        values[f"t3{option}"] = sum(abs(v)) / d
    level, rest = special.betainc(i, d - i + 1, u), special.betaincc(i, d - i + 1, u)
    for name, order in (("tp", np.lexsort((-rest, level))), ("tp(sort=false)", i - 1)):
        values[name] = -sum(
            k / d * math.log(level[j]) + (1 - k / d) * math.log(rest[j])
            for k, j in enumerate(order)
            if 0 < u[j] < 1
        )
    excess = d - n * p
    values["tb"] = math.copysign(max(abs(excess) - 0.5, 0), excess) / math.sqrt(n * p * (1 - p))
    values["tb(exact=true)"] = min(
        1, 2 * min(stats.binom.cdf(d, n, p), stats.binom.sf(d - 1, n, p))
    )
    return values


def ratios(x, n):
    r, c = len(x), len(x) / n
    u = np.sort([x[i] / (x[i] + x[j]) for i in range(r) for j in range(r) if i != j])
    p = np.where(u <= 0.5, 2 * (1 - c) * u**2 + c * u, 1 + 2 * (c - 1) * (u - 1) ** 2 + c * (u - 1))
    count, i = len(p), np.arange(1, len(p) + 1)
    return {
        "ratio-cvm": 1 / (12 * count) + sum(((2 * i - 1) / (2 * count) - p) ** 2),
        "ratio-ks": max(max(i / count - p), max(p - (i - 1) / count)),
        # 1 − p_(K+1−i) equals p_(i), whose logarithm keeps its digits when a ratio is tiny.
        "ratio-ad": -count - sum((2 * i - 1) * 2 * np.log(p)) / count,
    }


def spacings(x, at_risk):
    r = len(x)
    y = dict(enumerate(np.array(at_risk) * np.diff(x, prepend=0), start=1))
    total, later = sum(y.values()), sum(y[i + 1] for i in range(1, r))
    z = math.sqrt(12 / (r - 2)) * sum((i - r / 2) * y[i + 1] for i in range(1, r)) / later
    squares = sum((i - r / 2) ** 2 * y[i + 1] for i in range(1, r))
    q = (
        math.sqrt(5 / (4 * (r + 1) * (r - 2) * (r - 3)))
        * (12 * squares - r * (r - 2) * later)
        / later
    )
    form = sum(
        (min(i, j) - 1) / (r - min(i, j) + 2) * y[i - 1] * y[j - 1]
        for i in range(2, r + 2)
        for j in range(2, r + 2)
    )
    return {
        "brain-shapiro": z,
        "brain-shapiro-quadratic": z**2 + q**2,
        "brain-shapiro-quadratic(square=false)": z**2 + q,
        "samanta-schwarz": total**2 / (r * form),
        "gini": sum(abs(a - b) for a in y.values() for b in y.values()) / (2 * (r - 1) * total),
        "moran": -2 * sum(math.log(a * r / total) for a in y.values()),
        "greenwood": sum((a / total) ** 2 for a in y.values()),
    }


def park(x, n, m):
    r = len(x)
    widths = [x[min(i + m, r - 1)] - x[max(i - m, 0)] for i in range(r)]
    entropy = sum(math.log(n / (2 * m) * w) for w in widths) / n - special.xlogy(
        1 - r / n, 1 - r / n
    )
    return -entropy + r / n * (math.log(exponential_scale(x, n, x[-1])) + 1)


def ebul_as_double_sum(x, s):
    """Equation (2.5) of Mahmoud, Abdul Alim and Mansour (2014)."""
    kernel = sum(
        s * (1 + a) * (1 - math.exp(-b)) - (1 + s * a) * (1 - math.exp(-s * b))
        for a in x
        for b in x
    )
    return kernel / (len(x) * np.mean(x)) ** 2


def ebul_censored(times, failed, s):
    at, cdf = kaplan_meier(times, failed)
    at, mass = np.append(at, max(times)), np.diff(cdf, prepend=0, append=1)

    def zeta(x):
        mean = mass @ x
        return s * (mean + 1) * (1 - mass @ np.exp(-x)) - (s * mean + 1) * (
            1 - mass @ np.exp(-s * x)
        )

    return {
        f"ebul(s={s})": zeta(at / (mass @ at)),
        f"ebul(s={s},rescale=false)": zeta(at) / np.mean(times) ** 2,
    }


SCIPY_LAWS = {
    "exponential": lambda scale: stats.expon(scale=scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda sigma, scale: stats.lognorm(sigma, scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "normal": stats.norm,
}


def censor_progressively(lifetimes, removals, rng):
    """Runs the life test itself: at each failure, survivors are withdrawn at random."""
    alive, failures = list(rng.permutation(lifetimes)), []
    for removed in removals:
        failures.append(alive.pop(int(np.argmin(alive))))
        alive = alive[removed:]
    return np.array(failures)
