"""The general sample: rows of (entry, lower, upper, count). Every other batch is a case of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gofdist.core.batch import Batch, Rows, Terms
from gofdist.core.numerics.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class RowBatch(Batch):
    """`times` are when each row was last seen, and ascend; at a tie, failures come first.

    Samples differ in length, so the last rows of a column may count no units. `edf` and `terms`
    mean something only where every failure's time is known, and `edf` only without late entry.
    """

    held: Rows

    @classmethod
    def of(cls, n: int, entry: Floats, lower: Floats, upper: Floats, count: Floats) -> Self:
        """From arrays with a sample to each row, in any order, which broadcast together."""
        entry, lower, upper, count = np.atleast_2d(*np.broadcast_arrays(entry, lower, upper, count))
        failed, used = upper < np.inf, count > 0
        times = np.where(failed, upper, lower)
        # The least nudge orders a tie: failed before it, failed at it, outlived it.
        nudged = np.nextafter(times, np.where(failed, lower, np.inf))
        order = np.argsort(np.where(used, nudged, np.inf), axis=1)[:, : used.sum(axis=1).max()]
        flat = (order + times.shape[1] * np.arange(len(times))[:, None]).T.copy()
        entry, lower, upper, count, times = (
            np.ravel(column).take(flat).astype(float, copy=False)
            if any(column.strides)
            else np.full(flat.shape, column[0, 0], float)
            for column in (entry, lower, upper, count, times)
        )
        unused = count == 0
        stop = np.where(unused, -np.inf, times).max(axis=0)
        for column, filler in ((entry, -np.inf), (lower, stop), (upper, np.inf), (times, stop)):
            np.copyto(column, filler, where=unused)
        failures = np.where(upper < np.inf, count, 0).sum(axis=0).astype(np.int64)
        return cls(n, times, failures, stop, failures == n, Rows(entry, lower, upper, count))

    def rows(self) -> Rows:
        return self.held

    @cached_property
    def exact(self) -> Flags:
        return np.asarray(self.held.lower == self.held.upper)

    @cached_property
    def late(self) -> bool:
        return bool(self.held.entry.max() > -np.inf)

    @cached_property
    def right_censored(self) -> bool:
        """Whether every unit was watched from new, and every failure seen."""
        return not self.late and bool((self.exact | (self.held.upper == np.inf)).all())

    @cached_property
    def edf(self) -> Floats:
        _, failed, right, _ = self.terms()
        at_risk = np.cumsum((failed + right)[::-1], axis=0)[::-1]
        with np.errstate(divide="ignore"):
            log_survival = np.cumsum(np.log1p(-failed / np.maximum(at_risk, 1)), axis=0)
        return np.vstack([np.zeros(self.size), -np.expm1(log_survival)])

    def total_time(self) -> Floats:
        return np.asarray(np.einsum("ib,ib->b", self.held.count, self.times))

    def terms(self) -> Terms:
        count = self.held.count
        failed, right = count * self.exact, count * (self.held.upper == np.inf)
        return Terms(self.times, failed, right, count - failed - right)


class LimitBatch(RowBatch):
    """Values that are censored only on the left."""
