"""The Gompertz family."""

from collections.abc import Collection

import numpy as np

from gofdist.core.families.family import GeneralFit, Probabilities, from_hazard
from gofdist.core.fitting.solvers.model_fit import AS_IS, Problem, solve
from gofdist.core.fitting.solvers.model_terms import GOMPERTZ
from gofdist.core.fitting.solvers.starts import Sketch
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.rows import Rows

_LEAST_GROWTH = 1e-6
"""Of the hazard's logarithm, over all the times. There the law is the exponential."""


class Gompertz(GeneralFit):
    name = "gompertz"
    summary = "hazard grows exponentially, by a factor e in each scale"
    groups = (("shape",), ("scale",))
    cost = 100.0
    has_limits = True

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        (shape, scale), sketch = held, Sketch.of(rows)
        unit = sketch.last
        x, units = sketch.times / unit, sketch.failed + sketch.survived
        failures, low, high = sketch.failures, _LEAST_GROWTH, np.inf
        if not np.isnan(scale[0]):
            z = low = high = unit / scale
        elif not np.isnan(shape[0]):
            z, low = np.log1p(failures / (shape * (units * x).sum(axis=0))), 0.0
        else:
            mean = sketch.mean(x)
            spread = np.sqrt(sketch.mean((x - mean) ** 2))
            z = np.clip(1.4 / np.maximum(spread, (1 - mean) / 5) - 2.0 / mean, 0.1, 600.0)
        exposure = np.einsum("ib,ib->b", units, np.expm1(z * x)) / z
        start = (np.log(failures / exposure), 1.0, z, low, high)
        problem = Problem(0.0, unit, *start, free_c=np.isnan(shape), free_a=False, held_shape=shape)
        found = solve(GOMPERTZ, AS_IS, rows, problem)
        return np.array([np.exp(found.c) / found.z, unit / found.z])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        return from_hazard(parameters[0] * np.expm1(times / parameters[1]))

    def runs_off(self, rows: Rows, parameters: Floats, free: Collection[str]) -> Flags:
        last = Sketch.of(rows).last
        return np.asarray((parameters[1] * _LEAST_GROWTH > 0.99 * last) & (len(free) == 2))

    def objection(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        times = Sketch.of(rows).times
        if self.runs_off(rows, parameters, free)[0]:
            return "its hazard must rise, yet fits best when flat: test the exponential family"
        if np.isnan(parameters[0, 0]) and 0 < np.ptp(times) < 0.02 * times.max():
            return "the times are so nearly equal that its shape underflows: test smallest-extreme"
        return ""
