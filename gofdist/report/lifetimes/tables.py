"""What `gofdist test` prints."""

import math
from collections.abc import Sequence

from gofdist.core.families import Null
from gofdist.inference.assessment import Assessment, Untested
from gofdist.inference.outcome import ASYMPTOTIC, BOOTSTRAP, CONDITIONAL, EXACT, STORED, Outcome
from gofdist.inference.recognition import describe
from gofdist.inference.user_data import UserData
from gofdist.report.formats.table import MISSING, Entry, Panel, Record, Table, spell

Findings = Sequence[Assessment | Untested]

_METHODS = {
    EXACT: "simulated from a null law that depends on nothing unknown",
    CONDITIONAL: "simulated given the number of failures and their sum, so right for any mean",
    STORED: "from a study's replications of a null law that depends on nothing unknown",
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
    for sample, members in _by_sample(results).items():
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
    if (resolution := tested[0].request.resolution) is not None:
        notes.append(f"Simulated times are rounded to multiples of {resolution:.12g}.")
    for assessment in tested:
        where = f"{subject(assessment)}: " if len(results) > 1 else ""
        own_notes = dict.fromkeys(outcome.note for outcome in assessment.outcomes)
        notes += [where + note for note in own_notes if note]
    records = _records(tested)
    return Table(title(results), list(records[0]), records, panels, notes)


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
    for sample, members in _by_sample(results).items():
        own = next((member for member in members if isinstance(member, Assessment)), None)
        if own is None:
            continue
        n, failures = own.plan.n, own.failures
        facts = [
            f"Sample: n = {n:,}, with {failures:,} failed and {n - failures:,} censored.",
            f"Scheme: {describe(own.plan)}, {'' if own.reason == 'as stated' else 'because '}"
            f"{own.reason}.",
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


def conclusions(results: Findings) -> list[str]:
    """To stand below the table."""
    lines, samples = [], _by_sample(results)
    for sample, members in samples.items():
        own = [member for member in members if isinstance(member, Assessment)]
        if own:
            text = _ranked(own) if len(own[0].request.nulls) > 1 else _verdict(own[0])
            lines.append(f"{sample.label}: {text}" if sample.group else f"Conclusion: {text}")
    tested = [result for result in results if isinstance(result, Assessment)]
    if not all(assessment.rejected for assessment in tested):
        lines.append(_CAUTION)
    if len(samples) > 1:
        lines.append(
            f"Each group is tested on its own, so by chance a true model is rejected in about "
            f"{_level(tested[0])} of groups."
        )
    return lines


_CAUTION = "A model that is not rejected may still be wrong, above all where failures are few."


def conclusion(assessment: Assessment) -> str:
    verdict = _verdict(assessment)
    return f"{verdict[0].upper()}{verdict[1:]}" + f" {_CAUTION}" * (not assessment.rejected)


def _verdict(assessment: Assessment) -> str:
    deciding = assessment.outcomes[0]
    verdict = "rejected" if assessment.rejected else "not rejected"
    text = (
        f"the {model_name(assessment.fitted.null)} model is {verdict} at the {_level(assessment)} "
        f"level (p = {p_text(deciding)} for {deciding.statistic}, the statistic named in advance)."
    )
    if abs(deciding.p_value - assessment.request.alpha) < 2 * deciding.se:
        text += " That p-value is within simulation error of the level: raise --replications."
    return text


def _ranked(assessments: Sequence[Assessment]) -> str:
    best, sides = assessments[0], []
    for word, rejected in (("Rejected", True), ("Not rejected", False)):
        names = [a.fitted.null.family.name for a in assessments if a.rejected == rejected]
        sides.append(f"{word}: {', '.join(names) or 'none'}.")
    return (
        f"{best.fitted.null.family.name} has the lowest AIC, which compares families but does not "
        f"show that any fits. Each is tested at the {_level(best)} level on "
        f"{best.outcomes[0].statistic}, the statistic named in advance. {' '.join(sides)}"
    )


def _by_sample(results: Findings) -> dict[UserData, list[Assessment | Untested]]:
    samples: dict[UserData, list[Assessment | Untested]] = {}
    for result in results:
        samples.setdefault(result.sample, []).append(result)
    return samples


def model_name(null: Null) -> str:
    return null.family.name if null.fit else null.law.name


def _level(assessment: Assessment) -> str:
    return f"{100 * assessment.request.alpha:.6g}%"


def _parameters(assessment: Assessment) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in assessment.parameters.items())


def _decimals(outcome: Outcome) -> int:
    return max(4, -math.floor(math.log10(1.5 * outcome.se))) if outcome.se > 0 else 4


def p_text(outcome: Outcome) -> str:
    if math.isnan(outcome.p_value):
        return MISSING
    if outcome.method == ASYMPTOTIC and outcome.p_value < 1e-4:
        return f"{outcome.p_value:.1e}"
    return f"{outcome.p_value:.{_decimals(outcome)}f}"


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
        opening = (model_name(assessment.fitted.null), plan.name, plan.n, assessment.failures)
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
