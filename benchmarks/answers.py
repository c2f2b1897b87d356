"""What follows a verdict, measured: python -m benchmarks.answers intervals|band|caveat

Samples come from scipy's laws and are censored with plain NumPy; each goes to `gofdist.test`.
"""

import time
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import click
import numpy as np
from scipy import stats

from benchmarks.field_designs import DESIGNS, Design, Sampler, units_for
from benchmarks.size import censor, rejection_rates
from gofdist.api.lifetimes import TestResult, test
from gofdist.core.families import FAMILIES
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import GofdistWarning, InputError
from gofdist.report.lifetimes.steps import steps_of

AT = 1.0


class Truth(NamedTuple):
    law: Any
    parameters: dict[str, float]
    share: float = 1.0
    """Of the units that ever fail."""

    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        return np.where(rng.random(n) < self.share, self.law.rvs(n, random_state=rng), 1e9)

    def quantities(self) -> dict[str, float]:
        b10, median = self.law.ppf(np.array([0.1, 0.5]) / self.share)
        survival = 1 - self.share * self.law.cdf(AT)
        return self.parameters | {"b10": b10, "median": median, "survival_at_1": survival}


TRUTHS = {
    "exponential": Truth(stats.expon(), {"scale": 1}),
    "weibull": Truth(stats.weibull_min(1.5), {"shape": 1.5, "scale": 1}),
    "lognormal": Truth(stats.lognorm(0.8), {"sigma": 0.8, "scale": 1}),
    "gamma": Truth(stats.gamma(2, scale=0.5), {"shape": 2, "scale": 0.5}),
    "gumbel": Truth(stats.gumbel_r(0.8, 0.25), {"loc": 0.8, "scale": 0.25}),
    "gompertz": Truth(stats.gompertz(0.5), {"shape": 0.5, "scale": 1}),
    "generalised-gamma": Truth(
        stats.gengamma(4, 0.5 / 0.7, scale=0.25**1.4), {"sigma": 0.7, "q": 0.5, "scale": 1}
    ),
    "exponential2": Truth(stats.expon(0.3), {"threshold": 0.3, "scale": 1}),
    "weibull3": Truth(stats.weibull_min(2.5, 0.3), {"shape": 2.5, "threshold": 0.3, "scale": 1}),
    "weibull-cure": Truth(
        stats.weibull_min(1.5, scale=0.6), {"shape": 1.5, "share": 0.7, "scale": 0.6}, 0.7
    ),
}


