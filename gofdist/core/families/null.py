"""The hypothesis that a sample comes from a family, of which some parameters may be known."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from gofdist.core.covariates.relation import Relation
from gofdist.core.families.estimators import (
    MLE,
    MPS,
    RANK_REGRESSION,
    find_estimator,
    regress,
    spacing_rows,
)
from gofdist.core.families.family import LOCATIONS, Family
from gofdist.core.families.general import AnyFamily
from gofdist.core.fitting.likelihood import may_have_maximum
from gofdist.core.fitting.solvers.general import maximise_firmly
from gofdist.core.laws import Law
from gofdist.core.names import spell_call, spell_number
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows
from gofdist.errors import InputError

_LEAST_LISTED = 1e-9


@dataclass(frozen=True)
class Null:
    """A family to fit, with `law` the member to simulate; or, unless `fit`, that very law."""

    family: Family
    law: Law
    fit: bool = True
    fixed: tuple[str, ...] = ()
    """The parameters that a fit holds at the values of `law`. Never all of them."""
    estimator: str = MLE
    relation: Relation | None = field(default=None, compare=False)
    """With covariates: what the logarithm of the scale is linear in."""

    @classmethod
    def of(cls, family: Family) -> "Null":
        """The fitted family, simulated with unit parameters."""
        return cls(family, family.standard_law)

    def by(self, estimator: str) -> "Null":
        chosen = replace(self, estimator=find_estimator(estimator, self.family))
        if chosen.estimator != MLE and not self.fit:
            raise InputError(f"{self.name} is fully specified, so it takes no estimator.")
        return chosen

    def holding(self, values: Mapping[str, float]) -> "Null":
        """With these parameters known too. If none is then left to fit, it is fully specified."""
        family, names = self.family, self.family.parameter_names
        for name, value in values.items():
            family.require_allowed(name, value)
        stated = dict(zip(names, family.parameters_of(self.law).tolist(), strict=True))
        law = family.law(np.array([values.get(name, stated[name]) for name in names], float))
        if np.isnan(law.quantile(0.0)):
            raise InputError(f"the {family.name} family has no member {law.name}.")
        fixed = tuple(name for name in names if name in values or name not in self.free)
        return Null(family, law, False) if fixed == names else Null(family, law, True, fixed)

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The parameters that are estimated."""
        return tuple(n for n in self.family.parameter_names if self.fit and n not in self.fixed)

    @cached_property
    def held(self) -> dict[str, float]:
        """The others, with their values."""
        stated = zip(self.family.parameter_names, self.family.parameters_of(self.law), strict=True)
        return {name: float(value) for name, value in stated if name not in self.free}

    @cached_property
    def shape_matters(self) -> bool:
        """Whether the null law of a fitted EDF statistic depends on the true parameters."""
        return not self.family.is_pivotal(self.free)

    @cached_property
    def name(self) -> str:
        """The canonical spelling."""
        plain = self.fit and not self.shape_matters and self.by(MLE) == Null.of(self.family)
        return self.family.name if plain else self.law.name

    @cached_property
    def label(self) -> str:
        """What is hypothesised, whichever member is simulated: `weibull(shape=2 held)`."""
        held = ", ".join(f"{name}={spell_number(value)}" for name, value in self.held.items())
        fitted = spell_call(self.family.name, [f"{held} held"] if held else [])
        return fitted if self.fit else self.law.name

    @property
    def width(self) -> int:
        """How many numbers are estimated."""
        return len(self.free) + (len(self.relation.names) if self.relation else 0)

    def given(self, relation: Relation) -> "Null":
        """With a scale that follows those covariates."""
        name, opening = self.family.name, "covariates act on a scale that is fitted"
        if "scale" not in self.family.parameter_names:
            raise InputError(f"{opening}, and {name} has no one scale.")
        if "scale" not in self.free or set(self.fixed) & set(LOCATIONS):
            raise InputError(f"{opening}: give the {name} family, and hold no more than a shape.")
        if self.estimator != MLE:
            raise InputError(f"covariates are fitted by maximum likelihood: use {MLE}.")
        return replace(self, relation=relation)

    def estimate(self, batch: Batch, drawn_from: Law | None = None) -> Floats:
        """The search may start at `drawn_from`, a member. That alters the last digits."""
        family = self.family
        if not self.fit:
            return np.repeat(family.parameters_of(self.law)[:, None], batch.size, axis=1)
        if self.estimator == RANK_REGRESSION:
            found = regress(family, batch, held := self.pattern(batch.size))
            found = np.where(np.isnan(held), found, held)
            return np.where(batch.failures >= len(self.free), found, np.nan)
        if batch.needs_rows and batch.rows().truncated.any():
            return self._estimate_truncated(batch)
        fit_holding, near = family.fit_holding, False
        if drawn_from is not None and isinstance(family, AnyFamily):
            fit_holding, near = partial(family.fit_near, law=drawn_from), True
        if not (self.fixed or near or batch.needs_rows or self.estimator == MPS):
            return family.fit(batch)
        rows = self.rows_of(batch)
        if self.fixed or near:
            held = self.pattern(batch.size)
            found = np.where(np.isnan(held), fit_holding(rows, held), held)
        else:
            found = family.fit_rows(rows)
        return np.where(may_have_maximum(rows, len(self.free)), found, np.nan)

    def require_truncatable(self) -> None:
        if self.fit and not self.family.truncatable:
            raise InputError(
                f"{self.family.name} cannot be fitted to a right-truncated list, since its search "
                "does not allow for that. A member with stated parameters can be tested."
            )

    def _estimate_truncated(self, batch: Batch) -> Floats:
        """The likelihood often keeps rising with the scale, as the share that is listed falls."""
        self.require_truncatable()
        family, rows = self.family, batch.rows()
        if family.straight and not self.fixed:
            found = family.fit_rows(rows)
        else:
            start = self.estimate(RowBatch.of(batch.n, replace(rows, until=None)))
            free = [family.parameter_names.index(name) for name in self.free]
            found = maximise_firmly(family, rows, start, free)
        listed = family.probabilities(rows.times.max(axis=0), found).cdf > _LEAST_LISTED
        return np.where(listed & may_have_maximum(rows, len(self.free)), found, np.nan)

    def rows_of(self, batch: Batch) -> Rows:
        """Those whose likelihood the fit maximises."""
        return spacing_rows(batch) if self.estimator == MPS else batch.rows()

    def pattern(self, size: int) -> Floats:
        """The parameters of `size` samples before any fit: NaN where they are free."""
        values = [[self.held.get(name, np.nan)] for name in self.family.parameter_names]
        return np.repeat(values, size, axis=1)
