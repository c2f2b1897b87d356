"""The p-values of a user's sample, and those of many simulated ones."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics import Statistic
from gofdist.core.statistics.combined import parts_of, rows_of
from gofdist.errors import InputError
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.costs import stopping_for
from gofdist.inference.calibrate.dependence import estimate_nuisance
from gofdist.inference.calibrate.loop import calibrate
from gofdist.inference.calibrate.methods import by_method
from gofdist.inference.calibrate.stopping import Stopping
from gofdist.inference.outcome import ASYMPTOTIC, EXACT, Outcome, outcome_among
from gofdist.options import option
from gofdist.stages import stage


def outcomes(
    case: Case, statistics: Sequence[Statistic], *, verdict_only: bool = False
) -> list[Outcome]:
    found: dict[Statistic, Outcome] = {}
    for method, group in by_method(case, statistics).items():
        store = case.request.store if method == EXACT else None
        for statistic in group:
            values = _values(case, [statistic])[:, 0]
            if np.isnan(values).all():
                found[statistic] = Outcome.undefined(statistic, _why_undefined(case, statistic))
            elif method == ASYMPTOTIC:
                found[statistic] = _asymptotic(case, statistic, float(values[0]))
            elif store and (stored := store(case.plan, case.fitted.null, statistic, values)):
                found[statistic] = stored
        if waiting := [statistic for statistic in group if statistic not in found]:
            found |= zip(waiting, _simulated(case, waiting, method, verdict_only), strict=True)
    return [found[statistic] for statistic in statistics]


def own_p_values(case: Case, statistics: Sequence[Statistic], rule: Stopping) -> Floats:
    """By statistic and sample, each from resamples of its own. NaN where a test would refuse it."""
    found: dict[Statistic, Floats] = {}
    for method, group in by_method(case, statistics).items():
        values = _values(case, group)
        if case.together:
            values[:, ~case.fitted.testable] = np.nan
        found |= zip(group, calibrate(case.by(method), group, values, rule).p_values, strict=True)
    return np.array([found[statistic] for statistic in statistics])


def _values(case: Case, statistics: Sequence[Statistic]) -> Floats:
    return np.array([case.own_value(part) for part in parts_of(statistics)])


def _simulated(
    case: Case, statistics: Sequence[Statistic], method: str, verdict_only: bool
) -> Iterator[Outcome]:
    parts, values = parts_of(statistics), _values(case, statistics)
    rule = stopping_for(case, parts, method, verdict_only=verdict_only)
    with stage("simulating") as report:
        null = calibrate(
            case.by(method), statistics, values, rule, first_decides=True, report=report
        ).null[:, 0]
    for statistic in statistics:
        rows = rows_of(statistic, parts)
        outcome = outcome_among(statistic, values[rows, 0], null[rows], method)
        yield replace(outcome, stopped_early=null.shape[1] < rule.most)


def _why_undefined(case: Case, statistic: Statistic) -> str:
    if case.failures < statistic.least_failures:
        return f"it needs at least {statistic.least_failures} failures."
    times = case.fitted.batch.times
    cause = statistic.parts[0].declaration.undefined_when
    if not cause or (cause == "a time is zero" and times.all()):
        cause = "it has no finite value on these times"
    return f"{cause}."


def _asymptotic(case: Case, statistic: Statistic, value: float) -> Outcome:
    from gofdist.core.asymptotics import limit_law

    plan, fitted, null = case.plan, case.fitted, case.fitted.null
    instead = f"Leave out {option('method', 'asymptotic')}."
    if (case.records or plan.records) != "times":
        raise InputError(f"{statistic.name} has no limit law under {plan.name}. {instead}")
    observed = case.failures / plan.n
    if plan.fixed_stop is not None:
        observed = float(estimate_nuisance(fitted, plan)[0])
    if null.fit and (null.family.shape_matters or not statistic.invariant):
        null = replace(null, law=fitted.first_law)
    r = plan.stated().r
    try:
        limit = limit_law(statistic, null, type(plan), observed, r_share=r and r / plan.n)
    except InputError as error:
        raise InputError(f"{error} {instead}") from None
    p_value, law = limit.p_value(value, plan.n), limit.law_at(plan.n)
    return Outcome(statistic.name, value, p_value, math.nan, ASYMPTOTIC, 0, limit.tail, "", law)
