"""The fits of the families that need a search: python -m benchmarks.further_fits

Samples, likelihoods and the rival optimiser are plain NumPy and scipy, and share no code with the
product. Shares are printed in percent.
"""

import warnings
import zlib
from collections.abc import Iterator

import click
import numpy as np
from scipy import optimize, special, stats

from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.profile.intervals import profile_intervals
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.fitting.solvers.pair_search import MAX_RATIO
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows

MEMBERS = {
    "weibull-competing": (0.8, 4.0, 4.0, 1.0),
    "weibull-mixture": (1.5, 0.2, 4.0, 1.0, 0.3),
    "lognormal3": (0.6, 0.7, 0.15),
    "gamma3": (3.0, 0.25, 0.15),
}
PAIRS = ("weibull-competing", "weibull-mixture")
LONGEST_FOLLOW_UP = 4.0
MISSES = (0.01, 0.5)
"""Shortfalls in the log-likelihood: one that shows, and one that might matter."""


def lifetimes(name: str, rng: np.random.Generator, n: int) -> Floats:
    if name == "weibull":
        return rng.weibull(1.5, n)
    if name not in PAIRS:
        return shifted(name, *MEMBERS[name]).rvs(n, rng)
    j, a, k, b, *share = MEMBERS[name]
    first, second = a * rng.weibull(j, n), b * rng.weibull(k, n)
    return np.where(rng.random(n) < share[0] if share else first < second, first, second)


def shifted(name: str, shape: float, scale: float, threshold: float) -> stats.rv_continuous:
    return (stats.gamma if name == "gamma3" else stats.lognorm)(shape, threshold, scale)


def samples(truth: str, name: str, n: int, count: int) -> Iterator[tuple[Floats, Flags, Fitted]]:
    """Every other one is complete, and the rest are censored at random."""
    rng = np.random.default_rng(zlib.crc32(f"{truth} {name} {n}".encode()))
    for i in range(count):
        lives = lifetimes(truth, rng, n)
        ends = rng.uniform(0, LONGEST_FOLLOW_UP, n) if i % 2 else np.inf
        times, failed = np.minimum(lives, ends), lives <= ends
        rows = Rows(np.full(n, -np.inf), times, np.where(failed, times, np.inf), np.ones(n))
        yield times, failed, Fitted(RowBatch.of(n, rows), Null.of(FAMILIES[name]))


def pair_height(at: Floats, y: Floats, failed: Flags) -> Floats:
    """At columns of (ln j, ln a, ln k/j, ln b) and, for a mixture, the logit of the share."""
    shapes = np.exp([at[0], at[0] + at[2]])[..., None]
    logs = np.minimum(shapes * (y - at[[1, 3], :, None]), 300)
    rates = failed * (np.log(shapes) + logs - y)
    if len(at) == 4:
        return np.asarray((failed * np.logaddexp(*rates) - np.exp(logs).sum(axis=0)).sum(axis=1))
    shares = special.log_expit([at[4], -at[4]])[..., None]
    return np.asarray(np.logaddexp(*(shares + rates - np.exp(logs))).sum(axis=1))


def many_starts(name: str, times: Floats, failed: Flags, starts: int) -> float:
    """The best of L-BFGS-B from random points, under the same bound on the shapes."""
    rng, y, width = np.random.default_rng(0), np.log(times), len(MEMBERS[name])
    steps, bound = 1e-7 * np.eye(width, width + 1, 1), np.log(MAX_RATIO)
    box = [(-6, 6), (-50, 50), (-bound, bound), (-50, 50), (-20, 20)][:width]

    def depth(at: Floats) -> tuple[float, Floats]:
        heights = pair_height(at[:, None] + steps, y, failed)
        return -heights[0], (heights[0] - heights[1:]) / 1e-7

    best = -np.inf
    for _ in range(starts):
        place = rng.choice(y[failed]) if width == 5 else y.max()
        start = [-np.log(y.std()), y.mean() + 0.5, rng.uniform(-1, bound), place, rng.normal(1.5)]
        found = optimize.minimize(depth, start[:width], jac=True, bounds=box, method="L-BFGS-B")
        best = max(best, -found.fun)
    return best


