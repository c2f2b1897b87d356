"""What `gofdist test` prints."""

import math
import re
from collections.abc import Iterator, Sequence

from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.names import shown
from gofdist.core.statistics.declaration import COMBINED
from gofdist.inference.assessment import Assessment, Untested
from gofdist.inference.diagnostics.estimates import quantile_name
from gofdist.inference.outcome import (
    APPROXIMATE,
    ASYMPTOTIC,
    BOOTSTRAP,
    CONDITIONAL,
    EXACT,
    GROUPED,
    STORED,
    THINNED,
    Outcome,
)
from gofdist.inference.prepare.setting import Setting
from gofdist.inference.user_data import UserData
from gofdist.report.formats.table import MISSING, SE_NOTE, Entry, Panel, Table, spell, with_error
from gofdist.report.lifetimes.model_tables import model_notes, model_panels
from gofdist.report.lifetimes.quantities import (
    fit_line,
    interval_notes,
    life_line,
    listed,
    number,
    unbounded_line,
    unwatched_line,
)

Findings = Sequence[Assessment | Untested]

_METHODS = {
    EXACT: "simulated from a null law that depends on nothing unknown",
    CONDITIONAL: "simulated given the number of failures and their sum, so right for any mean",
    STORED: "from a study's replications of a null law that depends on nothing unknown",
    APPROXIMATE: "simulated without the ties that these times have, so p-values may be too small",
    BOOTSTRAP: "an approximation, from samples of the fitted law that are censored alike",
    GROUPED: "from samples of the fitted law, censored alike, with neighbouring times grouped",
    THINNED: "from samples of the fitted law on a share of the units, which have the same null law",
    ASYMPTOTIC: "from the limit law, which may be far off in a small sample",
}
_MOST_DETAILED = 3
"""Of more families than this, the text gives the intervals of the best alone."""


def assessment_table(results: Findings) -> Table:
    """Without records."""
    ranking, panels = len(tested_of(results)[0].request.nulls) > 1, list[Panel]()
    tested, of_models = [each for each in tested_of(results) if each.failures], list[str]()
    for members in by_sample(results).values():
        if own := [each for each in tested_of(members) if each.failures]:
            panels += _rankings(own) if ranking else [_statistics(own[0])]
            panels += model_panels(own[0], subject(own[0]))
            of_models += model_notes(own[0])
    key = " ".join([*_method_notes(tested, ranking), *_combined_notes(tested)])
    notes = [*filter(None, [key]), *dict.fromkeys(of_models), *_untested_notes(results, ranking)]
    notes += dict.fromkeys(note for assessment in tested for note in _rounding_notes(assessment))
    subjects: dict[str, list[str]] = {}
    noted = [each for each in tested if any(outcome.note for outcome in _shown(each))]
    for assessment in tested:
        outcomes = _shown(assessment) if ranking else assessment.outcomes
        for note in dict.fromkeys(outcome.note for outcome in outcomes if outcome.note):
            # Notes that differ only in their opening percentage share a line.
            share = re.match(r"\d+%", note) if ranking and len(noted) > 1 else None
            key = f"that share{note[share.end() :]}" if share else note
            subjects.setdefault(key, []).append(
                subject(assessment) + (f" ({share[0]})" if share else "")
            )
    notes += [f"{'; '.join(of)}: {note}" if results[1:] else note for note, of in subjects.items()]
    return Table(title(results), [], [], panels, notes, legend=[SE_NOTE] if ranking else [])


def tested_of(results: Findings) -> list[Assessment]:
    return [result for result in results if isinstance(result, Assessment)]


def _untested_notes(results: Findings, ranking: bool) -> list[str]:
    """Families that fail for one reason share a note, which names them only once."""
    alike: dict[tuple[UserData, str], list[str]] = {}
    for result in results:
        if isinstance(result, Untested):
            name, reason = result.null.family.name, result.reason
            if ranking:
                reason = reason.removeprefix(f"the {name} null cannot suit these data: ")
                reason = reason.replace(f"the {name} null", "it").replace(
                    f" no {name} ", " no such "
                )
            opening = [result.sample.label] if result.sample.group else []
            names = alike.setdefault((result.sample, reason), opening)
            if ranking:
                names.append(result.null.label)
    return [f"Not tested, {', '.join(names)}: {reason}" for (_, reason), names in alike.items()]


def _method_notes(tested: Sequence[Assessment], ranking: bool) -> list[str]:
    """A ranking has no room for a column of methods, so their notes say whose they are."""
    users: dict[str, dict[str, None]] = {}
    for assessment in tested:
        for outcome in _shown(assessment) if ranking else assessment.outcomes:
            users.setdefault(outcome.method, {})[assessment.fitted.null.label] = None
    notes, commonest = [], max(users, key=lambda method: len(users[method]), default="")
    for method in sorted(
        (m for m in _METHODS if m in users), key=lambda m: ranking and m == commonest
    ):
        whose = "the others" if method == commonest else ", ".join(users[method])
        name = f"{method} ({whose})" if ranking and len(users) > 1 else method
        notes.append(f"{name}: {_METHODS[method]}.")
    return notes


def _combined_notes(tested: Sequence[Assessment]) -> list[str]:
    members = {
        tuple(shown(m.statistic) for m in o.members): None for a in tested for o in a.outcomes
    }
    return [
        f"{COMBINED}: the least p-value of {listed(names)}, allowing for that choice."
        for names in members
        if names
    ]


