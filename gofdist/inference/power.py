"""How often the test of a user's sample would reject, were some other law true."""

import math
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from statistics import NormalDist

import numpy as np

from gofdist.core.batch import Batch
from gofdist.core.fitted import Fitted
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.streams import generator
from gofdist.core.schemes import Random, Scheme
from gofdist.core.statistics import Statistic
from gofdist.inference.conditional import conditional_samples
from gofdist.inference.outcome import BOOTSTRAP, CONDITIONAL, THINNED, Outcome
from gofdist.inference.p_values import Case, method_for
from gofdist.inference.resamples import draws_from
from gofdist.inference.shortcuts import VAST_ROWS
from gofdist.inference.threads import in_order

_SECONDS = 0.3
"""What a power may cost, unless the test itself cost more."""
_MOST_SAMPLES, _ENOUGH_SAMPLES, _LEAST_SAMPLES = 2_000, 200, 40
_USUAL_RESAMPLES = 3
"""For each sample that gets a test of its own, in units of 1/alpha."""
_FEW_FAILURES = 15
_TIMES_AT_ONCE = 250_000


def power_against(
    case: Case, statistic: Statistic, outcome: Outcome, law: Law
) -> tuple[float, float]:
    """With its standard error. A sample that could not be tested counts as not rejected.

    Unless the test is exact, each sample has a null law of its own. So each is tested anew where
    that is affordable, and always where that law varies much. Otherwise all are held against the
    null law of the user's sample.
    """
    alpha, method = case.request.alpha, method_for(case, statistic)
    spent = 0 if outcome.method == THINNED and case.rows >= VAST_ROWS else outcome.replications
    affordable = max(spent, _SECONDS / case.seconds([statistic], method))
    tested = min(int(affordable * alpha / _USUAL_RESAMPLES), _MOST_SAMPLES // 4)
    anew = method == CONDITIONAL or (
        method == BOOTSTRAP and _needs_own_law(case, statistic, tested)
    )
    count = int(np.clip(tested if anew else affordable / 2, _LEAST_SAMPLES, _MOST_SAMPLES))

    def rejections(draw: Callable[[], Batch]) -> int:
        batch = draw()
        (values,) = case.values([statistic], batch)
        values[batch.failures <= len(case.fitted.null.free)] = np.nan
        if anew:
            most = min(math.ceil(10 / alpha) - 1, case.request.replications or 10**6)
            p_values = _own_p_values(case, statistic, batch, values, method, most)
        else:
            p_values = _p_values(outcome, values, alpha)
        return int((p_values <= alpha).sum())

    rejected = sum(in_order(rejections, draws_from(case, law, count), case.threads([statistic])))
    smoothed = (rejected + 1) / (count + 2)
    variance = smoothed * (1 - smoothed) / count
    if outcome.replications and not anew:  # the critical value has an error too
        variance += _slope(smoothed, alpha) ** 2 * alpha * (1 - alpha) / outcome.replications
    return rejected / count, math.sqrt(variance)


def _needs_own_law(case: Case, statistic: Statistic, affordable: int) -> bool:
    if not isinstance(case.plan, Scheme) or case.rows < case.plan.n:
        return False
    if not isinstance(case.plan, Random):
        return affordable >= _ENOUGH_SAMPLES
    # Statistics of the Kaplan–Meier curve turn on the last few units at risk. The others, which
    # can take late entry, have nearly one null law once there are enough failures.
    steady = "entries" in statistic.declaration.records
    return not steady or (case.failures < _FEW_FAILURES and affordable >= _ENOUGH_SAMPLES)


def _slope(power: float, alpha: float) -> float:
    """Of power against size, were the statistic a normal one that the rival shifts."""
    normal = NormalDist()
    return normal.pdf(normal.inv_cdf(power)) / normal.pdf(normal.inv_cdf(alpha))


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
    case: Case, statistic: Statistic, batch: Batch, values: Floats, method: str, most: int
) -> Floats:
    """Each from up to `most` resamples of its own, and fewer once its verdict is plain."""
    fitted, alpha = Fitted(batch, case.fitted.null), case.request.alpha
    rng = generator(f"{case.request.seed}|rival|{batch.failures.tolist()}")
    above, below, defined = np.zeros((3, batch.size), np.int64)
    going, drawn, p_values = np.flatnonzero(~np.isnan(values)), 0, np.ones(batch.size)
    while going.size and drawn < most:
        more = min(
            max(drawn, math.ceil((1.5 if method == CONDITIONAL else 0.5) / alpha)), most - drawn
        )
        drawn += more
        for own, resamples in _resamples(case, fitted, method, going, more, rng):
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


def _resamples(
    case: Case, fitted: Fitted, method: str, samples: Ints, each: int, rng: np.random.Generator
) -> Iterator[tuple[Ints, Batch]]:
    """Batches of resamples, with the sample that each column belongs to."""
    owners, width = np.repeat(samples, each), max(1, _TIMES_AT_ONCE // case.rows)
    width = each if method == CONDITIONAL else width
    for own in (owners[first : first + width] for first in range(0, len(owners), width)):
        if method == CONDITIONAL:
            yield own, conditional_samples(_columns(fitted.batch, own[:1]), rng, each)
        else:
            law = fitted.null.family.law(fitted.parameters[:, own])
            copied = _columns(fitted.batch, own) if isinstance(case.plan, Random) else fitted.batch
            yield own, case.plan.resample(copied, law, rng, len(own))


def _columns(batch: Batch, chosen: Ints) -> Batch:
    arrays = {f.name: getattr(batch, f.name) for f in fields(batch) if f.name != "n"}
    return replace(batch, **{name: array.take(chosen, axis=-1) for name, array in arrays.items()})
