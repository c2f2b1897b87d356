"""From a user's rows to what is tested: the plan, the fit, and the samples to compare with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gofdist.core.designs.field.rounded import Rounded
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.families.estimators import MLE
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.regressed import fit
from gofdist.core.laws import Law
from gofdist.core.names import spell_number
from gofdist.core.nonparametric.expected import completed
from gofdist.core.resampling.rounded import AtMiddles
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.rounding import Direction, apparent_resolution
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Records
from gofdist.core.statistics import Statistic
from gofdist.errors import InputError
from gofdist.inference.calibrate.case import Case
from gofdist.inference.prepare import strata
from gofdist.inference.prepare.preconditions import require_fit, usable
from gofdist.inference.prepare.recognition import recognise
from gofdist.inference.prepare.shortcuts import shortcut
from gofdist.inference.request import Request
from gofdist.options import option

_TABLE_FAILURES = 10_000
_TABLE_TIES = 20
"""With that many failures, and this many to each time, the times can only be rounded."""


@dataclass(frozen=True, eq=False)
class Setting:
    units: Lifetimes
    """As fitted: with any that were not listed, and without those that were never at risk."""
    plan: Scheme
    reason: str
    """Why the plan is taken to be that."""
    fitted: Fitted
    cases: Sequence[Case]
    """The first that suits a statistic tests it."""
    step: float | None = None
    """The rounding that the test allows for."""
    direction: Direction | None = None
    """Given if the failures are fitted as intervals."""
    parts: Sequence[strata.Part] = ()
    """With covariates or truncation: those that are censored each in its own way. `plan` then
    says only which statistics suit them all."""

    @property
    def scheme_names(self) -> list[str]:
        plans = [part.plan for part in self.parts if part.units.failures] or [self.plan]
        return list(dict.fromkeys(plan.name for plan in plans))

    def members_of(self, statistic: Statistic) -> Statistic:
        return statistic.under(type(self.plan), self.fitted.null.relation)

    @cached_property
    def as_one_law(self) -> "Setting":
        """With units that `law` alone describes, to be counted and drawn beside it."""
        if not self.parts:
            return self
        rows = self.fitted.batch.rows().samples(0)
        rows = completed(rows.where(rows.count > 0), self.law)
        numbers = np.arange(len(rows.count))
        return replace(
            self, units=Lifetimes(rows.entry, rows.lower, rows.upper, rows.count, numbers)
        )

    @property
    def law(self) -> Law:
        return self.fitted.first_law

    @cached_property
    def shortcut(self) -> Case | None:
        return shortcut(self.units, self.cases[0]) if self.cases and not self.step else None

    @property
    def for_ranking(self) -> Fitted:
        """A vast sample's groups rank the families as its rows would."""
        return (self.shortcut and self.shortcut.coarse) or self.fitted

    def case_for(self, statistic: Statistic) -> Case:
        """What gives it a p-value."""
        case, quick = self.whole_case_for(statistic), self.shortcut
        return quick if quick and not quick.unsuited(statistic) else case

    def whole_case_for(self, statistic: Statistic) -> Case:
        for case in self.cases:
            if not (reason := case.unsuited(statistic)):
                return case
        if self.parts:
            raise InputError(reason)
        if self.direction and "counts" not in statistic.declaration.records:
            raise InputError(
                f"{statistic.name} needs a time for each unit, and rounded failures are tested as "
                f"intervals: use spline-lr, or leave out {option('rounded')}."
            )
        if self.direction:
            raise InputError(reason)
        if reason := statistic.declaration.unsuited(self.fitted.null, type(self.plan)):
            raise InputError(reason)
        return self._unit_by_unit

    @cached_property
    def _unit_by_unit(self) -> Case:
        """Of a life test that is otherwise tested as counts."""
        request = self.cases[0].request
        return replace(
            _listed(self.units, self.plan, self.fitted.null, request), resolution=self.step
        )


def by_case(chosen: Mapping[Statistic, Case]) -> list[tuple[Case, list[Statistic]]]:
    groups: dict[int, tuple[Case, list[Statistic]]] = {}
    for statistic, case in chosen.items():
        groups.setdefault(id(case), (case, []))[1].append(statistic)
    return list(groups.values())