def on_a_grid(name: str, times: Floats) -> float:
    """Of a complete sample: the highest local maximum over thresholds, or −∞ if there is none."""
    gaps = (times.mean() - times.min()) * np.geomspace(1e-5, 100, 1000)
    logs = np.log(since := times - times.min() + gaps[:, None])
    if name == "lognormal3":
        each = stats.norm.logpdf(logs, logs.mean(1)[:, None], logs.std(1)[:, None]) - logs
    else:
        skew = np.log(since.mean(1)) - logs.mean(1)
        shape = optimize.newton(lambda k: np.log(k) - special.digamma(k) - skew, 0.5 / skew)
        each = stats.gamma.logpdf(since, shape[:, None], scale=(since.mean(1) / shape)[:, None])
    heights = each.sum(axis=1)
    tops = (heights[1:-1] > heights[:-2]) & (heights[1:-1] > heights[2:])
    return float(heights[1:-1][tops].max(initial=-np.inf))


@click.group()
def main() -> None:
    warnings.simplefilter("ignore")


@main.command()
@click.option("--samples", "count", default=50, show_default=True)
@click.option("--starts", default=30, show_default=True)
def search(count: int, starts: int) -> None:
    """How often the fit falls short of an independent search."""
    for name in MEMBERS:
        for truth in (name, "weibull") if name in PAIRS else (name,):
            for n in (30, 150):
                short = []
                for times, failed, fitted in samples(truth, name, n, count):
                    if name in PAIRS:
                        other = many_starts(name, times, failed, starts)
                        short.append(other - fitted.log_likelihood)
                    elif failed.all():
                        other = on_a_grid(name, times)
                        given_up = np.inf if other > -np.inf else 0
                        short.append(given_up if fitted.boundary else other - fitted.log_likelihood)
                gaps = np.nan_to_num(short, nan=np.inf)
                misses = [f"{100 * np.mean(gaps > miss):.0f} by {miss}" for miss in MISSES]
                ahead = f"higher {100 * np.mean(gaps < -MISSES[0]):.0f}"
                click.echo(f"{name:18} under {truth:18} n {n:<4} of {len(gaps)}: {misses}, {ahead}")


@main.command()
@click.option("--samples", "count", default=1000, show_default=True)
def support(count: int) -> None:
    """How often a second Weibull is called supported."""
    for name in PAIRS:
        for truth in ("weibull", name):
            shares = {}
            for n in (30, 100, 300):
                fits = (fitted for _, _, fitted in samples(truth, name, n, count))
                said = ["do not support" in " ".join(fitted.remarks) for fitted in fits]
                shares[n] = round(100 * (1 - float(np.mean(said))), 1)
            click.echo(f"{name:18} under {truth:18} by n: {shares}")


@main.command()
@click.option("--samples", "count", default=200, show_default=True)
@click.option("--units", default=200, show_default=True)
@click.option("--null", "names", multiple=True, type=click.Choice(list(MEMBERS)))
def coverage(count: int, units: int, names: tuple[str, ...]) -> None:
    """Of 95% intervals, among those that are given."""
    for name in names or MEMBERS:
        lives = lifetimes(name, np.random.default_rng(0), 4_000_000)
        truth = np.array([*MEMBERS[name], *np.quantile(lives, [0.1, 0.5])])
        quantities = [Quantity("quantile", 0.1), Quantity("quantile", 0.5)]
        fits = (fitted for _, _, fitted in samples(name, name, units, count))
        ends = np.array([profile_intervals(f, 0.95, quantities) for f in fits if not f.objection])
        given = (~np.isnan(ends).any(axis=2)).sum(axis=0)
        shares = 100 * ((ends[..., 0] <= truth) & (truth <= ends[..., 1])).sum(axis=0) / given
        labels = [*FAMILIES[name].parameter_names, "B10", "median"]
        figures = (f"{a} {b:.1f} ({c})" for a, b, c in zip(labels, shares, given, strict=True))
        click.echo(f"{name:18} {'  '.join(figures)}")


if __name__ == "__main__":
    main()
