"""The smallest n that gives a wanted power, by bisection over small studies."""

import math
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache

from dask.system import CPU_COUNT

from gofdist.analysis.analyses import Analyses, levels
from gofdist.core.numerics.streams import TILE
from gofdist.errors import InputError
from gofdist.runner.jobs.tasks import divide
from gofdist.runner.jobs.turns import Task
from gofdist.store import Store
from gofdist.study.design import NULL, Design
from gofdist.study.plugins import Plugin
from gofdist.study.spec import Spec
from gofdist.study.validation import design_study

MAX_REPLICATIONS = 1_000_000
_INTERVAL_ERRORS = 1.96
_DECISIVE_ERRORS = 5.0
_SMALLEST_TAIL = 10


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
    fewest = math.ceil(2 * _SMALLEST_TAIL / alpha)
    if not fewest <= spec.replications <= MAX_REPLICATIONS:
        raise InputError(
            f"at alpha = {alpha:g} a plan takes {fewest:,} to {MAX_REPLICATIONS:,} replications."
        )
    spec = design_study(spec, plugins).spec
    pilot = min(spec.replications, max(TILE, fewest))

    @cache
    def trial(n: int, replications: int) -> Trial | None:
        try:
            design = design_study(spec.changed(n=n, replications=replications), plugins)
        except InputError:  # the largest n passed, so this one has too few failures
            return None
        found = _simulate(design, alpha)
        on_trial(found)
        return found

    def reaches(n: int, errors: float) -> bool:
        found = trial(n, pilot)
        if found and not abs(found.power - power) > _DECISIVE_ERRORS * found.se:
            found = trial(n, spec.replications)
        return found is not None and found.power + errors * found.se >= power

    # While a fixed share of n rounds to the same number of failures, power can fall as n grows.
    counted = spec.scheme in ("type2", "type2-left", "progressive") and spec.observed
    tooth = math.ceil(1 / spec.observed[0]) if counted else 1
    n, low, high = (
        _first(lambda n, errors=errors: reaches(n, errors), spec.n[0], tooth)  # type: ignore[misc]
        for errors in (0, _INTERVAL_ERRORS, -_INTERVAL_ERRORS)
    )
    at = trial(n or spec.n[0], spec.replications)
    assert at is not None
    return SampleSize(n, low and min(low, n or low), high and max(high, n or high), at)


def _first(holds: Callable[[int], bool], limit: int, tooth: int) -> int | None:
    """The first n at which a condition holds that, but for dips of under `tooth`, then stays."""
    below, above = 0, min(8, limit)
    while not holds(above):
        if above == limit:
            return None
        below, above = above, min(2 * above, limit)
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (below, middle) if holds(middle) else (middle, above)
    while earlier := [n for n in range(max(1, above - tooth), above) if holds(n)]:
        above = earlier[0]
    return above


def _simulate(design: Design, alpha: float) -> Trial:
    with tempfile.TemporaryDirectory(prefix="gofdist-plan-") as folder:
        store = Store.prepare(folder, design)
        with ThreadPoolExecutor(CPU_COUNT) as pool:
            list(pool.map(Task.run, divide(store, store.ledger().missing(), 0.05)))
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
    )
