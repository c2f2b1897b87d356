"""The true size of `gofdist test` under each scheme and field design: python -m benchmarks.size

Samples are drawn and censored here with plain NumPy, and each is handed to `gofdist.test`.
With 199 replications, an exact test rejects at the 5% level in exactly 5% of samples.
"""

import itertools
import math
import sys
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import click
import numpy as np

from benchmarks.field_designs import DESIGNS, units_for
from benchmarks.further_nulls import TRUTHS, Truth
from gofdist.api.lifetimes import test
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.errors import GofdistWarning, InputError

ALPHA = 0.05
REPLICATIONS, FIELD_REPLICATIONS = 199, 99
UNITS = (17, 50)
"""Of a life test. The fewer give about 10 failures."""
STOP_TIME = 1.5
FAILURE_SHARE = 0.6
LONGEST_FOLLOW_UP = 4.0
TOLERATED_ERRORS = 3.5
FIELD_MARGIN = 0.015
DESIGNED = (
    "complete",
    "type1",
    "type2",
    "type2-left",
    "random",
    "progressive",
    "hybrid1",
    "hybrid2",
    "type2-double",
    "progressive-hybrid",
    "adaptive-progressive",
)
FURTHER_SCHEMES = ("complete", "type2", "type1", "random", "visits", "late-entry")
FURTHER_UNITS = {False: 40, True: 80}
"""In a life test, and in a field design."""

LIFETIMES: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "exponential": lambda rng, n: rng.exponential(1, n),
    "weibull": lambda rng, n: rng.weibull(1.5, n),
    "lognormal": lambda rng, n: rng.lognormal(0, 0.8, n),
    "loglogistic": lambda rng, n: np.exp(rng.logistic(0, 0.5, n)),
    "gamma": lambda rng, n: rng.gamma(2, 0.5, n),
    "normal": lambda rng, n: rng.normal(1, 0.5, n),
}


class Size(NamedTuple):
    rejected: dict[str, float]
    """For each statistic, among the samples that could be tested."""
    tested: int
    method: str
    """The commonest."""

    @property
    def exact(self) -> bool:
        return self.method.startswith("exact")

    @property
    def se(self) -> float:
        return math.sqrt(ALPHA * (1 - ALPHA) / self.tested)

    def __str__(self) -> str:
        figures = "  ".join(f"{name} {100 * p:4.1f}" for name, p in self.rejected.items())
        return f"{figures}  tested {self.tested}"


def censor(
    scheme: str, lifetimes: Floats, rng: np.random.Generator
) -> tuple[Floats, Flags, dict[str, Any]]:
    """The times, which are failures, and what a user would state of the plan."""
    n = len(lifetimes)
    r = round(FAILURE_SHARE * n)
    ordered = np.sort(lifetimes)
    if scheme == "type2-left":
        return ordered[-r:], np.ones(r, bool), {"n": n}
    if scheme == "type2-double":
        return ordered[2 : r + 2], np.ones(r, bool), {"n": n, "hidden": 2}
    if "progressive" in scheme:
        # One survivor goes at each of the first failures.
        running, failures, planned = list(ordered), [], (np.arange(r) < n - r) * 1
        stop_time = STOP_TIME / (3 if scheme == "adaptive-progressive" else 1)
        for removed in planned:
            failures.append(running.pop(0))
            if removed and (scheme != "adaptive-progressive" or failures[-1] <= stop_time):
                running.pop(rng.integers(len(running)))
        seen = np.array([t for t in failures if scheme != "progressive-hybrid" or t <= stop_time])
        timed = {"removals": planned, "stop_time": stop_time}
        return (
            seen,
            np.ones(len(seen), bool),
            {"removed": planned} if scheme == "progressive" else timed,
        )
    ends: dict[str, tuple[Any, dict[str, Any]]] = {
        "complete": (np.inf, {}),
        "type1": (STOP_TIME, {"stop_time": STOP_TIME}),
        "type2": (ordered[r - 1], {}),
        "random": (rng.uniform(0, LONGEST_FOLLOW_UP, n), {}),
        "hybrid1": (min(STOP_TIME, ordered[r - 1]), {"stop_time": STOP_TIME, "r": r}),
        "hybrid2": (max(STOP_TIME, ordered[r - 1]), {"stop_time": STOP_TIME, "r": r}),
    }
    end, stated = ends[scheme]
    return np.minimum(lifetimes, end), lifetimes <= end, stated


