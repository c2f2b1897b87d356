"""The density of a statistic, as a histogram that is filled a block at a time."""

from typing import Any

import numpy as np
import xarray as xr

from gofdist.analysis.analyses import Analyses
from gofdist.core.numerics.arrays import Floats
from gofdist.measures.distribution import distribution_of
from gofdist.store import Series
from gofdist.study.design import NULL

_FIELDS = ("value", "density", "undefined", "replications")
_LEFT_OUT = 0.002
"""From each tail."""
_REACH = 8
"""Interquartile ranges beyond a quartile: a heavier tail would squeeze the body into one bin."""


def densities(results: Analyses, **selection: Any) -> xr.Dataset:
    """The `density` at each `bin`'s middle `value`, among the replications that are defined."""
    query = results.query({"dist": NULL} | selection)
    bins = int(np.clip(1.6 * results.design.spec.replications ** (1 / 3), 8, 120))
    return query.dataset(
        {"bin": range(bins)}, _FIELDS, lambda point: point.step(_histogram, bins, passes=3)
    )


def _histogram(series: Series, bins: int) -> dict[str, Floats | float]:
    fields: dict[str, Floats | float] = dict.fromkeys(_FIELDS, np.nan)
    fields["replications"] = series.replications
    if not series.replications:
        return fields
    distribution = distribution_of(series)
    count = distribution.count
    fields["undefined"] = (distribution.replications - count) / distribution.replications
    if not count:
        return fields
    low, first, third, high = distribution.quantiles(
        np.array([_LEFT_OUT, 0.25, 0.75, 1 - _LEFT_OUT])
    )
    if reach := _REACH * (third - first):
        low, high = max(low, first - reach), min(high, third + reach)
    if low == high:
        low, high = low - 0.5 * (abs(low) or 1), high + 0.5 * (abs(low) or 1)
    edges = np.linspace(low, high, bins + 1)
    below, above = distribution.count_beyond(edges[:-1], edges[-1:])
    counts = np.diff(below, append=count - above)  # the last bin is closed
    return fields | {
        "value": (edges[:-1] + edges[1:]) / 2,
        "density": counts / (count * np.diff(edges)),
    }
