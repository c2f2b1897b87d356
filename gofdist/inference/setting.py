"""From a user's rows to what is tested: the plan, the fit, and the samples to compare with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from gofdist.core.families import Null
from gofdist.core.field import plans
from gofdist.core.field.recorders import exactly
from gofdist.core.field.rounded import AtMiddles, Cells
from gofdist.core.fitted import Fitted
from gofdist.core.laws import Law
from gofdist.core.names import spell_number
from gofdist.core.rounding import Direction, apparent_resolution
from gofdist.core.rows import RowBatch
from gofdist.core.schemes import Plan, Random, Scheme, TypeI, TypeIILeft
from gofdist.core.statistics import Statistic
from gofdist.errors import InputError
from gofdist.inference.field_recognition import (
    recognise_field,
    recorder,
    require_few_enough,
    watches,
)
from gofdist.inference.lifetimes import MAX_ROWS, Lifetimes
from gofdist.inference.p_values import Case, worth_counting
from gofdist.inference.recognition import in_full, is_designed, recognise
from gofdist.inference.request import Request
from gofdist.inference.shortcuts import shortcut
from gofdist.inference.usable import require_fit, usable

_TABLE_FAILURES = 10_000
_TABLE_TIES = 20
"""With that many failures, and this many to each time, the times can only be rounded."""


@dataclass(frozen=True, eq=False)
class Setting:
    units: Lifetimes
    """As fitted: with any that were not listed, and without those that were never at risk."""
    plan: Plan
    reason: str
    """Why the plan is taken to be that."""
    fitted: Fitted
    cases: Sequence[Case]
    """The first that suits a statistic tests it."""
    step: float | None = None
    """The rounding that the test allows for."""
    direction: Direction | None = None
    """Given if the failures are fitted as intervals."""

    @property
    def law(self) -> Law:
        return self.fitted.null.family.law(self.fitted.parameters[:, 0])

    @cached_property
    def shortcut(self) -> Case | None:
        return None if self.step else shortcut(self.units, self.cases[0])

    def case_for(self, statistic: Statistic) -> Case:
        """What gives it a p-value."""
        case, quick = self.whole_case_for(statistic), self.shortcut
        suits = quick and not statistic.declaration.unsuited(self.fitted.null, type(quick.plan))
        return quick if quick and suits else case

    def whole_case_for(self, statistic: Statistic) -> Case:
        for case in self.cases:
            if not (reason := statistic.declaration.unsuited(self.fitted.null, type(case.plan))):
                return case
        if self.direction and "counts" not in statistic.declaration.records:
            reason = (
                f"{statistic.name} needs a time for each unit, and rounded failures are tested as "
                "intervals: use spline-lr, or leave out --rounded."
            )
        raise InputError(reason)


def by_case(chosen: Mapping[Statistic, Case]) -> list[tuple[Case, list[Statistic]]]:
    groups: dict[int, tuple[Case, list[Statistic]]] = {}
    for statistic, case in chosen.items():
        groups.setdefault(id(case), (case, []))[1].append(statistic)
    return list(groups.values())


def arrange(listed: Lifetimes, null: Null, request: Request) -> Setting:
    units, stated = usable(listed, null, request), request.stated
    if stated.n is not None:
        stated = stated._replace(n=stated.n - (listed.n - units.n))
    if stated.scheme == plans.Rounded.name:
        stated = stated._replace(scheme=None)
    if is_designed(units, stated):
        scheme, reason = recognise(units, stated, request.resolution)
        units = in_full(units, scheme)
        if request.rounded is None:
            return _designed(units, scheme, reason, null, request)
        return _rounded(units, null, request, scheme)
    if stated.n not in (None, units.n) or stated.stop_time is not None or stated.r is not None:
        raise InputError(
            "--n, --stop-time and --r describe designed tests. With bounds or late entry, "
            "list every unit instead."
        )
    if request.resolution is not None:
        return _rounded(units, null, request)
    plan, reason, batch = recognise_field(units, stated.scheme)
    fitted = require_fit(Fitted(batch, null), units, request)
    return Setting(units, plan, reason, fitted, [Case(plan, fitted, request)])


def _designed(
    units: Lifetimes, scheme: Scheme, reason: str, null: Null, request: Request
) -> Setting:
    """The tuned kernels, unless counts make the general rows far shorter."""
    counts = all("counts" in s.declaration.records for s in request.statistics)
    if counts and (step := _table_step(units, request)):
        table = _rounded(units, null, replace(request, resolution=step), scheme)
        fitted = require_fit(Fitted(RowBatch.of(units.n, *units.columns), null), units, request)
        return Setting(units, scheme, reason, fitted, table.cases[1:], step)
    plan: Plan = scheme
    failures = int(units.count[units.exact].sum())
    require_few_enough(failures)
    if not isinstance(scheme, Random):
        batch = scheme.observe(units.failure_times, np.ones(failures, bool))
    elif counts and (worth_counting(units.n, failures + len(units.count)) or units.n > MAX_ROWS):
        plan = plans.Counted(units.n, watches(units.columns, exactly))
        batch = RowBatch.of(units.n, *units.columns)
    elif units.n > MAX_ROWS:
        name = next(s.name for s in request.statistics if "counts" not in s.declaration.records)
        raise InputError(f"{name} lists every unit under random, so is limited to {MAX_ROWS:,}.")
    else:
        times, failed = np.repeat(units.times, units.count), np.repeat(units.failed, units.count)
        batch = scheme.observe(times, failed)
    fitted = require_fit(Fitted(batch, null), units, request)
    case = Case(plan, fitted, request, request.resolution)
    return Setting(units, scheme, reason, fitted, [case], request.resolution)


def _table_step(units: Lifetimes, request: Request) -> float | None:
    """The step of a large table of right-censored times, which is quickest resampled whole."""
    times = units.upper[units.failed]
    simulated = request.method in ("auto", "bootstrap") and request.store is None
    if (
        not simulated
        or units.left.any()
        or units.failures < max(_TABLE_FAILURES, _TABLE_TIES * len(times))
    ):
        return None
    step = request.resolution or apparent_resolution(times)
    return step if len(times) > 2 and np.ptp(times) < step * min(units.failures, 1e5) else None


def _rounded(
    units: Lifetimes, null: Null, request: Request, scheme: Scheme | None = None
) -> Setting:
    step, direction = request.resolution, request.rounded or "nearest"
    assert step is not None
    if not units.exact.any():
        raise InputError("no failure has a time of its own to round: leave out --resolution.")
    cells = Cells(step, direction, null.family.positive)
    lower, upper = cells.bounds(units.times)
    lower, upper = (
        np.where(units.exact, lower, units.lower),
        np.where(units.exact, upper, units.upper),
    )
    stop = units.lower[~units.failed].max(initial=-np.inf)
    if type(scheme) is TypeI:
        stop = scheme.stop_time
    if stop > lower[units.failed].max():
        cells, upper = (
            replace(cells, stop=stop),
            np.where(units.exact, np.minimum(upper, stop), upper),
        )
    units.refuse(
        units.exact & (upper <= np.maximum(units.entry, 0 if cells.positive else -np.inf)),
        f"cannot have been rounded {direction}: the unit would have failed before it was watched.",
    )
    intervals = replace(units, lower=np.maximum(lower, units.entry), upper=upper).merged()
    batch = RowBatch.of(units.n, *intervals.columns)
    fitted = require_fit(Fitted(batch, null), intervals, request)
    seen = bool((units.exact == units.failed).all()) and not isinstance(scheme, TypeIILeft)
    resampler: plans.Resampler | None = cells.table(intervals.columns) if seen else None
    if resampler is None:
        # Rows stay in place, so that the recorder knows which unit each failure stands in for.
        resampler = watches(units.columns, partial(cells.record, recorder(units)))
    plan = plans.Rounded(units.n, resampler)
    cases = [Case(plan, fitted, request)]
    if seen:
        design = plans.LateEntry if batch.late else plans.Counted
        middles = Fitted(cells.at_middles(batch), null)
        cases.append(
            Case(design(units.n, AtMiddles(cells, resampler)), middles, request, source=fitted)
        )
    way = "to the nearest multiple" if direction == "nearest" else f"{direction} to a multiple"
    reason = f"each failure time is rounded {way} of {spell_number(step)}, and so is an interval"
    return Setting(intervals, plan, reason, fitted, cases, step, direction)