def _rounding_notes(assessment: Assessment) -> list[str]:
    setting = assessment.setting
    if setting.direction is not None and not setting.parts:
        timed = [
            o.statistic
            for o in assessment.outcomes
            if not o.statistic.startswith(("spline-lr", "combined"))
        ]
        note = f"For {', '.join(timed)}, each failure stands at the middle of its interval."
        return [note] if timed else []
    if setting.step is None or setting.direction is not None:
        return []
    why = ", as the data seem to be" if assessment.request.resolution is None else ""
    return [f"Simulated times are rounded to multiples of {setting.step:.12g}{why}."]


def title(results: Findings) -> str:
    request = tested_of(results)[0].request
    what = "each family" if len(request.nulls) > 1 else f"the {request.nulls[0].label} model"
    return f"Goodness of fit of {what} to {results[0].sample.source}"


def subject(assessment: Assessment) -> str:
    """What sets one of several results apart."""
    family = assessment.fitted.null.label if len(assessment.request.nulls) > 1 else ""
    return ", ".join(filter(None, [assessment.sample.label, family]))


def account(results: Findings) -> list[str]:
    """What was read and fitted, to stand above the table."""
    lines, detailed = [f"Read: {' '.join(results[0].sample.reading)}"], []
    for sample, members in by_sample(results).items():
        if not (own := tested_of(members)):
            continue
        reason, several = own[0].setting.reason, len(own[0].request.nulls) > 1
        because = "" if reason == "as stated" else "because "
        scheme = f" Scheme: {own[0].plan.describe()}, {because}{reason}." if own[0].failures else ""
        scheme = f" Scheme: {_of_levels(own[0].setting)}." if own[0].effects else scheme
        facts = [f"Sample: {_sample(own[0])}.{scheme}"]
        for each in own if len(own) <= _MOST_DETAILED else own[:1]:
            opening = f"Fit, {each.fitted.null.label}" if several else "Fit"
            facts += filter(None, [fit_line(each, opening), life_line(each), unbounded_line(each)])
            detailed.append(each)
        facts += filter(None, [unwatched_line(own[0])])
        lines += [f"{sample.label}. {' '.join(facts)}"] if sample.group else facts
    return [*lines[:-1], " ".join([lines[-1], *interval_notes(detailed)])]


def _of_levels(setting: Setting) -> str:
    apart = [part.level is not None for part in setting.parts]
    names = listed(setting.scheme_names)
    if not any(apart):
        return f"{names}, with the levels pooled to imitate it"
    return f"{names}, recognised for each level" + ("" if all(apart) else " but the smallest")


def _sample(assessment: Assessment) -> str:
    units, n, failures = assessment.setting.units, assessment.n, assessment.failures
    if assessment.plan.records == "limits":
        below = int(units.count[units.left].sum())
        return f"n = {n:,}, with {n - below:,} detected and {below:,} below a limit"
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
    if units.truncated.any():
        text += f"; {units.count[units.truncated].sum():,} listed only because they failed in time"
    if idle := n - units.n:
        text += f"; {idle:,} censored before any time at risk, which changes nothing"
    return text


def by_sample(results: Findings) -> dict[UserData, list[Assessment | Untested]]:
    samples: dict[UserData, list[Assessment | Untested]] = {}
    for result in results:
        samples.setdefault(result.sample, []).append(result)
    return samples


def _decimals(outcome: Outcome) -> int:
    fewest = 2 if outcome.stopped_early else 4
    return max(fewest, -math.floor(math.log10(1.5 * outcome.se))) if outcome.se > 0 else fewest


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
    rows = [[shown(o.statistic), o.method, *_figures(o)] for o in assessment.outcomes]
    return Panel(assessment.sample.label, header, [list(map(Entry, row)) for row in rows], 2)


def _shown(assessment: Assessment) -> Sequence[Outcome]:
    """In a ranking: the statistics that were asked for, or else the deciding one."""
    return assessment.outcomes if assessment.request.statistics else assessment.outcomes[:1]


def aic_gap(assessment: Assessment, best: Assessment) -> str:
    return MISSING if assessment.fitted.boundary else f"{assessment.aic - best.aic:.1f}"


def _rankings(assessments: Sequence[Assessment]) -> Iterator[Panel]:
    request, best = assessments[0].request, assessments[0]
    asked = [each for each in request.quantities if each.kind != "mean" and best.has_lives]
    names = [quantile_name(q.at) if q.kind == "quantile" else f"S({q.at:.12g})" for q in asked]
    tests = [f"p, {shown(outcome.statistic)}" for outcome in _shown(best)]
    header = ["null", "fit", "ΔAIC", *(tests if tests[1:] else ["p_value"]), *names]
    rows: dict[str, list[list[Entry]]] = {}
    for each in assessments:
        lives = each.estimate(asked, None).lives
        row = [
            each.fitted.null.label,
            ", ".join(f"{name} {number(value, 3)}" for name, value in each.parameters.items()),
            aic_gap(each, best),
            *(
                p_text(o) if o.at_bound or not o.se > 0 else with_error(o.p_value, o.se)
                for o in _shown(each)
            ),
            *(_figure(quantity, estimate.value) for quantity, estimate in lives.items()),
        ]
        apart = "On a boundary, where AIC does not apply" if each.fitted.boundary else ""
        caption = ": ".join(filter(None, [best.sample.label, apart]))
        rows.setdefault(caption, []).append(list(map(Entry, row)))
    return (Panel(caption, header, own, 2) for caption, own in rows.items())


def _figure(quantity: Quantity, value: float) -> str:
    return "never" if value == math.inf else number(value, 3 if quantity.kind == "quantile" else 4)
