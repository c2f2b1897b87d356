"""The families beyond the first seven, from scipy's laws, with their parameters in our order."""

import numpy as np
from scipy import stats

from tests.plain_rows import of_law


class _Cure:
    def __init__(self, shape, scale, share):
        self._law, self._share = stats.weibull_min(shape, scale=scale), share

    def sf(self, times):
        return np.where(times == np.inf, 0, 1 - self._share * self._law.cdf(times))

    def pdf(self, times):
        return self._share * self._law.pdf(times)


def _generalised_gamma(sigma, scale, q):
    return stats.gengamma(q**-2, q / sigma, scale=scale * (q * q) ** (sigma / q))


LAWS = {
    "weibull3": lambda shape, scale, threshold: stats.weibull_min(shape, threshold, scale),
    "exponential2": lambda scale, threshold: stats.expon(threshold, scale),
    "gumbel": stats.gumbel_r,
    "smallest-extreme": stats.gumbel_l,
    "logistic": stats.logistic,
    "generalised-gamma": _generalised_gamma,
    "gompertz": lambda shape, scale: stats.gompertz(shape, scale=scale),
    "inverse-gaussian": lambda shape, scale: stats.invgauss(1 / shape, scale=shape * scale),
    "birnbaum-saunders": lambda shape, scale: stats.fatiguelife(shape, scale=scale),
    "weibull-cure": _Cure,
    "lognormal3": lambda sigma, scale, threshold: stats.lognorm(sigma, threshold, scale),
    "gamma3": lambda shape, scale, threshold: stats.gamma(shape, threshold, scale),
}
MEMBERS = {
    "weibull3": (2.2, 2.0, 0.7),
    "exponential2": (1.5, 0.7),
    "gumbel": (3.0, 0.6),
    "smallest-extreme": (6.0, 0.5),
    "logistic": (6.0, 0.4),
    "generalised-gamma": (0.5, 2.0, -0.6),
    "gompertz": (0.2, 1.3),
    "inverse-gaussian": (2.5, 2.0),
    "birnbaum-saunders": (0.7, 2.0),
    "weibull-cure": (1.8, 2.0, 0.7),
    "lognormal3": (0.6, 2.0, 0.7),
    "gamma3": (3.0, 0.6, 0.7),
    "weibull-competing": (0.8, 4.0, 4.0, 1.0),
    "weibull-mixture": (1.5, 0.2, 4.0, 1.0, 0.3),
}


def log_likelihood(name, parameters, rows):
    law = LAWS[name](*parameters)
    return of_law(law.sf, law.pdf, rows)
