"""What `gofdist test` prints."""

import math
from collections.abc import Sequence

from gofdist.core.families import Null
from gofdist.inference.assessment import Assessment, Untested
from gofdist.inference.outcome import (
    APPROXIMATE,
    ASYMPTOTIC,
    BOOTSTRAP,
    CONDITIONAL,
    EXACT,
    STORED,
    Outcome,
)
from gofdist.inference.recognition import describe
from gofdist.inference.user_data import UserData
from gofdist.report.formats.table import MISSING, Entry, Panel, Record, Table, spell

Findings = Sequence[Assessment | Untested]

_METHODS = {
    EXACT: "simulated from a null law that depends on nothing unknown",
    CONDITIONAL: "simulated given the number of failures and their sum, so right for any mean",
    STORED: "from a study's replications of a null law that depends on nothing unknown",
    APPROXIMATE: "simulated without the ties that these times have, so p-values may be too small",
    BOOTSTRAP: "an approximation, from samples of the fitted law that are censored alike",
    ASYMPTOTIC: "from the limit law, which may be far off in a small sample",
}
_COLUMNS = ("null", "scheme", "n", "failures", "statistic", "value", "p_value", "se", "method")
_COLUMNS_AFTER = ("replications", "decides", "log_likelihood", "aic")
_SHOWN_PARAMETERS = ("shape", "sigma", "loc", "scale")


def assessment_table(results: Findings) -> Table:
    tested = [result for result in results if isinstance(result, Assessment)]
    ranking = len(tested[0].request.nulls) > 1
    panels, notes = [], []
    for sample, members in by_sample(results).items():
        own = [member for member in members if isinstance(member, Assessment)]
        if own:
            panels.append(_ranking(own) if ranking else _statistics(own[0]))
        for member in members:
            if isinstance(member, Untested):
                what = [sample.label] * bool(sample.group) + [member.null.family.name] * ranking
                notes.append(f"Not tested, {', '.join(what)}: {member.reason}")
    outcomes = [outcome for assessment in tested for outcome in assessment.outcomes]
    methods = {outcome.method for outcome in outcomes}
    notes += [f"{method}: {meaning}." for method, meaning in _METHODS.items() if method in methods]
    notes += dict.fromkeys(note for assessment in tested for note in _rounding_notes(assessment))
    for assessment in tested:
        where = f"{subject(assessment)}: " if len(results) > 1 else ""
        own_notes = dict.fromkeys(outcome.note for outcome in assessment.outcomes)
        notes += [where + note for note in own_notes if note]
    records = _records(tested)
    return Table(title(results), list(records[0]), records, panels, notes)


def _rounding_notes(assessment: Assessment) -> list[str]:
    setting = assessment.setting
    if setting.direction is not None:
        timed = [
            o.statistic for o in assessment.outcomes if not o.statistic.startswith("spline-lr")
        ]
        note = f"For {', '.join(timed)}, each failure stands at the middle of its interval."
        return [note] if timed else []
    if setting.step is None:
        return []
    why = ", as the data seem to be" * (assessment.request.resolution is None)
    return [f"Simulated times are rounded to multiples of {setting.step:.12g}{why}."]


def title(results: Findings) -> str:
    request = next(result.request for result in results if isinstance(result, Assessment))
    what = "each family" if len(request.nulls) > 1 else f"the {model_name(request.nulls[0])} model"
    return f"Goodness of fit of {what} to {results[0].sample.source}"


def subject(assessment: Assessment) -> str:
    """What sets one of several results apart."""
    family = [assessment.fitted.null.family.name] * (len(assessment.request.nulls) > 1)
    return ", ".join([assessment.sample.label] * bool(assessment.sample.group) + family)


def account(results: Findings) -> list[str]:
    """What was read and fitted, to stand above the table."""
    lines = [f"Read: {' '.join(results[0].sample.reading)}"]
    for sample, members in by_sample(results).items():
        own = next((member for member in members if isinstance(member, Assessment)), None)
        if own is None:
            continue
        reason = own.setting.reason
        facts = [
            f"Sample: {_sample(own)}.",
            f"Scheme: {describe(own.plan)}, {'' if reason == 'as stated' else 'because '}{reason}.",
        ]
        if len(own.request.nulls) == 1:
            how = (
                "by maximum likelihood" if own.fitted.null.fit else "as stated, with nothing fitted"
            )
            facts.append(
                f"Fit: {_parameters(own)}, {how}; "
                f"log-likelihood {own.log_likelihood:.6g}, AIC {own.aic:.6g}."
            )
        lines += [f"{sample.label}. {' '.join(facts)}"] if sample.group else facts
    return lines


