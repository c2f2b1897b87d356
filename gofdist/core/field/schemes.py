"""The designs of field data, as schemes that a study draws samples under."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from gofdist.core.batch import Batch, Rows
from gofdist.core.field import plans
from gofdist.core.field.rounded import Cells
from gofdist.core.laws import Law, parse_law
from gofdist.core.names import hyphenated
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.rounding import Direction, recorded
from gofdist.core.rows import LimitBatch, RowBatch
from gofdist.core.schemes import SCHEMES, Records, Scheme, find_scheme
from gofdist.core.schemes.censoring import UNIFORM, Timetabled, quadrature, share_before
from gofdist.errors import InputError, unknown

_MOST_VISITS = 5_000
_FEWEST_ENTERING = 0.001
_NEW, _ONE = np.array(-np.inf), np.array(1.0)
# Each scheme's times, unless a spec gives others.
_VISITS_END = parse_law("uniform(loc=0.8, scale=1.7)")
_VISIT_GAPS = parse_law("uniform(loc=0.1, scale=0.4)")
_LATE_WATCH = parse_law("uniform(loc=0.2, scale=0.8)")


@dataclass(frozen=True)
class FieldScheme(Scheme):
    """A user's sample of such a design is recognised as one of `plans`, which resamples it.

    Times are drawn with a sample to each row, as `RowBatch.of` takes them.
    """

    observed_is = "chance"
    records: ClassVar[Records] = "bounds"

    def observe(self, times: Floats, failed: Flags) -> Batch:
        raise InputError(f"{self.name} takes bounds or entry ages, and not just times.")


@dataclass(frozen=True)
class Readouts(FieldScheme, Timetabled):
    name, summary = plans.Readouts.name, plans.Readouts.summary

    readouts: tuple[float, ...] = (1, 2, 3, 4, 5, 6)

    def share(self, lifetime: Law) -> float:
        return float(lifetime.cdf(self.readouts[-1]))

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        chances = np.maximum(np.diff(law.cdf(self.readouts), prepend=0, append=1), 0)
        counts = rng.multinomial(self.n, chances / chances.sum(), size).astype(float)
        bounds = np.array([-np.inf, *self.readouts, np.inf])
        return RowBatch.of(self.n, _NEW, bounds[:-1], bounds[1:], counts)


@dataclass(frozen=True)
class OneInspection(FieldScheme, Timetabled):
    name, summary = plans.OneInspection.name, plans.OneInspection.summary

    censoring: Law = UNIFORM

    def share(self, lifetime: Law) -> float:
        return share_before(lifetime, self.censoring)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        lifetimes, seen = law.draw(rng, size, self.n), self.censoring.draw(rng, size, self.n)
        failed = lifetimes <= seen
        lower, upper = np.where(failed, -np.inf, seen), np.where(failed, seen, np.inf)
        return RowBatch.of(self.n, _NEW, lower, upper, _ONE)


@dataclass(frozen=True)
class Visits(FieldScheme, Timetabled):
    """Visits are `gaps` apart, and the last is at the `censoring` time."""

    name, summary = plans.Visits.name, plans.Visits.summary

    censoring: Law = _VISITS_END
    gaps: Law = _VISIT_GAPS

    def share(self, lifetime: Law) -> float:
        return share_before(lifetime, self.censoring)

    def check(self, lifetime: Law) -> None:
        reach = min(float(law.quantile(0.9999)) for law in (lifetime, self.censoring))
        if not reach <= _MOST_VISITS * float(np.dot(*quadrature(self.gaps))):
            raise InputError(
                f"under {lifetime.name} some units would be visited over {_MOST_VISITS:,} times: "
                "widen the gaps, or use the scheme random."
            )

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        lifetimes, ends = (law.draw(rng, size, self.n), self.censoring.draw(rng, size, self.n))
        failed = lifetimes <= ends
        lower, upper = np.where(failed, -np.inf, ends), np.where(failed, 0.0, np.inf)
        waiting, reached = np.flatnonzero(failed), np.zeros(np.count_nonzero(failed))
        while waiting.size:
            gaps = self.gaps.draw(rng, waiting.size, 1).ravel()
            reached = np.minimum(reached + gaps, ends.take(waiting))
            upper.put(waiting, reached)
            alive = np.flatnonzero(reached < lifetimes.take(waiting))
            waiting, reached = waiting.take(alive), reached.take(alive)
            lower.put(waiting, reached)
        return RowBatch.of(self.n, _NEW, lower, upper, _ONE)


@dataclass(frozen=True)
class LateEntry(FieldScheme, Timetabled):
    """The n units are those alive at their `entry`. Each is then watched for a `censoring` time."""

    name, summary = plans.LateEntry.name, plans.LateEntry.summary
    records = "entries"

    entry: Law = UNIFORM
    censoring: Law = _LATE_WATCH

    def share(self, lifetime: Law) -> float:
        (ages, weights), (watches, _) = (
            quadrature(x, 257, 12) for x in (self.entry, self.censoring)
        )
        lasting = weights @ np.exp(lifetime.log_sf(ages[:, None] + watches)) @ weights
        return float(1 - lasting / (weights @ np.exp(lifetime.log_sf(ages))))

    def check(self, lifetime: Law) -> None:
        if not self._entering(lifetime) >= _FEWEST_ENTERING:
            raise InputError(
                f"under {lifetime.name} fewer than {_FEWEST_ENTERING:.1%} of units last until "
                "their entry: let them enter earlier, beside the time that they are watched."
            )

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        wanted, entering = size * self.n, self._entering(law)
        kept = np.empty((2, 0))
        while (lacking := wanted - kept.shape[1]) > 0:
            count = min(int(1.1 * lacking / entering) + 16, 1 << 20)
            pairs = np.array([each.draw(rng, count, 1).ravel() for each in (self.entry, law)])
            kept = np.hstack([kept, pairs[:, pairs[0] < pairs[1]]])
        entry, lifetimes = kept[:, :wanted].reshape(2, size, self.n)
        ends = entry + self.censoring.draw(rng, size, self.n)
        upper = np.where(lifetimes <= ends, lifetimes, np.inf)
        return RowBatch.of(self.n, entry, np.minimum(lifetimes, ends), upper, _ONE)

    def _entering(self, lifetime: Law) -> float:
        ages, weights = quadrature(self.entry, 257, 12)
        return float(weights @ np.exp(lifetime.log_sf(ages)))


@dataclass(frozen=True)
class DetectionLimit(FieldScheme, Timetabled):
    """Each unit has one of the `limits`, at random. `observed` is the share at or above theirs."""

    name, summary = plans.DetectionLimit.name, plans.DetectionLimit.summary
    records = "limits"

    limits: tuple[float, ...] = (1,)

    def share(self, lifetime: Law) -> float:
        return float(np.exp(lifetime.log_sf(self.limits)).mean())

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        values = law.draw(rng, size, self.n)
        limits = rng.choice(np.array(self.limits, float), values.shape)
        lower = np.where(values < limits, -np.inf, values)
        return LimitBatch.of(self.n, _NEW, lower, np.maximum(values, limits), _ONE)


@dataclass(frozen=True)
class Rounded(FieldScheme):
    """Failures until a stop time, each known to within a step."""

    name, summary = plans.Rounded.name, plans.Rounded.summary
    records = "counts"

    stop_time: float = np.inf
    resolution: float = 0.1
    rounded: Direction = "nearest"
    positive: bool = True

    @classmethod
    def planned(cls, n: int, observed: float, reference: Law, extra: int | str | None) -> Self:
        return cls(n, np.inf if observed == 1 else float(reference.quantile(observed)))

    @property
    def cells(self) -> Cells:
        return Cells(self.resolution, self.rounded, self.positive, self.stop_time)

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> Batch:
        lifetimes = law.draw(rng, size, self.n)
        failed = lifetimes <= self.stop_time
        least = 1e-6 * self.resolution if self.positive else -np.inf
        lower, upper = self.cells.bounds(np.clip(lifetimes, least, self.stop_time))
        lower, upper = np.where(failed, lower, self.stop_time), np.where(failed, upper, np.inf)
        return RowBatch.of(self.n, _NEW, lower, upper, _ONE)

    def as_written(self, batch: RowBatch) -> Rows:
        """With the multiple of the step that a user's file has for each failure."""
        entry, lower, upper, count = self.cells.at_middles(batch).held
        times = recorded(lower, self.resolution, self.rounded, positive=False)
        lower, upper = (np.where(upper < np.inf, times, bound) for bound in (lower, upper))
        return Rows(entry, lower, upper, count)


FIELD_SCHEMES: dict[str, type[Scheme]] = {
    scheme.name: scheme
    for scheme in (Readouts, Visits, OneInspection, LateEntry, DetectionLimit, Rounded)
}
STUDY_SCHEMES = SCHEMES | FIELD_SCHEMES


def find_study_scheme(name: str) -> type[Scheme]:
    if hyphenated(name) in FIELD_SCHEMES:
        return FIELD_SCHEMES[hyphenated(name)]
    try:
        return find_scheme(name)
    except InputError:
        raise unknown("scheme", name.strip().lower(), STUDY_SCHEMES) from None
