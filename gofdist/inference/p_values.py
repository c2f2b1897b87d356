"""Choosing how each statistic is calibrated, and simulating its null law."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from gofdist.core.batch import Batch, FlaggedBatch
from gofdist.core.field.plans import FieldPlan
from gofdist.core.fitted import Fitted
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import TILE, batch_size, batches, generator
from gofdist.core.rounding import rounded
from gofdist.core.rows import RowBatch
from gofdist.core.schemes import HybridI, HybridII, Plan, Random, Scheme, TypeI
from gofdist.core.schemes.tallying import Tallying
from gofdist.core.statistics import Statistic, evaluate
from gofdist.core.tallied import TalliedBatch
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.calibration import dependence, estimate_nuisance
from gofdist.inference.conditional import conditional_samples
from gofdist.inference.outcome import ASYMPTOTIC, BOOTSTRAP, CONDITIONAL, EXACT, GROUPED, Outcome
from gofdist.inference.request import Request
from gofdist.inference.stopping import FIRST_LOOK, settled
from gofdist.inference.threads import in_order, threads_for
from gofdist.stages import stage

DEFAULT_REPLICATIONS = (10_000, 5_000, 2_000, 1_000)
"""The default is the first that is expected to take no more than _PATIENCE seconds."""
MAX_CONDITIONAL_FAILURES = 1_000
"""Its cost grows as d^1.5, and long before this the bootstrap is as good."""
LARGE_ROWS = 5_000
"""From here on a test counts as slow, whatever its family: often many are tested in turn."""
_PATIENCE = 1.5
_LONG = 20.0
_TIMES_AT_ONCE = 1_000_000


def worth_counting(n: int, rows: int) -> bool:
    """Whether samples of n units are so much shorter as rows that it pays to draw them so."""
    return n > 1_000 and rows < n / 4


@dataclass(frozen=True)
class Case:
    """One sample with its plan, fitted under one null."""

    plan: Plan
    fitted: Fitted
    request: Request
    resolution: float | None = None
    """The step to which simulated times are still to be rounded."""
    source: Fitted | None = None
    """A better fit to resample from."""
    verdict_only: bool = False
    """Whether a slow test may stop short even of the replications that were asked for."""
    way: str | None = None
    """The method of a shortcut, whose plan only stands in for the sample's."""

    @property
    def failures(self) -> int:
        return int(self.fitted.batch.failures[0])

    @cached_property
    def law(self) -> Law:
        return self.fitted.null.family.law((self.source or self.fitted).parameters[:, 0])

    @cached_property
    def rows(self) -> int:
        """About how long a simulated sample is."""
        rows = self.plan.rows_needed(self.law)
        counted = isinstance(self.plan, FieldPlan) or worth_counting(self.plan.n, rows)
        return rows if counted else self.plan.n

    def samples(self, method: str, count: int) -> Iterator[Batch]:
        return (draw() for draw in self.draws(method, count))

    def draws(
        self, method: str, count: int, statistics: Sequence[Statistic] = (), start: int = 0
    ) -> Iterator[Callable[[], Batch]]:
        """Each gives null samples. The stream ignores the times, so their unit does not matter.

        Samples that are only for these `statistics` may take a shorter form. `start` is the first
        replication of a tile. Field data take long to draw, so each batch has a stream of its own,
        for any thread to use.
        """
        plan, family = self.plan, self.fitted.null.family
        key = f"{self.request.seed}|test|{family.name}|{plan.name}|{plan.n}"
        most = max(1, _TIMES_AT_ONCE // self.rows)
        for rng, place in batches(key, self.rows, start, count):
            for first in range(start + place.start, start + place.stop, most):
                size = min(most, start + place.stop - first)
                if isinstance(plan, FieldPlan):
                    yield partial(self.draw, method, generator(f"{key}|from {first}"), size)
                else:
                    yield self.begin(method, rng, size, statistics)

    def begin(
        self, method: str, rng: np.random.Generator, size: int, statistics: Sequence[Statistic]
    ) -> Callable[[], Batch]:
        """Takes the random numbers of `draw`, and may leave the rest of it for later."""
        if method == BOOTSTRAP and _take_counts(statistics) and self._tallying:
            return self._tallying.draw(rng, size)
        return partial(_given, self.draw(method, rng, size))

    @cached_property
    def _tallying(self) -> Tallying | None:
        batch = self.fitted.batch
        plain = isinstance(self.plan, Random) and self.resolution is None
        return Tallying(batch, self.law) if plain and isinstance(batch, FlaggedBatch) else None

    def draw(self, method: str, rng: np.random.Generator, size: int) -> Batch:
        if method == CONDITIONAL:
            return conditional_samples(self.fitted.batch, rng, size)
        law = self.fitted.null.law if method == EXACT else self.law
        if isinstance(self.plan, Scheme) and self.rows < self.plan.n:
            return self.plan.draw_failures(law, rng, size)
        return self.plan.resample(self.fitted.batch, law, rng, size)

    def values(self, statistics: Sequence[Statistic], batch: Batch) -> Floats:
        null = self.fitted.null
        if self.resolution is not None:
            batch = rounded(batch, self.plan, self.resolution, positive=null.family.positive)
        mostly_survivors = 2 * self.failures < batch.n
        if isinstance(batch, FlaggedBatch) and mostly_survivors and _take_counts(statistics):
            batch = TalliedBatch.of(batch)
        fitted = Fitted(batch, null)
        values = evaluate(statistics, fitted)
        if null.family.has_limits:  # the observed sample would have been refused for such a fit
            values[:, null.family.runs_off(batch.rows(), fitted.parameters, null.free)] = np.nan
        return values

    def threads(self, statistics: Sequence[Statistic]) -> int:
        """For `values`. A plugin's code need not be safe in threads."""
        family = self.fitted.null.family
        if family.kind.code_hash or any(s.declaration.code_hash for s in statistics):
            return 1
        return threads_for(min(self.rows * batch_size(self.rows), max(self.rows, _TIMES_AT_ONCE)))

    def seconds(self, statistics: Sequence[Statistic], method: str) -> float:
        """For one replication. A formula, not a timing, so that every machine gives one answer."""
        unit, batch = self.fitted.null.family.cost, self.fitted.batch
        if self.way == GROUPED:
            unit = 400 + 3 * unit
        elif isinstance(batch, RowBatch):
            unit = 100 + unit * (3 if batch.right_censored else 6)
        elif isinstance(self.plan, Random):
            unit = 3 * unit + 40
        unit += 150 * sum(statistic.declaration.name == "spline-lr" for statistic in statistics)
        nanoseconds = self.rows * (15 + unit + len(statistics))
        if method == CONDITIONAL:
            nanoseconds += 8 * self.failures**1.5
        if any(statistic.declaration.quadratic for statistic in statistics):
            nanoseconds += 6 * self.failures**2
        return 1e-9 * nanoseconds


def _take_counts(statistics: Sequence[Statistic]) -> bool:
    return bool(statistics) and all("counts" in s.declaration.records for s in statistics)


def _given(batch: Batch) -> Batch:
    return batch


def outcomes(case: Case, statistics: Sequence[Statistic]) -> list[Outcome]:
    """Statistics that share a method share its samples."""
    values = dict(zip(statistics, evaluate(statistics, case.fitted)[:, 0].tolist(), strict=True))
    found: dict[Statistic, Outcome] = {}
    waiting: dict[str, dict[Statistic, float]] = {}
    for statistic, value in values.items():
        method = method_for(case, statistic)
        if math.isnan(value):
            found[statistic] = Outcome.undefined(statistic, _why_undefined(case, statistic))
        elif method == ASYMPTOTIC:
            found[statistic] = _asymptotic(case, statistic, value)
        elif stored := _stored(case, statistic, value, method):
            found[statistic] = stored
        else:
            waiting.setdefault(method, {})[statistic] = value
    for method, group in waiting.items():
        found |= zip(group, _simulate(case, group, method), strict=True)
    return [found[statistic] for statistic in statistics]


def method_for(case: Case, statistic: Statistic) -> str:
    asked, null, plan = case.request.method, case.fitted.null, case.plan
    if asked in (BOOTSTRAP, ASYMPTOTIC):
        return asked
    if case.way or case.request.resolution is not None:
        return case.way or BOOTSTRAP
    if dependence(statistic, null, type(plan)) == "nothing":
        return EXACT
    reason = "its null law depends on what the data only estimate"
    if type(plan) is TypeI and null.family.name == "exponential":
        if statistic.declaration.name == "tb":
            reason = "the number of failures and their sum, which that test holds fixed, decide it"
        elif case.failures > MAX_CONDITIONAL_FAILURES:
            reason = f"that test is limited to {MAX_CONDITIONAL_FAILURES:,} failures"
        else:
            return CONDITIONAL
    if asked == EXACT:
        raise InputError(
            f"{statistic.name} has no exact test of the {null.family.name} null under "
            f"{plan.name}: {reason}. Use --method bootstrap."
        )
    return BOOTSTRAP


def _why_undefined(case: Case, statistic: Statistic) -> str:
    if case.failures < statistic.least_failures:
        return f"it needs at least {statistic.least_failures} failures."
    times = case.fitted.batch.times
    cause = statistic.declaration.undefined_when
    if not cause or (cause == "a time is zero" and times.all()):
        cause = "it has no finite value on these times"
    return f"{cause}."


def _simulate(case: Case, values: Mapping[Statistic, float], method: str) -> list[Outcome]:
    statistics, request = list(values), case.request
    count, look = _replications(case, statistics, method)
    drawn: list[Floats] = []
    done = 0

    def so_far() -> list[Outcome]:
        rows = zip(statistics, np.hstack(drawn), strict=True)
        return [Outcome.simulated(s, values[s], row, method) for s, row in rows]

    def each(draws: Iterable[Callable[[], Batch]]) -> Floats:
        return np.hstack([case.values(statistics, draw()) for draw in draws])

    threads = case.threads(statistics)
    shares: Iterable[Iterable[Callable[[], Batch]]] = zip(case.draws(method, count, statistics))
    quick = TILE * case.seconds(statistics, method) <= _PATIENCE
    if quick and look >= count >= 2 * TILE * threads:
        # A tile has a stream of its own, so the thread that takes it can draw it too.
        starts = range(0, count, TILE)
        shares = (case.draws(method, min(s + TILE, count), statistics, s) for s in starts)
    with (
        np.errstate(all="ignore"),
        stage("simulating") as report,
        closing(in_order(each, shares, threads)) as answers,
    ):
        for answer in answers:
            drawn.append(answer)
            done += answer.shape[1]
            report(done / count)
            if look <= done < count:
                if settled(found := so_far(), request.alpha):
                    return [replace(outcome, stopped_early=True) for outcome in found]
                look *= 2
    return so_far()


def _replications(case: Case, statistics: Sequence[Statistic], method: str) -> tuple[int, int]:
    """The most that a test takes, and the fewest."""
    seconds, request = case.seconds(statistics, method), case.request
    quick = (count for count in DEFAULT_REPLICATIONS if count * seconds <= _PATIENCE)
    enough = min(math.ceil(20 / request.alpha), 1_000_000)  # so that p can fall well below alpha
    most = request.replications or max(next(quick, DEFAULT_REPLICATIONS[-1]), enough)
    slow = most * seconds > _PATIENCE or case.rows >= LARGE_ROWS or case.way is not None
    may_stop = request.replications is None or case.verdict_only
    fewest = min(FIRST_LOOK, most) if slow and may_stop else most
    if fewest * seconds > _LONG:
        warnings.warn(
            f"{fewest:,} replications of this test take roughly {fewest * seconds:,.0f} s on one "
            "core; --replications sets their number.",
            GofdistWarning,
            stacklevel=2,
        )
    return most, fewest


def _stored(case: Case, statistic: Statistic, value: float, method: str) -> Outcome | None:
    if case.request.store is None or method != EXACT or not isinstance(case.plan, Scheme):
        return None
    return case.request.store(case.plan, case.fitted.null, statistic, value)


def _asymptotic(case: Case, statistic: Statistic, value: float) -> Outcome:
    from gofdist.core.asymptotics import limit_law

    plan, fitted, null = case.plan, case.fitted, case.fitted.null
    if not isinstance(plan, Scheme):
        raise InputError(
            f"{statistic.name} has no limit law under {plan.name}. Leave out --method asymptotic."
        )
    observed = case.failures / plan.n
    if isinstance(plan, TypeI):
        observed = float(estimate_nuisance(fitted, plan)[0])
    if null.fit and (null.family.shape_matters or not statistic.invariant):
        null = replace(null, law=null.family.law(fitted.parameters[:, 0]))
    r_share = plan.r / plan.n if isinstance(plan, HybridI | HybridII) else None
    try:
        limit = limit_law(statistic, null, type(plan), observed, r_share=r_share)
    except InputError as error:
        raise InputError(f"{error} Leave out --method asymptotic.") from None
    p_value, law = limit.p_value(value, plan.n), limit.law_at(plan.n)
    return Outcome(statistic.name, value, p_value, math.nan, ASYMPTOTIC, 0, limit.tail, "", law)