def _sample(assessment: Assessment) -> str:
    units, n, failures = assessment.setting.units, assessment.n, assessment.failures
    kinds = {
        "at a known time": units.exact,
        "before first seen": units.left,
        "within an interval": units.failed & ~units.exact & ~units.left,
    }
    parts = [f"{units.count[at].sum():,} {kind}" for kind, at in kinds.items() if at.any()]
    plain = assessment.request.rounded or (units.exact == units.failed).all()
    detail = "" if plain else f" ({', '.join(parts)})"
    text = f"n = {n:,}, with {failures:,} failed{detail} and {n - failures:,} censored"
    if units.late.any():
        text += f"; {units.count[units.late].sum():,} entered late"
    if idle := n - units.n:
        text += f"; {idle:,} censored before any time at risk, which changes nothing"
    return text


def by_sample(results: Findings) -> dict[UserData, list[Assessment | Untested]]:
    samples: dict[UserData, list[Assessment | Untested]] = {}
    for result in results:
        samples.setdefault(result.sample, []).append(result)
    return samples


def model_name(null: Null) -> str:
    return null.label


def _parameters(assessment: Assessment) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in assessment.parameters.items())


def _decimals(outcome: Outcome) -> int:
    return max(4, -math.floor(math.log10(1.5 * outcome.se))) if outcome.se > 0 else 4


def p_text(outcome: Outcome) -> str:
    if math.isnan(outcome.p_value):
        return MISSING
    if outcome.method == ASYMPTOTIC and outcome.p_value < 1e-4:
        return f"{outcome.p_value:.1e}"
    if outcome.at_bound:
        bound = outcome.p_value * (outcome.replications + 1) / outcome.replications
        unit = 10 ** _decimals(outcome)
        return f"< {math.ceil(bound * unit - 1e-6) / unit:.{_decimals(outcome)}f}"
    return f"{outcome.p_value:.{_decimals(outcome)}f}"


def p_phrase(outcome: Outcome) -> str:
    return f"p {'' if outcome.at_bound else '= '}{p_text(outcome)}"


def _figures(outcome: Outcome) -> list[str]:
    se = f"{outcome.se:.{_decimals(outcome)}f}" if outcome.se > 0 else MISSING
    replications = f"{outcome.replications:,}" if outcome.replications else MISSING
    return [spell(outcome.value), p_text(outcome), se, replications]


def _statistics(assessment: Assessment) -> Panel:
    header = ["statistic", "method", "value", "p_value", "se", "replications"]
    rows = [[o.statistic, o.method, *_figures(o)] for o in assessment.outcomes]
    return Panel(assessment.sample.label, header, [list(map(Entry, row)) for row in rows], 2)


def _ranking(assessments: Sequence[Assessment]) -> Panel:
    header = ["null", "statistic", "method", "AIC", "ΔAIC", "value", "p_value", "se"]
    rows = []
    for assessment in assessments:
        first = [f"{assessment.aic:.2f}", f"{assessment.aic - assessments[0].aic:.2f}"]
        for i, outcome in enumerate(assessment.outcomes):
            family = "" if i else assessment.fitted.null.family.name
            aic = ["", ""] if i else first
            rows.append([family, outcome.statistic, outcome.method, *aic, *_figures(outcome)[:3]])
    return Panel(assessments[0].sample.label, header, [list(map(Entry, row)) for row in rows], 3)


def fits(results: Findings) -> list[str]:
    """With several families, each one's estimates."""
    tested = [result for result in results if isinstance(result, Assessment)]
    ranking = len(tested[0].request.nulls) > 1
    return [f"Fit, {subject(a)}: {_parameters(a)}." for a in tested if ranking]


def _records(assessments: Sequence[Assessment]) -> list[Record]:
    used = [name for name in _SHOWN_PARAMETERS if any(name in a.parameters for a in assessments)]
    taken = {*_COLUMNS, *_COLUMNS_AFTER, *_SHOWN_PARAMETERS}
    records: list[Record] = []
    for assessment in assessments:
        group = assessment.sample.group
        labels = {f"by_{name}" if name in taken else name: value for name, value in group.items()}
        plan, fit = assessment.plan, (assessment.log_likelihood, assessment.aic)
        opening = (model_name(assessment.fitted.null), plan.name, assessment.n, assessment.failures)
        estimates = {name: assessment.parameters.get(name, math.nan) for name in used}
        for i, o in enumerate(assessment.outcomes):
            row = (
                *opening,
                o.statistic,
                o.value,
                o.p_value,
                o.se,
                o.method,
                o.replications,
                i == 0,
            )
            named = zip((*_COLUMNS, *_COLUMNS_AFTER), (*row, *fit), strict=True)
            records.append(labels | dict(named) | estimates)
    return records
