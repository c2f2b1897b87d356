"""Many resamples of one randomly censored sample, in which only the failures need sorting."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gofdist.core.batch import FlaggedBatch, kaplan_meier
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.compiled import compiled
from gofdist.core.numerics.uniforms import log_uniforms
from gofdist.core.tallied import TalliedBatch

_PARTS = 2048
_LANES = 64
_GREATEST_HAZARD = np.array([37.0])
"""That a draw can have."""


class Tallying:
    """Gives the samples of `Random.resample`, from the same random numbers."""

    def __init__(self, sample: FlaggedBatch, law: Law) -> None:
        ended = sample.failed[:, 0] == 0
        times, cdf = sample.times[ended, 0], kaplan_meier(1 - sample.failed)[1:, 0][ended]
        last = np.diff(times, append=np.inf) > 0
        # The last place is a watch with no end. A unit that never fails leaves it at the stop.
        self._n, self._cdf = sample.n, np.append(cdf[last], np.inf)
        self._ends = np.append(times[last], sample.stop)
        # A table of equal parts of (0, 1) says where a search starts (Chen and Asau 1974).
        parts = max(_PARTS, 1 << len(self._cdf).bit_length())  # so that it multiplies exactly
        self._starts = np.searchsorted(self._cdf, np.arange(parts) / parts, "right")
        # Where a law is drawn by its hazards, only those of the failures need turning into times.
        self._law = law
        self._as_hazards = law.kind.draw is None and law.from_hazard(_GREATEST_HAZARD)[0] < np.inf
        limits = -law.log_sf(times[last]) if self._as_hazards else times[last]
        self._limits = np.append(limits, np.finfo(float).max)

    def draw(self, rng: np.random.Generator, size: int) -> Callable[[], TalliedBatch]:
        """Takes its random numbers now, and leaves the rest for any thread to do."""
        shape = self._n, size
        drawn = log_uniforms(rng, shape) if self._as_hazards else self._law.draw(rng, *shape)
        return partial(self._censor, np.ascontiguousarray(drawn), rng.random(shape))

    def _censor(self, drawn: Floats, levels: Floats) -> TalliedBatch:
        n, size = drawn.shape
        failed, survived = np.empty((size, n + 1)), np.empty((len(self._ends), size))
        failures, sign = np.zeros(size, np.int64), -1.0 if self._as_hazards else 1.0
        tables = self._starts, self._cdf, self._limits
        most = _tally(drawn, sign, levels, *tables, failed, failures, survived)
        times = failed[:, :most].copy()
        times.sort(axis=1)
        if self._as_hazards:
            times = self._law.from_hazard(np.where(times < np.inf, times, 1.0))
        return TalliedBatch.with_failures(n, times, failures, self._ends[:, None], survived)


@compiled
def _tally(
    drawn: Floats,
    sign: float,
    levels: Floats,
    starts: Ints,
    cdf: Floats,
    limits: Floats,
    failed: Floats,
    failures: Ints,
    survived: Floats,
) -> int:
    """Each sample's failures go to the front of its row of `failed`, which infinities fill out to
    the most that any has. Gives that number, or 1."""
    n, size = drawn.shape
    parts, most = float(len(starts)), 1
    counts = np.empty((_LANES, len(limits)), np.int32)
    for first in range(0, size, _LANES):
        lanes = min(_LANES, size - first)
        counts[:] = 0
        for i in range(n):
            for lane in range(lanes):
                b = np.uint64(first + lane)
                level, life = levels[i, b], sign * drawn[i, b]
                at = np.uint64(starts[np.uint64(np.int64(level * parts))])
                while cdf[at] <= level:
                    at += np.uint64(1)
                seen = life <= limits[at]
                failed[b, np.uint64(failures[b])] = life
                failures[b] += seen
                counts[lane, at] += not seen
        for k in range(len(limits)):
            for lane in range(lanes):
                survived[k, np.uint64(first + lane)] = counts[lane, k]
    for count in failures:
        most = max(most, count)
    for sample in range(size):
        for i in range(failures[sample], most):
            failed[sample, np.uint64(i)] = np.inf
    return most
