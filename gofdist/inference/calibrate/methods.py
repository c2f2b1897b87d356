"""Choosing how a statistic is calibrated."""

from collections.abc import Iterable

from gofdist.core.statistics import Statistic
from gofdist.errors import InputError
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.dependence import dependence
from gofdist.inference.outcome import ASYMPTOTIC, BOOTSTRAP, CONDITIONAL, EXACT
from gofdist.options import option

MAX_CONDITIONAL_FAILURES = 1_000
"""Its cost grows as d^1.5, and long before this the bootstrap is as good."""
EXACT_IF_ANY = "exact where there is such a test"
"""What a study asks for. It cannot refuse a simulated sample for its number of failures."""


def method_for(case: Case, statistic: Statistic) -> str:
    asked, null, plan = case.request.method, case.fitted.null, case.plan
    if asked in (BOOTSTRAP, ASYMPTOTIC):
        return asked
    if case.way or case.request.resolution is not None:
        return case.way or BOOTSTRAP
    if dependence(statistic, null, type(plan)) == "nothing":
        return EXACT
    reason = "its null law depends on what the data only estimate"
    if plan.has_conditional_test and null.family.name == "exponential":
        if any(part.name.partition("(")[0] == "tb" for part in statistic.parts):
            reason = "the number of failures and their sum, which that test holds fixed, decide it"
        elif case.failures > MAX_CONDITIONAL_FAILURES:
            reason = f"that test is limited to {MAX_CONDITIONAL_FAILURES:,} failures"
        elif asked != "auto" or statistic.declaration.conditional:
            return CONDITIONAL
    if asked == EXACT:
        raise InputError(
            f"{statistic.name} has no exact test of the {null.family.name} null under "
            f"{plan.name}: {reason}. Use {option('method', 'bootstrap')}."
        )
    return BOOTSTRAP


def by_method(case: Case, statistics: Iterable[Statistic]) -> dict[str, list[Statistic]]:
    """Statistics that share a method share its resamples."""
    groups: dict[str, list[Statistic]] = {}
    for statistic in statistics:
        groups.setdefault(method_for(case, statistic), []).append(statistic)
    return groups
