"""A test as tidy rows, for CSV, JSON and data frames: one for each statistic."""

import math
from collections.abc import Sequence

from gofdist.inference.assessment import Assessment
from gofdist.inference.diagnostics.effects import Effects
from gofdist.inference.diagnostics.estimates import Estimate
from gofdist.report.formats.table import Record

_FIRST_PARAMETERS = ("shape", "sigma", "loc", "scale")
"""These keep the places that they were released in."""


def records_of(assessments: Sequence[Assessment]) -> list[Record]:
    present = dict.fromkeys(name for each in assessments for name in each.parameters)
    parameters = [name for name in _FIRST_PARAMETERS if name in present]
    parameters += [name for name in present if name not in parameters]
    records: list[Record] = []
    for assessment in assessments:
        fit = _fit(assessment, parameters)
        for i, outcome in enumerate(assessment.outcomes):
            row = {
                "null": assessment.fitted.null.label,
                "scheme": "+".join(assessment.setting.scheme_names),
                "n": assessment.n,
                "failures": assessment.failures,
                "statistic": outcome.statistic,
                "value": outcome.value,
                "p_value": outcome.p_value,
                "se": outcome.se,
                "method": outcome.method,
                "replications": outcome.replications,
                "decides": i == 0,
            }
            row |= {f"fit_{name}" if name in row else name: value for name, value in fit.items()}
            row["drivers"] = " ".join(member.statistic for member in outcome.drivers)
            row["estimator"] = assessment.fitted.null.estimator
            group, taken = assessment.sample.group, {*row, *_FIRST_PARAMETERS}
            records.append({f"by_{k}" if k in taken else k: v for k, v in group.items()} | row)
    # Groups may differ in the values of a factor, and so in their coefficients.
    lacking = dict.fromkeys((name for record in records for name in record), math.nan)
    return [{**lacking, **record} for record in records]


def _fit(assessment: Assessment, parameters: Sequence[str]) -> Record:
    named = dict.fromkeys(parameters, Estimate(math.nan)) | assessment.estimates.named()
    columns = {"log_likelihood": assessment.log_likelihood, "aic": assessment.aic}
    columns |= {name: named[name].value for name in parameters}
    for name, estimate in named.items():
        if name == "mean":  # the columns before it keep the places that they were released in
            columns["confidence"] = assessment.request.confidence
        columns |= _with_ends(name, estimate)
    given = assessment.request.given
    return columns | {
        "confidence": assessment.request.confidence,
        "given": math.nan if given is None else given,
        "beyond_data": " ".join(name for name, estimate in named.items() if estimate.beyond_data),
        "on_boundary": bool(assessment.fitted.boundary),
        **(_effects(assessment.effects) if assessment.effects else {}),
    }


def _effects(effects: Effects) -> Record:
    columns = {"intercept": effects.intercept}
    for name, estimate in effects.named().items():
        columns |= _with_ends(name, estimate)
    return columns | {f"effect_p_{name}": each.p_value for name, each in effects.terms.items()}


def _with_ends(name: str, estimate: Estimate) -> dict[str, float]:
    return {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}
