"""The power of `gofdist test` on field data, by a full bootstrap: python -m benchmarks.power

Each line is a design, a null and a true law, with the percentage of samples that each statistic
rejects at the 5% level. The first lines of each part are sizes.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import click
import numpy as np

from benchmarks import further_nulls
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
    "two-risks": lambda rng, n: np.minimum(6 * rng.weibull(0.6, n), 1.3 * rng.weibull(4, n)),
    "loglogistic": lambda rng, n: 0.7 * np.exp(rng.logistic(0, 0.4, n)),
    "two-modes": lambda rng, n: rng.weibull(3.5, n) * np.where(rng.random(n) < 0.4, 0.5, 1.3),
}
_THREE_PARAMETERS = ("weibull3", "generalised-gamma", "weibull-cure")
TRUTHS |= {name: further_nulls.TRUTHS[name].lifetimes for name in _THREE_PARAMETERS}
_PARTS = ("random", "field", "defaults", "knots")
_RIVALS = ("ad", "residual-ad", "spline-lr")
_CONTESTS = (
    ("weibull", "weibull(1.5)"),
    ("weibull", "lognormal(0.8)"),
    ("weibull", "weak-16%"),
    ("weibull", "bathtub"),
    ("weibull", "two-risks"),
    ("exponential", "weibull(1.3)"),
    ("lognormal", "weibull(1.5)"),
)


class Trial(NamedTuple):
    design: str
    n: int
    null: str
    truth: str
    statistics: Sequence[str] = ()


def trials(part: str) -> Iterator[Trial]:
    if part == "random":
        for null, truth in _CONTESTS:
            yield Trial("60%-censored", 100, null, truth, (*_RIVALS, "residual-cvm"))
    elif part == "field":
        for design in ("readouts", "visits", "one-inspection", "late-entry"):
            for truth in ("weibull(1.5)", "lognormal(0.8)", "two-risks"):
                yield Trial(design, 200, "weibull", truth)
    elif part == "knots":
        for null, design in itertools.product(_THREE_PARAMETERS, ("late-entry", "readouts")):
            for truth in (null, "weak-16%", "two-risks", "loglogistic", "two-modes"):
                yield Trial(design, 150, null, truth, ("spline-lr", "spline-lr(knots=2)"))
    else:
        sizes = {"progressive": 70, "hybrid1": 70, "hybrid2": 70, "type2-left": 70}
        sizes |= {"late-entry": 100, "detection-limits": 70, "cohorts": 400}
        for design, n in sizes.items():
            rivals = _RIVALS[design in ("late-entry", "detection-limits") :]
            yield from (Trial(design, n, *contest, rivals) for contest in _CONTESTS)


def _sample(trial: Trial, rng: np.random.Generator) -> dict[str, Any]:
    law = TRUTHS[trial.truth]
    if trial.design in DESIGNS:
        return DESIGNS[trial.design](law, rng, trial.n)
    times, failed, stated = censor(trial.design, law(rng, trial.n), rng)
    return {"data": times, "status": failed, "scheme": trial.design, **stated}


@click.command()
@click.option("--part", "parts", multiple=True, type=click.Choice(_PARTS))
@click.option("--design", "designs", multiple=True, help="Only these.")
@click.option("--samples", default=1000, show_default=True, type=click.IntRange(20))
@click.option("--replications", default=199, show_default=True, type=click.IntRange(19))
def main(parts: Sequence[str], designs: Sequence[str], samples: int, replications: int) -> None:
    for part in parts or _PARTS:
        for trial in trials(part):
            if not designs or trial.design in designs:
                options = {"null": trial.null, "statistics": trial.statistics}
                rates = rejection_rates(
                    partial(_sample, trial), str(trial[:4]), samples, replications, **options
                )
                click.echo(f"{trial.design:17}n {trial.n:<4}{trial.null:18}{trial.truth:18}{rates}")


if __name__ == "__main__":
    main()
