"""Tests with covariates or truncation: python -m benchmarks.covariates size|power|coverage|lists

Samples are drawn and censored here with plain NumPy, and each is handed to `gofdist.test`.
"""

import math
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import click
import numpy as np
from scipy import stats

from benchmarks.size import rejection_rates
from gofdist.api.lifetimes import test
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import GofdistWarning, InputError

Generator = np.random.Generator
Errors = Callable[[Generator, Floats], Floats]
"""ln t less the line, given each unit's first covariate."""

LAWS = {
    "exponential": stats.expon(),
    "weibull": stats.weibull_min(1.5),
    "lognormal": stats.lognorm(0.8),
    "loglogistic": stats.fisk(2),
    "gamma": stats.gamma(2, scale=0.5),
}
CENSORINGS = (
    *("complete", "type1", "type2", "progressive", "random", "by-stress", "late-entry"),
    *("detection-limit", "readouts", "visits", "one-inspection", "rounded", "right-truncated"),
)
FAILING = {"complete": 1, "detection-limit": 0.7, "right-truncated": 1, "one-inspection": 0.55}
"""About the share that is seen to fail, unless it is 0.6."""


class Layout(NamedTuple):
    covariates: dict[str, Floats]
    line: Floats
    use: dict[str, float]
    line_in_use: float


def stresses(rng: Generator, n: int) -> Layout:
    x = np.resize([-1.5, -0.5, 0.5, 1.5], n)
    return Layout({"x": x}, -0.6 * x, {"x": -3}, 1.8)


def measured(rng: Generator, n: int) -> Layout:
    x, arm = rng.normal(size=n), np.resize([0.0, 1.0], n)
    return Layout({"x": x, "arm": arm}, -0.5 * x + 0.6 * arm - 0.3, {"x": -2, "arm": 1}, 1.3)


LAYOUTS = {"stresses": stresses, "measured": measured}


def observed(censoring: str, times: Floats, x: Floats, rng: Generator) -> dict[str, Any]:
    """The keywords that give those lifetimes, as they would be seen."""
    n, ends = len(times), np.full(len(times), np.inf)
    if censoring == "detection-limit":
        limit = rng.choice([0.3, 0.6], n)
        return {"lower": np.where(times < limit, 0, times), "upper": np.maximum(times, limit)}
    if censoring == "one-inspection":
        seen = rng.choice([0.3, 0.6, 1, 1.5, 2.5], n)
        early = times <= seen
        return {"lower": np.where(early, 0, seen), "upper": np.where(early, seen, np.inf)}
    if censoring in ("readouts", "visits"):
        ages = np.tile([0.1, 0.2, 0.4, 0.7, 1.1], (n, 1))
        if censoring == "visits":
            ages = rng.uniform(0.05, 0.35, (n, 6)).cumsum(axis=1)
        ages = np.column_stack([np.zeros(n), ages, ends])
        cell = (ages < times[:, None]).sum(axis=1)
        return {"lower": ages[np.arange(n), cell - 1], "upper": ages[np.arange(n), cell]}
    if censoring == "rounded":
        written = np.minimum(np.ceil(times / 0.1) / 10, 1.1)
        return {"data": written, "status": times <= 1.1, "resolution": 0.1, "rounded": "up"}
    groups = np.unique(x, return_inverse=True)[1] if len(np.unique(x)) < 10 else np.zeros(n)
    for group in (np.flatnonzero(groups == each) for each in np.unique(groups)):
        running = list(group[np.argsort(times[group])])
        for done in range(round(0.6 * len(group)) if censoring in ("type2", "progressive") else 0):
            last = times[running.pop(0)]
            if censoring == "progressive" and done < 0.3 * len(group):
                ends[running.pop(rng.integers(len(running)))] = last
            ends[running] = last
            ends[group[times[group] == last]] = np.inf
    ends = {
        "type1": 1.1,
        "random": rng.uniform(0, 2.6, n),
        "by-stress": rng.uniform(0, 2.4, n) * np.exp(-0.5 * x),
        "late-entry": rng.uniform(0.6, 2.2, n),
    }.get(censoring, ends)
    return {"data": np.minimum(times, ends), "status": times <= ends}


def sample(law: Any, layout: str, censoring: str, n: int, rng: Generator) -> dict[str, Any]:
    covariates, line, use, _ = LAYOUTS[layout](rng, n)
    scale, low, high, more = np.exp(line), np.zeros(n), np.ones(n), {}
    if censoring == "late-entry":
        more = {"entry": rng.uniform(0, 0.5, n)}
        low = law.cdf(more["entry"] / scale)
    if censoring == "right-truncated":
        more = {"truncated_at": rng.uniform(1, 6, n)}
        high = law.cdf(more["truncated_at"] / scale)
    times = scale * law.ppf(rng.uniform(low, high))
    seen = observed(censoring, times, covariates["x"], rng)
    return seen | more | {"covariates": covariates, "use": use}


def units_for(censoring: str, failures: int) -> int:
    return 4 * math.ceil(failures / FAILING.get(censoring, 0.6) / 4)


def _extreme(rng: Generator, x: Floats) -> Floats:
    return np.log(rng.exponential(size=len(x)))


def truths(bend: float) -> dict[str, Errors]:
    return {
        "weibull": lambda rng, x: _extreme(rng, x) / 2,
        "lognormal errors": lambda rng, x: rng.normal(-0.29, 0.64, len(x)),
        "a weak tenth": lambda rng, x: _extreme(rng, x) / 2 - 3 * (rng.random(len(x)) < 0.1),
        "ln shape - 0.35x": lambda rng, x: _extreme(rng, x) / (2 * np.exp(-0.35 * x)),
        "a square term": lambda rng, x: _extreme(rng, x) / 2 + bend * (x**2 - np.mean(x**2)),
    }


