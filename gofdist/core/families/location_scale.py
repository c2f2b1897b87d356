"""Families in which the time, or its logarithm, has a location and a scale."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gofdist.core.families.family import Family, Probabilities
from gofdist.core.fitting.solvers import link_fit, location_scale_fit, weibull_fit
from gofdist.core.fitting.solvers.model_terms import LARGEST
from gofdist.core.fitting.solvers.starts import fit_line
from gofdist.core.fitting.solvers.unit_terms import EXTREME, LOGISTIC, NORMAL
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import exp, expm1, log, log1p
from gofdist.core.numerics.normal import fill_probabilities
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rows import Rows


class _LogLocationScale(Family):
    """w = slope · ln(x / scale) has a fixed law."""

    logarithmic = straight = True

    def fit(self, batch: Batch) -> Floats:
        terms = replace(batch.terms, times=np.log(batch.terms.times))
        location, spread = location_scale_fit.fit(self.link, terms)
        return np.array([self.shape_for(spread), np.exp(location)])

    def fit_rows(self, rows: Rows) -> Floats:
        location, spread = link_fit.fit(self.link, rows.transformed(np.log))
        return np.array([self.shape_for(spread), np.exp(location)])

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        line = np.log(held[1]), self.shape_for(held[0])
        location, spread, _ = fit_line(self.link, rows, *line, logarithmic=True)
        return np.array([self.shape_for(spread), np.exp(location)])

    def on_link_scale(self, times: Floats, parameters: Floats) -> Floats:
        standard: Floats = np.log(times * (1 / parameters[1]))
        standard *= 1 / self.shape_for(parameters[0])
        return standard

    @abstractmethod
    def _log_pdf_slope(self, standard: Floats) -> Floats:
        """The derivative of the log-density of w."""

    def score(self, times: Floats, parameters: Floats) -> Floats:
        shape, scale = parameters
        standard = self.on_link_scale(times, parameters)
        slope = self._log_pdf_slope(standard)
        return np.array([(1 + slope * standard) / shape, -slope / (self.shape_for(shape) * scale)])


class Weibull(_LogLocationScale):
    name = "weibull"
    summary = "hazard rises or falls as a power of time"
    cost = 25.0

    def fit(self, batch: Batch) -> Floats:
        if batch.left_censored:
            return super().fit(batch)
        return weibull_fit.fit(batch.terms.times, batch.terms.failed, batch.terms.right)

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return extreme_probabilities(self.on_link_scale(times, parameters))

    def log_sf(self, times: Floats, parameters: Floats) -> Floats:
        return -np.exp(self.on_link_scale(times, parameters))

    def _log_pdf_slope(self, standard: Floats) -> Floats:
        return -np.expm1(standard)


class Loglogistic(_LogLocationScale):
    name = "loglogistic"
    summary = "ln x is logistic; a heavy right tail"
    link = LOGISTIC

    def fit_rows(self, rows: Rows) -> Floats:
        """Far above its scale this is a Pareto law, and late entrants no longer tell the scale."""
        found = super().fit_rows(rows)
        adrift = rows.first_entry > found[1] * 1e6 ** (1 / found[0])
        return np.where(adrift, np.nan, found)

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return logistic_probabilities(self.on_link_scale(times, parameters))

    def _log_pdf_slope(self, standard: Floats) -> Floats:
        return -np.tanh(standard / 2)


class Lognormal(_LogLocationScale):
    name = "lognormal"
    summary = "ln x is normal; hazard rises, then falls"
    parameter_names = ("sigma", "scale")
    link = NORMAL

    def shape_for(self, spread: Floats) -> Floats:
        return spread

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return normal_probabilities(self.on_link_scale(times, parameters))

    def _log_pdf_slope(self, standard: Floats) -> Floats:
        return -standard

    def score(self, times: Floats, parameters: Floats) -> Floats:
        by_shape, by_scale = super().score(times, parameters)
        return np.array([-by_shape, by_scale])  # sigma divides ln x, where a shape multiplies it


class _LocationScale(Family):
    """(x − loc) / scale has the standard law `model`."""

    parameter_names = ("loc", "scale")
    positive = False
    model: int

    def fit(self, batch: Batch) -> Floats:
        return location_scale_fit.fit(self.model, batch.terms)

    def fit_rows(self, rows: Rows) -> Floats:
        return link_fit.fit(self.model, rows)

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        return np.array(fit_line(self.model, rows, held[0], held[1], logarithmic=False)[:2])


class Normal(_LocationScale):
    name = "normal"
    summary = "mean loc and standard deviation scale"
    model = NORMAL

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return normal_probabilities(_standard(times, parameters))

    def score(self, times: Floats, parameters: Floats) -> Floats:
        standard = _standard(times, parameters)
        return np.array([standard / parameters[1], (standard**2 - 1) / parameters[1]])


class Logistic(_LocationScale):
    name = "logistic"
    summary = "symmetric about loc, with heavier tails than the normal"
    model = link = LOGISTIC

    def on_link_scale(self, times: Floats, parameters: Floats) -> Floats:
        return _standard(times, parameters)

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return logistic_probabilities(_standard(times, parameters))


class SmallestExtreme(_LocationScale):
    name = "smallest-extreme"
    summary = "the law of smallest values, skewed to the left; ln x under a Weibull"
    model = EXTREME

    def on_link_scale(self, times: Floats, parameters: Floats) -> Floats:
        return _standard(times, parameters)

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return extreme_probabilities(_standard(times, parameters))


class Gumbel(_LocationScale):
    name = "gumbel"
    summary = "the law of largest values, skewed to the right"
    model = LARGEST

    def fit(self, batch: Batch) -> Floats:
        terms = batch.terms
        mirrored = replace(terms, times=-terms.times, right=terms.left, left=terms.right)
        location, spread = location_scale_fit.fit(EXTREME, mirrored)
        return np.array([-location, spread])

    def fit_rows(self, rows: Rows) -> Floats:
        return self.fit_holding(rows, np.full((2, rows.count.shape[1]), np.nan))

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        _, log_sf, log_cdf = extreme_probabilities(-_standard(times, parameters))
        return Probabilities(np.exp(log_cdf), log_cdf, log_sf)


def _standard(times: Floats, parameters: Floats) -> Floats:
    return np.asarray((times - parameters[0]) / parameters[1])


def weibull_guide(rows: Rows) -> tuple[Floats, Floats, Floats]:
    """Where another family's fit may start: a typical failure time, its hazard, and a shape."""
    fit = link_fit.fit(EXTREME, logs := rows.transformed(np.log))
    if np.isnan(fit).any():
        fit = np.where(np.isnan(fit), link_fit.fit(EXTREME, logs, unit_slope=True), fit)
    failed = rows.count * rows.failed
    log_time = (failed * np.log(np.where(failed > 0, rows.upper, 1))).sum(0) / failed.sum(0)
    return np.exp(log_time), np.exp((log_time - fit[0]) / fit[1]), 1 / fit[1]


