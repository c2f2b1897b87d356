"""The fits of the families that need a search: python -m benchmarks.further_fits

Samples and the rival search share no code with the product. Shares are printed in percent.
"""

import itertools
import warnings
import zlib
from collections.abc import Iterator, Sequence
from functools import partial

import click
import numpy as np

from benchmarks.field_designs import DESIGNS
from benchmarks.plain_search import PAIRS, log_likelihood, many_starts
from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.profile.intervals import profile_intervals
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows

MEMBERS = {
    "weibull-competing": (0.8, 4.0, 4.0, 1.0),
    "weibull-mixture": (1.5, 0.2, 4.0, 1.0, 0.3),
    "lognormal3": (0.6, 0.7, 0.15),
    "gamma3": (3.0, 0.25, 0.15),
}
KINDS = ("complete", "random", "readouts", "visits", "late-entry", "counts")
LONGEST_FOLLOW_UP = 4.0
MISSES = (0.01, 0.5)
"""Shortfalls in the log-likelihood: one that shows, and one that might matter."""


def lifetimes(name: str, rng: np.random.Generator, n: int) -> Floats:
    if name == "weibull":
        return rng.weibull(1.5, n)
    if name == "weibull-cure":
        return np.where(rng.random(n) < 0.6, 0.6 * rng.weibull(1.5, n), np.inf)
    if name not in PAIRS:
        shape, scale, threshold = MEMBERS[name]
        standard = rng.gamma(shape, 1, n) if name == "gamma3" else rng.lognormal(0, shape, n)
        return threshold + scale * standard
    j, a, k, b, *share = MEMBERS[name]
    first, second = a * rng.weibull(j, n), b * rng.weibull(k, n)
    return np.where(rng.random(n) < share[0] if share else first < second, first, second)


def draw(truth: str, kind: str, n: int, rng: np.random.Generator) -> Floats:
    """Rows as in `plain_search`. `counts` is `random`, with times rounded up to 0.02."""
    if kind in DESIGNS:
        seen = DESIGNS[kind](partial(lifetimes, truth), rng, n)
    else:
        lives = lifetimes(truth, rng, n)
        ends = np.inf if kind == "complete" else rng.uniform(0, LONGEST_FOLLOW_UP, n)
        seen = {"data": np.minimum(lives, ends), "status": lives <= ends}
    if kind == "counts":
        seen["data"] = 0.02 * np.ceil(seen["data"] / 0.02)
    if "data" in seen:
        seen |= {"lower": seen["data"], "upper": np.where(seen["status"], seen["data"], np.inf)}
    units = [seen.get("entry", np.zeros(n)), seen["lower"], seen["upper"]]
    return np.vstack(np.unique(units, axis=1, return_counts=True))


def fit(name: str, rows: Floats, **held: float) -> Fitted:
    entry, lower = np.where(rows[:2] > 0, rows[:2], -np.inf)
    batch = RowBatch.of(int(rows[3].sum()), Rows(entry, lower, rows[2], rows[3]))
    return Fitted(batch, Null.of(FAMILIES[name]).holding(held))


def samples(truth: str, kind: str, n: int, count: int) -> Iterator[Floats]:
    rng = np.random.default_rng(zlib.crc32(f"{truth} {kind} {n}".encode()))
    return (draw(truth, kind, n, rng) for _ in range(count))


def shortfall(name: str, rows: Floats, starts: int) -> float:
    """Of the fit, below the rival search. NaN if neither has a maximum within the family."""
    fitted, other = fit(name, rows), many_starts(name, rows, starts)
    if fitted.objection:
        return np.nan
    if name not in PAIRS and fitted.boundary:
        return np.inf if other > -np.inf else np.nan
    return other - float(log_likelihood(name, fitted.parameters, rows)[0])


@click.group()
def main() -> None:
    warnings.simplefilter("ignore")


_nulls = click.option("--null", "names", multiple=True, type=click.Choice(list(MEMBERS)))


@main.command()
@_nulls
@click.option("--samples", "count", default=10, show_default=True, help="Of each truth and n.")
@click.option("--starts", default=30, show_default=True, help="A fifth as many for a threshold.")
def search(names: Sequence[str], count: int, starts: int) -> None:
    """How often the fit falls short of an independent search."""
    for name, kind in itertools.product(names or MEMBERS, KINDS):
        gaps = np.array(
            [
                shortfall(name, rows, starts if name in PAIRS else starts // 5)
                for truth, n in itertools.product((name, "weibull"), (40, 200))
                for rows in samples(truth, kind, n, count)
            ]
        )
        misses = ", ".join(f"{np.sum(gaps > miss)} lower by {miss}" for miss in MISSES)
        click.echo(
            f"{name:18} {kind:11} of {np.sum(~np.isnan(gaps))}: {misses}, "
            f"{np.sum(gaps < -MISSES[0])} higher; worst {np.nanmax(gaps):.2f}"
        )


@main.command()
@click.option("--samples", "count", default=200, show_default=True)
def support(count: int) -> None:
    """How often a second Weibull is called supported."""
    cases = [(name, "weibull", kind, {}) for name in PAIRS for kind in KINDS]
    cases += [(name, "weibull", "random", {"shape1": 1.5}) for name in PAIRS]
    cases += [("weibull-mixture", "weibull-cure", "random", {})]
    for name, truth, kind, held in [*cases, *((name, name, "random", {}) for name in PAIRS)]:
        shares = {}
        for n in (30, 100, 500):
            said = [fit(name, rows, **held).boundary for rows in samples(truth, kind, n, count)]
            shares[n] = round(100 * sum("not supported" not in text for text in said) / count, 1)
        click.echo(f"{name:18} under {truth:18} {kind:11} by n: {shares} {held or ''}")


@main.command()
@_nulls
@click.option("--samples", "count", default=200, show_default=True)
@click.option("--units", default=200, show_default=True)
def coverage(names: Sequence[str], count: int, units: int) -> None:
    """Of 95% intervals, among those that are given. Their number is in brackets."""
    quantities = [Quantity("quantile", 0.1), Quantity("quantile", 0.5)]
    for name in names or MEMBERS:
        cases = [(name, "random"), (name, "visits"), ("weibull", "random")]
        for truth, kind in cases if name in PAIRS else cases[:2]:
            lives = np.quantile(lifetimes(truth, np.random.default_rng(0), 4_000_000), [0.1, 0.5])
            true = np.array([*MEMBERS.get(truth, ()), *lives])
            fits = (fit(name, rows) for rows in samples(truth, kind, units, count))
            ends = [profile_intervals(f, 0.95, quantities) for f in fits if not f.objection]
            low, high = np.array(ends)[:, -len(true) :].T
            given = (~np.isnan(low + high)).sum(axis=1)
            shares = 100 * ((true >= low.T) & (true <= high.T)).sum(axis=0) / given
            labels = [*FAMILIES[name].parameter_names, "B10", "median"][-len(true) :]
            figures = (f"{a} {b:.1f} ({c})" for a, b, c in zip(labels, shares, given, strict=True))
            click.echo(f"{name:18} under {truth:18} {kind:7} {'  '.join(figures)}")


if __name__ == "__main__":
    main()
