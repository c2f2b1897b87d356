"""How far a grouped bootstrap's p-values lie from those of the whole bootstrap."""

from collections.abc import Iterator

import numpy as np

import gofdist
from benchmarks.field_designs import DESIGNS
from benchmarks.measure import print_table
from benchmarks.size import LIFETIMES

N, SAMPLES, REPLICATIONS = 25_000, 20, 1000
STATISTICS = ("residual-ad", "ad", "cvm", "ks")


def _differences(design: str) -> Iterator[np.ndarray]:
    rng, law = np.random.default_rng(0), LIFETIMES["weibull"]
    for seed in range(SAMPLES):
        sample = DESIGNS[design](law, rng, N) if design in DESIGNS else {"data": law(rng, N)}
        options = {"null": "weibull", "statistics": STATISTICS, "replications": REPLICATIONS}
        results = (
            gofdist.test(**sample, **options, seed=seed, method=m) for m in ("auto", "bootstrap")
        )
        yield np.subtract(*([each.p_value for each in r.statistics.values()] for r in results))


def main() -> None:
    rows = (
        [design, *(f"{sd:.3f}" for sd in np.std(list(_differences(design)), axis=0, ddof=1))]
        for design in ("complete", "60%-censored", "99%-censored")
    )
    header = ["Design", *(f"`{name}`" for name in STATISTICS)]
    print_table(f"{SAMPLES} Weibull samples of {N:,}", header, rows)


if __name__ == "__main__":
    main()
