"""The gamma family."""

import math

import numpy as np

from gofdist.core.batch import Batch, Rows
from gofdist.core.families.family import Family, Probabilities
from gofdist.core.families.generalised_gamma import GeneralisedGamma
from gofdist.core.families.likelihood import may_have_maximum
from gofdist.core.families.location_scale import weibull_guide
from gofdist.core.families.optimiser import maximise
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.incomplete_gamma import log_tails, stirling

MAX_SHAPE = 1e7
"""Beyond this a gamma law is normal to within rounding, and the fit counts as failed."""
_VAST = 10_000
"""Units to a failure. Beyond, the mean is too far from the data to be a good parameter."""


class Gamma(Family):
    name = "gamma"
    summary = "hazard rises or falls to a constant; a study states the true shape, as gamma(2)"
    groups = (("scale",),)
    cost = 400.0

    def fit(self, batch: Batch) -> Floats:
        if batch.n > _VAST * max(batch.failures.max(), 10):
            with np.errstate(all="ignore"):
                possible = may_have_maximum(batch.rows(), 2)
                return np.where(possible, self.fit_rows(batch.rows()), np.nan)
        return _fit(*batch.terms())

    def fit_rows(self, rows: Rows) -> Floats:
        time, hazard, shape = weibull_guide(rows)
        # Near 0 the two shapes agree; over the whole law, the gamma's is about the square.
        shape = shape ** (1 + np.minimum(hazard, 0.8))
        unit = self.law(np.array([shape, np.ones_like(shape)]))
        estimates = maximise(self, rows, np.array([shape, time / unit.from_hazard(hazard)]))
        return np.where(estimates[0] <= MAX_SHAPE, estimates, np.nan)

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        shape, scale = held
        if np.isnan(shape[0]):
            start = np.maximum(weibull_guide(rows)[0] / scale, 0.3)
            return maximise(self, rows, np.array([start, scale]), [0])
        sigma = 1 / np.sqrt(shape)
        mean = GeneralisedGamma().fit_holding(rows, np.array([sigma, scale, sigma]))[1]
        return np.array([shape, mean / shape])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        standard = np.asarray(times / parameters[1])
        shapes = np.broadcast_to(parameters[0], standard.shape).flatten()
        logs = _log_tails_of(shapes, standard.ravel()).reshape(2, *standard.shape)
        return Probabilities(np.exp(logs[0]), logs[0], logs[1])

    def score(self, times: Floats, parameters: Floats) -> Floats:
        from scipy.special import digamma

        shape, scale = parameters
        return np.array([np.log(times / scale) - digamma(shape), (times / scale - shape) / scale])


@compiled
def _log_tails_of(shapes: Floats, standard: Floats) -> Floats:
    logs = np.empty((2, standard.size))
    for i in range(standard.size):
        logs[0, i], logs[1, i], _ = log_tails(shapes[i], standard[i])
    return logs


@compiled
def _censored_term(k: float, x: float, upper: bool) -> tuple[float, float, float]:
    """ln Q or ln P at time x over the mean, and its first two derivatives in ln mean."""
    log_cdf, log_sf, front = log_tails(k, k * x)
    value = log_sf if upper else log_cdf
    slope = math.exp(front - value) * (1.0 if upper else -1.0)
    return value, slope, slope * (k * x - k - slope)


@compiled
def _maximise(
    failures: float, total: float, log_total: float, censored: Floats, u: float, m: float
) -> tuple[float, float]:
    """Newton's method in u = ln shape and m = ln mean, which are nearly orthogonal.

    `censored` has rows of time, units, and whether they are right-censored. The incomplete gamma
    function has no closed derivative in its shape, so that one is a central difference.
    """
    h = 1e-4
    best, step_u, step_m = -np.inf, 0.0, 0.0
    for _ in range(200):
        k, rate = math.exp(u), math.exp(-m)
        s, s_slope, s_curvature = stirling(k)
        misfit = log_total - failures * m + failures - total * rate
        value = failures * s + k * misfit
        by_u, by_m = k * (failures * s_slope + misfit), k * (total * rate - failures)
        uu, um, mm = by_u + k * k * failures * s_curvature, by_m, -k * total * rate
        for i in range(censored.shape[0]):
            x, units, upper = censored[i, 0] * rate, censored[i, 1], censored[i, 2] > 0
            term, slope, curvature = _censored_term(k, x, upper)
            above, slope_above, _ = _censored_term(k * math.exp(h), x, upper)
            below, slope_below, _ = _censored_term(k * math.exp(-h), x, upper)
            value += units * term
            by_u += units * (above - below) / (2 * h)
            by_m += units * slope
            uu += units * (above - 2 * term + below) / (h * h)
            um += units * (slope_above - slope_below) / (2 * h)
            mm += units * curvature
        if not value >= best - 1e-10 * (1 + abs(best)):
            step_u, step_m = 0.5 * step_u, 0.5 * step_m
            u, m = u - step_u, m - step_m
            continue
        if k > MAX_SHAPE:
            break
        best = value
        # The likelihood is concave in m. Where its profile in u is not, step uphill instead.
        profile_slope, profile_curvature = by_u - um * by_m / mm, uu - um * um / mm
        step_u = profile_slope / max(-profile_curvature, abs(profile_slope), 1e-300)
        step_m = -(by_m + um * step_u) / mm
        shrink = min(1.0, (2.0 + 1.0 / k) / abs(step_m))
        step_u, step_m = shrink * step_u, shrink * step_m
        u, m = u + step_u, m + step_m
        if abs(step_u) < 1e-5 and abs(step_m * mm * step_m) < 1e-10 * failures:
            return u, m
    return np.nan, np.nan


@compiled
def _fit(times: Floats, failed: Floats, right: Floats, left: Floats) -> Floats:
    rows, size = times.shape
    estimates = np.full((2, size), np.nan)
    censored = np.empty((rows, 3))
    for b in range(size):
        failures = exposure = 0.0
        for i in range(rows):
            failures += failed[i, b]
            exposure += (failed[i, b] + right[i, b] + left[i, b]) * times[i, b]
        unit = exposure / failures
        used, total, log_total = 0, 0.0, 0.0
        units = mean = log_mean = 0.0
        low, high = np.inf, -np.inf
        for i in range(rows):
            x, unseen = times[i, b] / unit, right[i, b] + left[i, b]
            if failed[i, b] + unseen == 0:
                continue
            log_x = math.log(x)
            total += failed[i, b] * x
            log_total += failed[i, b] * log_x
            units += failed[i, b] + unseen
            mean += (failed[i, b] + unseen) * x
            log_mean += (failed[i, b] + unseen) * log_x
            if failed[i, b] + left[i, b] > 0:
                low = min(low, x)
            if failed[i, b] + right[i, b] > 0:
                high = max(high, x)
            if unseen > 0:
                censored[used, 0], censored[used, 1], censored[used, 2] = x, unseen, right[i, b]
                used += 1
        if not (failures > 0 and 0 < low < high):
            continue
        # Start from the usual approximation for a complete sample, tempered by the censoring.
        gap = max(math.log(mean / units) - log_mean / units, 1e-12) * units / failures
        shape = min((3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap), 1e6)
        start = math.log(mean / units) + math.log(units / failures) / max(1.0, math.sqrt(shape))
        u, m = _maximise(failures, total, log_total, censored[:used], math.log(shape), start)
        estimates[0, b], estimates[1, b] = math.exp(u), unit * math.exp(m - u)
    return estimates
