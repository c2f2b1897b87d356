"""What stands behind a verdict: where a rejected model misses, and what a passed test could see."""

import math

from gofdist.inference.assessment import Assessment
from gofdist.inference.diagnostics.misfit import Misfit
from gofdist.report.lifetimes.quantities import in_unit, number


def reason(assessment: Assessment, subject: str = "It") -> str:
    if not assessment.rejected:
        return _caveat(assessment, subject)
    misfit = assessment.misfit
    where = f"{subject} misses most with {_count(assessment, misfit)}. " if misfit else ""
    return f"{where}The estimates rest on this rejected model, so do not rely on them."


def _caveat(assessment: Assessment, subject: str) -> str:
    if (rival := assessment.rival) is None:
        return (
            f"{subject} may still be wrong: no other family can be fitted to these data, so what "
            "the test could have seen is not measured."
        )
    gap = rival.aic - assessment.aic
    aic = (
        f"AIC {abs(gap):,.1f} {'lower' if gap < 0 else 'higher'}"
        if abs(gap) >= 0.05
        else "same AIC"
    )
    opening = "Had" if rival.power >= 0.8 else f"{subject} may still be wrong: had"
    error = max(1, round(100 * rival.se))
    return (
        f"{opening} the best-fitting rival, {rival.family} ({aic}), been true, this test would "
        f"have rejected {assessment.fitted.null.label} in {rival.power:.0%} (± {error}) of samples "
        "of this size and censoring."
    )


def _count(assessment: Assessment, misfit: Misfit) -> str:
    seen = round(misfit.observed)
    about = "about " * (abs(misfit.observed - seen) > 0.05)
    failures = f"{about}{seen:,} failure{'s' * (seen != 1)}" if seen or about else "no failures"
    expected = f"{misfit.expected:,.0f}" if misfit.expected >= 10 else number(misfit.expected, 2)
    if misfit.expected < 0.01:
        expected = "under 0.01" if misfit.expected else "none"
    if assessment.plan.seen_once:
        failures += " among the units inspected"
    # Those that outlast the model add more than one expected failure each.
    why = " in so much running time" * (misfit.expected > misfit.units)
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
