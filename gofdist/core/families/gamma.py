"""The gamma family."""

import numpy as np

from gofdist.core.families.family import Family, Probabilities
from gofdist.core.families.generalised_gamma import GeneralisedGamma
from gofdist.core.families.location_scale import weibull_guide
from gofdist.core.fitting.likelihood import may_have_maximum
from gofdist.core.fitting.solvers import gamma_fit
from gofdist.core.fitting.solvers.gamma_fit import MAX_SHAPE
from gofdist.core.fitting.solvers.general import maximise
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.gamma_tails import log_tails_of
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rows import Rows

_VAST = 10_000
"""Units to a failure. Beyond, the mean lies so far from the data that a fit may need a guide."""


class Gamma(Family):
    name = "gamma"
    summary = "hazard rises or falls to a constant; a study states the true shape, as gamma(2)"
    groups = (("scale",),)
    cost = 100.0

    def fit(self, batch: Batch) -> Floats:
        with np.errstate(all="ignore"):
            estimates = gamma_fit.fit(batch.terms)
            if batch.n > _VAST * max(batch.failures.max(), 10):
                rows = batch.rows()
                lost = np.flatnonzero(np.isnan(estimates[0]) & may_have_maximum(rows, 2))
                if lost.size:
                    estimates[:, lost] = self.fit_rows(rows.samples(lost))
        return estimates

    def fit_rows(self, rows: Rows) -> Floats:
        time, hazard, shape = weibull_guide(rows)
        # Near 0 the two shapes agree; over the whole law, the gamma's is about the square.
        shape = shape ** (1 + np.minimum(hazard, 0.8))
        unit = self.law(np.array([shape, np.ones_like(shape)]))
        start = np.array([shape, time / unit.from_hazard(hazard)])
        estimates = gamma_fit.fit_rows(rows, start)
        lost = np.flatnonzero(np.isnan(estimates[0]) & np.isfinite(start).all(axis=0))
        if lost.size:  # the general optimiser is slow, but follows a curved ridge better
            estimates[:, lost] = maximise(self, rows.samples(lost), start[:, lost])
        # If all units entered late, the likelihood can level off as the shape falls to 0.
        least = np.where(rows.first_entry > -np.inf, 1e-3, 0)
        return np.where((least < estimates[0]) & (estimates[0] <= MAX_SHAPE), estimates, np.nan)

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        shape, scale = held
        if np.isnan(shape[0]):
            start = np.maximum(weibull_guide(rows)[0] / scale, 0.3)
            return maximise(self, rows, np.array([start, scale]), [0])
        sigma = 1 / np.sqrt(shape)
        mean = GeneralisedGamma().fit_holding(rows, np.array([sigma, scale, sigma]))[1]
        return np.array([shape, mean / shape])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        logs = log_tails_of(parameters[0], times / parameters[1])
        return Probabilities(np.exp(logs[0]), logs[0], logs[1])

    def score(self, times: Floats, parameters: Floats) -> Floats:
        from scipy.special import digamma

        shape, scale = parameters
        return np.array([np.log(times / scale) - digamma(shape), (times / scale - shape) / scale])
