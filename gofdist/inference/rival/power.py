"""How often the test of a user's sample would reject, were some other law true."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.batch import Batch
from gofdist.core.statistics import Statistic
from gofdist.core.statistics.combined import scores
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.costs import seconds
from gofdist.inference.calibrate.loop import Piece, simulate
from gofdist.inference.calibrate.methods import method_for
from gofdist.inference.calibrate.p_values import own_p_values
from gofdist.inference.calibrate.stopping import Stopping
from gofdist.inference.outcome import BOOTSTRAP, CONDITIONAL, THINNED, Outcome, Standing
from gofdist.inference.prepare.shortcuts import VAST_ROWS

_SECONDS = 0.3
"""What a power may cost, unless the test itself cost more."""
_MOST_SAMPLES, _ENOUGH_SAMPLES, _LEAST_SAMPLES = 2_000, 200, 40
_USUAL_RESAMPLES = 4
"""For each sample that gets a test of its own, in units of 1/alpha."""
_FEW_FAILURES = 15


def power_against(
    case: Case, statistic: Statistic, outcome: Outcome, law: Law
) -> tuple[float, float]:
    """With its standard error. A sample that could not be tested counts as not rejected.

    Unless the test is exact, each sample has a null law of its own. So each is tested anew where
    that is affordable, and always where that law varies much. Otherwise all are held against the
    null law of the user's sample.
    """
    request, method = case.request, method_for(case, statistic)
    spent = 0 if outcome.method == THINNED and case.rows >= VAST_ROWS else outcome.replications
    affordable = max(spent, _SECONDS / seconds(case, [statistic], method))
    tested = min(int(affordable * request.alpha / _USUAL_RESAMPLES), _MOST_SAMPLES // 4)
    anew = method == CONDITIONAL or (
        method == BOOTSTRAP and _needs_own_law(case, statistic, tested)
    )
    count = int(np.clip(tested if anew else affordable / 2, _LEAST_SAMPLES, _MOST_SAMPLES))
    most = min(math.ceil(10 / request.alpha) - 1, request.replications or 10**6)

    def rejections(batch: Batch, piece: Piece) -> int:
        fitted = case.refit(batch)
        if anew:
            keys = [f"{request.seed}|rival|{piece.first + i}" for i in range(piece.size)]
            resampler = case.resampler.like(fitted.batch)
            own = replace(case, fitted=fitted, resampler=resampler, keys=keys, together=True)
            (p_values,) = own_p_values(own, [statistic], Stopping.for_many(most, request.alpha))
        else:
            values = case.values(statistic.parts, fitted)
            values[:, batch.failures <= fitted.null.width] = np.nan
            reference = values if outcome.joint_law is None else outcome.joint_law
            p_values = _p_values(outcome, scores(statistic, reference, values), request.alpha)
        return int((p_values <= request.alpha).sum())

    counts = simulate(case.supposing(law), rejections, range(count), [statistic])
    rejected = sum(found for _, found in counts)
    smoothed, alpha = (rejected + 1) / (count + 2), request.alpha
    variance = smoothed * (1 - smoothed) / count
    if outcome.replications and not anew:  # the critical value has an error too
        variance += _slope(smoothed, alpha) ** 2 * alpha * (1 - alpha) / outcome.replications
    return rejected / count, math.sqrt(variance)


def _needs_own_law(case: Case, statistic: Statistic, affordable: int) -> bool:
    if (case.records or case.plan.records) != "times" or case.rows < case.plan.n:
        return False
    if case.fitted.null.relation:  # each level is censored in its own way
        return False
    if case.plan.observed_is != "chance":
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
    return np.where(np.isnan(values), 1, Standing.in_one_law(tail, values, law).p_value)
