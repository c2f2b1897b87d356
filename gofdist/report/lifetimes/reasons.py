"""What stands behind a verdict: where a rejected model misses, and what a passed test could see."""

import math
from collections.abc import Sequence

from gofdist.core.families.fitted import Fitted
from gofdist.inference.assessment import Assessment
from gofdist.inference.diagnostics.estimates import quantile_name
from gofdist.inference.diagnostics.misfit import Misfit
from gofdist.report.lifetimes.model_words import failed_assumption
from gofdist.report.lifetimes.quantities import conditions_of, in_unit, life_under, listed, number
from gofdist.text import abridged, counted

_MOST_NAMED = 4


def reason(assessment: Assessment, subject: str = "It") -> str:
    if not assessment.rejected:
        return _caveat(assessment, subject)
    where = "No span of ages stands out." if subject == "It" else f"{subject} is rejected."
    if assessment.effects:
        where = ("" if subject == "It" else f"{where} ") + failed_assumption(assessment)
    elif misfit := assessment.clear_misfit:
        where = f"{subject} misses most with {_count(assessment, misfit)}."
    return f"{where} The estimates rest on this rejected model, so do not rely on them."


def close_fits(own: Fitted, others: Sequence[Fitted], assessment: Assessment) -> str:
    """How much the choice among the families that the data cannot tell apart matters."""
    if not others:
        tried = " that was tried" if assessment.effects else ""
        return f"No other family{tried} fits as well, by AIC." if assessment.rival else ""
    names = [fit.null.label for fit in others]
    named = abridged(names, _MOST_NAMED - 1) if len(names) > _MOST_NAMED else listed(names)
    life = assessment.request.quantities[0]
    lives = [life_under(fit, life) for fit in (own, *others)]
    span = in_unit(assessment.sample, f"{number(min(lives), 3)} to {number(max(lives), 3)}")
    text = f"By AIC, {named} {'fit' if others[1:] else 'fits'} about as well or better"
    if not assessment.has_lives:
        return f"{text}."
    return f"{text}; {quantile_name(life.at)}{conditions_of(assessment)} then ranges from {span}."


def _caveat(assessment: Assessment, subject: str) -> str:
    if (rival := assessment.rival) is None:
        return (
            f"{subject} may still be wrong: no other family can be fitted to these data, so what "
            "the test could have seen is not measured."
        )
    gap = rival.aic - assessment.aic
    if assessment.fitted.boundary:
        aic = ""
    elif abs(gap) < 0.05:
        aic = " (same AIC)"
    else:
        aic = f" (AIC {abs(gap):,.1f} {'lower' if gap < 0 else 'higher'})"
    rough = assessment.plan.hides_visits
    opening = "Had" if rival.power >= 0.8 and not rough else f"{subject} may still be wrong: had"
    return (
        f"{opening} the best-fitting rival, {rival.family}{aic}, been true, this test would have "
        f"rejected {assessment.fitted.null.label} in {rival.power:.0%} "
        f"(± {max(1, round(100 * rival.se))}) of such samples"
        + (", a rough figure since most visits are not on record." if rough else ".")
    )


def _count(assessment: Assessment, misfit: Misfit) -> str:
    seen = round(misfit.observed)
    noun = "value" if assessment.plan.records == "limits" else "failure"
    failures = counted(seen, noun) if seen else f"no {noun}s"
    if abs(misfit.observed - seen) > 0.05:
        failures = f"about {counted(seen, noun)}"
    expected = f"{misfit.expected:,.0f}" if misfit.expected >= 10 else number(misfit.expected, 2)
    if misfit.expected < 0.01:
        expected = "under 0.01" if misfit.expected else "none"
    if assessment.plan.seen_once:
        failures += " among the units inspected"
    # Those that outlast the model add more than one expected failure each.
    why = " in so much running time" if misfit.expected > misfit.units else ""
    return f"{failures} {_span(assessment, misfit)}, where it expects {expected}{why}"


def _span(assessment: Assessment, misfit: Misfit) -> str:
    sample, start, end = assessment.sample, f"{misfit.start:.12g}", f"{misfit.end:.12g}"
    inspected = assessment.plan.seen_once
    closed = inspected or (assessment.setting.units.upper == misfit.end).any()
    if misfit.end == math.inf:
        return f"after {in_unit(sample, start)}"
    if misfit.start == -math.inf:
        return f"{'by' if closed else 'before'} {in_unit(sample, end)}"
    if closed:
        return f"after {start} and by {in_unit(sample, end)}"
    return f"between {start} and {in_unit(sample, end)}"
