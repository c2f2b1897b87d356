"""Estimates, intervals and times, in words."""

import math
from collections.abc import Iterator

from gofdist.inference.assessment import Assessment
from gofdist.inference.diagnostics.estimates import Estimate, quantile_name, watched_span
from gofdist.inference.user_data import UserData
from gofdist.reading.formats.units import UNITS

_FEW_FAILURES = 20
"""With fewer, 95% intervals cover about 93% of the time (docs/evidence/coverage.md)."""


def number(value: float, digits: int = 4) -> str:
    if math.isinf(value):
        return "infinity" if value > 0 else "minus infinity"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:z.12g}" if abs(rounded) < 1e7 else f"{rounded:.{digits}g}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def in_unit(sample: UserData, text: str) -> str:
    unit = sample.unit or UNITS.get(sample.name.lower(), "")
    return f"{text} {unit}".rstrip()


def time_label(sample: UserData) -> str:
    return (sample.name or "time") + f" ({sample.unit})" * bool(sample.unit)


def fit_line(assessment: Assessment, opening: str = "Fit") -> str:
    null = assessment.fitted.null
    listed = ", ".join(
        f"{name} = {each.value:.6g}{_interval(each)}" + " (held)" * (name in null.fixed)
        for name, each in assessment.estimates.parameters.items()
    )
    how = "by maximum likelihood" if null.fit else "as stated, with nothing fitted"
    return (
        f"{opening}: {listed}, {how}; log-likelihood {_to_tenths(assessment.log_likelihood)}, "
        f"AIC {_to_tenths(assessment.aic)}."
    ) + "".join(f" {remark}" for remark in assessment.fitted.remarks)


def _to_tenths(value: float) -> str:
    """At least, since differences of 1 or 2 matter however large it is."""
    return f"{value:.1f}" if 1e5 <= abs(value) < 1e14 else f"{value:.6g}"


def life_line(assessment: Assessment) -> str:
    sample, estimates = assessment.sample, assessment.estimates
    last, parts = watched_span(assessment.setting)[1], []
    for share, each in estimates.quantiles.items():
        text = f"{quantile_name(share)} = {in_unit(sample, number(each.value, _digits(each) + 1))}"
        mark = _beyond(each) or ", reaching beyond the data" * (each.high > last)
        if each.value == math.inf:
            text = f"{quantile_name(share)} is never reached"
        parts.append(text + _interval(each) + mark)
    for time, each in estimates.survival.items():
        at, value = in_unit(sample, f"{time:.12g}"), number(each.value, _digits(each) + 1)
        parts.append(f"survival at {at} = {value}{_interval(each)}{_beyond(each)}")
    return f"Life: {'; '.join(parts)}."


def interval_notes(assessments: list[Assessment]) -> Iterator[str]:
    """For all those whose estimates are shown."""
    request, notes = assessments[0].request, []
    if any(assessment.fitted.null.fit for assessment in assessments):
        few = any(assessment.failures < _FEW_FAILURES for assessment in assessments)
        notes.append(
            f"In brackets: {percent(request.confidence)} profile-likelihood intervals"
            f"{', rough with so few failures' * few}."
        )
    if lives := [share for share in request.shares if share != 0.5]:
        notes.append(f"{quantile_name(lives[0])} is the age by which {percent(lives[0])} fail.")
    if any(e.beyond_data for a in assessments for e in a.estimates.named().values()):
        notes.append("Beyond the data, a figure is the model's alone.")
    if notes:
        yield " ".join(notes)


def unbounded_line(assessment: Assessment) -> str:
    """Empty if every interval has both ends."""
    estimates, family = assessment.estimates, assessment.fitted.null.family
    named = estimates.parameters | {quantile_name(p): e for p, e in estimates.quantiles.items()}
    ranges = dict(zip(family.parameter_names, family.domains, strict=True))
    sides: dict[str, list[str]] = {"lower": [], "upper": []}
    for name, each in named.items():
        limits = ranges.get(name, (0.0 if family.positive else -math.inf, math.inf))
        for names, end, limit in zip(sides.values(), (each.low, each.high), limits, strict=True):
            if end == limit != each.value:
                names.append(name + f" short of {limit:g}" * (0 < abs(limit) < math.inf))
    parts = [f"no {side} limit to {', '.join(names)}" for side, names in sides.items() if names]
    return f"Unbounded: these data set {', and '.join(parts)}." if parts else ""


def _beyond(estimate: Estimate) -> str:
    return ", beyond the data" * estimate.beyond_data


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
