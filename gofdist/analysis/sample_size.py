"""The smallest n that gives a wanted power, by bisection over small studies."""

import math
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from dask.system import CPU_COUNT

from gofdist.analysis.analyses import Analyses, levels
from gofdist.core.numerics.streams import TILE
from gofdist.errors import InputError
from gofdist.measures.critical import replications_needed
from gofdist.measures.power import rate_variance
from gofdist.plugins.loading import Plugin
from gofdist.runner.jobs.tasks import divide
from gofdist.runner.jobs.turns import use_one_thread
from gofdist.store import Store
from gofdist.study.design import NULL, Design
from gofdist.study.simulation import Simulator
from gofdist.study.spec import Spec
from gofdist.study.summaries import Values
from gofdist.study.validation import design_study

MAX_REPLICATIONS = 1_000_000
_INTERVAL_ERRORS = 1.96
_DECISIVE_ERRORS = 5.0
_NESTED_DECISIVE_ERRORS = 3.5
_NESTED_PILOT = 128
_NESTED_PIECE = 16
_NESTED_GRAIN = 0.02
"""Of n. A finer search would cost much, and find only noise."""


@dataclass(frozen=True)
class Trial:
    """One statistic against one alternative at one n."""

    n: int
    power: float
    se: float
    size: float
    size_se: float
    undefined: float
    calibration: str
    replications: int


@dataclass(frozen=True)
class SampleSize:
    """Each n is None where the search met its limit first."""

    n: int | None
    low: int | None
    high: int | None
    """A 95% interval: where the simulated power comes within 1.96 errors, and clears them."""
    trial: Trial
    """At n, or at the limit."""


def smallest_n(
    spec: Spec,
    power: float,
    alpha: float,
    plugins: tuple[Plugin, ...] = (),
    on_trial: Callable[[Trial], None] = lambda trial: None,
) -> SampleSize:
    """`spec` has one statistic, one alternative, one censoring plan, and the largest n to try."""
    if not levels(alpha)[0] < power < 1:
        raise InputError(f"the wanted power must lie between alpha and 1; {power:g} does not.")
    spec = spec.changed(resamples=max(spec.resamples, replications_needed(alpha) - 1))
    whole = design_study(spec, plugins)
    spec, nested = whole.spec, bool(whole.nested)
    fewest = 1 if nested else replications_needed(alpha / 2)
    if not fewest <= spec.replications <= MAX_REPLICATIONS:
        raise InputError(
            f"at alpha = {alpha:g} a plan takes {fewest:,} to {MAX_REPLICATIONS:,} replications."
        )
    most = whole.nested_replications if nested else spec.replications
    pilot = min(most, _NESTED_PILOT if nested else max(TILE, fewest))

    decisive = _NESTED_DECISIVE_ERRORS if nested else _DECISIVE_ERRORS

    @cache
    def trial(n: int, replications: int, *, sized: bool = False) -> Trial | None:
        count = {"nested_replications" if nested else "replications": replications}
        try:
            design = design_study(spec.changed(n=n, **count), plugins)
        except InputError:  # the largest n passed, so this one has too few failures
            return None
        found = _nest(design, alpha, sized) if nested else _simulate(design, alpha)
        on_trial(found)
        return found

    def reaches(n: int, errors: float) -> bool:
        found = trial(n, pilot)
        if found and not abs(found.power - power) > decisive * found.se:
            found = trial(n, most)
        return found is not None and found.power + errors * found.se >= power

    # While a fixed share of n rounds to the same number of failures, power can fall as n grows.
    counted = whole.counts_failures and spec.observed
    tooth = math.ceil(1 / spec.observed[0]) if counted else 1
    grain = _NESTED_GRAIN if nested else 0
    n, low, high = (
        _first(lambda n, errors=errors: reaches(n, errors), spec.n[0], tooth, grain)  # type: ignore[misc]
        for errors in (0, _INTERVAL_ERRORS, -_INTERVAL_ERRORS)
    )
    at = trial(n or spec.n[0], most, sized=True) if nested else trial(n or spec.n[0], most)
    assert at is not None
    return SampleSize(n, low and min(low, n or low), high and max(high, n or high), at)


def _first(holds: Callable[[int], bool], limit: int, tooth: int, grain: float = 0) -> int | None:
    """The first n at which a condition holds that, but for dips of under `tooth`, then stays.

    It may be too large by the share `grain`.
    """
    below, above = 0, min(8, limit)
    while not holds(above):
        if above == limit:
            return None
        below, above = above, min(2 * above, limit)
    while above - below > max(1, grain * above):
        middle = (below + above) // 2
        below, above = (below, middle) if holds(middle) else (middle, above)
    while earlier := [n for n in range(max(1, above - tooth), above) if holds(n)]:
        above = earlier[0]
    return above


def _simulate(design: Design, alpha: float) -> Trial:
    use_one_thread()
    with tempfile.TemporaryDirectory(prefix="gofdist-plan-") as folder:
        store = Store.prepare(folder, design)
        with ThreadPoolExecutor(CPU_COUNT) as pool:
            tasks = divide(store, store.ledger().missing(), 0.05)
            list(pool.map(lambda task: task.run(), tasks))
        rates = Analyses(store).power(alpha).compute()
    null, other = (rates.sel(dist=dist).squeeze() for dist in (NULL, design.spec.alternatives[0]))
    return Trial(
        n=design.spec.n[0],
        power=float(other["power"]),
        se=float(other["se"]),
        size=float(null["power"]),
        size_se=float(null["se"]),
        undefined=float(other["undefined"]),
        calibration=str(other["calibration"].item()),
        replications=design.spec.replications,
    )


def _nest(design: Design, alpha: float, sized: bool) -> Trial:
    """A study's own nested replications, without its store. Unless `sized`, the size is NaN."""
    use_one_thread()
    simulator, count = replace(Simulator.of(design), least_alpha=alpha), design.nested_replications

    def rate(dist: str) -> tuple[float, float, float]:
        cell = design.cell((dist, *design.panel.plans[0]), nested=True)

        def piece(start: int) -> Values:
            stop = min(start + _NESTED_PIECE, count)
            return simulator.simulate(cell, design.nested_columns, start, stop)

        with ThreadPoolExecutor(CPU_COUNT) as pool:
            p_values = np.hstack(list(pool.map(piece, range(0, count, _NESTED_PIECE))))
        rejected = int(np.sum(p_values <= np.float32(alpha)))
        return (
            rejected / count,
            math.sqrt(rate_variance(rejected, count)),
            np.isnan(p_values).mean(),
        )

    power, se, undefined = rate(design.spec.alternatives[0])
    size, size_se, _ = rate(NULL) if sized else (math.nan,) * 3
    return Trial(design.spec.n[0], power, se, size, size_se, float(undefined), "nested", count)
