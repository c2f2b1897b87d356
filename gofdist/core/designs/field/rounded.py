"""Times that are recorded to a step."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from gofdist.core.designs.scheme import Scheme, Stated
from gofdist.core.laws import Law
from gofdist.core.resampling.episodes import Episodes
from gofdist.core.resampling.random_ends import CountedEnds
from gofdist.core.resampling.recorders import AtLimits, exactly
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.rounded import Cells
from gofdist.core.resampling.watches import Watches
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.lifetimes import Lifetimes, require_few_enough
from gofdist.core.samples.rounding import Direction, recorded
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, ONE_EACH, Rows
from gofdist.errors import InputError
from gofdist.options import option


@dataclass(frozen=True)
class Rounded(Scheme):
    """Failures until a stop time, each known to within a step.

    Any sample can be rounded, so this is never recognised: its user gives the step.
    """

    name = "rounded"
    summary = "a failure is known to within one step"
    noun = " times"
    records = "counts"
    settings = ("resolution", "rounded")
    takes = ("stop_time",)

    stop_time: float = np.inf
    resolution: float = 0.1
    rounded: Direction = "nearest"
    positive: bool = True

    @property
    def cells(self) -> Cells:
        return Cells(self.resolution, self.rounded, self.positive, self.stop_time)

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n, np.inf if observed == 1 else float(reference.quantile(observed)))

    @classmethod
    def implied_keys(cls, spec: Mapping[str, Any]) -> dict[str, Any]:
        if spec["resolution"] is None:
            raise InputError("rounded needs resolution, the step to which times are recorded.")
        whole = {} if spec["observed"] or spec["stop_time"] else {"observed": 1}
        return {"rounded": spec["rounded"] or "nearest", **whole}

    def configured(self, settings: Mapping[str, Any], *, positive: bool) -> Self:
        return replace(self, **settings, positive=positive)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        lifetimes = law.draw(rng, size, self.n).T
        failed = lifetimes <= self.stop_time
        lower, upper = self.cells.holding(lifetimes)
        lower, upper = np.where(failed, lower, self.stop_time), np.where(failed, upper, np.inf)
        return RowBatch.of(self.n, Rows(FROM_NEW, lower, upper, ONE_EACH))

    def stated(self) -> Stated:
        return Stated(resolution=self.resolution, rounded=self.rounded)

    def with_times(self, batch: Batch) -> Batch:
        return self.cells.at_middles(batch)

    def as_written(self, batch: Batch) -> Rows:
        """With the multiple of the step that a user's file has for each failure."""
        rows = self.with_times(batch).rows()
        times = recorded(rows.lower, self.resolution, self.rounded, positive=False)
        lower, upper = (np.where(rows.failed, times, bound) for bound in (rows.lower, rows.upper))
        return replace(rows, lower=lower, upper=upper)

    @classmethod
    def over(
        cls, plan: Scheme, units: Lifetimes, step: float, direction: Direction, *, positive: bool
    ) -> Self:
        """For a sample of that plan, whose last watch may have cut a cell short."""
        if not units.exact.any():
            raise InputError(
                f"no failure has a time of its own to round: leave out {option('resolution')}."
            )
        uncut, stop = cls(units.n, np.inf, step, direction, positive), plan.last_watched(units)
        lower = np.where(units.exact, uncut.cells.bounds(units.times)[0], units.lower)
        return replace(uncut, stop_time=stop) if stop > lower[units.failed].max() else uncut

    def intervals(self, units: Lifetimes) -> Lifetimes:
        """With each time of failure as the interval that it stands for."""
        lower, upper = self.cells.bounds(units.times)
        units.refuse(
            units.exact & (upper <= np.maximum(units.entry, 0 if self.positive else -np.inf)),
            f"cannot have been rounded {self.rounded}: the unit would have failed before it was "
            "watched.",
        )
        lower = np.where(units.exact, np.maximum(lower, units.entry), units.lower)
        upper = np.clip(upper, None, units.until)
        return replace(units, lower=lower, upper=np.where(units.exact, upper, units.upper)).merged()

    def resampler(self, units: Lifetimes, batch: Batch, law: Law) -> Resampler:
        """`units` are as recorded, and `batch` holds their intervals."""
        if (units.bounded != units.left).any():
            return Episodes(batch.rows().samples(0))
        record = partial(self.cells.record, AtLimits(units) if units.left.any() else exactly)
        if not units.right_censored:
            return Watches(units, record)
        if table := self.cells.table(batch.rows().samples(0)):
            return table
        require_few_enough(units.failures)
        return CountedEnds(units, record)
