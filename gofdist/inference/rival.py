"""What a test could have seen: its power against the family that fits next best."""

import math
import warnings
from dataclasses import fields, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from gofdist.core.batch import Batch, FlaggedBatch
from gofdist.core.families import FAMILIES, Null
from gofdist.core.fitted import Fitted
from gofdist.core.laws import Law, LawKind
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.streams import batches
from gofdist.core.rows import RowBatch
from gofdist.core.schemes import Random, Scheme
from gofdist.core.statistics import Statistic
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.outcome import BOOTSTRAP, CONDITIONAL, Outcome
from gofdist.inference.p_values import Case
from gofdist.inference.resamples import samples_from
from gofdist.inference.setting import Setting
from gofdist.inference.usable import require_fit

_SECONDS = 0.3
"""What a power may cost, unless the test itself cost more."""
_MOST_SAMPLES, _ENOUGH_SAMPLES, _LEAST_SAMPLES = 2_000, 200, 40
_USUAL_RESAMPLES = 3
"""For each sample that gets a test of its own, in units of 1/alpha."""
_TIMES_AT_ONCE = 250_000


class Rival(NamedTuple):
    family: str
    parameters: dict[str, float]
    aic: float
    power: float
    """The share of its samples, of this n and censoring, on which the test rejects the null."""
    se: float


def strongest_rival(setting: Setting, statistic: Statistic, outcome: Outcome) -> Rival | None:
    """None if no other family can be fitted. A law that the null includes is no rival."""
    with (
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore", category=GofdistWarning),
    ):
        for fitted in sorted(_other_fits(setting), key=lambda fitted: fitted.aic):
            law = fitted.null.family.law(fitted.parameters[:, 0])
            if not _includes(setting.fitted.null, law, setting.units.times.max()):
                if setting.fitted.null.family.positive:
                    law = _above_zero(law)
                power, se = power_against(setting.case_for(statistic), statistic, outcome, law)
                return Rival(fitted.null.family.name, fitted.named, fitted.aic, power, se)
    return None


