"""Testing one sample against one null, and many against many."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gofdist.core.families import Null
from gofdist.core.fitted import Fitted
from gofdist.core.names import spell_number
from gofdist.core.rounding import recorded
from gofdist.core.schemes import Scheme, TypeI
from gofdist.core.schemes.recognition import Units, recognise
from gofdist.core.statistics import Statistic, parse_statistic
from gofdist.core.statistics.custom import try_out
from gofdist.core.statistics.declaration import MAX_QUADRATIC_FAILURES
from gofdist.data.outcome import STORED, Outcome
from gofdist.data.p_values import Case, outcomes
from gofdist.data.request import Request
from gofdist.data.sample import Sample
from gofdist.data.ties import tie_warning
from gofdist.errors import GofdistWarning, InputError

DEFAULT_STATISTICS = ("ad", "cvm", "ks")
"""The first decides. docs/testing.md gives the sizes for which these were chosen."""
_TIME_RANGE = (1e-100, 1e100)


@dataclass(frozen=True, eq=False)
class Assessment:
    sample: Sample
    plan: Scheme
    reason: str
    """Why the plan is taken to be that."""
    fitted: Fitted
    request: Request
    outcomes: Sequence[Outcome]
    """The first decides."""
    warnings: Sequence[str]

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
    sample: Sample
    null: Null
    reason: str


def assess_all(samples: Sequence[Sample], request: Request) -> list[Assessment | Untested]:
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
    for result in results:
        for text in result.warnings if isinstance(result, Assessment) else ():
            assert isinstance(result, Assessment)
            family = f"{result.fitted.null.family.name}: " * (len(request.nulls) > 1)
            warnings.warn(_placed(result.sample, family + text), GofdistWarning, stacklevel=3)
    return results


def assess(sample: Sample, null: Null, request: Request) -> Assessment:
    units = _usable(sample.units, null, request)
    plan, reason = recognise(units, request.stated)
    fitted = Fitted(plan.observe(units.times, units.failed), null)
    failures = units.times[units.failed]
    _require_fit(fitted, len(failures))
    statistics = request.statistics or _defaults(request)
    for statistic in statistics:
        _require_suited(statistic, null, plan, len(failures))
    case = Case(plan, fitted, request)
    found = outcomes(case, statistics)
    if math.isnan(found[0].p_value):
        raise InputError(f"{found[0].note} Name another statistic first, with --statistic.")
    defined = [s for s, outcome in zip(statistics, found, strict=True) if outcome.p_value >= 0]
    cautions = [tie_warning(case, defined, failures), *_cautions(found, request)]
    return Assessment(sample, plan, reason, fitted, request, found, list(filter(None, cautions)))


def _placed(sample: Sample, text: str) -> str:
    return f"{sample.label}: {text}" if sample.group else text


def _defaults(request: Request) -> tuple[Statistic, ...]:
    """With fitted parameters, ks has no known limit."""
    names = [s for s in DEFAULT_STATISTICS if s != "ks" or request.method != "asymptotic"]
    return tuple(map(parse_statistic, names))


def _usable(units: Units, null: Null, request: Request) -> Units:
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
        units = replace(units, times=np.where(times == 0, zeros, times))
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


def _require_fit(fitted: Fitted, failures: int) -> None:
    family = fitted.null.family
    needed = len(family.parameter_names) + 1
    if fitted.null.fit and failures < needed:
        have = "one failure" if failures == 1 else f"{failures} failures"
        raise InputError(
            f"fitting the {family.name} null uses up {have}, leaving no information to test it: "
            f"that takes at least {needed}. A null with stated parameters can be tested."
        )
    if fitted.unfitted[0]:
        times, cause = fitted.batch.times[:failures], "its likelihood has no maximum on these times"
        if times.min() == times.max():
            cause = "all failure times are equal"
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


def _cautions(found: Sequence[Outcome], request: Request) -> list[str]:
    cautions, deciding = [], found[0]
    if request.store is not None:
        if missed := [outcome.statistic for outcome in found if outcome.method != STORED]:
            cautions.append(
                f"the store holds no exact null law of {', '.join(missed)} for this null, scheme "
                "and n, so those samples were simulated."
            )
    least = (2 if deciding.tail == "two-sided" else 1) / (deciding.replications + 1)
    if deciding.replications and least > request.alpha:
        cautions.append(
            f"with {deciding.replications:,} replications no p-value is below {least:.2g}, so "
            "this test cannot reject: raise --replications."
        )
    return cautions