def wrong_model(layout: str, errors: Errors, rng: Generator) -> dict[str, Any]:
    covariates, line, _, _ = LAYOUTS[layout](rng, 80 if layout == "stresses" else 120)
    times = np.exp(line + errors(rng, covariates["x"]))
    ends = 1.5 if layout == "stresses" else rng.uniform(0, 2.5, len(times))
    return {"data": np.minimum(times, ends), "status": times <= ends, "covariates": covariates}


def results(
    draw: Callable[[Generator], Any], key: str, samples: int, **options: Any
) -> Iterator[Any]:
    rng = np.random.default_rng(zlib.crc32(key.encode()))
    for seed in range(samples):
        try:
            with warnings.catch_warnings(action="ignore", category=GofdistWarning):
                yield test(**draw(rng), **options, seed=seed)
        except InputError:  # no maximum
            continue


def truncated_list(law: Any, n: int, reach: float, rng: Generator) -> dict[str, Any]:
    """Units enter service evenly, so the truncation ages are uniform up to `reach` medians."""
    times, until = law.rvs(40 * n, random_state=rng), rng.uniform(0, reach * law.median(), 40 * n)
    listed = np.flatnonzero(times <= until)[:n]
    return {"data": times[listed], "truncated_at": until[listed]}


@click.group()
def main() -> None:
    """Prints rates in percent."""


_nulls = click.option(
    "--null", "nulls", multiple=True, default=["weibull"], type=click.Choice([*LAWS])
)
_censorings = click.option("--censoring", "censorings", multiple=True, default=CENSORINGS)
_failures = click.option("--failures", default=30, show_default=True, help="Expected.")
_samples = click.option("--samples", default=1000, show_default=True)


@main.command()
@_nulls
@_censorings
@_failures
@_samples
def size(nulls: Sequence[str], censorings: Sequence[str], failures: int, samples: int) -> None:
    """Of the 5% test."""
    for censoring, layout, null in product(censorings, LAYOUTS, nulls):
        draw = partial(sample, LAWS[null], layout, censoring, units_for(censoring, failures))
        key = f"{censoring} {layout} {null}"
        click.echo(f"{key:38}{rejection_rates(draw, key, samples, 99, null=null)}")


@main.command()
@_nulls
@_censorings
@_failures
@_samples
def coverage(nulls: Sequence[str], censorings: Sequence[str], failures: int, samples: int) -> None:
    """Of the 95% intervals in use, and of that of the first coefficient."""
    for censoring, layout, null in product(censorings, LAYOUTS, nulls):
        draw = partial(sample, LAWS[null], layout, censoring, units_for(censoring, failures))
        key, covered = f"{censoring} {layout} {null}", Counter[str]()
        b10, median = LAWS[null].ppf([0.1, 0.5]) * math.exp(
            LAYOUTS[layout](np.random.default_rng(), 4)[3]
        )
        for result in results(draw, key, samples, null=null, replications=1):
            found = result._assessment.estimates.named() | result.coefficients
            true = {"b10": b10, "median": median, "x": -0.6 if layout == "stresses" else -0.5}
            covered.update(k for k, value in true.items() if found[k].low <= value <= found[k].high)
            covered["tested"] += 1
        tested = covered.pop("tested")
        rates = "  ".join(f"{name} {100 * covered[name] / tested:4.1f}" for name in sorted(covered))
        click.echo(f"{key:38}{rates}  tested {tested}")


@main.command()
@_samples
def power(samples: int) -> None:
    """Against each kind of wrong model, and which check has the least p-value when it rejects."""
    for layout, bend in (("stresses", 0.24), ("measured", 0.18)):
        for name, errors in truths(bend).items():
            rejected, driven, failed = Counter[str](), Counter[str](), 0.0
            draw = partial(wrong_model, layout, errors)
            for result in results(draw, layout + name, samples, null="weibull", replications=399):
                rejected.update({k: o.p_value <= 0.05 for k, o in result.statistics.items()})
                driven.update({k: 1 for k in result.drivers if result.rejected})
                failed += result.failures / result.n / samples
            rates = "  ".join(f"{k} {100 * count / samples:.0f}" for k, count in rejected.items())
            named = ", ".join(
                f"{k} {100 * n / rejected['combined']:.0f}" for k, n in driven.items()
            )
            click.echo(f"{layout:9}{name:17}{failed:.0%} fail  {rates}  named: {named}")


@main.command()
@_samples
def lists(samples: int) -> None:
    """Right-truncated lists without covariates: sizes, a power, and the coverage of the median."""
    for (null, truth), n, reach in product(
        [
            *((name, name) for name in ("exponential", "weibull", "lognormal")),
            ("weibull", "lognormal"),
        ],
        (30, 100),
        (2, 5),
    ):
        draw, key = partial(truncated_list, LAWS[truth], n, reach), f"{null} {truth} {n} {reach}"
        found = list(results(draw, key, samples, null=null, replications=99))
        medians = [each.quantile(0.5) for each in found[: samples // 2] if null == truth]
        covered = [each.low <= LAWS[truth].median() <= each.high for each in medians]
        text = f"rejected {100 * np.mean([each.rejected for each in found]):4.1f}"
        text += f"  covered {100 * np.mean(covered):4.1f}" if covered else ""
        click.echo(f"{key:32}{text}  tested {len(found)}")


if __name__ == "__main__":
    main()
