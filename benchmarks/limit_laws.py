"""Confirms every limit law by simulation: the true size of its test at large n.

Usage: python benchmarks/limit_laws.py
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gofdist.core.asymptotics import limit_law
from gofdist.core.designs.registry import SCHEMES
from gofdist.core.families import FAMILIES, parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.statistics import evaluate, parse_statistic

REPLICATIONS = 20_000
_BATCH = 32
_QUADRATIC = ("cvm", "ad", "watson")
_SPACINGS = (
    *("brain-shapiro", "brain-shapiro-quadratic", "brain-shapiro-quadratic(square=false)"),
    *("samanta-schwarz", "gini", "moran", "greenwood"),
)


class Case(NamedTuple):
    statistics: tuple[str, ...]
    null: str
    scheme: str
    observed: float
    n: int
    extra: int | str | None = None
    fit: bool = True


def _null(name: str) -> str:
    shapes = {"generalised-gamma": "(0.5,0.5)", "gompertz": "(0.1)", "birnbaum-saunders": "(0.5)"}
    return name + shapes.get(name, "(2)") * FAMILIES[name].shape_matters


CASES = [
    *(
        Case(_QUADRATIC, _null(name), scheme, observed, 500)
        for name, family in FAMILIES.items()
        if not family.irregularity(family.parameter_names)
        for scheme, observed in (
            ("complete", 1),
            ("type1", 0.7),
            ("type2", 0.4),
            ("type2-left", 0.5),
        )
    ),
    *(
        Case(_QUADRATIC, "weibull", scheme, 0.5, 1000, r)
        for scheme in ("hybrid1", "hybrid2")
        for r in (300, 800)
    ),
    Case(_SPACINGS, "exponential", "type2", 0.8, 5000),
    Case(_SPACINGS, "exponential", "progressive", 0.6, 5000, "even"),
    Case(("ebul", "ebul(s=3)", "ebul(rescale=false)"), "exponential(scale=5)", "complete", 1, 5000),
    Case(("tb", "tb(exact=true)"), "exponential", "type1", 0.5, 5000),
    Case(("tb",), "weibull", "type1", 0.9, 5000),
    Case(("ks", "kuiper", "ad"), "weibull(2)", "complete", 1, 5000, fit=False),
    Case(("ks", "watson"), "normal", "type2-left", 0.4, 5000, fit=False),
]


def sizes(
    case: Case, alphas: Sequence[float], replications: int
) -> Iterator[tuple[str, float, float, float]]:
    """The statistic, the level, the simulated size, and their distance in standard errors."""
    null, scheme = parse_null(case.null, fit=case.fit), SCHEMES[case.scheme]
    plan = scheme.planned(case.n, case.observed, null.law, case.extra)
    statistics = [parse_statistic(name) for name in case.statistics]
    rng = np.random.default_rng([7, CASES.index(case)])
    batches = (plan.draw(null.law, rng, _BATCH) for _ in range(replications // _BATCH))
    values = np.hstack([evaluate(statistics, Fitted(batch, null)) for batch in batches])
    r_share = case.extra / case.n if isinstance(case.extra, int) else None
    for statistic, row in zip(statistics, values, strict=True):
        limit = limit_law(statistic, null, scheme, case.observed, r_share=r_share)
        for alpha in alphas:
            lower, upper = limit.critical_values(alpha, case.n)
            size = float(np.mean((row < lower) | (row > upper)))
            error = math.sqrt(alpha * (1 - alpha) / row.size)
            yield statistic.name, alpha, size, (size - alpha) / error


def main() -> None:
    found = []
    for case in CASES:
        for name, _, size, distance in sizes(case, [0.05], REPLICATIONS):
            found.append((size, distance))
            print(f"{case.null:21}{case.scheme:12}{case.n:5} {name:38}{size:.4f} {distance:+.1f}")
    rates, distances = np.array(found).T
    print(
        f"{len(found)} tests at 5%: sizes from {rates.min():.4f} to {rates.max():.4f}; "
        f"largest distance {abs(distances).max():.1f} standard errors"
    )


if __name__ == "__main__":
    main()
