"""What a fit says, with intervals: its parameters, B-lives, and survival at chosen times."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gofdist.core.fitting.profile.intervals import profile_intervals
from gofdist.core.names import spell_number
from gofdist.inference.prepare.setting import Setting


class Estimate(NamedTuple):
    """An end that the data do not bound is the end of the range, such as 0 or infinity. The ends
    of what was stated, and not fitted, are NaN."""

    value: float
    low: float = math.nan
    high: float = math.nan
    beyond_data: bool = False
    """Whether it is about a time at which no unit was watched, or before any was seen to fail."""
    model_rejected: bool = False


class Estimates(NamedTuple):
    parameters: dict[str, Estimate]
    quantiles: dict[float, Estimate]
    """By the share that has failed."""
    survival: dict[float, Estimate]
    """By time."""

    def named(self) -> dict[str, Estimate]:
        """By their columns in CSV."""
        lives = {quantile_name(share).lower(): each for share, each in self.quantiles.items()}
        survival = {f"survival_at_{spell_number(t)}": each for t, each in self.survival.items()}
        return self.parameters | lives | survival


def quantile_name(share: float) -> str:
    return "median" if share == 0.5 else f"B{100 * share:.12g}"


def watched_span(setting: Setting) -> tuple[float, float]:
    """From the first failure, as far as the data can place it, to the last age that was seen."""
    units = setting.units
    return float(units.upper.min()), float(units.times.max())


def estimate(
    setting: Setting,
    shares: Sequence[float],
    times: Sequence[float],
    confidence: float | None,
    *,
    rejected: bool,
) -> Estimates:
    """Without a `confidence`, there are no intervals."""
    fitted, (first, last) = setting.fitted, watched_span(setting)
    free, law = fitted.null.free, setting.law
    with np.errstate(all="ignore"):
        lives, survival = law.quantile(shares).tolist(), np.exp(law.log_sf(times)).tolist()
    values = np.array([*(fitted.named[name] for name in free), *lives, *survival])
    low, high = np.full((2, len(values)), np.nan)
    if free and confidence is not None:
        low, high = profile_intervals(fitted, confidence, shares, times).T
    beyond = [False] * len(free) + [not first <= time <= last for time in (*lives, *times)]
    figures = np.column_stack([values, np.minimum(low, values), np.maximum(high, values)])
    found = (
        Estimate(value, least, most, far, rejected)
        for (value, least, most), far in zip(figures.tolist(), beyond, strict=True)
    )
    held = Estimate(math.nan, model_rejected=rejected)
    return Estimates(
        {n: next(found) if n in free else held._replace(value=v) for n, v in fitted.named.items()},
        {share: next(found) for share in shares},
        {time: next(found) for time in times},
    )
