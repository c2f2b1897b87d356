"""Null samples for a test of very many rows, at a cost that hardly grows with them.

docs/evidence/large-samples.md measures the size of both ways.
"""

from dataclasses import replace

import numpy as np

from gofdist.core.designs.scheme import Stated
from gofdist.core.families.estimators import MLE
from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.streams import generator
from gofdist.core.resampling.large.groups import Groups
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.inference.calibrate.case import Case
from gofdist.inference.outcome import GROUPED, THINNED
from gofdist.inference.prepare import strata

VAST_ROWS = 20_000
_THINNED_FAILURES, _FAILURES_OF_A_VALUE = 2_000, 100


def shortcut(units: Lifetimes, case: Case) -> Case | None:
    """None unless `case` is vast, and its method was left to us."""
    request = case.request
    if case.rows < VAST_ROWS or request.method != "auto" or request.store is not None:
        return None
    if request.resolution is not None or case.fitted.null.estimator != MLE:
        return None
    if case.plan.records != "times" or case.fitted.null.relation:
        return _thinned(units, case)
    return _grouped(units, case) if units.right_censored and not case.plan.mirrored else None


def _grouped(units: Lifetimes, case: Case) -> Case | None:
    """The bootstrap of the sample in groups. It suits statistics that have no limit law, too."""
    groups = Groups(units, case.law)
    coarse = Fitted(groups.batch, case.fitted.null)
    if coarse.unfitted[0]:
        return None
    return replace(case, resampler=groups.table, records="counts", way=GROUPED, coarse=coarse)


def _thinned(units: Lifetimes, case: Case) -> Case | None:
    """Statistics of field data and of residuals have limit laws, which a share of units reaches."""
    null = case.fitted.null
    if null.family.has_limits or null.family.irregularity(null.free):
        return None
    # A unit that had failed when first seen tells little unless as many had not.
    telling = min(units.failures, int(units.count[~units.left].sum()))
    if telling < 2 * _THINNED_FAILURES:
        return None
    share = np.full(len(units.count), _THINNED_FAILURES / telling)
    for coefficient in null.relation.coefficients if null.relation else ():
        for side in (own[units.levels] for own in coefficient.sides):
            # A rare value of a factor must keep enough failures to be fitted.
            rare = min(1, _FAILURES_OF_A_VALUE / max(units.count @ (side & units.failed), 1))
            share = np.maximum(share, rare * side)
    count = generator(f"{case.request.seed}|thinned").binomial(units.count, share)
    kept = replace(units, count=count).where(count > 0)
    if not case.plan.admits(kept):  # the rare rows that made the design what it is are all gone
        return None
    plan = replace(case.plan, n=kept.n)
    if null.relation or units.truncated.any():
        parts = strata.parts_of(kept, Stated())
        return replace(
            case, resampler=strata.resampler_of(parts, case.law, plan.mirrored), way=THINNED
        )
    return replace(case, resampler=plan.resampler(kept, plan.observe(kept), case.law), way=THINNED)
