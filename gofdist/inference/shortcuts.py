"""Null samples for a test of very many rows, at a cost that hardly grows with them.

docs/evidence/large-samples.md measures the size of both ways.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

from gofdist.core.batch import Batch, LeftBatch
from gofdist.core.field import plans
from gofdist.core.field.groups import Groups
from gofdist.core.fitted import Fitted
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import generator
from gofdist.core.statistics import Statistic, evaluate
from gofdist.errors import InputError
from gofdist.inference.field_recognition import recognise_field
from gofdist.inference.lifetimes import Lifetimes
from gofdist.inference.outcome import GROUPED, THINNED
from gofdist.inference.p_values import Case

VAST_ROWS = 20_000
_THINNED_FAILURES = 2_000


@dataclass(frozen=True)
class Grouped(Case):
    """The bootstrap of the sample in groups. It suits statistics that have no limit law, too."""

    coarse: Fitted = field(kw_only=True)

    def values(self, statistics: Sequence[Statistic], batch: Batch) -> Floats:
        """Less what grouping adds to the user's value, so that they compare with it ungrouped."""
        return super().values(statistics, batch) - [[self._added(s)] for s in statistics]

    @cached_property
    def _added(self) -> Callable[[Statistic], float]:
        return cache(
            lambda s: float((evaluate([s], self.coarse) - evaluate([s], self.fitted))[0, 0])
        )


def shortcut(units: Lifetimes, case: Case) -> Case | None:
    """None unless `case` is vast, and its method was left to us."""
    request = case.request
    if case.rows < VAST_ROWS or request.method != "auto" or request.store is not None:
        return None
    if request.resolution is not None or isinstance(case.fitted.batch, LeftBatch):
        return None
    if units.late.any() or (units.exact != units.failed).any():
        return _thinned(units, case)
    groups = Groups(units.columns, case.law)
    coarse = Fitted(groups.batch, case.fitted.null)
    if coarse.unfitted[0]:
        return None
    return Grouped(
        plans.Counted(units.n, groups.table), case.fitted, request, way=GROUPED, coarse=coarse
    )


def _thinned(units: Lifetimes, case: Case) -> Case | None:
    """Every statistic of field data has a limit law, which a random share of the units reaches."""
    null = case.fitted.null
    if null.family.has_limits or null.family.irregularity(null.free):
        return None
    # A unit that had failed when first seen tells little unless as many had not.
    telling = min(units.failures, int(units.count[~units.left].sum()))
    if telling < 2 * _THINNED_FAILURES:
        return None
    share = _THINNED_FAILURES / telling
    count = generator(f"{case.request.seed}|thinned").binomial(units.count, share)
    try:
        plan = recognise_field(replace(units, count=count).where(count > 0), case.plan.name).plan
    except InputError:  # the rare rows that made the design what it is were all left out
        return None
    return replace(case, plan=plan, way=THINNED)
