"""Samples that are watched as the user's was, from the fit or from any other law."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gofdist.core.batch import Batch, Rows
from gofdist.core.fitted import Fitted
from gofdist.core.laws import Law
from gofdist.core.rounding import rounded
from gofdist.inference.outcome import BOOTSTRAP
from gofdist.inference.p_values import Case


@dataclass(frozen=True)
class _Supposed(Case):
    truth: Law | None = None

    @cached_property
    def law(self) -> Law:
        assert self.truth is not None
        return self.truth


def draws_from(case: Case, law: Law, count: int) -> Iterator[Callable[[], Batch]]:
    """On a stream apart from the test's own. Their times are not yet rounded."""
    request = replace(case.request, seed=-1 - case.request.seed)
    return _Supposed(case.plan, case.fitted, request, truth=law).draws(BOOTSTRAP, count)


def refitted(case: Case, count: int) -> Iterator[tuple[Rows, Law]]:
    """Samples of the fit, each with its own fit. Those that have none are left out."""
    null = case.fitted.null
    for batch in (draw() for draw in draws_from(case, case.law, count)):
        if case.resolution is not None:
            batch = rounded(batch, case.plan, case.resolution, positive=null.family.positive)
        fitted, rows = Fitted(batch, null), batch.rows()
        for b in np.flatnonzero(~fitted.unfitted & (batch.failures > 0)):
            used = rows.count[:, b] > 0
            yield Rows(*(c[used, b] for c in rows)), null.family.law(fitted.parameters[:, b])
