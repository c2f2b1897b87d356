"""The likelihood of many samples, for a law whose functions are dear."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.samples.rows import Rows

if TYPE_CHECKING:
    from gofdist.core.families.family import Family


class PackedLikelihood(Likelihood):
    """Keeps each sample in a column, so that work on its parameters is done once, not for each row.

    It adds the same terms in the same order, and so gives the same bits, which stores rely on.
    """

    def __init__(self, family: "Family", rows: Rows) -> None:
        super().__init__(family, rows)
        self._size = rows.count.shape[1]
        several = self._parts if self._size > 1 else ()
        self._blocks = [self._block(*part) for part in several if part[1].size]

    def __call__(self, parameters: Floats) -> Floats:
        if not self._blocks:
            return super().__call__(parameters)
        total, parameters = np.zeros(self._size), np.ascontiguousarray(parameters)
        with np.errstate(all="ignore"):
            for term, count, times, padding in self._blocks:
                logs = np.multiply(count, term(times, parameters), order="C")
                logs.put(padding, 0.0)
                total += logs.sum(axis=0)
        return total

    def of(self, samples: Ints) -> "PackedLikelihood":
        return PackedLikelihood(self._family, self._rows.samples(samples))

    def _block(
        self, term: Callable[..., Floats], sample: Ints, count: Floats, times: Floats
    ) -> tuple[Callable[..., Floats], Floats, Floats, Ints]:
        """A short column is padded with its last time, which counts for nothing."""
        lengths = np.bincount(sample, minlength=self._size)
        order, ends = np.argsort(sample, kind="stable"), np.cumsum(lengths)
        depth = np.arange(lengths.max())[:, None]
        at = order[np.minimum(ends - lengths + depth, ends - 1)]
        return term, count[at], times.take(at, axis=1), np.flatnonzero(depth >= lengths)
