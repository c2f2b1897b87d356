"""The time at which steady, noisy wear reaches a limit: exactly, and as approximated for fatigue.

Both laws rest on η = z√t − c/√t, where z is the drift of the wear and c the limit.
"""

from abc import abstractmethod
from collections.abc import Collection

import numpy as np

from gofdist.core.families.family import GeneralFit, Probabilities
from gofdist.core.families.location_scale import normal_probabilities
from gofdist.core.fitting.solvers.model_fit import ROOT, Problem, solve
from gofdist.core.fitting.solvers.model_terms import FATIGUE, PASSAGE
from gofdist.core.fitting.solvers.starts import Sketch
from gofdist.core.fitting.solvers.unit_terms import NORMAL
from gofdist.core.laws import inverse_gaussian
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.rows import Rows

_FARTHEST = 1e9
"""A scale this many times the largest time stands for the limit of no drift."""


class _Wear(GeneralFit):
    has_limits = True
    model: int

    @abstractmethod
    def _precision(self, shape: Floats) -> Floats:
        """c·z."""

    @abstractmethod
    def _shape(self, precision: Floats) -> Floats: ...

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        precision, sketch = self._precision(held[0]), Sketch.of(rows)
        unit, failures = sketch.last, sketch.failures
        x, scale = sketch.times / unit, held[1] / unit
        # The estimates for a complete sample, in which the survivors' time goes to the failures.
        mean = np.einsum("ib,ib->b", sketch.failed + sketch.survived, x) / failures
        harmonic, mean = 1 / sketch.mean(1 / x), np.minimum(mean, 3 * sketch.mean(x) + 1)
        centre = mean if self.model == PASSAGE else np.sqrt(mean * harmonic)
        centre = np.where(np.isnan(scale), centre, scale)
        variance = np.maximum(sketch.mean(x) / centre + centre / harmonic - 2, 1e-12)
        z = np.sqrt(np.where(np.isnan(precision), 1 / variance, precision) / centre)
        free = np.isnan(held).all(axis=0)
        low = free * z * centre * (1e-3 / _FARTHEST)
        problem = Problem(
            *(0.0, np.sqrt(unit), z * centre, 1.0, z, low, np.inf),
            free_c=free,
            free_a=False,
            held_shape=precision,
            held_scale=scale,
        )
        c, _, z, *_ = solve(self.model, ROOT, rows, problem)
        return np.where(c > 0, [self._shape(c * z), unit * c / z], np.nan)

    def runs_off(self, rows: Rows, parameters: Floats, free: Collection[str]) -> Flags:
        last = Sketch.of(rows).last
        return np.asarray((parameters[1] > _FARTHEST * last) & (len(free) == 2))

    def objection(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if not self.runs_off(rows, parameters, free)[0]:
            return ""
        return "these times have too long a tail for any scale"


class InverseGaussian(_Wear):
    name = "inverse-gaussian"
    summary = "when Brownian wear reaches a limit; the scale is the mean"
    groups = (("scale",),)
    cost = 120.0
    model = PASSAGE

    def _precision(self, shape: Floats) -> Floats:
        return shape

    def _shape(self, precision: Floats) -> Floats:
        return precision

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        log_cdf, log_sf = inverse_gaussian.tails(times / parameters[1], parameters[0])
        return Probabilities(np.exp(log_cdf), log_cdf, log_sf)


class BirnbaumSaunders(_Wear):
    name = "birnbaum-saunders"
    summary = "fatigue life; the scale is the median"
    groups = (("shape",), ("scale",))
    cost = 120.0
    link = NORMAL
    model = FATIGUE

    def _precision(self, shape: Floats) -> Floats:
        return 1 / shape**2

    def _shape(self, precision: Floats) -> Floats:
        return 1 / np.sqrt(precision)

    def on_link_scale(self, times: Floats, parameters: Floats) -> Floats:
        root = np.sqrt(times / parameters[1])
        return np.asarray((root - 1 / root) / parameters[0])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return normal_probabilities(self.on_link_scale(times, parameters))
