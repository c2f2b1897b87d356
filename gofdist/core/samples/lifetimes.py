"""A user's sample, with where each row came from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gofdist.core.names import spell_number
from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.samples.rows import Rows
from gofdist.errors import InputError
from gofdist.options import option

MAX_UNITS = 10**9
MAX_ROWS = 10**6
TIME_RANGE = (1e-100, 1e100)


@dataclass(frozen=True, eq=False)
class Lifetimes(Rows):
    """One sample, whose counts are whole numbers."""

    rows: Ints
    """Where each stands in its source, for messages."""
    removals: tuple[int, ...] | None = None
    """Withdrawals at each ordered failure, if the source says so. They are among the rows too."""

    @classmethod
    def of(
        cls,
        lower: Floats,
        upper: Floats,
        *,
        entry: Floats | None = None,
        count: Ints | None = None,
        rows: Ints | None = None,
        removals: tuple[int, ...] | None = None,
        until: Floats | None = None,
        level: Ints | None = None,
    ) -> Self:
        """Refuses rows that no unit could have, and leaves out those that count no units.

        Where nothing is negative, time starts at 0: an entry at 0 is then no late entry, and an
        interval from 0 is left censoring.
        """
        size = len(lower)
        with np.errstate(invalid="ignore"):  # 0.1 + 0.2 and 0.3 are one time
            lower = np.where(abs(upper - lower) < 1e-12 * abs(lower), upper, lower)
        given = cls(
            np.full(size, -np.inf) if entry is None else entry,
            lower,
            upper,
            np.ones(size, np.int64) if count is None else count,
            np.arange(1, size + 1) if rows is None else rows,
            removals,
            until=until,
            level=level,
        )
        return given.where(given.count > 0)._checked()._from_new()

    @classmethod
    def of_times(cls, times: Floats, failed: Flags) -> Self:
        return cls.of(times, np.where(failed, times, np.inf))

    @cached_property
    def n(self) -> int:
        return int(self.count.sum())

    @cached_property
    def failures(self) -> int:
        """Every unit that is known to have failed."""
        return int(self.count[self.failed].sum())

    @cached_property
    def failure_times(self) -> Floats:
        """One for each unit that was seen to fail, in order."""
        require_few_enough(int(self.count[self.exact].sum()))
        return np.sort(np.repeat(self.upper[self.exact], self.count[self.exact]))

    @cached_property
    def ties(self) -> tuple[Floats, Floats]:
        """The distinct times at which failures were seen, and how many at each."""
        times, place = np.unique(self.upper[self.exact], return_inverse=True)
        return times, np.bincount(place, self.count[self.exact]).astype(float)

    @cached_property
    def inspections(self) -> Floats:
        """The ages that bound the rows, in order."""
        ages = np.concatenate([self.lower[~self.left], self.upper])
        return np.unique(ages[np.isfinite(ages)])

    def merged(self) -> Self:
        """In order, with like rows as one: a result cannot then depend on how they were listed."""
        others = (name for name in self.arrays() if name not in ("lower", "upper", "count", "rows"))
        keys = [*others, "upper", "lower"]
        ordered = self.where(np.lexsort([getattr(self, key) for key in keys]))
        columns = (getattr(ordered, key) for key in keys)
        differs = np.any([column[1:] != column[:-1] for column in columns], axis=0)
        starts = np.flatnonzero(np.append(True, differs))
        return replace(
            ordered.where(starts),
            count=np.add.reduceat(ordered.count, starts),
            rows=np.minimum.reduceat(ordered.rows, starts),
        )

    def found_at(self, inspections: Sequence[float]) -> Self:
        """With each failure time as an inspection, and the failure since the one before."""
        ages = np.union1d(inspections, self.upper[self.exact])
        before = np.append(-np.inf, ages[:-1])[np.searchsorted(ages, self.upper[self.exact])]
        lower = self.lower.copy()
        lower[self.exact] = np.maximum(before, self.entry[self.exact])
        return replace(self, lower=lower, removals=None)._from_new()

    def refuse(self, wrong: Flags, complaint: str) -> None:
        """Names the first row that is `wrong`, if any is."""
        if wrong.any():
            at = np.flatnonzero(wrong)[self.rows[wrong].argmin()]
            lower, upper = spell_number(self.lower[at]), spell_number(self.upper[at])
            if not self.failed[at]:
                what = f"censored time {lower}"
            elif self.exact[at]:
                what = f"failure time {upper}"
            elif self.lower[at] == -np.inf:
                what = f"failure before {upper}"
            else:
                what = f"interval from {lower} to {upper}"
            raise InputError(f"row {self.rows[at]}: the {what} {complaint}")

    def _checked(self) -> Self:
        if len(unbounded := self.rows[np.isinf(self.lower) & np.isinf(self.upper)]):
            raise InputError(f"row {unbounded.min()}: there is neither a lower nor an upper bound.")
        self.refuse(self.lower > self.upper, "has its lower bound above its upper bound.")
        seen = np.where(self.lower > -np.inf, self.lower, self.upper)
        seen = np.where(self.failed & (seen == 0), self.upper, seen)
        early = (self.entry > seen) | ((self.entry == self.upper) & ~self.exact)
        if early.any():
            entry = spell_number(self.entry[early][self.rows[early].argmin()])
            self.refuse(early, f"is before the unit's entry, at {entry}. Both are ages since new.")
        if self.count.sum(dtype=float) > MAX_UNITS:
            raise InputError(
                f"a test is limited to {MAX_UNITS:,} units, and these rows stand for "
                f"{self.count.sum(dtype=float):,.0f}."
            )
        return self

    def _from_new(self) -> Self:
        entry, lower = self.entry, self.lower
        if not any(((-np.inf < x) & (x < 0)).any() for x in (entry, lower, self.upper)):
            entry = np.where(entry == 0, -np.inf, entry)
            lower = np.where((lower == 0) & (self.upper > 0) & self.failed, -np.inf, lower)
        return replace(self, entry=entry, lower=np.maximum(lower, entry))


def require_few_enough(failures: int) -> None:
    if failures > MAX_ROWS:
        raise InputError(
            f"this design is resampled failure by failure, which is limited to {MAX_ROWS:,}, and "
            f"there are {failures:,}. Tables of readouts, single inspections or rounded times "
            f"({option('resolution')} with {option('rounded')}) have no such limit, if every unit "
            "was watched from new."
        )
