"""A batch with its fit, and the work that several statistics share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from gofdist.core.families import Null, Probabilities
from gofdist.core.families.estimators import MLE
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.numerics.cached import cached
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import TIME_RANGE
from gofdist.core.samples.rows import Rows

Shared = TypeVar("Shared")


class Fitted:
    """Each piece is computed on first use, once for the batch."""

    def __init__(self, batch: Batch, null: Null, drawn_from: Law | None = None) -> None:
        self.batch = batch
        self.null = null
        self._drawn_from = drawn_from
        self._shared: dict[Callable[..., Any], Any] = {}

    def again(self, batch: Batch, drawn_from: Law | None = None) -> "Fitted":
        """The same fit of other samples, which are much like these."""
        return Fitted(batch, self.null, drawn_from)

    @property
    def as_given(self) -> Batch:
        """`batch`, unless that holds residuals."""
        return self.batch

    @property
    def unit_by_unit(self) -> "Fitted":
        """For a statistic that needs a time for each unit."""
        return self

    @cached
    def parameters(self) -> Floats:
        with np.errstate(all="ignore"):
            return self.null.estimate(self.batch, self._drawn_from)

    @property
    def by_likelihood(self) -> "Fitted":
        """The maximum-likelihood fit, which AIC, intervals and likelihood ratios need."""
        return self if self.null.estimator == MLE else self.shared(_by_likelihood)

    @cached
    def unfitted(self) -> Flags:
        """Where the fit failed or does not exist."""
        return np.asarray(~np.isfinite(self.parameters).all(axis=0))

    @cached
    def law(self) -> Law:
        """The fitted laws, to resample from. The null's own law stands in for a failed fit."""
        stand_in = self.null.family.parameters_of(self.null.law)[:, None]
        return self.null.family.law(np.where(self.unfitted, stand_in, self.parameters))

    @property
    def first_law(self) -> Law:
        return self.null.family.law(self.parameters[:, 0])

    @cached
    def testable(self) -> Flags:
        """Of samples with a time for each failure: those that a test would not refuse."""
        batch, null = self.batch, self.null
        least = TIME_RANGE[0] if null.family.positive else -TIME_RANGE[1]
        in_range = (batch.times[0] >= least) & (batch.times[-1] <= TIME_RANGE[1])
        refused = null.fit and null.family.refuses(null.rows_of(batch), self.parameters, null.free)
        return np.asarray(in_range & (batch.failures > len(null.free)) & np.logical_not(refused))

    @property
    def named(self) -> dict[str, float]:
        """The parameters of the first sample, which for a user's is the only one."""
        names = self.null.family.parameter_names
        return dict(zip(names, self.parameters[:, 0].tolist(), strict=True))

    @cached
    def log_likelihood(self) -> float:
        """Of the first sample, at its maximum."""
        return float(self.null.family.log_likelihood(self.batch, self.by_likelihood.parameters)[0])

    @property
    def aic(self) -> float:
        return 2 * self.null.width - 2 * self.log_likelihood

    @cached
    def compared(self) -> Floats:
        """The parameters that statistics use, which differ only where the fit is degenerate."""
        with np.errstate(all="ignore"):
            return self.null.family.for_statistics(self.batch, self.parameters, self.null.free)

    @cached
    def at_times(self) -> Probabilities:
        return self.null.family.probabilities(self.batch.times, self.compared)

    @cached
    def at_stop(self) -> Probabilities:
        return self.null.family.probabilities(self.batch.stop, self.compared)

    @cached
    def objection(self) -> str:
        """Of a batch of one: why its family cannot suit it, if it cannot."""
        return self._ask(self.null.family.objection)

    @cached
    def boundary(self) -> str:
        """Of a batch of one: a sentence on an estimate that lies on its boundary, if one does."""
        return self.by_likelihood._ask(self.null.family.boundary)

    @property
    def remarks(self) -> list[str]:
        """All that a user should be told of that fit."""
        whose = "" if self.null.estimator == MLE or not self.boundary else "By maximum likelihood: "
        return list(filter(None, (whose + self.boundary, self._ask(self.null.family.caveat))))

    def _ask(self, question: Callable[[Rows, Floats, tuple[str, ...]], str]) -> str:
        if not self.null.fit:
            return ""
        with np.errstate(all="ignore"):
            return question(self.null.rows_of(self.batch), self.parameters, self.null.free)

    def shared(self, work: Callable[["Fitted"], Shared]) -> Shared:
        if work not in self._shared:
            self._shared[work] = work(self)
        return cast(Shared, self._shared[work])


def _by_likelihood(fitted: Fitted) -> Fitted:
    return Fitted(fitted.batch, fitted.null.by(MLE))
