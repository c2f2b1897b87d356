"""Families in which the time, or its logarithm, has a location and a scale."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from gofdist.core.batch import Batch, LeftBatch
from gofdist.core.families import location_scale_fit as solver
from gofdist.core.families import weibull_fit
from gofdist.core.families.family import Family, Probabilities, from_hazard
from gofdist.core.numerics.arrays import Floats


class _LogLocationScale(Family):
    """w = slope · ln(x / scale) has a fixed law."""

    standard_law: ClassVar[int]

    def fit(self, batch: Batch) -> Floats:
        times, failed, right, left = batch.terms()
        location, spread = solver.fit(self.standard_law, np.log(times), failed, right, left)
        return np.array([self._shape(spread), np.exp(location)])

    def _shape(self, spread: Floats) -> Floats:
        """The shape for a spread of ln x; its own inverse."""
        return 1 / spread

    def _standardise(self, times: Floats, parameters: Floats) -> Floats:
        standard: Floats = np.log(times * (1 / parameters[1]))
        standard *= 1 / self._shape(parameters[0])
        return standard

    @abstractmethod
    def _log_pdf_slope(self, standard: Floats) -> Floats:
        """The derivative of the log-density of w."""

    def score(self, times: Floats, parameters: Floats) -> Floats:
        shape, scale = parameters
        standard = self._standardise(times, parameters)
        slope = self._log_pdf_slope(standard)
        return np.array([(1 + slope * standard) / shape, -slope / (self._shape(shape) * scale)])


class Weibull(_LogLocationScale):
    name = "weibull"
    summary = "hazard rises or falls as a power of time"
    standard_law = solver.EXTREME
    cost = 25.0

    def fit(self, batch: Batch) -> Floats:
        if isinstance(batch, LeftBatch):
            return super().fit(batch)
        return weibull_fit.fit(*batch.terms()[:3])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        standard = self._standardise(times, parameters)
        probabilities = from_hazard(np.exp(standard))
        np.copyto(probabilities.log_cdf, standard, where=standard < -40)
        return probabilities

    def _log_pdf_slope(self, standard: Floats) -> Floats:
        return -np.expm1(standard)


class Loglogistic(_LogLocationScale):
    name = "loglogistic"
    summary = "ln x is logistic; a heavy right tail"
    standard_law = solver.LOGISTIC

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        standard = self._standardise(times, parameters)
        log_cdf = np.minimum(standard, 0) - np.log1p(np.exp(-np.abs(standard)))
        return Probabilities(np.exp(log_cdf), log_cdf, log_cdf - standard)

    def _log_pdf_slope(self, standard: Floats) -> Floats:
        return -np.tanh(standard / 2)


class Lognormal(_LogLocationScale):
    name = "lognormal"
    summary = "ln x is normal; hazard rises, then falls"
    parameter_names = ("sigma", "scale")
    standard_law = solver.NORMAL

    def _shape(self, spread: Floats) -> Floats:
        return spread

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return _normal_probabilities(self._standardise(times, parameters))

    def _log_pdf_slope(self, standard: Floats) -> Floats:
        return -standard

    def score(self, times: Floats, parameters: Floats) -> Floats:
        by_shape, by_scale = super().score(times, parameters)
        return np.array([-by_shape, by_scale])  # sigma divides ln x, where a shape multiplies it


class Normal(Family):
    name = "normal"
    summary = "mean loc and standard deviation scale"
    parameter_names = ("loc", "scale")
    positive = False

    def fit(self, batch: Batch) -> Floats:
        return solver.fit(solver.NORMAL, *batch.terms())

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return _normal_probabilities((times - parameters[0]) / parameters[1])

    def score(self, times: Floats, parameters: Floats) -> Floats:
        standard = (times - parameters[0]) / parameters[1]
        return np.array([standard / parameters[1], (standard**2 - 1) / parameters[1]])


def _normal_probabilities(standard: Floats) -> Probabilities:
    log_near = solver.normal_log_tails(np.abs(standard).ravel()).reshape(standard.shape)
    log_far = np.log1p(-np.exp(log_near))
    log_cdf = np.where(standard < 0, log_near, log_far)
    return Probabilities(np.exp(log_cdf), log_cdf, np.where(standard < 0, log_far, log_near))
