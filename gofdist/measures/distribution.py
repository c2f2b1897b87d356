"""The simulated distribution of one series, read a block at a time."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.measures.groups import GROUPS, count_by_group, dealt_out
from gofdist.measures.passes import total
from gofdist.store import Series
from gofdist.study.summaries import Moments, Summary, defined, sort_keys, values_of

_SORTED_UP_TO = 1 << 17
_HALF_KEY = 1 << 16


class Distribution(ABC):
    def __init__(self, series: Series) -> None:
        self.series = series

    @property
    def replications(self) -> int:
        return self.series.replications

    @property
    @abstractmethod
    def count(self) -> int:
        """The replications on which the statistic is defined."""

    @abstractmethod
    def order_statistics(self, ranks: Ints) -> Floats:
        """Ranks count from 0."""

    @abstractmethod
    def count_beyond(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """How many values lie strictly below each `lower`, and strictly above each `upper`."""

    @abstractmethod
    def count_in_groups(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
        """Those counts and that of the defined values, each with a last axis of groups."""

    def moments(self) -> Moments:
        return total(_moments, self.series)

    def quantiles(self, levels: Floats) -> Floats:
        """As numpy.quantile gives them: linear between neighbouring order statistics."""
        position = np.clip(levels, 0, 1) * (self.count - 1)
        ranks = np.array([np.floor(position), np.ceil(position)], dtype=np.int64)
        below, above = self.order_statistics(ranks.ravel()).reshape(ranks.shape)
        return np.asarray(below + (position - ranks[0]) * (above - below))


def distribution_of(series: Series) -> Distribution:
    """`series` must hold at least one block."""
    return _Binned(series) if series.summary else _Raw(series)


class _Raw(Distribution):
    """From every value: exact."""

    _count: int | None = None

    @property
    def count(self) -> int:
        if self._count is None:  # no pass has been made yet
            self._count = len(self._ordered) if self._small else int(self._cumulative[-1])
        return self._count

    def order_statistics(self, ranks: Ints) -> Floats:
        return self._ordered[ranks] if self._small else self._select(ranks)

    def count_beyond(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        below, above, self._count = total(partial(_beyond, lower, upper), self.series)
        return below, above

    def count_in_groups(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
        counts = total(partial(_beyond, lower, upper, grouped=True), self.series)
        self._count = int(counts[2].sum())
        return counts

    @property
    def _small(self) -> bool:
        return self.replications <= _SORTED_UP_TO

    @cached_property
    def _ordered(self) -> Floats:
        return np.sort(defined(np.concatenate(list(self.series.values())))).astype(float)

    @cached_property
    def _cumulative(self) -> Ints:
        return np.cumsum(total(_heads, self.series))

    def _select(self, ranks: Ints) -> Floats:
        """Two passes in fixed memory: the first 16 bits of each value, then the last 16."""
        heads = np.searchsorted(self._cumulative, ranks, "right")
        wanted, row = np.unique(heads, return_inverse=True)
        tails = np.cumsum(total(partial(_tails, wanted), self.series), axis=1)
        within = ranks - np.append(0, self._cumulative)[heads]
        found = [
            np.searchsorted(tails[i], rank, "right") for i, rank in zip(row, within, strict=True)
        ]
        return values_of(heads * _HALF_KEY + np.array(found))


def _moments(series: Series) -> Moments:
    return reduce(operator.add, (Moments.of(defined(values)) for values in series.values()))


def _beyond(
    lower: Floats, upper: Floats, series: Series, grouped: bool = False
) -> tuple[Floats, Floats, Any]:
    """The last is the count of defined values."""
    groups = (GROUPS,) if grouped else ()
    tally: Callable[..., Any] = count_by_group if grouped else np.count_nonzero
    below, above, count = np.zeros(lower.shape + groups), np.zeros(upper.shape + groups), 0
    for block in series.values():
        values = block.astype(float)  # NaN lies beyond nothing
        count += tally(~np.isnan(block))
        for counts, limits, beyond in ((below, lower, np.less), (above, upper, np.greater)):
            rows = counts.reshape(limits.size, *groups)
            for i, limit in enumerate(limits.ravel().tolist()):
                if not math.isnan(limit):
                    rows[i] += tally(beyond(values, limit))
    return below, above, count if grouped else int(count)


def _heads(series: Series) -> Ints:
    """How many values have each first 16 bits."""
    counts = np.zeros(_HALF_KEY, np.int64)
    for values in series.values():
        counts += np.bincount(sort_keys(defined(values)) >> 16, minlength=_HALF_KEY)
    return counts


def _tails(heads: Ints, series: Series) -> Ints:
    """For each of some first 16 bits, how many values go on with each last 16."""
    row_of = np.full(_HALF_KEY, -1)
    row_of[heads] = np.arange(len(heads))
    needed = row_of >= 0
    tails = np.zeros((len(heads), _HALF_KEY), np.int64)
    for values in series.values():
        keys = sort_keys(defined(values))
        keys = keys[needed.take(keys >> 16)]
        np.add.at(tails, (row_of[keys >> 16], keys & 0xFFFF), 1)
    return tails


def _summary(series: Series) -> Summary:
    return reduce(operator.add, series.summaries())


class _Binned(Distribution):
    """From summaries: values are taken to lie evenly within their bins."""

    @cached_property
    def _summary(self) -> Summary:
        return total(_summary, self.series)

    @property
    def replications(self) -> int:
        return self._summary.replications

    @property
    def count(self) -> int:
        return int(self._summary.counts.sum())

    def moments(self) -> Moments:
        return self._summary.moments

    def order_statistics(self, ranks: Ints) -> Floats:
        counts, (least, greatest) = self._summary.counts, self._summary.edges()
        cumulative = np.cumsum(counts)
        at = np.searchsorted(cumulative, ranks, "right")
        share = 1 - (cumulative[at] - ranks - 0.5) / counts[at]
        return np.asarray(least[at] + share * (greatest - least)[at])

    def count_beyond(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        return self._count_to(lower, "left"), self.count - self._count_to(upper, "right")

    def count_in_groups(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
        """A summary does not say which replications were which, so the groups are made up."""
        below, above = self.count_beyond(lower, upper)
        key = self.series.prefix.encode() + self._summary.counts.tobytes()
        below, above = np.where(np.isnan([lower, upper]), 0, [below, above])
        below, above = dealt_out(below, above, self.replications, key)
        return below, above, np.full(GROUPS, self.count / GROUPS)

    def _count_to(self, limits: Floats, side: str) -> Floats:
        counts, (least, greatest) = self._summary.counts, self._summary.edges()
        if not counts.size:
            return np.zeros(np.shape(limits))
        whole = np.searchsorted(greatest, limits, "left" if side == "left" else "right")
        at = np.minimum(whole, len(counts) - 1)
        with np.errstate(all="ignore"):
            share = np.nan_to_num(np.clip((limits - least[at]) / (greatest - least)[at], 0, 1))
        part = np.where(whole < len(counts), share * counts[at], 0)
        return np.asarray(np.append(0, np.cumsum(counts))[whole] + part)
