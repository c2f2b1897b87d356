"""The exponential family, and the exponentiated gamma, whose −ln V(x) is exponential."""

import math
from collections.abc import Collection

import numpy as np

from gofdist.core.families.family import Family, Probabilities, from_hazard
from gofdist.core.families.location_scale import weibull_guide
from gofdist.core.fitting.solvers import link_fit
from gofdist.core.fitting.solvers.general import maximise
from gofdist.core.laws.catalogue import log_one_minus_exp
from gofdist.core.laws.erlang import log_v
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rows import Rows

_VAST_SHAPE = 1e6
"""Its median is then 17, and the law a Gumbel whose spread is fixed at about 1."""


class Exponential(Family):
    name = "exponential"
    summary = "constant hazard"
    parameter_names = ("scale",)
    cost = 4.0
    straight = True

    def fit(self, batch: Batch) -> Floats:
        if batch.left_censored:
            terms = batch.terms
            return 1 / _fit_rate(terms.times, terms.failed, terms.right, terms.left)[None]
        scale = batch.total_time() / batch.failures
        return np.where((scale > 0) & (scale < np.inf), scale, np.nan)[None]

    def fit_rows(self, rows: Rows) -> Floats:
        return np.exp(link_fit.fit(self.link, rows.transformed(np.log), unit_slope=True)[:1])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return from_hazard(times, 1 / parameters[0])

    def on_link_scale(self, times: Floats, parameters: Floats) -> Floats:
        return np.asarray(np.log(times / parameters[0]))

    def score(self, times: Floats, parameters: Floats) -> Floats:
        return np.array([(times / parameters[0] - 1) / parameters[0]])


class ExponentiatedGamma(Family):
    """F = V^θ with V = 1 − e^−x (1 + x) (Coronel-Brizio et al. 2010)."""

    name = "exponentiated-gamma"
    summary = "CDF (1 − exp(−x)(1 + x))^shape; it has no scale, so the unit of time matters"
    parameter_names = ("shape",)
    cost = 100.0

    def fit(self, batch: Batch) -> Floats:
        # −ln V falls as x rises, so the two kinds of censoring change places.
        terms = batch.terms
        return _fit_rate(-log_v(terms.times), terms.failed, terms.left, terms.right)[None]

    def fit_rows(self, rows: Rows) -> Floats:
        time, hazard, _ = weibull_guide(rows)
        # A greater shape makes the first failure all but impossible, and is slow to climb from.
        failed = rows.count * rows.failed
        most = -failed.sum(axis=0) / log_v(np.where(failed > 0, rows.upper, np.inf).min(axis=0))
        return maximise(self, rows, np.fmin(log_one_minus_exp(-hazard) / log_v(time), most)[None])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        log_cdf = parameters[0] * log_v(times)
        # Far out, 1 − V^θ is θ e^−x (1 + x), which underflows long before its logarithm does.
        log_sf = log_one_minus_exp(log_cdf)
        if (far := times > 600).any():
            log_sf = np.where(far, np.log(parameters[0] * (1 + times)) - times, log_sf)
        return Probabilities(np.exp(log_cdf), log_cdf, log_sf)

    def score(self, times: Floats, parameters: Floats) -> Floats:
        return np.array([1 / parameters[0] + log_v(times)])

    def objection(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if not (free and parameters[0, 0] > _VAST_SHAPE):
            return ""
        return f"it has no scale, so these times need a shape of {parameters[0, 0]:.0e}"

    def caveat(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        objection = self.objection(rows, parameters, free)
        return objection and f"This family cannot suit these data: {objection}."


@compiled
def _fit_rate(times: Floats, failed: Floats, right: Floats, left: Floats) -> Floats:
    """The exponential rate λ that solves d + Σ left·λx/(e^λx − 1) = λ Σ (failed + right)·x.

    The left side is convex and falls with λ, so Newton's method rises to the root, never past
    it, from the estimate that ignores the left-censored units.
    """
    rows, size = times.shape
    rates = np.full(size, np.nan)
    for b in range(size):
        failures = exposure = 0.0
        first, last = rows, 0
        for i in range(rows):
            failures += failed[i, b]
            if failed[i, b] + right[i, b] > 0:
                exposure += (failed[i, b] + right[i, b]) * times[i, b]
            if left[i, b] > 0:
                first, last = min(first, i), i + 1
        if not (failures > 0 and 0 < exposure < np.inf):
            continue
        rate = failures / exposure
        for _ in range(200):
            value, slope = failures - rate * exposure, -exposure
            for i in range(first, last):
                if left[i, b] > 0 and rate * times[i, b] < 700:
                    t = max(rate * times[i, b], 1e-300)
                    share = t / math.expm1(t)
                    value += left[i, b] * share
                    slope += left[i, b] * share * (1 - t - share) / rate
            step = -value / slope
            rate += step
            if abs(step) <= 1e-10 * rate:
                rates[b] = rate
                break
    return rates
