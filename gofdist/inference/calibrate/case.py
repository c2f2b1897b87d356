"""Samples that are to get p-values, with all that resampling them takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Self

import numpy as np

from gofdist.core.designs.scheme import Scheme
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.cached import cached
from gofdist.core.numerics.streams import Streams, quick_generator
from gofdist.core.resampling.conditional import Conditional
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rounding import Direction, recorded
from gofdist.core.samples.rows import Records
from gofdist.core.statistics import Statistic, evaluate
from gofdist.inference.outcome import CONDITIONAL, EXACT
from gofdist.inference.request import Request


@dataclass(frozen=True)
class Case:
    plan: Scheme
    fitted: Fitted
    """One sample, unless `together`."""
    resampler: Resampler
    request: Request
    records: Records | None = None
    """What the samples hold, if that is not what their scheme usually gives."""
    resolution: float | None = None
    """The step to which simulated times are still to be rounded."""
    source: Fitted | None = None
    """A better fit to resample from."""
    truth: Law | None = None
    """A law to draw from in place of any fit."""
    way: str | None = None
    """The method of a shortcut, whose resampler only stands in for the sample's."""
    coarse: Fitted | None = None
    """The sample as such a shortcut groups it."""
    keys: Sequence[str] = ()
    """Seed the resamples of each sample, in place of the request's seed."""
    together: bool = False
    """Whether `fitted` holds any number of samples of a life test."""

    @property
    def failures(self) -> int:
        return int(self.fitted.batch.failures.max())

    @property
    def rows(self) -> int:
        """About how long a simulated sample is."""
        return self.resampler.rows

    @cached
    def law(self) -> Law:
        return self.truth or (self.source or self.fitted).first_law

    def unsuited(self, statistic: Statistic) -> str | None:
        timed = "counts" not in statistic.declaration.records
        if self.way and (statistic.declaration.code_hash or timed):
            return "the shortcuts for vast samples are not known to hold for this statistic."
        return statistic.declaration.unsuited(self.fitted.null, type(self.plan), self.records)

    def by(self, method: str) -> Self:
        if method == CONDITIONAL:
            return replace(self, resampler=Conditional(self.fitted.batch))
        return replace(self, truth=self.fitted.null.law) if method == EXACT else self

    def supposing(self, truth: Law) -> Self:
        """To draw from that law, on a stream apart from the test's own."""
        return replace(self, truth=truth, keys=[f"{self.request.seed}|supposed"])

    def draw(self, owners: Ints, first: int, size: int) -> Batch:
        """For each of those samples, `size` resamples from number `first` on.

        The streams ignore the times, so their unit does not matter.
        """
        keys = self.keys or [f"{self.request.seed}|test|{self.plan.name}|{self.plan.n}"]
        generators = [quick_generator(f"{keys[owner]}|{first}") for owner in owners.tolist()]
        if not self.together:
            return self.resampler.draw(self.law, generators[0], size)
        columns = np.repeat(owners, size)
        law = self.truth or self.fitted.null.family.law(self.fitted.parameters[:, columns])
        return self.resampler.draw(law, Streams(generators, columns), len(columns))

    def rounded(self, batch: Batch, step: float, direction: Direction = "nearest") -> Batch:
        positive = self.fitted.null.family.positive
        record = partial(recorded, resolution=step, direction=direction, positive=positive)
        return batch.recorded(record, self.plan.fixed_stop)

    def refit(self, batch: Batch) -> Fitted:
        if self.resolution is not None:
            batch = self.rounded(batch, self.resolution)
        # With keys, the law is another family's, or a study stores the result, which must not move.
        return self.fitted.again(batch, None if self.keys else self.law)

    def values(self, statistics: Sequence[Statistic], fitted: Fitted) -> Floats:
        """Of resamples, to compare with the sample's own."""
        values, null = evaluate(statistics, fitted), fitted.null
        if null.family.has_limits:  # the observed sample would have been refused for such a fit
            rows = null.rows_of(fitted.batch)
            values[:, null.family.runs_off(rows, fitted.parameters, null.free)] = np.nan
        if self.coarse is not None:
            # Less what grouping adds to the sample's value, so that they compare with it ungrouped.
            values -= [self._coarse_value(each) - self.own_value(each) for each in statistics]
        return values

    @cached
    def own_value(self) -> Callable[[Statistic], Floats]:
        return cache(lambda statistic: evaluate([statistic], self.fitted)[0])

    @cached
    def _coarse_value(self) -> Callable[[Statistic], Floats]:
        return cache(lambda statistic: evaluate([statistic], self.coarse or self.fitted)[0])
