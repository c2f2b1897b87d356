"""The true size of `gofdist test` under each scheme: python -m benchmarks.size

Samples are drawn and censored here with plain NumPy, and each is handed to `gofdist.test`. A
scheme's stop time and censoring law stay fixed as the true scale changes, so the share of failures
changes too. With 199 replications, an exact test rejects at the 5% level in exactly 5% of samples.
"""

import itertools
import math
import sys
import warnings
import zlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import click
import numpy as np

from gofdist.api.lifetimes import test
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.schemes import SCHEMES
from gofdist.errors import GofdistWarning, InputError

ALPHA = 0.05
REPLICATIONS = 199
SCALES = (0.5, 1.0, 2.0)
STOP_TIME = 1.5
FAILURE_SHARE = 0.6
LONGEST_FOLLOW_UP = 4.0
TOLERATED_ERRORS = 3.5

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
    exact: bool

    @property
    def se(self) -> float:
        return math.sqrt(ALPHA * (1 - ALPHA) / self.tested)


def censor(
    scheme: str, lifetimes: Floats, rng: np.random.Generator
) -> tuple[Floats, Flags, dict[str, Any]]:
    """The times, which are failures, and what a user would state of the plan."""
    n = len(lifetimes)
    r = round(FAILURE_SHARE * n)
    ordered = np.sort(lifetimes)
    if scheme == "type2-left":
        return ordered[-r:], np.ones(r, bool), {"n": n}
    if scheme == "progressive":
        # One survivor goes at each of the first failures.
        running, failures = list(ordered), []
        for i in range(r):
            failures.append(running.pop(0))
            if i < n - r:
                running.pop(rng.integers(len(running)))
        return np.array(failures), np.ones(r, bool), {"removed": (np.arange(r) < n - r) * 1}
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
    null: str, scheme: str, n: int, scale: float, samples: int, statistics: Sequence[str] = ()
) -> Size:
    rng = np.random.default_rng(zlib.crc32(f"{null} {scheme} {n} {scale}".encode()))
    rejections: dict[str, int] = {}
    tested, exact = 0, True
    for _ in range(samples):
        times, failed, stated = censor(scheme, scale * LIFETIMES[null](rng, n), rng)
        options = {"replications": REPLICATIONS, "seed": int(rng.integers(2**62)), **stated}
        try:
            with warnings.catch_warnings(action="ignore", category=GofdistWarning):
                result = test(
                    times, failed, null=null, scheme=scheme, statistics=statistics, **options
                )
        except InputError:  # too few failures
            continue
        tested += 1
        exact &= result.method.startswith("exact")
        for name, outcome in result.statistics.items():
            rejections[name] = rejections.get(name, 0) + (outcome.p_value <= ALPHA)
    return Size({name: count / tested for name, count in rejections.items()}, tested, exact)


@click.command()
@click.option("--null", "nulls", multiple=True, type=click.Choice(list(LIFETIMES)))
@click.option("--scheme", "schemes", multiple=True, type=click.Choice(list(SCHEMES)))
@click.option("--statistic", "statistics", multiple=True, help="Instead of the defaults.")
@click.option("--samples", default=2000, show_default=True, type=click.IntRange(20))
def main(
    nulls: Sequence[str], schemes: Sequence[str], statistics: Sequence[str], samples: int
) -> None:
    """Prints sizes in percent. Fails if an exact test misses its level."""
    missed = False
    for null, scheme in itertools.product(nulls or ("exponential", "weibull"), schemes or SCHEMES):
        for n, scale in itertools.product((10, 50), SCALES):
            size = measure(null, scheme, n, scale, samples, statistics)
            deciding = next(iter(size.rejected.values()))
            miss = size.exact and abs(deciding - ALPHA) > TOLERATED_ERRORS * size.se
            missed |= miss
            figures = "  ".join(f"{name} {100 * p:4.1f}" for name, p in size.rejected.items())
            click.echo(
                f"{null:12}{scheme:12}n {n:<3} scale {scale:<4g}"
                f"{'exact' if size.exact else 'bootstrap':10}{figures}  se {100 * size.se:.2f}  "
                f"tested {size.tested}{'  MISSED' * miss}"
            )
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
