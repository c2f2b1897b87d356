"""The one form that any censored sample can take."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.numerics.cached import cached

Records: TypeAlias = Literal["times", "counts", "entries", "limits", "bounds"]
"""What a sample holds: a time for each unit; or rows that count units, and perhaps also have ages
at entry, detection limits, or any bounds."""

FROM_NEW, ONE_EACH = np.array(-np.inf), np.array(1.0)
"""The entry and the count of rows that have none."""


@dataclass(frozen=True, eq=False)
class Rows:
    """`count` units came under watch at age `entry`, and failed after `lower` and by `upper`.

    Equal bounds are a failure that was seen. A survivor's `upper` is ∞. A unit that failed before
    it was first seen has its entry as `lower`, and one watched from new an `entry` of −∞.

    Rows run down the first axis of every field. A second axis, if there is one, runs over samples.
    """

    entry: Floats
    lower: Floats
    upper: Floats
    count: NDArray[Any]
    until: Floats | None = field(default=None, kw_only=True)
    """Under right truncation: the age by which each had to fail, to be listed, or else ∞."""
    level: Ints | None = field(default=None, kw_only=True)
    """With covariates: the number of the conditions that each ran under."""

    def arrays(self) -> dict[str, NDArray[Any]]:
        held = {own.name: getattr(self, own.name) for own in fields(self)}
        return {name: array for name, array in held.items() if isinstance(array, np.ndarray)}

    def map(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Self:
        """With the same change to every field."""
        return replace(self, **{name: change(array) for name, array in self.arrays().items()})

    def samples(self, chosen: Ints | int) -> Self:
        return self.map(lambda array: array[:, chosen])

    def where(self, kept: Flags | Ints) -> Self:
        """Of one sample."""
        return self.map(lambda array: array[kept])

    def followed_by(self, more: Self) -> Self:
        joined = {n: np.concatenate([a, getattr(more, n)]) for n, a in self.arrays().items()}
        return replace(self, **joined)

    @cached
    def failed(self) -> Flags:
        return self.upper < np.inf

    @cached
    def exact(self) -> Flags:
        return np.asarray(self.lower == self.upper)

    @cached
    def bounded(self) -> Flags:
        """Failed, at a time that was not seen."""
        return self.failed & ~self.exact

    @cached
    def left(self) -> Flags:
        """Failed before they were first seen."""
        return self.bounded & (self.lower <= self.entry)

    @cached
    def late(self) -> Flags:
        return self.entry > -np.inf

    @cached
    def times(self) -> Floats:
        """When each unit was last seen: failed, or still running."""
        return np.where(self.failed, self.upper, self.lower)

    @cached
    def right_censored(self) -> bool:
        """Whether every unit was listed and watched from new, and every failure seen."""
        return not (self.late.any() or self.bounded.any() or self.truncated.any())

    @cached
    def truncated(self) -> Flags:
        return np.zeros(self.count.shape, bool) if self.until is None else self.until < np.inf

    @property
    def levels(self) -> Ints:
        """Without covariates, all rows have the first."""
        return np.zeros(self.count.shape, np.int64) if self.level is None else self.level

    @property
    def first_entry(self) -> Floats:
        """Of each sample: −∞ unless every unit entered late."""
        return np.asarray(np.where(self.count > 0, self.entry, np.inf).min(axis=0))

    def transformed(self, rising: Callable[[Floats], Floats]) -> Self:
        """With its times on another scale. Those that are infinite stay so."""
        at_times = rising(self.times)

        def moved(ages: Floats) -> Floats:
            finite = np.isfinite(ages)
            if not finite.any():
                return ages
            if (finite & (ages != self.times)).any():
                return np.where(finite, rising(np.where(finite, ages, self.times)), ages)
            return np.where(finite, at_times, ages)

        upper = np.where(self.failed, at_times, np.inf)
        entry, lower = moved(self.entry), moved(self.lower)
        until = None if self.until is None else moved(self.until)
        return replace(self, entry=entry, lower=lower, upper=upper, until=until)

    def untruncated(self) -> Self:
        """With the same likelihood: to be listed is to fail in a window, which counts against."""
        if self.until is None:
            return self
        cut = self.truncated
        own = replace(self, entry=np.where(cut, -np.inf, self.entry), until=None)
        lower, upper = np.where(cut, self.entry, self.lower), np.where(cut, self.until, self.upper)
        return own.followed_by(replace(own, lower=lower, upper=upper, count=-self.count * cut))
