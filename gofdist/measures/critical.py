"""Critical values of one series, with their standard errors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.measures.distribution import distribution_of
from gofdist.measures.groups import GROUPS, deviations
from gofdist.store import Series

TAILS = ("lower", "upper")
BAND = 2.0
"""Errors are read off values this many errors to either side."""
FEWEST_BEYOND = 10
"""With fewer values than this beyond a quantile, its error cannot be read off them."""


class Critical(NamedTuple):
    """Arrays over (alpha, tail). NaN for an unused tail, or a level beyond the replications."""

    value: Floats
    low: Floats
    high: Floats
    """`low` and `high` lie BAND standard errors either side."""
    replications: int
    undefined: float
    swings: Floats | None = None
    """If asked for, over groups too: each one's part in the error, outward, in standard errors."""

    @property
    def se(self) -> Floats:
        return (self.high - self.low) / (2 * BAND)


def used_tails(tail: str) -> Floats:
    """The share of alpha in the lower and the upper tail."""
    return np.array({"lower": [1, 0], "upper": [0, 1], "two-sided": [0.5, 0.5]}[tail], dtype=float)


def replications_needed(mass: float) -> int:
    """For a critical value with this share of the null law beyond it."""
    return math.ceil(FEWEST_BEYOND / max(mass, 1e-300) * (1 - 1e-12))


def critical_values(
    series: Series, tail: str, alphas: Sequence[float], grouped: bool = False
) -> Critical:
    mass = np.outer(alphas, used_tails(tail))
    found = np.full((3, *mass.shape), np.nan)
    swings = np.zeros((*mass.shape, GROUPS)) if grouped else None
    if not series.replications:
        return Critical(found[0], found[1], found[2], 0, np.nan, swings)
    distribution = distribution_of(series)
    count = distribution.count
    reached = mass * count >= 1
    if reached.any():
        level = np.column_stack([mass[:, 0], 1 - mass[:, 1]])[reached]
        band = BAND * np.sqrt(level * (1 - level) / count)
        found[:, reached] = distribution.quantiles(np.array([level, level - band, level + band]))
        if grouped:
            *beyond, defined = distribution.count_in_groups(*found[0].T)
            swings = deviations(np.stack(beyond, axis=1), defined)
            swings /= np.maximum(np.linalg.norm(swings, axis=-1, keepdims=True), 1e-300)
    replications = distribution.replications
    undefined = (replications - count) / replications
    return Critical(found[0], found[1], found[2], replications, undefined, swings)


def critical_fields(critical: Critical) -> dict[str, Floats | float]:
    return {
        "critical_value": critical.value,
        "se": critical.se,
        "undefined": critical.undefined,
        "replications": critical.replications,
    }
