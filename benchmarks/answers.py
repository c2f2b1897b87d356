"""What follows a verdict, measured: python -m benchmarks.answers --help

Samples come from scipy's laws and are censored with plain NumPy; each goes to `gofdist.test`.
"""

import time
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import click
import numpy as np
from scipy import integrate, stats

from benchmarks.field_designs import DESIGNS, Design, Sampler, units_for
from benchmarks.size import censor, rejection_rates
from gofdist.api.lifetimes import TestResult, test
from gofdist.core.families import FAMILIES
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import GofdistWarning, InputError
from gofdist.report.lifetimes.steps import steps_of

AT, GIVEN = 1.0, 0.5
_NO_TEST: dict[str, Any] = {"replications": 1, "statistics": "spline-lr"}


class Truth(NamedTuple):
    law: Any
    parameters: dict[str, float]
    share: float = 1.0
    """Of the units that ever fail."""

    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        return np.where(rng.random(n) < self.share, self.law.rvs(n, random_state=rng), 1e9)

    def quantities(self, given: float | None = None) -> dict[str, float]:
        """Of units that have reached that age."""
        start = given or 0.0
        alive = 1 - self.share * self.law.cdf(start) if given else 1.0

        def survival(age: float) -> float:
            return float(1 - self.share * self.law.cdf(age)) / alive

        b10, median = self.law.ppf((1 - alive * np.array([0.9, 0.5])) / self.share) - start
        found = {"b10": b10, "median": np.nan_to_num(median, nan=np.inf, posinf=np.inf)}
        found["mean"] = integrate.quad(survival, start, np.inf)[0] if self.share == 1 else np.inf
        found["survival_at_1"] = survival(AT)
        found["restricted_mean_at_1"] = integrate.quad(survival, start, AT)[0]
        return found if given else self.parameters | found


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
    "gompertz,random",
    "generalised-gamma,random",
    "exponential2,complete",
    "weibull3,complete",
    "weibull-cure,random",
)
BAND_CASES = (
    *(f"weibull,{plan}" for plan in ("complete", "type2", "heavy", "readouts", "late-entry")),
    "lognormal,visits",
    "weibull,scheduled",
    "lognormal,detection-limits",
)
RANKING_CASES = ("lognormal,complete", "weibull,complete", "gamma,random", "exponential,type1")
SPAN_CASES = tuple(
    f"{pair},{plan}"
    for pair in ("weibull/weibull", "weibull/lognormal", "lognormal/weibull", "exponential/weibull")
    for plan in ("complete", "type2")
)
CAVEAT_CASES = (
    "weibull,lognormal,complete,60,combined",
    "exponential,weibull,type1,40,combined",
    "gamma,lognormal,type2,150,combined",
    "exponential,weibull,heavy,60,combined",
    "exponential,weibull,heavy,200,ad",
    "weibull,lognormal,random,100,combined",
    "weibull,lognormal,readouts,80,combined",
    "weibull,lognormal,late-entry,200,combined",
    *(
        f"weibull,lognormal,{plan},{n},combined"
        for plan in ("visits", "scheduled", "missed", "late-visits", "late-scheduled", "mixed")
        for n in (80, 300)
    ),
)


def _units(plan: str, truth: Truth, failures: int) -> int:
    if plan in DESIGNS:
        return units_for(plan, truth.draw, failures)
    pilot = PLANS[plan](truth.draw, np.random.default_rng(0), 100_000)
    return round(failures / pilot["status"].mean())


def _results(
    null: str, truth: Truth, plan: str, n: int, count: int, **options: Any
) -> Iterator[Any]:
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
    null: str, plan: str, failures: int, count: int, given: float | None = None
) -> tuple[dict[str, float], int]:
    truth, hits = TRUTHS[null], []
    values, n = truth.quantities(given), _units(plan, truth, failures)
    for result in _results(null, truth, plan, n, count, at=AT, given=given, **_NO_TEST):
        found = result.estimates
        hits.append([found[name].low <= true <= found[name].high for name, true in values.items()])
    return dict(zip(values, np.mean(hits, axis=0).tolist(), strict=True)), len(hits)


