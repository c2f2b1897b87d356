"""Testing one sample against one null, and many against many."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gofdist.core.families import Null
from gofdist.core.fitted import Fitted
from gofdist.core.names import spell_number
from gofdist.core.numerics.arrays import Floats
from gofdist.core.rounding import recorded
from gofdist.core.schemes import Scheme, TypeI
from gofdist.core.statistics import Statistic, parse_statistic
from gofdist.core.statistics.custom import try_out
from gofdist.core.statistics.declaration import MAX_QUADRATIC_FAILURES
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.lifetimes import Lifetimes
from gofdist.inference.outcome import STORED, UNDEFINED, Outcome
from gofdist.inference.p_values import Case, outcomes
from gofdist.inference.recognition import recognise
from gofdist.inference.request import Request
from gofdist.inference.ties import tie_warning
from gofdist.inference.user_data import UserData

DEFAULT_STATISTICS = ("ad", "cvm", "ks")
"""The first decides. docs/guides/testing.md gives the measured sizes behind this choice."""
_TIME_RANGE = (1e-100, 1e100)
_HOPELESS = 10
"""A family this far behind in AIC misfits, whatever ties do to its p-value."""


@dataclass(frozen=True, eq=False)
class Assessment:
    sample: UserData
    plan: Scheme
    reason: str
    """Why the plan is taken to be that."""
    fitted: Fitted
    request: Request
    outcomes: Sequence[Outcome]
    """The first decides."""
    warnings: dict[str, str]
    """By kind."""

    @property
    def failures(self) -> int:
        return int(self.fitted.batch.failures[0])

    @property
    def parameters(self) -> dict[str, float]:
        names = self.fitted.null.family.parameter_names
        return dict(zip(names, self.fitted.parameters[:, 0].tolist(), strict=True))

    @property
    def log_likelihood(self) -> float:
        fitted = self.fitted
        return float(fitted.null.family.log_likelihood(fitted.batch, fitted.parameters)[0])

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) * self.fitted.null.fit - 2 * self.log_likelihood

    @property
    def rejected(self) -> bool:
        return self.outcomes[0].p_value <= self.request.alpha


@dataclass(frozen=True, eq=False)
class Untested:
    sample: UserData
    null: Null
    reason: str


def assess_all(samples: Sequence[UserData], request: Request) -> list[Assessment | Untested]:
    """Sample by sample, lowest AIC first. One that cannot be tested does not stop the others."""
    results: list[Assessment | Untested] = []
    for sample in samples:
        tested, untested = [], []
        for null in request.nulls:
            try:
                tested.append(assess(sample, null, request))
            except InputError as error:
                untested.append(Untested(sample, null, str(error)))
        results += [*sorted(tested, key=lambda assessment: assessment.aic), *untested]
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
            alike = ", ".join(other.fitted.null.family.name for other in others)
            text = f"{best.fitted.null.family.name}: {text}" + f" Likewise {alike}." * bool(alike)
        texts.append(_placed(sample, text))
    return texts


def assess(sample: UserData, null: Null, request: Request) -> Assessment:
    units = _usable(sample.units, null, request)
    plan, reason = recognise(units, request.stated)
    fitted = Fitted(
        plan.observe(np.repeat(units.times, units.count), np.repeat(units.exact, units.count)), null
    )
    failures = units.failure_times
    _require_fit(fitted, failures)
    statistics = request.statistics or _defaults(request)
    for statistic in statistics:
        _require_suited(statistic, null, plan, len(failures))
    case = Case(plan, fitted, request)
    found = outcomes(case, statistics)
    if math.isnan(found[0].p_value):
        raise InputError(f"{found[0].note} Name another statistic first, with --statistic.")
    defined = [s for s, outcome in zip(statistics, found, strict=True) if outcome.p_value >= 0]
    warned = _calibration_warnings(found, request)
    if ties := tie_warning(case, defined, failures):
        warned["ties"] = ties
    return Assessment(sample, plan, reason, fitted, request, found, warned)


def _placed(sample: UserData, text: str) -> str:
    return f"{sample.label}: {text}" if sample.group else text


def _defaults(request: Request) -> tuple[Statistic, ...]:
    """With fitted parameters, ks has no known limit."""
    names = [s for s in DEFAULT_STATISTICS if s != "ks" or request.method != "asymptotic"]
    return tuple(map(parse_statistic, names))


def _usable(units: Lifetimes, null: Null, request: Request) -> Lifetimes:
    times, resolution, family = units.times, request.resolution, null.family
    if family.positive:
        units.refuse(times < 0, f"is negative, which no {family.name} lifetime is.")
    smallest, largest = _TIME_RANGE
    units.refuse(
        (abs(times) > largest) | ((abs(times) < smallest) & (times != 0)),
        f"is outside the limits of {smallest:g} to {largest:g}: use another unit of time.",
    )
    if resolution is not None:
        steps = times / resolution
        units.refuse(
            units.failed & (abs(steps - np.rint(steps)) > 1e-6 + 1e-12 * abs(steps)),
            f"is not a multiple of the resolution, {spell_number(resolution)}.",
        )
        # Only zeros move, so that ties with censored times and the stop time stay exact.
        zeros = recorded(times, resolution, positive=family.positive)
        times = np.where(times == 0, zeros, times)
        units = replace(units, lower=times, upper=np.where(units.failed, times, np.inf))
    elif family.positive:
        units.refuse(
            times == 0,
            f"is impossible under the {family.name} null. If times are rounded, give the step "
            "with --resolution; if the unit never ran, remove the row.",
        )
    if not units.failed.any():
        raise InputError(
            "every unit is censored, and without failures there is nothing to test. "
            "If the status is read the wrong way round, give --failure-code."
        )
    return units


def _require_fit(fitted: Fitted, times: Floats) -> None:
    """`times` are those of the failures."""
    family, failures = fitted.null.family, len(times)
    needed = len(family.parameter_names) + 1
    if fitted.null.fit and failures < needed:
        have = "one failure" if failures == 1 else f"{failures} failures"
        raise InputError(
            f"with only {have}, fitting the {family.name} null leaves no information to test it: "
            f"that takes at least {needed}. A null with stated parameters can be tested."
        )
    if fitted.unfitted[0]:
        cause = "no maximum of its likelihood was found"
        if times.min() == times.max():
            cause = "all failure times are equal"
        elif family.shape_matters and np.ptp(times) < 0.01 * times.max():
            cause = "the times are so nearly equal that its shape has no bound; try normal"
        elif "scale" not in family.parameter_names:
            cause = "it has no scale, and these times are far outside its range"
        raise InputError(f"the {family.name} null cannot be fitted: {cause}.")


def _require_suited(statistic: Statistic, null: Null, plan: Scheme, failures: int) -> None:
    declaration = statistic.declaration
    if reason := declaration.unsuited(null, type(plan)):
        raise InputError(reason)
    # Under a stop time, simulated samples may hold more failures than this one.
    most = plan.most_failures if isinstance(plan, TypeI) else failures
    if declaration.quadratic and most > MAX_QUADRATIC_FAILURES:
        statistic.check(null, plan)
    if declaration.code_hash is not None and failures >= statistic.least_failures:
        standard = plan
        if isinstance(plan, TypeI):
            share = min(failures / plan.n, 0.99)
            standard = replace(plan, stop_time=float(null.law.quantile(share)))
        try_out(statistic, null, standard)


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
            "this test cannot reject: raise --replications."
        )
    return warned