def _designed(scheme: str) -> Design:
    def design(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
        times, failed, stated = censor(scheme, law(rng, n), rng)
        return {"data": times, "status": failed, "scheme": scheme, **stated}

    return design


def _randomly(lifetimes: Floats, ends: Floats) -> dict[str, Any]:
    return {"data": np.minimum(lifetimes, ends), "status": lifetimes <= ends, "scheme": "random"}


PLANS = DESIGNS | {name: _designed(name) for name in ("complete", "type1", "type2", "random")}
PLANS["heavy"] = lambda law, rng, n: _randomly(law(rng, n), rng.exponential(0.4, n))
INTERVAL_CASES = (
    *(f"weibull,{plan}" for plan in ("complete", "heavy", "readouts", "late-entry")),
    "exponential,type1",
    "lognormal,one-inspection",
    "lognormal,detection-limits",
    "gamma,random",
    "generalised-gamma,random",
    "exponential2,complete",
    "weibull3,complete",
    "weibull-cure,random",
)
BAND_CASES = (
    *(f"weibull,{plan}" for plan in ("complete", "type2", "heavy", "readouts", "late-entry")),
    "lognormal,visits",
    "lognormal,detection-limits",
)
CAVEAT_CASES = (
    "weibull,lognormal,complete,60,ad",
    "exponential,weibull,type1,40,ad",
    "gamma,lognormal,type2,150,ad",
    "exponential,weibull,heavy,30,residual-ad",
    "exponential,weibull,heavy,200,residual-ad",
    "exponential,weibull,heavy,200,ad",
    "weibull,lognormal,random,100,residual-ad",
    "weibull,lognormal,random,100,ad",
    "weibull,lognormal,heavy,1000,residual-ad",
    "weibull,lognormal,readouts,80,spline-lr",
    "weibull,lognormal,visits,80,spline-lr",
    "weibull,lognormal,late-entry,200,spline-lr",
)


def _units(plan: str, truth: Truth, failures: int) -> int:
    if plan in DESIGNS:
        return units_for(plan, truth.draw, failures)
    pilot = PLANS[plan](truth.draw, np.random.default_rng(0), 100_000)
    return round(failures / pilot["status"].mean())


def _results(
    null: str, truth: Truth, plan: str, n: int, count: int, **options: Any
) -> Iterator[TestResult]:
    """Samples that cannot be tested are left out."""
    rng = np.random.default_rng(zlib.crc32(f"{null} {plan} {n}".encode()))
    for seed in range(count):
        try:
            with warnings.catch_warnings(action="ignore", category=GofdistWarning):
                result = test(**PLANS[plan](truth.draw, rng, n), null=null, seed=seed, **options)
        except InputError:
            continue
        yield result


def interval_coverage(
    null: str, plan: str, failures: int, count: int
) -> tuple[dict[str, float], int]:
    truth, hits = TRUTHS[null], []
    values = truth.quantities()
    for result in _results(
        null, truth, plan, _units(plan, truth, failures), count, at=AT, replications=4
    ):
        found = result.estimates
        hits.append([found[name].low <= true <= found[name].high for name, true in values.items()])
    return dict(zip(values, np.mean(hits, axis=0).tolist(), strict=True)), len(hits)


def band_coverage(null: str, plan: str, failures: int, count: int) -> tuple[dict[str, float], int]:
    """The share of figures in which the curve, as drawn, never leaves the band."""
    truth, hits = TRUTHS[null], []
    for result in _results(null, truth, plan, _units(plan, truth, failures), count, replications=4):
        band, (corners, heights) = result._assessment.band, steps_of(result._assessment).corners()
        assert band is not None
        within = (band.times[0] <= corners) & (corners <= band.times[-1])
        times = np.append(corners[within], band.times)
        cdf = np.append(heights[within], np.interp(band.times, corners, heights))
        low, high = (np.interp(times, band.times, edge) for edge in (band.low, band.high))
        hits.append(((low - 1e-9 <= cdf) & (cdf <= high + 1e-9)).all())
    return {"inside": float(np.mean(hits))}, len(hits)


def looped_power(result: TestResult, plan: str, count: int) -> float:
    """Against the rival that `result` names, by testing each sample as a user would.

    The censoring is the design's own, which `result` could only estimate; under the plan `own` it
    is that estimate.
    """
    assert result.rival is not None
    law = FAMILIES[result.rival.family].law(np.array([*result.rival.parameters.values()]))

    def positive(rng: np.random.Generator, n: int) -> Floats:
        return np.minimum(law.from_hazard(rng.exponential(1, n) - law.log_sf(0)), 1e9)

    design = _own_censoring(result) if plan == "own" else PLANS[plan]
    options = {"null": result.null, "statistics": result.statistic}
    size = rejection_rates(
        lambda rng: design(positive, rng, result.n), f"{result.value:.3f}", count, 199, **options
    )
    return size.rejected[result.statistic] * size.tested / count


def _own_censoring(result: TestResult) -> Design:
    units = result._assessment.setting.units
    watch = stats.ecdf(stats.CensoredData.right_censored(units.times, units.failed)).cdf
    ends, chances = np.append(watch.quantiles, np.inf), np.diff([0, *watch.probabilities, 1])
    return lambda law, rng, n: _randomly(law(rng, n), rng.choice(ends, n, p=chances))


@click.group()
def main() -> None:
    """Prints percentages."""


def _coverage_command(
    name: str,
    measure: Callable[..., tuple[dict[str, float], int]],
    cases: Sequence[str],
    count: int,
) -> None:
    @main.command(name)
    @click.option("--case", "chosen", multiple=True, default=cases, metavar="FAMILY,DESIGN")
    @click.option("--failures", multiple=True, default=(10, 30, 100))
    @click.option("--samples", default=count, show_default=True, type=click.IntRange(20))
    def command(chosen: Sequence[str], failures: Sequence[int], samples: int) -> None:
        for case in chosen:
            for expected in failures:
                shares, tested = measure(*case.split(","), expected, samples)
                figures = "  ".join(f"{key} {100 * share:.1f}" for key, share in shares.items())
                click.echo(f"{case:28}{expected:4} failures  tested {tested:<6}{figures}")


_coverage_command("intervals", interval_coverage, INTERVAL_CASES, 500)
_coverage_command("band", band_coverage, BAND_CASES, 200)


@main.command()
@click.option("--case", "chosen", multiple=True, default=CAVEAT_CASES)
@click.option("--sets", default=3, show_default=True, help="Data sets for each case.")
@click.option("--samples", default=600, show_default=True, help="For each data set's loop.")
def caveat(chosen: Sequence[str], sets: int, samples: int) -> None:
    """A case is NULL,TRUTH,DESIGN,N,STATISTIC. The cost is over that of the default test."""
    for case in chosen:
        null, truth, plan, n, statistic = case.split(",")
        given = null, TRUTHS[truth], plan, int(n), sets
        started = time.process_time()
        list(_results(*given))
        usual = (time.process_time() - started) / sets
        for result in _results(*given, statistics=statistic):
            started = time.process_time()
            rival, seconds = result.rival, time.process_time() - started
            assert rival is not None
            plans = [plan, "own"] if result.scheme == "random" and statistic == "ad" else [plan]
            looped = ", ".join(f"{100 * looped_power(result, p, samples):.1f}" for p in plans)
            click.echo(
                f"{case:44}{rival.family:19}stated {100 * rival.power:4.1f} ± {100 * rival.se:.1f}"
                f"  looped {looped:12}{seconds:.2f} s after {usual:.2f} s"
            )


if __name__ == "__main__":
    main()