def measure(
    null: str,
    scheme: str,
    n: int,
    scale: float,
    samples: int,
    statistics: Sequence[str] = (),
    replications: int | None = None,
) -> Size:
    family, lifetimes, fix = TRUTHS.get(null) or Truth(null, LIFETIMES[null])

    def draw(rng: np.random.Generator) -> dict[str, Any]:
        if scheme in DESIGNS:
            return DESIGNS[scheme](lifetimes, rng, n)
        times, failed, stated = censor(scheme, scale * lifetimes(rng, n), rng)
        return {"data": times, "status": failed, "scheme": scheme, **stated}

    key = f"{null} {scheme} {n} {scale}"
    replications = replications or (FIELD_REPLICATIONS if scheme in DESIGNS else REPLICATIONS)
    options = {"null": family, "fix": fix, "statistics": statistics}
    return rejection_rates(draw, key, samples, replications, **options)


def rejection_rates(
    draw: Callable[[np.random.Generator], dict[str, Any]],
    key: str,
    samples: int,
    replications: int,
    **options: Any,
) -> Size:
    """`draw` gives the keywords of one sample, and `key` seeds it."""
    rng = np.random.default_rng(zlib.crc32(key.encode()))
    rejections: dict[str, int] = {}
    methods: Counter[str] = Counter()
    for _ in range(samples):
        keywords = draw(rng) | options
        try:
            with warnings.catch_warnings(action="ignore", category=GofdistWarning):
                result = test(**keywords, replications=replications, seed=int(rng.integers(2**62)))
        except InputError:  # too few failures
            continue
        methods[result.method] += 1
        shown = {
            member.statistic: member for o in result.statistics.values() for member in o.members
        }
        for name, outcome in (result.statistics | shown).items():
            rejections[name] = rejections.get(name, 0) + (outcome.p_value <= ALPHA)
    tested = methods.total()
    rates = {name: count / tested for name, count in rejections.items()}
    return Size(rates, tested, max(methods, key=methods.__getitem__, default=""))


@click.command()
@click.option("--null", "nulls", multiple=True, type=click.Choice([*LIFETIMES, *TRUTHS]))
@click.option("--further", is_flag=True, help="The nulls of further_nulls.py, at one n.")
@click.option("--scheme", "schemes", multiple=True, type=click.Choice([*DESIGNED, *DESIGNS]))
@click.option("--failures", multiple=True, default=(10, 30), help="Expected, in field designs.")
@click.option("--units", multiple=True, type=int, help="Instead of the usual n.")
@click.option("--replications", type=int, help="For each test.  [default: 199; 99 in the field]")
@click.option("--statistic", "statistics", multiple=True, help="Instead of the defaults.")
@click.option("--samples", default=2000, show_default=True, type=click.IntRange(20))
def main(
    nulls: Sequence[str],
    further: bool,
    schemes: Sequence[str],
    failures: Sequence[int],
    units: Sequence[int],
    replications: int | None,
    statistics: Sequence[str],
    samples: int,
) -> None:
    """Prints sizes in percent. Fails if an exact test, or a default on field data, misses."""
    missed = False
    nulls = nulls or (list(TRUTHS) if further else ("exponential", "weibull", "lognormal"))
    schemes = schemes or (FURTHER_SCHEMES if further else [*DESIGNED, *DESIGNS])
    for scheme, null in itertools.product(schemes, nulls):
        settings = list(UNITS)
        if null == "weibull-cure" and scheme in ("complete", "type2-left"):
            continue
        if units:
            settings = list(units)
        elif null in TRUTHS:
            settings = [FURTHER_UNITS[scheme in DESIGNS]]
        elif scheme in DESIGNS:
            settings = [units_for(scheme, LIFETIMES[null], each) for each in failures]
        for n in settings:
            size = measure(null, scheme, n, 1.0, samples, statistics, replications)
            deciding = next(iter(size.rejected.values()))
            miss = size.exact and abs(deciding - ALPHA) > TOLERATED_ERRORS * size.se
            if scheme in DESIGNS:
                miss = abs(deciding - ALPHA) > FIELD_MARGIN + 2 * size.se
            missed |= miss
            click.echo(
                f"{null:22}{scheme:21}n {n:<6}"
                f"{size.method:18}{size}  se {100 * size.se:.2f}"
                f"{'  MISSED' if miss else ''}"
            )
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
