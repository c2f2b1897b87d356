"""The Pitman efficiency of any asymptotically normal statistic, beside the bound for all tests."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gofdist.core.asymptotics.drift import Drift, Simulation
from gofdist.core.asymptotics.influence import integrated_efficacy
from gofdist.core.asymptotics.paths import Path
from gofdist.core.asymptotics.slices import Slices
from gofdist.core.statistics import Statistic
from gofdist.errors import InputError
from gofdist.options import option
from gofdist.stages import stage

SCHEMES = ("complete", "type1", "type2", "type2-left", "random")
"""Those that one share describes. A hybrid test becomes one of them as n grows."""
USUAL_N, SLOW_N, REPLICATIONS = 4000, 640, 4000
_LADDER = ((16, 4), (4, 2), (1, 1))
"""What n is divided by, and the replications multiplied by."""
_TO_LIMIT = np.array([1, -6, 8]) / 3
"""Weights that remove terms in 1/√n and 1/n."""
_WITHOUT_ROOT = np.array([0, -1, 4]) / 3
"""Weights that remove only the second."""
_MOST_UNDEFINED = 0.01
_VISIBLE, _GROSS = 0.002, 0.05
"""Shares of a statistic's variance that are not normal."""


class Efficiency(NamedTuple):
    statistic: str
    alternative: str
    efficiency: float
    """|d mean / dθ| / σ at the null. Its square is inverse to the sample size needed."""
    bound: float
    source: str
    """`computed` from a known influence function, or `simulated`."""
    error: float
    bound_error: float
    theta: float
    """Where the family meets the null."""
    moves: str
    """`up` or `down`, as θ rises; empty if that cannot be told."""
    reason: str = ""
    """Why there is no efficiency, if there is none."""


class _Found(NamedTuple):
    efficacy: float = math.nan
    error: float = math.nan
    source: str = "simulated"
    reason: str = ""


def efficiencies(
    statistics: Sequence[Statistic],
    paths: Sequence[Path],
    slices: Slices,
    *,
    n: int | None = None,
    replications: int = REPLICATIONS,
    seed: int = 1,
) -> list[Efficiency]:
    """`n` is the largest sample that is simulated."""
    for statistic in statistics:
        if reason := statistic.declaration.unsuited(slices.null, slices.scheme):
            raise InputError(reason)
    found, waiting = dict[Statistic, list[_Found]](), dict[int, list[Statistic]]()
    for statistic in statistics:
        if statistic.under(slices.scheme).members:
            found[statistic] = [_Found(reason="it is a least p-value, and not normal")] * len(paths)
        elif known := [*filter(None, (integrated_efficacy(statistic, p, slices) for p in paths))]:
            found[statistic] = [_Found(*each, "computed") for each in known]
        else:
            slow = statistic.declaration.quadratic or not slices.null.family.tuned
            waiting.setdefault(n or (SLOW_N if slow else USUAL_N), []).append(statistic)
    scores = np.array([slices.efficient(path.score(slices)) for path in paths])
    for largest, group in waiting.items():
        simulation = Simulation(slices, scores)
        found |= _simulated(simulation, group, len(paths), largest, replications, seed)
    bounds = [path.bound(slices) for path in paths]
    return [
        _beside_bound(statistic, path, *bound, each)
        for statistic in statistics
        for path, bound, each in zip(paths, bounds, found[statistic], strict=True)
    ]


def _beside_bound(
    statistic: Statistic, path: Path, bound: float, bound_error: float, found: _Found
) -> Efficiency:
    efficacy, error, source, reason = found
    moves = "" if not abs(efficacy) > 3 * error else "up" if efficacy > 0 else "down"
    value = float(np.minimum(abs(efficacy), bound))
    return Efficiency(
        statistic.name, path.name, value, bound, source, error, bound_error, path.at, moves, reason
    )


def _simulated(
    simulation: Simulation,
    statistics: Sequence[Statistic],
    families: int,
    largest: int,
    replications: int,
    seed: int,
) -> dict[Statistic, list[_Found]]:
    drifts: dict[Statistic, list[Drift]] = {statistic: [] for statistic in statistics}
    reasons: dict[Statistic, str] = {}
    for divisor, factor in _LADDER:
        n = largest // divisor
        with stage(f"simulating samples of {n:,}") as report:
            values, sums = simulation.draw(statistics, n, factor * replications, seed, report)
        for statistic, row in zip(statistics, values, strict=True):
            kept = ~np.isnan(row)
            if (undefined := 1 - kept.mean()) > _MOST_UNDEFINED:
                reasons[statistic] = f"it is undefined on {undefined:.0%} of samples of {n:,}"
            elif np.ptp(row[kept]) <= 1e-9 * abs(row[kept]).max():
                reasons[statistic] = "it is constant"
            else:
                drifts[statistic].append(simulation.drift(row[kept], sums[kept]))
    found = {}
    for statistic, own in drifts.items():
        reason = reasons.get(statistic) or _why_not_normal(own, largest)
        found[statistic] = [
            _Found(reason=reason) if reason else _limit(own, i, largest) for i in range(families)
        ]
    return found


def _why_not_normal(drifts: Sequence[Drift], n: int) -> str:
    """For a normal limit, the departures fall about as 1/n."""
    first, last = drifts[0], drifts[-1]
    excess = last.departures - last.noise
    lasting = (excess > _VISIBLE) & (last.departures > first.departures / 4)
    if lasting.any():
        what = ("its shape comes no nearer to normal", "it stays a function of squared means")
        return (
            f"it is not asymptotically normal, as far as samples of {n // _LADDER[0][0]:,} to "
            f"{n:,} show: {what[lasting.argmax()]}"
        )
    if excess.max() > _GROSS:
        return f"it is still far from normal at n = {n:,}, though nearer: raise {option('n')}"
    return ""


def _limit(drifts: Sequence[Drift], family: int, n: int) -> _Found:
    """The error is that of simulation, and the gap between two ways to reach the limit."""
    values, se = np.array([(each.efficacy[family], each.se[family]) for each in drifts]).T
    if not np.isfinite(values + se).all():
        return _Found(reason="it only follows the fitted parameters, and so tests nothing")
    earlier, later = np.diff(values)
    if abs(later) > max(0.7 * abs(earlier), 4 * math.hypot(*se[1:]), 0.002 * abs(values[-1])):
        return _Found(reason=f"its efficiency has not settled by n = {n:,}: raise {option('n')}")
    value, simpler = _TO_LIMIT @ values, _WITHOUT_ROOT @ values
    return _Found(float(value), math.hypot(np.linalg.norm(_TO_LIMIT * se), value - simpler))
