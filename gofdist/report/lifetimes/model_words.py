"""What a conclusion says of covariates: which assumption fails, and what could not be checked."""

import math
from collections.abc import Iterator

from gofdist.core.covariates.relation import Relation
from gofdist.core.covariates.terms import ARRHENIUS, degrees
from gofdist.core.covariates.use import untested
from gofdist.core.statistics.declaration import CURVE, SHAPE
from gofdist.inference.assessment import Assessment
from gofdist.inference.diagnostics.effects import Effects
from gofdist.inference.outcome import Outcome
from gofdist.options import option
from gofdist.report.lifetimes.quantities import listed, number, p_words, percent
from gofdist.report.lifetimes.tables import p_phrase
from gofdist.text import abridged

_ASSUMPTIONS = {SHAPE: "the common shape", CURVE: "the form of the relation"}
_FAMILY = "the family"
_MOST_NAMED = 6


def failed_assumption(assessment: Assessment) -> str:
    """Of a rejected model."""
    deciding = assessment.outcomes[0]
    first = {_assumption(each): each for each in deciding.drivers or [deciding]}
    others = {
        _assumption(each): each
        for each in deciding.members
        if each.p_value <= assessment.request.alpha and _assumption(each) not in first
    }
    text = f"The evidence is{' strongest' if others else ''} against {_with_p(first)}"
    text += f", and next against {_with_p(others)}." if others else "."
    if len(first) + len(others) > 1:
        text += " One wrong assumption can upset the check of another, so look at the plots."
    if _FAMILY in first:
        text += " A term that is missing, such as another column or a product, can do that too."
    return text


def model_remarks(assessment: Assessment) -> str:
    if not (effects := assessment.effects):
        return ""
    relation = effects.relation
    sentences = [*_unchecked(assessment, relation), *_terms(effects, assessment.request.alpha)]
    if relation.failures is not None and (
        idle := [level for level in effects.listed if not relation.failures[level]]
    ):
        where = "; ".join(relation.label(relation.levels, level) for level in idle)
        sentences.append(
            f"No unit failed at {where}: those units show only that life is long there."
        )
    if outside := untested(relation):
        sentences.append(
            f"Lives in use are extrapolated, since {outside}: they rest on the form of the "
            "relation, which no test of these data can check there."
        )
    sentences += [
        f"This assumes that {column} is in °C: if not, end its name with _K or _F."
        for function, column in relation.parts
        if function == ARRHENIUS and not degrees(column, relation.units.get(column, ""))
    ]
    return " ".join(sentences)


def pooling(assessment: Assessment) -> str:
    if not (division := assessment.division):
        return ""
    column = division.column
    return (
        f"The lives differ plainly with {column}: they are shorter at {division.shortest} than at "
        f"{division.longest}. This verdict and these estimates pool them, and so hold "
        f"for none of its values: give {option('covariates', column)} to fit its effect, or "
        f"{option('by', column)} to test each on its own."
    )


def truncation(assessment: Assessment) -> str:
    """How much of the law a list of failures shows, if it is truncated throughout."""
    if not ((units := assessment.setting.units).truncated.all() and assessment.fitted.null.fit):
        return ""
    if (scale := assessment.estimates.parameters.get("scale")) and scale.high == math.inf:
        return (
            "These data do not fix the scale: the units on the list may be any small share of all. "
            "So lives have only lower limits, and their estimates mean little."
        )
    share = units.n / assessment.setting.as_one_law.units.count.sum()
    return (
        "A truncated list cannot show the units that fail later. By this model alone it holds "
        f"{number(100 * share, 2)}% of all units, and every life rests on that."
    )


def _assumption(outcome: Outcome) -> str:
    return _ASSUMPTIONS.get(outcome.statistic, _FAMILY)


def _with_p(checks: dict[str, Outcome]) -> str:
    return listed([f"{name} ({p_phrase(outcome)})" for name, outcome in checks.items()])


def _unchecked(assessment: Assessment, relation: Relation) -> Iterator[str]:
    deciding = assessment.outcomes[0]
    checked = dict.fromkeys(
        _assumption(o) for o in deciding.members or [deciding] if o.p_value >= 0
    )
    if not assessment.rejected:
        yield f"The test checks {listed(list(checked))}."
    # A factor has a coefficient for each of its values, and so assumes no form.
    shaped = [term for term in relation.terms if not all(map(relation.choices, term.parts))]
    straight = [c.name for c in relation.coefficients if c.term in shaped]
    if names := [name for name in straight if name not in relation.squares]:
        yield (
            f"The form of the relation cannot be checked for {abridged(names, _MOST_NAMED)}: a "
            "curve shows only over three levels or more, and a line fits any two."
        )
    if names := [name for name in relation.names if name not in relation.stretches]:
        along = f" along {abridged(names, _MOST_NAMED)}" if relation.stretches else ""
        yield f"The common shape cannot be checked{along}: too few units failed."


def _terms(effects: Effects, alpha: float) -> Iterator[str]:
    terms, matter, others = effects.relation.terms, list[str](), list[str]()
    for term in terms:
        if (p_value := effects.terms[term.name].p_value) >= 0:
            products = " with its products" if sum(t.holds(term) for t in terms) > 1 else ""
            p = p_words(p_value) if "<" in p_words(p_value) else f"= {p_words(p_value)}"
            (matter if p_value <= alpha else others).append(f"{term.name}{products} (p {p})")
    if matter:
        yield f"By this model, at the {percent(alpha)} level, life depends on {listed(matter)}."
    if others:
        yield f"By this model, the data do not show that life depends on {listed(others, 'or')}."
