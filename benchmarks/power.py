"""The power of `gofdist test`, by a full bootstrap: python -m benchmarks.power

Each line is a design, a null and a true law, with the percentage of samples that each statistic
rejects at the 5% level, and how far `combined` is behind the best of them.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import click
import numpy as np

from benchmarks.field_designs import DESIGNS, Sampler
from benchmarks.size import censor, rejection_rates
from gofdist.core.numerics.arrays import Floats


def _from_bathtub(rng: np.random.Generator, n: int) -> Floats:
    """The cumulative hazard is 0.4 (t^0.8 + t³), which is that of two competing Weibull risks."""
    shapes = np.array([0.8, 3])
    return np.asarray((0.4 ** (-1 / shapes) * rng.weibull(shapes, (n, 2))).min(axis=1))


TRUTHS: dict[str, Sampler] = {
    "weibull(1.3)": lambda rng, n: rng.weibull(1.3, n),
    "weibull(1.5)": lambda rng, n: rng.weibull(1.5, n),
    "lognormal(0.8)": lambda rng, n: 0.705 * rng.lognormal(0, 0.8, n),
    "weak-16%": lambda rng, n: rng.weibull(2, n) * np.where(rng.random(n) < 0.16, 0.126, 1),
    "bathtub": _from_bathtub,
    "loglogistic": lambda rng, n: 0.7 * np.exp(rng.logistic(0, 0.4, n)),
    "two-modes": lambda rng, n: rng.weibull(3.5, n) * np.where(rng.random(n) < 0.4, 0.5, 1.3),
}
_THREE_PARAMETERS = ("weibull3", "generalised-gamma", "weibull-cure")
_UNITS = {"complete": 50, "type1": 80, "progressive": 70, "60%-censored": 100, "late-entry": 120}
_UNITS |= {"detection-limits": 70, "readouts": 150, "visits": 120}
_CONTESTS = (
    ("weibull", "lognormal(0.8)"),
    ("weibull", "weak-16%"),
    ("weibull", "bathtub"),
    ("weibull", "two-modes"),
    ("exponential", "weibull(1.3)"),
    ("lognormal", "weibull(1.5)"),
)


class Trial(NamedTuple):
    design: str
    n: int
    null: str
    truth: str


def trials() -> Iterator[Trial]:
    for design, n in _UNITS.items():
        yield from (Trial(design, n, *contest) for contest in _CONTESTS)
    truths = ("weak-16%", "loglogistic", "two-modes")
    for null, design, truth in itertools.product(_THREE_PARAMETERS, ("random", "readouts"), truths):
        yield Trial(design, 100, null, truth)


def _sample(trial: Trial, rng: np.random.Generator) -> dict[str, Any]:
    law = TRUTHS[trial.truth]
    if trial.design in DESIGNS:
        return DESIGNS[trial.design](law, rng, trial.n)
    times, failed, stated = censor(trial.design, law(rng, trial.n), rng)
    return {"data": times, "status": failed, "scheme": trial.design, **stated}


@click.command()
@click.option("--design", "designs", multiple=True, help="Only these.")
@click.option("--samples", default=1000, show_default=True, type=click.IntRange(20))
@click.option("--replications", default=199, show_default=True, type=click.IntRange(19))
def main(designs: Sequence[str], samples: int, replications: int) -> None:
    for trial in trials():
        if not designs or trial.design in designs:
            draw = partial(_sample, trial)
            rates = rejection_rates(draw, str(trial[:]), samples, replications, null=trial.null)
            powers = rates.rejected or {"combined": 0.0}
            behind = 100 * (max(powers.values()) - powers["combined"])
            click.echo(
                f"{trial.design:17}n {trial.n:<4}{trial.null:18}{trial.truth:16}"
                f"behind {behind:4.1f}  {rates}"
            )


if __name__ == "__main__":
    main()
