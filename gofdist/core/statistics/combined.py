"""Several statistics as one test, by their least rank (Westfall and Young 1993; Rolke 2020).

No single statistic sees every misfit. Each member ranks a sample among its resamples, from the most
extreme. A sample's score is its least rank, with ties broken by the product of its ranks.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.statistics.declaration import COMBINED, Statistic, Tail, declare

_TIED = 1e-9


@declare(
    COMBINED,
    summary="the least of several p-values, calibrated; name your own as combined(ad, cox-oakes)",
    reference="after Westfall and Young (1993)",
    records=("times", "counts", "entries", "limits", "bounds"),
    tail="lower",
)
def combined(fitted: Fitted) -> Floats:
    raise TypeError("combined has a value only beside null samples: evaluate its parts")


def parts_of(statistics: Iterable[Statistic]) -> list[Statistic]:
    """What must be evaluated for them, each once."""
    return list(dict.fromkeys(part for statistic in statistics for part in statistic.parts))


def rows_of(statistic: Statistic, parts: Sequence[Statistic]) -> list[int]:
    return [parts.index(part) for part in statistic.parts]


def scores(statistic: Statistic, reference: Floats, values: Floats | None = None) -> Floats:
    """One number for each sample, from a row of values for each of the statistic's parts.

    They are of the `reference` samples themselves, or of other `values`, each as if it were one of
    those. A plain statistic's score is its value. That of `combined` is about its least p-value.
    """
    joins = values is not None
    values = reference if values is None else values
    if not statistic.members:
        return np.asarray(values[0])
    count = reference.shape[1] + joins
    ranks = np.array(
        [
            _ranks(member.tail, null, own, joins)
            for member, null, own in zip(statistic.members, reference, values, strict=True)
        ]
    )
    # A member that has no value speaks neither for nor against the sample.
    ranks = np.where(np.isnan(values), count, np.minimum(ranks, count))
    tie_break = np.log(ranks).mean(axis=0) / math.log(count + 1)
    score = (ranks.min(axis=0) + tie_break) / count
    return np.where(np.isnan(values).all(axis=0), np.nan, score)


def _ranks(tail: Tail, null: Floats, values: Floats, joins: bool) -> Ints:
    """Values that differ only by rounding share the worse rank."""
    ordered = np.sort(null[~np.isnan(null)])
    typical = abs(ordered[len(ordered) // 2]) if ordered.size else 0.0
    margin = _TIED * np.maximum(abs(values), typical)
    from_top = len(ordered) - np.searchsorted(ordered, values - margin) + joins
    if tail == "upper":
        return from_top
    from_bottom = np.searchsorted(ordered, values + margin, "right") + joins
    return from_bottom if tail == "lower" else 2 * np.minimum(from_top, from_bottom)
