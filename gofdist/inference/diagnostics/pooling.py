"""Whether a column that the test did not use plainly divides the lives."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gofdist.core.covariates.relation import Relation, levels_of, spell_value
from gofdist.core.covariates.terms import FACTOR, Part, Term
from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.regressed import climb_line
from gofdist.core.numerics.uncompiled import without_compiling
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.row_batch import RowBatch
from gofdist.inference.user_data import UserData

_CHANCE = 0.001
"""Of a word about a sample that no column divides."""
_PLAIN = 0.75
"""The least gap between two values' lives, in spreads of ln t: odds of failure of about 2 to 1."""
_UNITS_OF_A_VALUE, _MOST_ROWS, _UNCOMPILED_ROWS = 4, 100_000, 100


class Division(NamedTuple):
    column: str
    shortest: str
    longest: str
    """The values at which the lives are so."""
    p_value: float


def dividing_column(sample: UserData) -> Division | None:
    """The plainest, by the likelihood ratio of a loglogistic model, which outliers hardly sway."""
    units, found = sample.units, []
    if units.times.min() < 0:
        return None
    kept = np.flatnonzero(units.times > 0)[:: len(units.count) // _MOST_ROWS + 1]
    for column, values in sample.unused.items():
        work = partial(_division, units.where(kept), column, values[kept])
        with np.errstate(all="ignore"):
            found.append(without_compiling(work) if len(kept) <= _UNCOMPILED_ROWS else work())
    plain = (each for each in found if each and each.p_value < _CHANCE / len(found))
    return min(plain, key=lambda each: each.p_value, default=None)


def _division(units: Lifetimes, column: str, values: NDArray[Any]) -> Division | None:
    from scipy.special import chdtrc

    levels, level = levels_of({column: values})
    sizes, failures = (np.bincount(level, units.count * own) for own in (1, units.failed))
    if (large := np.flatnonzero(sizes >= _UNITS_OF_A_VALUE)).size < max(2, len(sizes) / 2):
        return None
    lasted = (failures == 0) | (failures == sizes)
    if units.failures < 2 * len(sizes) or (lasted.all() and not units.failed.all()):
        return None  # too few to tell, or the column only says what befell each unit
    term, null = Term((Part(FACTOR, column),)), Null.of(FAMILIES["loglogistic"])
    relation = Relation((term,), levels, sizes)
    rows = RowBatch.of(units.n, replace(units, level=level)).rows()
    pooled, _ = climb_line(null, relation.without(term), rows)
    start = pooled._replace(line=np.eye(len(sizes), 1) * pooled.line)
    apart, climbed = climb_line(null, relation, rows, start)
    lives = relation.design[large] @ apart.line[:, 0]
    if not np.ptp(lives) >= _PLAIN * apart.spread[0]:
        return None
    ends = (spell_value(levels[column][large[at]]) for at in (lives.argmin(), lives.argmax()))
    return Division(column, next(ends), next(ends), chdtrc(len(sizes) - 1, 2 * climbed.gain[0]))
