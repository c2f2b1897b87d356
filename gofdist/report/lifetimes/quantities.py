"""Estimates, intervals and times, in words."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from gofdist.core.families.estimators import ESTIMATORS, MLE
from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.numerics.uncompiled import without_compiling
from gofdist.inference.assessment import Assessment
from gofdist.inference.diagnostics.estimates import Estimate, quantile_name, unwatched
from gofdist.inference.user_data import UserData
from gofdist.options import option
from gofdist.reading.formats.units import UNITS

_FEW_FAILURES = 20
"""With fewer, 95% intervals cover about 93% of the time (docs/evidence/coverage.md)."""
_FAILURES_FOR_A_PARAMETER = 7
"""The same with covariates (docs/evidence/covariates.md)."""
_MOST_TERMS = 4


def number(value: float, digits: int = 4) -> str:
    if math.isinf(value):
        return "infinity" if value > 0 else "minus infinity"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:z.12g}" if abs(rounded) < 1e7 else f"{rounded:.{digits}g}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def p_words(p_value: float) -> str:
    """Of one that comes from a limit law."""
    return "< 0.0001" if p_value < 1e-4 else f"{p_value:.2g}"


def with_interval(estimate: Estimate) -> str:
    return number(estimate.value, _digits(estimate) + 1) + _interval(estimate)


def model_name(fitted: Fitted) -> str:
    """To follow `the`."""
    if not (relation := fitted.null.relation):
        return f"{fitted.null.label} model"
    terms = [term.name for term in relation.terms]
    named = listed(terms) if len(terms) <= _MOST_TERMS else f"{len(terms)} terms"
    return f"{fitted.null.label} model with {named}"


def conditions_of(assessment: Assessment) -> str:
    """Those to which a fit with covariates refers its scale and its residuals."""
    if not (relation := assessment.sample.relation):
        return ""
    return f" at {relation.label(relation.use) if relation.use else 'the average conditions'}"


def listed(names: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def life_under(fitted: Fitted, quantity: Quantity) -> float:
    with np.errstate(all="ignore"):
        return float(without_compiling(partial(quantity.of, fitted.first_law))[0])


def in_unit(sample: UserData, text: str) -> str:
    unit = sample.unit or UNITS.get(sample.name.lower(), "")
    return f"{text} {unit}".rstrip()


def time_label(sample: UserData) -> str:
    return (sample.name or "time") + (f" ({sample.unit})" if sample.unit else "")


def fit_line(assessment: Assessment, opening: str = "Fit") -> str:
    null, parts, opening = assessment.fitted.null, [], opening + conditions_of(assessment)
    for name, each in assessment.estimates.parameters.items():
        bounded = not assessment.failures and name in null.free
        text = (
            f"{name} {_bound(each)}" if bounded else f"{name} = {each.value:.6g}{_interval(each)}"
        )
        parts.append(f"{text} (held)" if name in null.fixed else text)
    if not assessment.failures:
        return f"{opening}: {', '.join(parts)}."
    how = f"by {ESTIMATORS[null.estimator]}" if null.fit else "as stated, with nothing fitted"
    greatest = "" if null.estimator == MLE else "maximum "
    return (
        f"{opening}: {', '.join(parts)}, {how}; {greatest}log-likelihood "
        f"{_to_tenths(assessment.log_likelihood)}, AIC {_to_tenths(assessment.aic)}."
    ) + "".join(f" {remark}" for remark in assessment.fitted.remarks)


def _to_tenths(value: float) -> str:
    """At least, since differences of 1 or 2 matter however large it is."""
    return f"{value:.1f}" if 1e5 <= abs(value) < 1e14 else f"{value:.6g}"


def life_line(assessment: Assessment) -> str:
    sample, given = assessment.sample, assessment.request.given
    if not assessment.has_lives:
        return f"Life: give the conditions at which it is wanted, with {option('use')}."
    last, parts = assessment.setting.as_one_law.units.times.max(), []
    for quantity, each in assessment.estimates.lives.items():
        name, value = quantity_name(quantity, sample), number(each.value, _digits(each) + 1)
        text = f"= {value if quantity.kind == 'survival' else in_unit(sample, value)}"
        if each.value == math.inf:
            text = "is never reached" if quantity.kind == "quantile" else "is infinite"
        text = text + _interval(each) if assessment.failures else _bound(each)
        if each.beyond_data:
            text += ", beyond the data"
        elif quantity.kind == "quantile" and each.high + (given or 0) > last:
            text += ", reaching beyond the data"
        parts.append(f"{name} {text}")
    opening = (
        "Life" if given is None else f"Life that remains at {in_unit(sample, f'{given:.12g}')}"
    )
    return f"{opening}{conditions_of(assessment)}: {'; '.join(parts)}."


def quantity_name(quantity: Quantity, sample: UserData) -> str:
    if quantity.kind == "quantile":
        return quantile_name(quantity.at)
    age = in_unit(sample, f"{quantity.at:.12g}")
    if quantity.kind == "survival":
        return f"survival at {age}"
    return "mean" if quantity.at == math.inf else f"mean up to {age}"


def unwatched_line(assessment: Assessment) -> str:
    """Empty unless late entry has left some ages unwatched."""
    span = unwatched(assessment.setting.as_one_law.units, assessment.request.given, math.inf)
    if not (span and assessment.has_lives):
        return ""
    digit = 10.0 ** (math.floor(math.log10(span[1] - span[0])) - 1)
    age = float(f"{math.ceil(span[1] / digit) * digit:.12g}")
    ages = in_unit(assessment.sample, f"{number(span[0], 3)} to {age:.12g}")
    return (
        f"Hardly any unit was watched from age {ages}, so failures there would not show. "
        f"{option('given', age)} gives figures that do not rest on those ages."
    )


def interval_notes(assessments: list[Assessment]) -> Iterator[str]:
    """For all those whose estimates are shown."""
    request, level = assessments[0].request, percent(assessments[0].request.confidence)
    fitted = [each for each in assessments if each.fitted.null.fit and each.failures]
    if fitted:
        rough = [each for each in fitted if _telling(each) < _enough(each)]
        few = "detected values" if rough and rough[0].plan.records == "limits" else "failures"
        caution = f", rough with so few {few}" if rough else ""
        yield f"In brackets: {level} profile-likelihood intervals{caution}."
    if other := [each for each in fitted if each.fitted.null.estimator != MLE]:
        names = [p.name for p in other[0].parts if p.declaration.by_likelihood]
        users = listed(["Intervals", "AIC", *names])
        yield f"{users} need the maximum-likelihood fit, and use that."
    if not all(each.failures for each in assessments):
        yield f"With no failures, bounds are one-sided, at {level}."
    if lives := [share for share in request.shares if share != 0.5]:
        when = "age by which" if request.given is None else "further time in which"
        yield f"{quantile_name(lives[0])} is the {when} {percent(lives[0])} fail."
    if any(e.beyond_data for a in assessments for e in a.estimates.lives.values()):
        yield "Beyond the data, a figure is the model's alone."


def _enough(assessment: Assessment) -> int:
    null = assessment.fitted.null
    return max(_FEW_FAILURES, _FAILURES_FOR_A_PARAMETER * null.width if null.relation else 0)


def _telling(assessment: Assessment) -> int:
    """The failures, less any that are only known to lie below a limit."""
    units = assessment.setting.units
    return int(units.count[units.exact].sum()) if assessment.plan.mirrored else units.failures


def unbounded_line(assessment: Assessment) -> str:
    """Empty if every interval has both ends."""
    estimates, family = assessment.estimates, assessment.fitted.null.family
    lives = {key: each for key, each in estimates.lives.items() if key.kind != "survival"}
    named = estimates.parameters | {quantity_name(q, assessment.sample): lives[q] for q in lives}
    ranges = dict(zip(family.parameter_names, family.domains, strict=True))
    sides: dict[str, list[str]] = {"lower": [], "upper": []}
    for name, each in named.items():
        limits = ranges.get(name, (0.0 if family.positive else -math.inf, math.inf))
        for names, end, limit in zip(sides.values(), (each.low, each.high), limits, strict=True):
            if end == limit != each.value:
                names.append(f"{name} short of {limit:g}" if 0 < abs(limit) < math.inf else name)
    parts = [f"no {side} limit to {', '.join(names)}" for side, names in sides.items() if names]
    return f"Unbounded: these data set {', and '.join(parts)}." if parts else ""


def _bound(estimate: Estimate) -> str:
    return f"> {number(estimate.low)}"


def _interval(estimate: Estimate) -> str:
    if math.isnan(estimate.low) or math.isnan(estimate.high) or estimate.low == math.inf:
        return ""
    digits = _digits(estimate)
    return f" ({number(estimate.low, digits)} to {number(estimate.high, digits)})"


def _digits(estimate: Estimate) -> int:
    """Enough to show the interval's width to two."""
    width = estimate.high - estimate.low
    if not (0 < width < math.inf and 0 < abs(estimate.value) < math.inf):
        return 3
    return min(max(3, 2 + math.ceil(math.log10(abs(estimate.value)) - math.log10(width))), 11)