def ranking(truth: str, plan: str, failures: int, count: int) -> tuple[dict[str, float], int]:
    """Where the true family stands among all, and whether the first one's B10 holds the truth."""
    law, found = TRUTHS[truth], []
    for results in _results("all", law, plan, _units(plan, law, failures), count, **_NO_TEST):
        best, own = results[0], next((r for r in results if r.null == truth), None)
        life = best.quantile(0.1)
        found.append(
            [
                best is own,
                own is not None and own.aic <= best.aic + 2,
                best.null == "exponential2",
                life.low <= law.quantities()["b10"] <= life.high,
            ]
        )
    names = ("first", "within 2", "exponential2 first", "first's B10 holds")
    return dict(zip(names, np.mean(found, axis=0).tolist(), strict=True)), len(found)


def named_spans(case: str, plan: str, failures: int, count: int) -> tuple[dict[str, float], int]:
    """Of the rejections of NULL/TRUTH: those that name a span, and those whose span is chance.

    It is chance unless the true law differs from the fit there as the data do, by at least 10%.
    """
    null, truth = case.split("/")
    law, found = TRUTHS[truth], []
    for result in _results(null, law, plan, _units(plan, law, failures), count, replications=199):
        if not result.rejected:
            continue
        misfit, chance = result._assessment.clear_misfit, False
        if misfit is not None:
            ends = np.minimum(
                [misfit.start, misfit.end], result._assessment.setting.units.times.max()
            )
            true, fitted = (np.diff(each.cdf(ends))[0] for each in (law.law, result.law))
            chance = (true / fitted - 1) * np.sign(misfit.observed - misfit.expected) < 0.1
        found.append([misfit is not None, chance])
    return dict(zip(("named", "chance"), np.mean(found, axis=0).tolist(), strict=True)), len(found)


def booked(truth: str, days: str, failures: int, count: int) -> tuple[dict[str, float], int]:
    """Failures of a true model are booked on the days, such as 7/14/21, that found them."""
    ages, law, found = np.array(days.split("/"), float), TRUTHS[truth], []
    scale, rng = 0.8 * ages[-1], np.random.default_rng(failures)
    for seed in range(count):
        lives = scale * law.draw(rng, round(failures / law.law.cdf(1 / 0.8)))
        sample = ages.take(ages.searchsorted(lives), mode="clip"), lives <= ages[-1]
        options = {"null": truth, "seed": seed, "replications": 199, "statistics": "combined"}
        with warnings.catch_warnings(action="ignore"), suppress(InputError):
            taken, mended = (test(*sample, inspections=how, **options) for how in (None, "listed"))
            untold = taken.rejected and not (
                mended.rejected or taken._assessment.inspections_reverse
            )
            found.append([taken.rejected, mended.rejected, untold])
    names = ("rejected as exact", "as inspections", "reversal untold")
    return dict(zip(names, np.mean(found, axis=0).tolist(), strict=True)), len(found)


def band_coverage(null: str, plan: str, failures: int, count: int) -> tuple[dict[str, float], int]:
    """The share of figures in which the curve, as drawn, never leaves the band."""
    truth, hits = TRUTHS[null], []
    for result in _results(null, truth, plan, _units(plan, truth, failures), count, **_NO_TEST):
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
_coverage_command("remaining", partial(interval_coverage, given=GIVEN), INTERVAL_CASES, 500)
_coverage_command("ranking", ranking, RANKING_CASES, 200)
_coverage_command("spans", named_spans, SPAN_CASES, 500)
_coverage_command("booked", booked, ("weibull,1/2/3/7/14/21/28", "weibull,3/7/8/15/24"), 300)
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
