"""The rival statistics as their formulas read: one sample at a time, with nothing rearranged."""

import itertools
import math

import numpy as np
from scipy import integrate, special, stats


def completed(x, at_risk):
    spacings = np.diff(x, prepend=0) * at_risk
    return np.cumsum(spacings / np.arange(len(x), 0, -1))


def _integral(integrand):
    return integrate.quad(integrand, 0, np.inf, epsabs=1e-12, epsrel=1e-11, limit=200)[0]


def means(y, w, n, a=1.0, b=0.44):
    """Those with a Kaplan–Meier form, for masses w. The Laplace distances are their integrals."""
    j, k = np.meshgrid(y, y)
    pairs, low, high = np.outer(w, w), np.minimum(j, k), np.maximum(j, k)
    distinct = pairs * (1 - np.eye(len(y)))

    def laplace(t):
        return w @ np.exp(-t * y)

    def equation(t):
        return laplace(t) - (1 + t) * (w * y) @ np.exp(-t * y)

    def distance(gap):
        return n * _integral(lambda t: gap(t) ** 2 * math.exp(-a * t))

    m, p = a**2 + (j - k) ** 2, a**2 + (j + k) ** 2
    cf = 1 / m - 1 / p - 4 * (j + k) / p**2
    cf += (2 * a**2 - 6 * (j - k) ** 2) / m**3 + (2 * a**2 - 6 * (j + k) ** 2) / p**3
    residual = 2 - 3 * np.exp(-low) - 2 * low * (np.exp(-j) + np.exp(-k)) + 2 * np.exp(-high)
    gini = (distinct * abs(j - k)).sum() / distinct.sum() / 2
    return {
        "gail-gastwirth": gini,
        "gini(of=times)": gini,
        "moran(of=times)": -2 * n * w @ np.log(y),
        "greenwood(of=times)": w @ y**2 / n,
        "cox-oakes": n + n * w @ ((1 - y) * np.log(y)),
        "epps-pulley": math.sqrt(48 * n) * (w @ np.exp(-y) - 0.5),
        "pietra": w @ abs(y - 1) / 2,
        f"baringhaus-henze({a})": distance(equation),
        f"henze({a})": distance(lambda t: laplace(t) - 1 / (1 + t)),
        f"henze-meintanis({a})": distance(lambda t: (1 + t) * laplace(t) - 1),
        f"henze-meintanis-cf({a})": a / 2 * n * (pairs * cf).sum(),
        "mrl-cvm": n * (pairs * residual).sum(),
        f"deshpande({b})": (distinct * (j > b * k)).sum() / distinct.sum(),
    }


def hollander_proschan(x):
    triples = [
        x[i] > x[j] + x[k]
        for i in range(len(x))
        for j, k in itertools.combinations(range(len(x)), 2)
        if i not in (j, k)
    ]
    return np.mean(triples)


def ordered(x):
    n, y, i = len(x), x / x.mean(), np.arange(1, len(x) + 1)
    g = np.array([np.minimum(y, each).mean() for each in y])
    q, spacings = 1 - i / (n + 1), np.diff(x, prepend=0) * (n - i + 1)
    return {
        "mrl-ks": math.sqrt(n) * max((g - (i - 1) / n).max(), (i / n - g).max()),
        "hollander-proschan": hollander_proschan(x),
        "kochar": math.sqrt(108 * n / 17) * np.mean(y * (2 * q * (1 - np.log(q)) - 1)),
        "gnedenko": spacings[: n // 2].mean() / spacings[n // 2 :].mean(),
        "jackson": np.mean([y[k - 1] * sum(1 / (n - j + 1) for j in range(1, k + 1)) for k in i]),
        "lorenz": y[: n // 2].sum() / n,
        "lorenz(p=0.3)": y[: 3 * n // 10].sum() / n,
        "shapiro-wilk-exponential": (x.mean() - x[0]) ** 2 / ((n - 1) * x.var()),
    }


def of_cdf(u):
    n, i = len(u), np.arange(1, len(u) + 1)
    h, gaps = i - 0.5, np.maximum(i / n - u, u - (i - 1) / n)
    angles = np.arcsin(np.sqrt(u)) - np.arcsin(np.sqrt(h / n))
    return {
        "liao-shimokawa": (gaps / np.sqrt(u * (1 - u))).sum() / math.sqrt(n),
        "zhang-a": -(np.log(u) / (n - h) + np.log(1 - u) / h).sum(),
        "zhang-c": (np.log((1 / u - 1) / ((n - 0.5) / (i - 0.75) - 1)) ** 2).sum(),
        "zhang-k": (h * np.log(h / (n * u)) + (n - h) * np.log((n - h) / (n * (1 - u)))).max(),
        "michael": 2 / np.pi * abs(angles).max(),
    }


def vasicek(x, log_density, m):
    entropy = stats.differential_entropy(x, window_length=m, method="vasicek")
    return -entropy - log_density.mean()


def expected_order_statistic(law, i, n):
    def term(x):
        logs = (i - 1) * law.logcdf(x) + (n - i) * law.logsf(x) + law.logpdf(x)
        return x * math.exp(logs - special.betaln(i, n - i + 1))

    ends = law.ppf(1e-15), law.isf(1e-15)
    return integrate.quad(term, *ends, points=[law.ppf(i / (n + 1))], limit=200)[0]


def leaps(x, n, law):
    r = len(x)
    g = np.diff(x) / np.diff([expected_order_statistic(law, i, n) for i in range(1, r + 1)])
    z, i = np.cumsum(g)[:-1] / g.sum(), np.arange(1, r - 1)
    ad = -(r - 2) - np.mean((2 * i - 1) * (np.log(z) + np.log(1 - z[::-1])))
    return {
        "tiku-singh": 2 * z.mean(),
        "mann-scheuer-fertig": g[np.arange(1, r) > r // 2].sum() / g.sum(),
        "lockhart-oreilly-stephens": ad,
    }


def johnson_positions(times, failed):
    """Of the failures, in order."""
    n, rank, ranks = len(times), 0, []
    for place, unit in enumerate(np.lexsort((~failed, times))):
        if failed[unit]:
            rank += (n + 1 - rank) / (1 + n - place)
            ranks.append(rank)
    return (np.array(ranks) - 0.3) / (n + 0.4)


def chi_square(hazards, failed, cells):
    """`hazards` are the fitted cumulative hazards at all the times."""
    expected = np.array([np.minimum(hazards, own).sum() for own in hazards[failed]])
    edges = np.linspace(0, hazards.sum() * (1 + 1e-12), cells + 1)
    observed, each = np.histogram(expected, edges)[0], hazards.sum() / cells
    return ((observed - each) ** 2 / each).sum()


def henze_meintanis_ebner(y, shape, a):
    def gap(t):
        return np.mean((shape - (1 + t) * y) * np.exp(-t * y))

    return len(y) * _integral(lambda t: gap(t) ** 2 * math.exp(-a * t))
