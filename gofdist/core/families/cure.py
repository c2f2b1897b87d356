"""The Weibull with a cure fraction: only a share of the units can ever fail."""

from collections.abc import Collection

import numpy as np

from gofdist.core.families.family import GeneralFit, Probabilities, from_hazard
from gofdist.core.fitting.solvers.model_terms import CURE
from gofdist.core.fitting.solvers.starts import Sketch, fit_line
from gofdist.core.laws.catalogue import POSITIVE
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.rows import Rows


class WeibullCure(GeneralFit):
    name = "weibull-cure"
    summary = "a share of the units fail as a Weibull, and the rest never do"
    parameter_names = ("shape", "scale", "share")
    groups = (("shape", "scale"),)
    logarithmic = True
    cost = 250.0

    @property
    def domains(self) -> tuple[tuple[float, float], ...]:
        return (POSITIVE, POSITIVE, (0.0, 1.0))

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        (shape, scale, share), (times, failed, survived) = held, Sketch.of(rows)
        # To start with, the units that outlast every failure are nearly all taken for cured.
        last = np.where(failed > 0, times, 0).max(axis=0)
        failures, cured = failed.sum(axis=0), (survived * (times >= last)).sum(axis=0)
        sketch = Sketch(np.minimum(times, last), failed, 0 * survived)
        watched = np.where(times < last, survived, 0).sum(axis=0)
        z = low = high = np.log(share)
        if np.isnan(share[0]):
            z, low, high = (
                np.log((failures + 0.5) / (failures + cured + 0.2 * watched + 0.6)),
                -50,
                0,
            )
        location, spread, found = fit_line(
            CURE,
            rows,
            np.log(scale),
            1 / shape,
            logarithmic=True,
            sketch=sketch,
            z=z,
            low=low,
            high=high,
            stride=1.0,
        )
        z = np.where(found.z > -1e-12, 0.0, found.z)
        return np.array([1 / spread, np.exp(location), np.exp(z)])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        shape, scale, share = parameters
        own = from_hazard(np.exp(shape * np.log(times / scale)))
        cdf = share * own.cdf
        log_sf = np.log1p(-cdf)
        if (late := cdf > 0.999).any():
            log_sf = np.where(late, self.law(parameters).log_sf(times), log_sf)
        return Probabilities(cdf, own.log_cdf + np.log(share), log_sf)

    def irregularity(self, free: Collection[str]) -> str:
        return "its share is fitted, and can land on its bound" if "share" in free else ""

    def boundary(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if "share" not in free or parameters[2, 0] != 1:
            return ""
        return (
            "The share that can fail lies on its boundary, 1: these data show no cured units, "
            "and the fit is the plain weibull's."
        )

    def refuses(self, rows: Rows, parameters: Floats, free: Collection[str]) -> Flags:
        return np.asarray(~((rows.count > 0) & ~rows.failed).any(axis=0) & bool(free))

    def objection(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if not self.refuses(rows, parameters, free)[0]:
            return ""
        return "every unit failed, so none can be cured: test weibull"