def arrange(listed: Lifetimes, null: Null, request: Request) -> Setting:
    if request.inspections is not None:
        listed = listed.found_at(request.inspections)
    units, stated = usable(listed, null, request), request.stated
    if not units.failures:
        return _unfailed(units, null)
    if stated.n is not None:
        stated = stated._replace(n=stated.n - (listed.n - units.n))
    if null.relation or units.truncated.any():
        return _in_parts(units, null, replace(request, stated=stated))
    plan, reason = recognise(units, stated)
    units, step = plan.in_full(units), request.resolution
    (Rounded if request.rounded else plan).check_estimator(null.estimator)
    if null.estimator != MLE:  # the other estimators go unit by unit
        case = _listed(units, plan, null, request)
        require_fit(case.fitted.by_likelihood, units, request)
        return Setting(units, plan, reason, case.fitted, [case], step)
    if request.rounded or (step and plan.records != "times"):
        return _rounded(units, plan, null, request)
    if table_step := _table_step(units, request):
        table = _rounded(units, plan, null, request.stating(resolution=table_step))
        fitted = require_fit(Fitted(RowBatch.of(units.n, units), null), units, request)
        return Setting(units, plan, reason, fitted, table.cases[1:], table_step)
    if counted := plan.counted(units):
        fitted = require_fit(Fitted(RowBatch.of(units.n, units), null), units, request)
        case = Case(plan, fitted, counted, request, "counts", step)
    else:
        case = _listed(units, plan, null, request)
    return Setting(units, plan, reason, case.fitted, [case], step)


def _unfailed(units: Lifetimes, null: Null) -> Setting:
    """Nothing can be tested. The likelihood rises with the scale, which can only be bounded."""
    fitted = Fitted(RowBatch.of(units.n, units), null.by(MLE))
    fitted.parameters = np.nan_to_num(null.pattern(1), nan=np.inf)
    return Setting(units, Random(units.n), "no unit failed", fitted, [])


def _in_parts(units: Lifetimes, null: Null, request: Request) -> Setting:
    parts, step, cells = strata.parts_of(units, request.stated), request.resolution, None
    if step and (request.rounded or not units.right_censored):
        direction, positive = request.rounded or "nearest", null.family.positive
        rounding = Rounded.over(Random(units.n), units, step, direction, positive=positive)
        units, cells = rounding.intervals(units), rounding.cells
    plan = strata.scheme_of_all(units)(units.n)
    plan.check_estimator(null.estimator)
    if null.relation:
        failures = np.bincount(units.levels, units.count * units.failed, len(null.relation.weights))
        null = null.given(replace(null.relation, failures=failures))
    batch = RowBatch.of(units.n, units, mirrored=plan.mirrored)
    fitted = require_fit(fit(batch, null), units, request)
    resampler = strata.resampler_of(parts, fitted.first_law, plan.mirrored, cells)
    case = Case(plan, fitted, resampler, request, resolution=None if cells else step)
    reason = plan.suggested(units, request.stated)
    way = cells.direction if cells else None
    return Setting(units, plan, reason, fitted, [case], step, way, parts)


def _listed(units: Lifetimes, plan: Scheme, null: Null, request: Request) -> Case:
    fitted = require_fit(Fitted(plan.observe(units), null), units, request)
    resampler = plan.resampler(units, fitted.batch, fitted.first_law)
    return Case(plan, fitted, resampler, request, resolution=request.resolution)


def _table_step(units: Lifetimes, request: Request) -> float | None:
    """The step of a large table of right-censored times, which is quickest resampled whole."""
    times = units.upper[units.failed]
    simulated = request.method in ("auto", "bootstrap") and request.store is None
    many = units.failures >= max(_TABLE_FAILURES, _TABLE_TIES * len(times))
    if not (simulated and many and units.right_censored):
        return None
    step = request.resolution or apparent_resolution(times)
    return step if len(times) > 2 and np.ptp(times) < step * min(units.failures, 1e5) else None


def _rounded(units: Lifetimes, unrounded: Scheme, null: Null, request: Request) -> Setting:
    step, direction = request.resolution, request.rounded or "nearest"
    assert step is not None
    plan = Rounded.over(unrounded, units, step, direction, positive=null.family.positive)
    intervals = plan.intervals(units)
    fitted = require_fit(Fitted(plan.observe(intervals), null), intervals, request)
    resampler = plan.resampler(units, fitted.batch, fitted.first_law)
    cases = [Case(plan, fitted, resampler, request, "bounds")]
    if not units.bounded.any():
        middles, at_middles = (
            Fitted(plan.with_times(fitted.batch), null),
            AtMiddles(plan.cells, resampler),
        )
        records: Records = "entries" if units.late.any() else "counts"
        cases.append(Case(plan, middles, at_middles, request, records, source=fitted))
    way = "to the nearest multiple" if direction == "nearest" else f"{direction} to a multiple"
    reason = f"each failure time is rounded {way} of {spell_number(step)}, and so is an interval"
    return Setting(intervals, plan, reason, fitted, cases, step, direction)
