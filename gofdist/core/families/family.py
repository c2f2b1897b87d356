"""What every null family provides."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, Literal, NamedTuple

import numpy as np

from gofdist.core.fitting.likelihood import Likelihood, may_have_maximum
from gofdist.core.fitting.profile.scales import Chart
from gofdist.core.fitting.solvers.unit_terms import EXTREME
from gofdist.core.laws import LAWS, Law, LawKind
from gofdist.core.laws.catalogue import POSITIVE, REAL
from gofdist.core.laws.notation import require_within
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.elementary import expm1, log
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rows import Rows
from gofdist.errors import unknown

LOCATIONS = ("loc", "threshold")
_DIFFERENCE = 1e-5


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
    logarithmic: bool = False
    """Whether ln x has a location and a scale, so that any power of a member is a member."""
    straight: bool = False
    """Whether `on_link_scale` is a straight line in ln x, so that the link solvers fit it."""
    cost: float = 50.0
    """Rough nanoseconds to fit and transform a unit. It sizes tasks, and changes no result."""
    tuned: bool = True
    """Whether it has a solver of its own."""
    ranked: bool = True
    """Whether `all`, and the search for a rival, take it unasked."""
    truncatable: bool = True
    """Whether one climb, from the fit that ignores it, can allow for right truncation."""
    has_limits: bool = False
    """Whether `runs_off` can be true."""
    link: int = EXTREME
    """The standard law of `on_link_scale`."""

    @property
    def domains(self) -> tuple[tuple[float, float], ...]:
        """The bounds of each parameter."""
        return tuple(REAL if name in LOCATIONS else POSITIVE for name in self.parameter_names)

    def domains_given(self, rows: Rows, estimate: Floats) -> tuple[tuple[float, float], ...]:
        """The bounds within which the intervals of one sample's fit are sought."""
        return self.domains

    def chart(self, estimate: Floats, last: float) -> Chart | None:
        """Only if its parameters cannot pass from every member to every other."""
        return None

    @property
    def kind(self) -> LawKind:
        return LAWS[self.name]

    @property
    def standard_law(self) -> Law:
        return Law(self.kind, (1.0,) * len(self.kind.shapes))

    @property
    def slowness(self) -> float:
        """How many times `cost` understates the time of a fit, as measured. Only for advice."""
        return 1.0

    @property
    def shape_matters(self) -> bool:
        """Whether, with every parameter fitted, null laws depend on the true shape."""
        return not self.is_pivotal(self.parameter_names)

    def is_pivotal(self, free: Collection[str]) -> bool:
        return self.groups is None or any(set(free) <= set(group) for group in self.groups)

    def keeps(self, change: Literal["shifts", "powers"], free: Collection[str]) -> bool:
        """Whether a change of unit, with such a change of time, moves those parameters as any
        change of their values does. A statistic that it leaves alone then depends on none."""
        if change == "shifts":
            return set(free) <= {"scale", *LOCATIONS}
        return set(free) <= {"scale", *(self.parameter_names[:1] if self.logarithmic else ())}

    def require_allowed(self, name: str, value: float) -> None:
        if name not in self.parameter_names:
            raise unknown(f"parameter of {self.name}", name, self.parameter_names)
        domain = self.domains[self.parameter_names.index(name)]
        require_within(f"the {name} of {self.name}", value, domain)

    @abstractmethod
    def fit(self, batch: Batch) -> Floats:
        """Censored maximum-likelihood estimates; NaN where none exists or none was found."""

    @abstractmethod
    def fit_rows(self, rows: Rows) -> Floats:
        """The same for general rows, of which `fit` is the fast case."""

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        """All the parameters, with those estimated whose row in `held` is NaN."""
        assert len(held) == 1, "a family of several parameters must say how"
        return self.fit_rows(rows)

    @abstractmethod
    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        """The probability transform of `times`."""

    def log_sf(self, times: Floats, parameters: Floats) -> Floats:
        return self.probabilities(times, parameters).log_sf

    def score(self, times: Floats, parameters: Floats) -> Floats:
        """The gradient of the log-density, with a row for each parameter. Here by differences."""
        scale = dict(zip(self.parameter_names, parameters, strict=True)).get("scale", 1.0)
        slopes = []
        for i, (name, domain) in enumerate(zip(self.parameter_names, self.domains, strict=True)):
            unit = scale if name in LOCATIONS else 1.0 if domain == REAL else parameters[i]
            step = _DIFFERENCE * unit * (np.arange(len(parameters)) == i)
            above, below = (self.law(parameters + h).log_pdf(times) for h in (step, -step))
            slopes.append((above - below) / (2 * step[i]))
        return np.array(slopes)

    def on_link_scale(self, times: Floats, parameters: Floats) -> Floats:
        """The logarithm of the cumulative hazard, unless the family has a link of its own."""
        _, log_cdf, log_sf = self.probabilities(times, parameters)
        return np.where(log_cdf < -30, log_cdf, np.log(-log_sf))

    def shape_for(self, spread: Floats) -> Floats:
        """If it is `logarithmic`: the shape for a spread of ln x; its own inverse."""
        return 1 / spread

    def stretched(self, parameters: Floats, factor: Floats) -> Floats:
        """Those of the law whose times are so many times as long."""
        timed = np.isin(self.parameter_names, ["scale", *LOCATIONS])
        return np.where(timed[:, None], parameters * factor, parameters)

    def law(self, parameters: Floats) -> Law:
        named: dict[str, Any] = dict(zip(self.parameter_names, parameters, strict=True))
        shapes = tuple(named[name] for name in self.kind.shapes)
        return Law(self.kind, shapes, named.get("scale", 1.0), named.get(self.kind.loc_name, 0.0))

    def parameters_of(self, law: Law) -> Floats:
        named = dict(zip(law.kind.shapes, law.shapes, strict=True), scale=law.scale)
        named[law.kind.loc_name] = law.loc
        return np.array([named[name] for name in self.parameter_names], dtype=float)

    def log_likelihood(self, batch: Batch, parameters: Floats) -> Floats:
        """Without the combinatorial constant, which is the same for every family."""
        return Likelihood(self, batch.rows())(parameters)

    def for_statistics(self, batch: Batch, parameters: Floats, free: Collection[str]) -> Floats:
        """The member that statistics compare samples with: the fit, unless it is degenerate."""
        return parameters

    def irregularity(self, free: Collection[str]) -> str:
        """Why the usual large-sample theory does not hold for a fit of those, if it does not."""
        return ""

    def runs_off(self, rows: Rows, parameters: Floats, free: Collection[str]) -> Flags:
        """Which fits stand at a limit of the family, toward which the likelihood kept rising."""
        return np.zeros(parameters.shape[1], bool)

    def refuses(self, rows: Rows, parameters: Floats, free: Collection[str]) -> Flags:
        """Which samples a test would refuse, though they have a fit."""
        return self.runs_off(rows, parameters, free)

    # The next three speak of one sample and its fit, which may be NaN. Empty is nothing to say.
    def objection(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        """Why the family cannot suit it."""
        return ""

    def boundary(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        """A sentence on an estimate that lies on its boundary."""
        return ""

    def caveat(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        """A sentence on anything else that a user should know of the fit."""
        return ""


class GeneralFit(Family):
    """A family with one way to fit, whatever the censoring and whatever is held."""

    def fit(self, batch: Batch) -> Floats:
        rows = batch.rows()
        possible = may_have_maximum(rows, len(self.parameter_names))
        return np.where(possible, self.fit_rows(rows), np.nan)

    def fit_rows(self, rows: Rows) -> Floats:
        shape = len(self.parameter_names), rows.count.shape[1]
        return self.fit_holding(rows, np.full(shape, np.nan))


def from_hazard(hazard: Floats, factor: Floats | float = 1.0) -> Probabilities:
    """From cumulative hazards, which are `hazard` times a factor for each sample."""
    shape = np.broadcast(hazard, factor).shape or (1,)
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