def power_against(
    case: Case, statistic: Statistic, outcome: Outcome, law: Law
) -> tuple[float, float]:
    """With its standard error. A sample that could not be tested counts as not rejected.

    A bootstrap gives each sample a null law of its own, so each is tested anew where that is
    affordable, and always where the law turns on the last few units at risk. Otherwise all are
    held against the null law of the user's sample.
    """
    alpha = case.request.alpha
    affordable = max(outcome.replications, _SECONDS / case.seconds([statistic], BOOTSTRAP))
    tested = min(int(affordable * alpha / _USUAL_RESAMPLES), _MOST_SAMPLES // 4)
    varies = isinstance(case.plan, Scheme) and outcome.method in (BOOTSTRAP, CONDITIONAL)
    unsteady = isinstance(case.plan, Random) and "counts" not in statistic.declaration.records
    anew = varies and case.rows == case.plan.n and (tested >= _ENOUGH_SAMPLES or unsteady)
    count = int(np.clip(tested if anew else affordable / 2, _LEAST_SAMPLES, _MOST_SAMPLES))
    rejected = 0
    for batch in samples_from(case, law, count):
        (values,) = case.values([statistic], batch)
        values[batch.failures <= len(case.fitted.null.free)] = np.nan
        if anew:
            most = min(math.ceil(10 / alpha) - 1, case.request.replications or 10**6)
            p_values = _own_p_values(case, statistic, batch, values, most)
        else:
            p_values = _p_values(outcome, values, alpha)
        rejected += int((p_values <= alpha).sum())
    smoothed = (rejected + 1) / (count + 2)
    variance = smoothed * (1 - smoothed) / count
    if outcome.replications and not anew:  # the critical value has an error too
        variance += _slope(smoothed, alpha) ** 2 * alpha * (1 - alpha) / outcome.replications
    return rejected / count, math.sqrt(variance)


def _slope(power: float, alpha: float) -> float:
    """Of power against size, were the statistic a normal one that the rival shifts."""
    normal = NormalDist()
    return normal.pdf(normal.inv_cdf(power)) / normal.pdf(normal.inv_cdf(alpha))


def _other_fits(setting: Setting) -> list[Fitted]:
    units, fits = setting.units, []
    bounds = np.concatenate([units.entry, units.lower])
    positive = units.upper.min() > 0 and not (bounds[np.isfinite(bounds)] < 0).any()
    for family in FAMILIES.values():
        own = family is setting.fitted.null.family
        if (positive or not family.positive) and not (
            own and setting.fitted.null.free == family.parameter_names
        ):
            try:
                fits.append(require_fit(Fitted(setting.fitted.batch, Null.of(family)), units))
            except InputError:
                continue
    return [fitted for fitted in fits if math.isfinite(fitted.aic)]


def _includes(null: Null, law: Law, last: float) -> bool:
    """Whether the null fits, without fault, a table of just the failures that `law` expects."""
    shares = np.array([0.001, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])
    if not np.isfinite(law.quantile(shares)).all():  # some units never fail
        shares *= law.cdf(last)
    edges = law.quantile(shares)
    if null.family.positive and not edges[0] > 0:
        return False
    counts = 1e6 * np.diff(shares, prepend=0, append=1)
    table = RowBatch.of(
        10**6, np.array(-np.inf), np.append(-np.inf, edges), np.append(edges, np.inf), counts
    )
    fitted = Fitted(table, null)
    if fitted.unfitted[0]:
        return False
    return bool(np.allclose(null.family.law(fitted.parameters[:, 0]).cdf(edges), shares, rtol=2e-3))


def _above_zero(law: Law) -> Law:
    """A test of a positive null would refuse a sample with a negative time."""
    if not (hazard := -float(law.log_sf(0.0))) > 0:
        return law
    return Law(
        LawKind(
            law.name,
            (),
            "given a positive time",
            lambda level: np.maximum(law.from_hazard(level + hazard), 1e-100),
            lambda times: np.minimum(law.log_sf(times) + hazard, 0),
            lambda times: law.log_pdf(times) + hazard,
        )
    )


def _p_values(outcome: Outcome, values: Floats, alpha: float) -> Floats:
    """Against one null law. Under a limit law, only 0 for a rejection and 1 otherwise."""
    law, tail = outcome.null_law, outcome.tail
    assert law is not None
    if not isinstance(law, np.ndarray):
        mass = alpha / 2 if tail == "two-sided" else alpha
        high = law.point(mass, upper=True) if tail != "lower" else np.inf
        low = law.point(mass, upper=False) if tail != "upper" else -np.inf
        return np.where((values >= high) | (values <= low), 0.0, 1.0)
    ordered, margin = np.sort(law), 1e-9 * abs(values)
    above = len(law) - np.searchsorted(ordered, values - margin)
    below = np.searchsorted(ordered, values + margin, "right")
    return np.where(np.isnan(values), 1, _p_value(tail, above, below, len(law)))


def _p_value(tail: str, above: Ints, below: Ints, count: Ints | int) -> Floats:
    extreme = {"upper": above, "lower": below, "two-sided": np.minimum(above, below)}[tail]
    return np.asarray((1 + (tail == "two-sided")) * (extreme + 1) / (count + 1))


def _own_p_values(
    case: Case, statistic: Statistic, batch: Batch, values: Floats, most: int
) -> Floats:
    """Each from up to `most` resamples of its own, and fewer once its verdict is plain."""
    null, alpha = case.fitted.null, case.request.alpha
    parameters = Fitted(batch, null).parameters
    rng, _ = next(batches(f"{case.request.seed}|rival|{batch.failures.tolist()}", 1, 0, 1))
    above, below, defined = np.zeros((3, batch.size), np.int64)
    going, drawn = np.flatnonzero(~np.isnan(values) & np.isfinite(parameters).all(axis=0)), 0
    p_values, width = np.ones(batch.size), max(1, _TIMES_AT_ONCE // case.rows)
    while going.size and drawn < most:
        more = min(max(drawn, math.ceil(0.5 / alpha)), most - drawn)
        owners, drawn = np.repeat(going, more), drawn + more
        for own in (owners[first : first + width] for first in range(0, len(owners), width)):
            law = null.family.law(parameters[:, own])
            resamples = case.plan.resample(_columns(batch, own), law, rng, len(own))
            (theirs,) = case.values([statistic], resamples)
            margin = 1e-9 * abs(values[own])
            above += np.bincount(own[theirs >= values[own] - margin], minlength=batch.size)
            below += np.bincount(own[theirs <= values[own] + margin], minlength=batch.size)
            defined += np.bincount(own[~np.isnan(theirs)], minlength=batch.size)
        p_values[going] = _p_value(statistic.tail, above, below, defined)[going]
        unsure = 1 / (defined + 1) + 3 * np.sqrt(alpha / (defined + 1))
        settled = (p_values > alpha + unsure * (1 + (statistic.tail == "two-sided"))) | (
            p_values < alpha / 3.5
        )
        going = going[~settled[going]]
    return p_values


def _columns(batch: Batch, chosen: Ints) -> Batch:
    """Only random censoring is resampled from the sample itself."""
    if not isinstance(batch, FlaggedBatch):
        return batch
    arrays = {f.name: getattr(batch, f.name) for f in fields(batch) if f.name != "n"}
    return replace(batch, **{name: array.take(chosen, axis=-1) for name, array in arrays.items()})
