"""Whether tied times distort a test that takes them for exact."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.rounding import Direction, apparent_resolution
from gofdist.core.statistics import Statistic
from gofdist.core.statistics.combined import parts_of, rows_of, scores
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.costs import LARGE_ROWS, seconds
from gofdist.inference.calibrate.loop import Piece, simulate
from gofdist.inference.prepare.setting import Setting
from gofdist.inference.request import LISTED
from gofdist.options import option
from gofdist.stages import stage

_LEVEL = 0.05
_TOLERATED_SIZE = 0.075
_BY_CHANCE = 4
"""So many samples can cross the critical value though rounding does no harm."""
_TOLERATED_TIES = 0.1
_NEIGHBOURS = 3
_SECONDS = 0.15
_PROBES = 8
_HARMLESS_MOVE = 0.1
"""In standard deviations. A normal statistic must move by twice that to pass _TOLERATED_SIZE."""
HARMLESS_TIE = 0.002
"""m tied failures of d add about m²/d to `ad` at worst, and less to other statistics of counts."""
_DIRECTIONS: tuple[Direction, ...] = ("nearest", "up")
"""Rounding down does about as rounding up does, or else leaves zeros, which are refused."""


class Ties(NamedTuple):
    tied: int
    """Failures that repeat an earlier time."""
    failures: int
    step: float
    sizes: dict[str, float]
    """Of each 5% test that rounding to that step distorts, in the worse direction."""
    inspected: bool
    """Whether there are more ties than the rounding explains."""

    def distort(self, statistic: str) -> bool:
        return self.inspected or statistic in self.sizes

    @property
    def warning(self) -> str:
        opening = f"{self.tied:,} of {self.failures:,} failure times repeat an earlier one"
        inspections = (
            f"If failures were found at inspections, give {option('inspections', LISTED)}, or "
            f"each one's bounds with {option('lower')} and {option('upper')}."
        )
        if self.inspected:
            return (
                f"{opening}, more than rounding to {self.step:.12g} explains, so the p-values may "
                f"be too small. {inspections}"
            )
        worst = max(self.sizes, key=self.sizes.__getitem__)
        return (
            f"{opening}, and all are multiples of {self.step:.12g}. Rounded so, true samples can "
            f"fail the 5% test on {worst} in {self.sizes[worst]:.0%} of cases. {inspections} If "
            f"times are only rounded, give {option('resolution', self.step)} with "
            f"{option('rounded', 'up')} (a failure during step k is recorded as k), "
            f"{option('rounded', 'down')} (as k − 1) or {option('rounded', 'nearest')}."
        )


def harmful_ties(setting: Setting, statistics: Sequence[Statistic]) -> Ties | None:
    times, counts = setting.units.ties
    if not (tied := int(counts.sum()) - len(times)):
        return None
    step = setting.step or apparent_resolution(times)
    if not step > 0:
        return None
    case = setting.cases[0]
    if case.rows >= LARGE_ROWS and counts.max() ** 2 <= HARMLESS_TIE * counts.sum():
        statistics = [s for s in statistics if "counts" not in s.declaration.records]
    sizes = _distorted_sizes(case, statistics, step) if statistics and not setting.step else {}
    inspected = tied >= _TOLERATED_TIES * counts.sum() and _clumped(times / step, counts)
    return (
        Ties(tied, tied + len(times), step, sizes, bool(inspected)) if sizes or inspected else None
    )


@stage("checking the ties")
def _distorted_sizes(case: Case, statistics: Sequence[Statistic], step: float) -> dict[str, float]:
    """Compares samples from the fit with the same samples rounded as the data seem to be."""
    parts = parts_of(statistics)
    if case.rows >= LARGE_ROWS and _hardly_moved(_with_rounding(case, parts, step, _PROBES)):
        return {}
    count = int(np.clip(_SECONDS / seconds(case, parts), 100, 2000))
    unrounded, *others = _with_rounding(case, parts, step, count)
    sizes = {}
    for statistic in statistics:
        rows = rows_of(statistic, parts)
        exact, *coarse = (scores(statistic, unrounded[rows], v[rows]) for v in (unrounded, *others))
        sizes[statistic.name] = max(_size(statistic, exact, each) for each in coarse)
    tolerated = max(_TOLERATED_SIZE, _LEVEL + _BY_CHANCE / count)
    return {name: size for name, size in sizes.items() if size > tolerated}


def _with_rounding(case: Case, statistics: Sequence[Statistic], step: float, count: int) -> Floats:
    """Values by statistic and sample: as drawn, and then rounded in each direction."""

    def read(batch: Batch, _: Piece) -> Floats:
        versions = [batch, *(case.rounded(batch, step, way) for way in _DIRECTIONS)]
        return np.array([case.values(statistics, case.refit(each)) for each in versions])

    return np.dstack([found for _, found in simulate(case, read, range(count), statistics)])


def _hardly_moved(values: Floats) -> bool:
    """In a large sample rounding shifts every value alike, so a few show whether it can matter."""
    with np.errstate(all="ignore"):
        moves = abs(values[1:] - values[0]).max(axis=(0, 2))
        return bool((moves <= _HARMLESS_MOVE * values[0].std(axis=1)).all())


def _clumped(steps: Floats, counts: Floats) -> bool:
    """Whether failures take far fewer values than they would if they fell at random nearby.

    Their rate comes from the neighbouring times, not from the model, which may be the wrong one.
    """
    at = np.arange(len(steps))
    first, last = np.maximum(at - _NEIGHBOURS, 0), np.minimum(at + _NEIGHBOURS, at[-1])
    reached = np.append(0, np.cumsum(counts))
    rate = (reached[last + 1] - reached[first]) / (steps[last] - steps[first] + 1)
    distinct = float((counts * -np.expm1(-rate) / rate).sum())
    spread = math.sqrt(max(min(distinct, counts.sum() - distinct), 0))
    return len(steps) < min(distinct - 3 * spread - 1, (1 - _TOLERATED_TIES) * distinct)


def _size(statistic: Statistic, exact: Floats, coarse: Floats) -> float:
    exact, coarse = exact[~np.isnan(exact)], coarse[~np.isnan(coarse)]
    if not (exact.size and coarse.size):
        return 0.0
    mass = _LEVEL / 2 if statistic.tail == "two-sided" else _LEVEL
    lower, upper = np.quantile(exact, [mass, 1 - mass])
    below = (coarse < lower) & (statistic.tail != "upper")
    return float(np.mean(below | (coarse > upper) & (statistic.tail != "lower")))