def extreme_probabilities(standard: Floats) -> Probabilities:
    return _transformed(_extreme, standard)


def logistic_probabilities(standard: Floats) -> Probabilities:
    return _transformed(_logistic, standard)


def normal_probabilities(standard: Floats) -> Probabilities:
    return _transformed(fill_probabilities, standard)


def _transformed(kernel: Callable[[Floats, Floats], None], standard: Floats) -> Probabilities:
    flat = np.require(standard, float, ["C", "W"]).ravel()
    out = np.empty((3, flat.size))
    kernel(flat, out)
    return Probabilities(*out.reshape(3, *np.shape(standard)))


@compiled
def _extreme(standard: Floats, out: Floats) -> None:
    for i in range(standard.size):
        out[2, i] = -np.inf if standard[i] > 709.0 else -exp(standard[i])
    for i in range(standard.size):
        out[0, i] = 0.0 - expm1(out[2, i])
    for i in range(standard.size):
        out[1, i] = log(out[0, i]) if standard[i] >= -40 else standard[i]


@compiled
def _logistic(standard: Floats, out: Floats) -> None:
    for i in range(standard.size):
        w = standard[i]
        e = exp(-abs(w))
        shared = log1p(e)
        out[0, i] = (e if w < 0 else 1.0) / (1.0 + e)
        out[1, i], out[2, i] = (w if w < 0 else 0.0) - shared, (0.0 if w < 0 else -w) - shared
