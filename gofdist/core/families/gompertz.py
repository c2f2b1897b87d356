"""The Gompertz family."""

from collections.abc import Collection

import numpy as np

from gofdist.core.families.family import GeneralFit, Probabilities, from_hazard
from gofdist.core.fitting.profile.scales import Chart
from gofdist.core.fitting.solvers.model_fit import AS_IS, Problem, solve
from gofdist.core.fitting.solvers.model_terms import GOMPERTZ
from gofdist.core.fitting.solvers.starts import Sketch
from gofdist.core.laws.catalogue import POSITIVE, REAL
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.rows import Rows

_LEAST_GROWTH = 1e-6
"""Of the hazard's logarithm, over all the times. There the law is the exponential."""


class Gompertz(GeneralFit):
    """Its hazard is (|shape| / scale) e^(±t/scale), with the sign of the shape."""

    name = "gompertz"
    summary = "hazard grows by a factor e in each scale; with a shape below 0, it falls so"
    groups = (("shape",), ("scale",))
    cost = 100.0

    def __init__(self, *, may_fall: bool = True) -> None:
        self.has_limits = not may_fall

    @property
    def domains(self) -> tuple[tuple[float, float], ...]:
        return (REAL, POSITIVE)

    def domains_given(self, rows: Rows, estimate: Floats) -> tuple[tuple[float, float], ...]:
        return (POSITIVE if estimate[0] > 0 else (-np.inf, 0.0), POSITIVE)

    def chart(self, estimate: Floats, last: float) -> Chart:
        """The first hazard and its growth, in which rising and falling meet at the exponential."""

        def parameters(points: Floats) -> Floats:
            log_hazard, growth = points[:, 0], _not_flat(np.sinh(points[:, 1]))
            return np.array([np.exp(log_hazard) / growth, last / abs(growth)])

        growth = np.copysign(last / estimate[1], estimate[0])
        return Chart(np.array([np.log(estimate[0] * growth), np.arcsinh(growth)]), parameters)

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        (shape, scale), sketch = held, Sketch.of(rows)
        unit = sketch.last
        x, units = sketch.times / unit, sketch.failed + sketch.survived
        failures, high = sketch.failures, np.inf
        low = _LEAST_GROWTH if self.has_limits else -np.inf
        if not np.isnan(scale[0]):
            z = low = high = unit / scale
        elif not np.isnan(shape[0]):
            z = np.copysign(np.log1p(failures / (abs(shape) * (units * x).sum(axis=0))), shape)
            low, high = (0.0, np.inf) if shape[0] > 0 else (-np.inf, 0.0)
        else:
            mean = sketch.mean(x)
            spread = np.sqrt(sketch.mean((x - mean) ** 2))
            z = np.clip(1.4 / np.maximum(spread, (1 - mean) / 5) - 2.0 / mean, 0.1, 600.0)
        exposure = np.einsum("ib,ib->b", units, np.expm1(z * x)) / z
        start = (np.log(failures / exposure), 1.0, z, low, high)
        problem = Problem(0.0, unit, *start, free_c=np.isnan(shape), free_a=False, held_shape=shape)
        found = solve(GOMPERTZ, AS_IS, rows, problem)
        growth = _not_flat(found.z)
        return np.array([np.exp(found.c) / growth, unit / abs(growth)])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        shape, scale = parameters
        return from_hazard(shape * np.expm1(times / np.copysign(scale, shape)))

    def runs_off(self, rows: Rows, parameters: Floats, free: Collection[str]) -> Flags:
        flat = parameters[1] * _LEAST_GROWTH > 0.99 * Sketch.of(rows).last
        return np.asarray(flat & (self.has_limits and len(free) == 2))

    def objection(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        times = Sketch.of(rows).times
        if self.runs_off(rows, parameters, free)[0]:
            return "its hazard must rise, and theirs does not"
        if np.isnan(parameters[0, 0]) and 0 < np.ptp(times) < 0.02 * times.max():
            return "the times are so nearly equal that its shape underflows: test smallest-extreme"
        return ""

    def caveat(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        spared = float(np.exp(min(parameters[0, 0], 0)))
        return (
            f"Its hazard falls, so {100 * spared:.2g}% of units never fail." if spared < 1 else ""
        )


RISING = Gompertz(may_fall=False)


def _not_flat(growth: Floats) -> Floats:
    """A growth of 0 has no shape or scale, and one next to it gives the same law."""
    return np.where(abs(growth) < 1e-12, 1e-12, growth)
