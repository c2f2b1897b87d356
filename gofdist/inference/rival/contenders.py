"""The families that fit a sample best, without fitting the hopeless ones to every row."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from gofdist.core.covariates.relation import Relation
from gofdist.core.families import Family, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.regressed import Regressed
from gofdist.core.numerics.streams import generator
from gofdist.core.numerics.uncompiled import without_compiling
from gofdist.core.samples.batch import Batch
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows
from gofdist.inference.calibrate.threads import in_order, threads_for
from gofdist.inference.prepare.shortcuts import VAST_ROWS

_SHARES = (1 / 64, 1 / 8)
_LEAST_FAILURES = 2_000
_HOPELESS = 30.0
"""In AIC. On a random share, the true law falls so far behind another with a chance below e^−15."""
_UNCOMPILED_ROWS = 100
"""So few are fitted in under a second as plain Python, and the solvers take 30 s to compile."""
_FIT_TIMES = 4
"""A fit holds as much memory as so many simulated samples."""


def has_positive_times(rows: Rows) -> bool:
    bounds = np.concatenate([rows.entry, rows.lower])
    return bool(rows.upper.min() > 0 and not (bounds[np.isfinite(bounds)] < 0).any())


def best_fits(
    batch: Batch,
    families: Sequence[Family],
    admit: Callable[[Fitted], bool],
    seed: int,
    relation: Relation | None = None,
) -> list[Fitted]:
    """Those that are admitted, lowest AIC first. Of a vast sample, only the hopeful ones."""
    trials = [cache(partial(_aic, share)) for share in ([] if relation else _shares(batch, seed))]
    threads = threads_for(_FIT_TIMES * len(batch.times))

    def admitted(family: Family) -> Fitted | None:
        null = Null.of(family)
        fitted = Regressed(batch, null.given(relation)) if relation else Fitted(batch, null)
        return fitted if admit(fitted) and math.isfinite(fitted.aic) else None

    def fit(family: Family) -> Fitted | None:
        few = len(batch.times) <= _UNCOMPILED_ROWS
        return without_compiling(partial(admitted, family)) if few else admitted(family)

    best, waiting = list[Fitted](), list(families)
    while True:
        hopeful = waiting + [fitted.null.family for fitted in best[:1]]
        for trial in trials:
            least = min(map(trial, hopeful), default=math.inf)
            hopeful = [family for family in hopeful if trial(family) < least + _HOPELESS]
        if not (due := [family for family in waiting if family in hopeful]):
            return best
        best += filter(None, in_order(fit, due, threads))
        best.sort(key=lambda fitted: fitted.aic)
        waiting = [family for family in waiting if family not in due]


def _shares(batch: Batch, seed: int) -> list[Batch]:
    if not batch.needs_rows or len(batch.times) < VAST_ROWS:
        return []
    rows = batch.rows().samples(0)
    rng, shares = generator(f"{seed}|contenders"), list[Batch]()
    for share in _SHARES:
        if share * batch.failures[0] >= _LEAST_FAILURES:
            count = rng.binomial(rows.count.astype(int), share)
            kept = replace(rows, count=count).where(count > 0)
            shares.append(RowBatch.of(int(count.sum()), kept))
    return shares


def _aic(batch: Batch, family: Family) -> float:
    aic = Fitted(batch, Null.of(family)).aic
    return aic if math.isfinite(aic) else math.inf
