"""What every null family provides."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from gofdist.core.batch import Batch, Rows
from gofdist.core.families.likelihood import Likelihood
from gofdist.core.families.location_scale_fit import EXTREME
from gofdist.core.families.optimiser import maximise
from gofdist.core.laws import LAWS, Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import expm1, log
from gofdist.errors import InputError, unknown

POSITIVE, REAL = (0.0, np.inf), (-np.inf, np.inf)


class Probabilities(NamedTuple):
    """F, ln F and ln(1 − F). The logarithms stay finite where F rounds to 0 or 1."""

    cdf: Floats
    log_cdf: Floats
    log_sf: Floats


class Family(ABC):
    """A null family. `parameters` has a row for each name, and may have a column per sample."""

    name: str
    summary: str
    parameter_names: tuple[str, ...] = ("shape", "scale")
    positive: bool = True
    """Whether the family lives on positive times."""
    groups: tuple[tuple[str, ...], ...] | None = None
    """Sets of parameters that a change in the scale of time can take to any values, while the
    others stay. A fit of some of one set leaves a null law that depends on none of them.
    None is one set of all."""
    cost: float = 50.0
    """Rough nanoseconds to fit and transform one unit, for sizing tasks."""
    link: int = EXTREME
    """The standard law of `on_link_scale`."""

    @property
    def domains(self) -> tuple[tuple[float, float], ...]:
        """The bounds of each parameter."""
        return tuple(REAL if name == "loc" else POSITIVE for name in self.parameter_names)

    @property
    def standard_law(self) -> Law:
        kind = LAWS[self.name]
        return Law(kind, (1.0,) * len(kind.shapes))

    @property
    def shape_matters(self) -> bool:
        """Whether, with every parameter fitted, null laws depend on the true shape."""
        return not self.is_pivotal(self.parameter_names)

    def is_pivotal(self, free: Collection[str]) -> bool:
        return self.groups is None or any(set(free) <= set(group) for group in self.groups)

    def require_allowed(self, name: str, value: float) -> None:
        if name not in self.parameter_names:
            raise unknown(f"parameter of {self.name}", name, self.parameter_names)
        low, high = self.domains[self.parameter_names.index(name)]
        if not low < value <= high or value == np.inf:
            bounds = [f"above {low:g}"] * (low > -np.inf) + [f"at most {high:g}"] * (high < np.inf)
            expected = " and ".join(bounds) or "finite"
            raise InputError(f"the {name} of {self.name} must be {expected}, not {value:g}.")

    @abstractmethod
    def fit(self, batch: Batch) -> Floats:
        """Censored maximum-likelihood estimates; NaN where none exists or none was found."""

    @abstractmethod
    def fit_rows(self, rows: Rows) -> Floats:
        """The same for general rows, of which `fit` is the fast case."""

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        """All the parameters, with those estimated whose row in `held` is NaN."""
        start = np.nan_to_num(self.fit_rows(rows), nan=1.0)
        free = np.flatnonzero(np.isnan(held[:, 0])).tolist()
        return maximise(self, rows, np.where(np.isnan(held), start, held), free)

    @abstractmethod
    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        """The probability transform of `times`."""

    @abstractmethod
    def score(self, times: Floats, parameters: Floats) -> Floats:
        """The gradient of the log-density, with a row for each parameter."""

    def on_link_scale(self, times: Floats, parameters: Floats) -> Floats:
        """The logarithm of the cumulative hazard, unless the family has a link of its own."""
        _, log_cdf, log_sf = self.probabilities(times, parameters)
        return np.where(log_cdf < -30, log_cdf, np.log(-log_sf))

    def law(self, parameters: Floats) -> Law:
        named: dict[str, Any] = dict(zip(self.parameter_names, parameters, strict=True))
        scale, loc = named.pop("scale", 1.0), named.pop("loc", 0.0)
        return Law(LAWS[self.name], tuple(named.values()), scale, loc)

    def parameters_of(self, law: Law) -> Floats:
        named = dict(zip(law.kind.shapes, law.shapes, strict=True), scale=law.scale, loc=law.loc)
        return np.array([named[name] for name in self.parameter_names], dtype=float)

    def log_likelihood(self, batch: Batch, parameters: Floats) -> Floats:
        """Without the combinatorial constant, which is the same for every family."""
        return Likelihood(self, batch.rows())(parameters)


def from_hazard(hazard: Floats, factor: Floats | float = 1.0) -> Probabilities:
    """From cumulative hazards, which are `hazard` times a factor for each sample."""
    shape = np.broadcast_shapes(np.shape(hazard), np.shape(factor)) or (1,)
    rows = np.ascontiguousarray(hazard, dtype=float).reshape(-1, shape[-1])
    return Probabilities(*_from_hazard(rows, factor + np.zeros(shape[-1])).reshape(3, *shape))


@compiled
def _from_hazard(hazard: Floats, factor: Floats) -> Floats:
    out = np.empty((3, *hazard.shape))
    for i in range(len(hazard)):
        cdf, log_cdf, log_sf = out[0, i], out[1, i], out[2, i]
        for b in range(factor.size):
            log_sf[b] = -hazard[i, b] * factor[b]
            cdf[b] = 0.0 - expm1(log_sf[b])
        for b in range(factor.size):
            log_cdf[b] = log(cdf[b]) if cdf[b] >= 1e-307 else -np.inf if cdf[b] >= 0 else np.nan
    return out
