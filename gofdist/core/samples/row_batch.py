"""A batch of general rows. Every other batch is a case of it."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.batch import Batch, Terms
from gofdist.core.samples.rows import Rows


@dataclass(frozen=True, eq=False)
class RowBatch(Batch):
    """`times` are when each row was last seen, and ascend; at a tie, failures come first.

    Samples differ in length, so the last rows of a column may count no units. `edf` and `terms`
    mean something only where every failure's time is known, and `edf` only without late entry.
    """

    held: Rows

    @classmethod
    def of(cls, n: int, rows: Rows, *, mirrored: bool = False) -> Self:
        """From rows in any order. A field that all samples share needs no axis for them."""
        given = Rows(**{field.name: getattr(rows, field.name) for field in fields(Rows)})
        # Sorting is quickest with each sample in one stretch of memory.
        shape = np.broadcast_shapes((1, 1), *(array.T.shape for array in given.arrays().values()))
        loose = given.map(lambda array: np.broadcast_to(array.T, shape))
        used = loose.count > 0
        # The least nudge orders a tie: failed before it, failed at it, outlived it.
        nudged = np.nextafter(loose.times, np.where(loose.failed, loose.lower, np.inf))
        order = np.argsort(np.where(used, nudged, np.inf), axis=1)[:, : used.sum(axis=1).max()]
        flat = (order + shape[1] * np.arange(shape[0])[:, None]).T.copy()

        def in_order(array: NDArray[Any]) -> NDArray[Any]:
            kind = np.int64 if array is loose.level else float
            if not any(array.strides):
                return np.full(flat.shape, array[0, 0], kind)
            return np.asarray(np.ravel(array).take(flat), kind)

        held, times = loose.map(in_order), in_order(loose.times)
        unused = held.count == 0
        stop = np.where(unused, -np.inf, times).max(axis=0)
        fillers = (held.entry, -np.inf), (held.lower, stop), (held.upper, np.inf), (times, stop)
        for array, filler in (*fillers, (held.until, np.inf)):
            if array is not None:
                np.copyto(array, filler, where=unused)
        failures = np.where(held.failed, held.count, 0).sum(axis=0).astype(np.int64)
        return cls(n, times, failures, stop, failures == n, held, mirrored=mirrored)

    @classmethod
    def unsorted(cls, n: int, rows: Rows) -> Self:
        """For samples with covariates, whose order is that of their residuals, and so must wait."""
        failures = np.einsum("ib,ib->b", rows.count, rows.failed).astype(np.int64)
        return cls(n, rows.times, failures, rows.times.max(axis=0), failures == n, rows)

    def rows(self) -> Rows:
        return self.held

    @property
    def needs_rows(self) -> bool:
        return not self.held.right_censored

    @property
    def late(self) -> bool:
        return bool(self.held.late.any())

    def _terms(self) -> Terms:
        count = self.held.count
        failed, right = count * self.held.exact, count * ~self.held.failed
        return Terms(self.times, failed, right, count - failed - right)

    def recorded(self, record: Callable[[Floats], Floats], stop_time: float | None) -> Self:
        rows = self.held
        times = np.clip(record(self.times), rows.entry, rows.until)
        lower, upper = (np.where(rows.exact, times, bound) for bound in (rows.lower, rows.upper))
        return self.of(self.n, replace(rows, lower=lower, upper=upper), mirrored=self.mirrored)
