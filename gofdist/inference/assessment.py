"""Testing one sample against one null, and many against many."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from gofdist.core.covariates.use import untested
from gofdist.core.designs.life_tests.life_test import LifeTest
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.regressed import Regressed
from gofdist.core.fitting.profile.intervals import profile_intervals
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.numerics.compile_stage import report_compiling
from gofdist.core.samples.rounding import Direction
from gofdist.core.statistics import Statistic, parse_statistic
from gofdist.core.statistics.combined import parts_of
from gofdist.core.statistics.declaration import COMBINED, MAX_QUADRATIC_FAILURES
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.methods import method_for
from gofdist.inference.calibrate.p_values import outcomes
from gofdist.inference.diagnostics.band import Band, simultaneous_band
from gofdist.inference.diagnostics.effects import Effects
from gofdist.inference.diagnostics.estimates import Estimates, estimate
from gofdist.inference.diagnostics.misfit import Misfit, worst_span
from gofdist.inference.diagnostics.other_readings import (
    survivors_would_acquit,
    verdict_as_inspections,
    verdicts_by_direction,
)
from gofdist.inference.diagnostics.pooling import Division, dividing_column
from gofdist.inference.diagnostics.ties import Ties, harmful_ties
from gofdist.inference.outcome import APPROXIMATE, CONDITIONAL, EXACT, STORED, UNDEFINED, Outcome
from gofdist.inference.prepare.conditions import with_conditions
from gofdist.inference.prepare.preconditions import no_failures
from gofdist.inference.prepare.setting import Setting, arrange, by_case
from gofdist.inference.prepare.trial import try_out
from gofdist.inference.request import Request
from gofdist.inference.rival.search import Rival, other_fits, rival_of
from gofdist.inference.user_data import UserData
from gofdist.options import option
from gofdist.stages import stage

CLOSE = 2
"""Families within this of each other in AIC fit about as well."""
_HOPELESS = 10
"""A family this far behind in AIC misfits, whatever ties do to its p-value."""


@dataclass(frozen=True, eq=False)
class Assessment:
    """What follows the verdict is computed when first asked for, so a p-value alone is quick."""

    sample: UserData
    setting: Setting
    request: Request
    statistics: Sequence[Statistic]
    outcomes: Sequence[Outcome]
    """The first decides."""
    warnings: dict[str, str]
    """By kind."""
    ties: Ties | None = None
    """If they distort the deciding test."""
    directions: dict[Direction, bool] = field(default_factory=dict)
    """Whether each direction of rounding rejects, where none was stated and it may matter."""
    rounded_survivors_acquit: bool = False
    inspections_reverse: bool = False
    """Whether the verdict is the other one, if failures were only found at their times."""

    @property
    def deciding(self) -> Statistic:
        return self.statistics[0]

    @property
    def parts(self) -> list[Statistic]:
        return parts_of(self.statistics)

    @property
    def plan(self) -> Scheme:
        return self.setting.plan

    @property
    def fitted(self) -> Fitted:
        return self.setting.fitted

    @property
    def n(self) -> int:
        """With the units that were never at risk."""
        return self.request.stated.n or max(self.sample.units.n, self.plan.n)

    @property
    def failures(self) -> int:
        return self.setting.units.failures

    @property
    def by_default(self) -> bool:
        """Whether the deciding statistic is the one that gofdist fixes before seeing any data."""
        return not self.request.statistics or self.deciding.name == COMBINED

    @property
    def parameters(self) -> dict[str, float]:
        return self.fitted.named

    @property
    def log_likelihood(self) -> float:
        return self.fitted.log_likelihood

    @property
    def aic(self) -> float:
        return self.fitted.aic

    @property
    def rejected(self) -> bool:
        return self.outcomes[0].p_value <= self.request.alpha

    @cached_property
    def estimates(self) -> Estimates:
        return self.estimate(self.request.quantities, self.request.confidence)

    @stage("finding the intervals")
    def estimate(self, quantities: Sequence[Quantity], confidence: float | None) -> Estimates:
        fitted, units, effects = self.fitted, self.setting.as_one_law.units, self.effects
        return estimate(
            fitted,
            units,
            quantities if self.has_lives else (),
            confidence,
            rejected=self.rejected,
            intervals=effects.intervals if effects else profile_intervals,
            unseen=bool(
                self.setting.units.truncated.all() or (effects and untested(effects.relation))
            ),
        )

    @property
    def has_lives(self) -> bool:
        """With covariates, lives need the conditions of use."""
        return not self.sample.relation or bool(self.sample.relation.use)

    @cached_property
    def effects(self) -> Effects | None:
        if not isinstance(self.fitted, Regressed):
            return None
        return Effects(self.fitted, self.request.confidence, rejected=self.rejected)

    @cached_property
    def division(self) -> Division | None:
        return dividing_column(self.sample) if self.sample.unused and self.failures else None

    @cached_property
    def _worst_span(self) -> tuple[Misfit | None, bool]:
        return worst_span(self.setting.as_one_law) if self.failures else (None, False)

    @property
    def misfit(self) -> Misfit | None:
        return self._worst_span[0]

    @property
    def clear_misfit(self) -> Misfit | None:
        """None unless it is more than chance would give somewhere."""
        return self.misfit if self._worst_span[1] else None

    @cached_property
    @stage("fitting the other families")
    def _other_fits(self) -> list[Fitted]:
        return other_fits(self.setting) if self.failures else []

    @cached_property
    @stage("measuring the power against the next best family")
    def rival(self) -> Rival | None:
        fits = self._other_fits
        return rival_of(fits[0], self.setting, self.deciding, self.outcomes[0]) if fits else None

    @property
    def close_fits(self) -> list[Fitted]:
        """Of other families, whose AIC is lower or hardly higher."""
        own = self.setting.for_ranking
        level = min(fit.aic for fit in self._other_fits or [own]) if own.boundary else own.aic
        return [fit for fit in self._other_fits if fit.aic <= level + CLOSE]

    @cached_property
    @stage("simulating the band")
    def band(self) -> Band | None:
        return simultaneous_band(self.setting.as_one_law)


@dataclass(frozen=True, eq=False)
class Untested:
    sample: UserData
    null: Null
    reason: str


def assess_all(samples: Sequence[UserData], request: Request) -> list[Assessment | Untested]:
    """Sample by sample, lowest AIC first, but fits on a boundary last: AIC does not apply to them.

    One that cannot be tested does not stop the others.
    """
    report_compiling()
    results: list[Assessment | Untested] = []
    tests = len(samples) * len(request.nulls)
    for given in samples:
        tested, untested = [], []
        try:
            sample = with_conditions(given, request)
        except InputError as error:
            results += [Untested(given, null, str(error)) for null in request.nulls]
            continue
        for number, null in enumerate(request.nulls, len(results) + 1):
            try:
                place = f" ({number} of {tests})" if tests > 1 else ""
                with stage(f"testing {null.label}{place}"):
                    tested.append(assess(sample, null, request))
            except InputError as error:
                untested.append(Untested(sample, null, str(error)))
        tested.sort(key=lambda each: (bool(each.fitted.boundary), each.aic))
        results += [*tested, *untested]
    if isinstance(first := results[0], Untested) and all(isinstance(r, Untested) for r in results):
        raise InputError(_placed(first.sample, first.reason))
    for text in cautions(results):
        warnings.warn(text, GofdistWarning, stacklevel=3)
    return results


def cautions(results: Sequence[Assessment | Untested]) -> list[str]:
    """Where several families have a warning of one kind, that of the best fit stands for all."""
    kinds: dict[tuple[UserData, str], list[Assessment]] = {}
    lowest: dict[UserData, float] = {}
    for result in (result for result in results if isinstance(result, Assessment)):
        behind = result.aic - lowest.setdefault(result.sample, result.aic)
        for kind in result.warnings:
            if not (kind == "ties" and behind > _HOPELESS):
                kinds.setdefault((result.sample, kind), []).append(result)
    texts = []
    for (sample, kind), (best, *others) in kinds.items():
        text = best.warnings[kind]
        if len(best.request.nulls) > 1:
            alike = ", ".join(other.fitted.null.label for other in others)
            text = f"{best.fitted.null.label}: {text}" + (f" Likewise {alike}." if alike else "")
        texts.append(_placed(sample, text))
    return texts


def assess(sample: UserData, null: Null, request: Request) -> Assessment:
    null = null.given(sample.relation) if sample.relation else null
    setting = arrange(sample.units, null, request)
    named = request.statistics or default_statistics(setting.plan, null, request)
    statistics = list(map(setting.members_of, named))
    if null.relation and not request.statistics:
        statistics[1:] = statistics[0].members
    if not setting.units.failures:
        untested = [Outcome.undefined(statistics[0], "no unit failed.")]
        warned = {"failures": no_failures()}
        return Assessment(sample, setting, request, statistics[:1], untested, warned)
    others = map(setting.members_of, request.if_suited)
    statistics += [each for each in others if each not in statistics and _suits(each, setting)]
    found = _outcomes(setting, statistics)
    if math.isnan(found[0].p_value):
        raise InputError(
            f"{found[0].note} Name another statistic first, with {option('statistics')}."
        )
    defined = [s for s, outcome in zip(statistics, found, strict=True) if outcome.p_value >= 0]
    warned = _calibration_warnings(found, request)
    if ties := harmful_ties(setting, defined):
        warned["ties"] = ties.warning
        found = [_under_ties(outcome, ties) for outcome in found]
        ties = ties if ties.distort(found[0].statistic) else None
    found_so = Assessment(sample, setting, request, statistics, found, warned, ties)
    reverse = verdict_as_inspections(sample.units, null, request) == (not found_so.rejected)
    return replace(_with_doubts(found_so), inspections_reverse=reverse)


def default_statistics(plan: Scheme, null: Null, request: Request) -> tuple[Statistic, ...]:
    """The first decides. docs/evidence/sizes.md gives the sizes and powers behind each choice."""
    first, *others = plan.statistics
    # A third parameter bends a fit much as one knot would.
    bent = first == "spline-lr" and len(null.free) > 2
    names: Sequence[str] = (COMBINED, "spline-lr(knots=2)" if bent else first, *others)
    if request.method == "asymptotic":  # neither has a known limit, with fitted parameters
        names = tuple(name for name in names if name not in (COMBINED, "ks"))
    return tuple(map(parse_statistic, names))


def _suits(statistic: Statistic, setting: Setting) -> bool:
    try:
        case = setting.case_for(statistic)
        _require_suited(statistic, case)
        method_for(case, statistic)
    except InputError:
        return False
    return case.failures >= statistic.least_failures


def _outcomes(setting: Setting, statistics: Sequence[Statistic]) -> list[Outcome]:
    cases = {statistic: setting.case_for(statistic) for statistic in statistics}
    for statistic, case in cases.items():
        for part in statistic.parts:
            _require_suited(part, case)
    found: dict[Statistic, Outcome] = {}
    for case, own in by_case(cases):
        found |= zip(own, outcomes(case, own), strict=True)
    return [found[statistic] for statistic in statistics]


def _under_ties(outcome: Outcome, ties: Ties) -> Outcome:
    inexact = ties.distort(outcome.statistic) and outcome.method in (EXACT, CONDITIONAL, STORED)
    return replace(outcome, method=APPROXIMATE) if inexact else outcome


def _with_doubts(assessment: Assessment) -> Assessment:
    """Tries the other things that rounded times could mean."""
    request, ties, step = assessment.request, assessment.ties, assessment.setting.step
    given = assessment.sample.units, assessment.fitted.null, request
    if request.rounded is not None:
        acquit = assessment.rejected and survivors_would_acquit(*given, assessment.deciding)
        return replace(assessment, rounded_survivors_acquit=acquit)
    if ties is not None:
        verdicts = {} if ties.inspected else verdicts_by_direction(*given, ties.step)
        return replace(assessment, directions=verdicts)
    if step is None:
        return assessment
    # First by the default for intervals, which is what stating the direction would go on to report.
    verdicts = verdicts_by_direction(*given, step)
    if set(verdicts.values()) == {not assessment.rejected}:
        verdicts = verdicts_by_direction(*given, step, assessment.deciding)
    changed = set(verdicts.values()) - {assessment.rejected}
    return replace(assessment, directions=verdicts) if changed else assessment


def _placed(sample: UserData, text: str) -> str:
    return f"{sample.label}: {text}" if sample.group else text


def _require_suited(statistic: Statistic, case: Case) -> None:
    declaration, plan, null = statistic.declaration, case.plan, case.fitted.null
    if not isinstance(plan, LifeTest):
        return
    # Under a stop time, simulated samples may hold more failures than this one.
    most = case.failures if plan.fixed_stop is None else plan.rows_needed(case.law)
    if declaration.quadratic and most > MAX_QUADRATIC_FAILURES:
        statistic.check(null, plan)
    if declaration.code_hash is not None and case.failures >= statistic.least_failures:
        try_out(statistic, null, plan, min(case.failures / plan.n, 0.99))


def _calibration_warnings(found: Sequence[Outcome], request: Request) -> dict[str, str]:
    warned, deciding = {}, found[0]
    missed = [outcome.statistic for outcome in found if outcome.method not in (STORED, UNDEFINED)]
    if request.store is not None and missed:
        warned["store"] = (
            f"the store holds no exact null law of {', '.join(missed)} for this null, scheme "
            "and n, so fresh samples were simulated."
        )
    least = (2 if deciding.tail == "two-sided" else 1) / (deciding.replications + 1)
    if deciding.replications and least > request.alpha:
        warned["replications"] = (
            f"with {deciding.replications:,} replications no p-value is below {least:.2g}, so "
            f"this test cannot reject: raise {option('replications')}."
        )
    return warned
