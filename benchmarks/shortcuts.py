"""How far the shortcuts' p-values and powers lie from those of the whole bootstrap."""

import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import gofdist
from benchmarks.field_designs import DESIGNS
from benchmarks.measure import print_table
from benchmarks.size import LIFETIMES
from gofdist.core.laws import parse_law
from gofdist.inference.outcome import BOOTSTRAP
from gofdist.inference.power import power_against
from gofdist.inference.rival import power_of

N, SAMPLES, REPLICATIONS = 25_000, 20, 1000
STATISTICS = ("residual-ad", "ad", "cvm", "ks")
RIVALS = (
    (100_000, "weibull(1.5)", "spline-lr"),
    (100_000, "weibull(1.5)", "residual-ad"),
    (100_000, "generalised-gamma(0.68, 0.93)", "spline-lr"),
    (100_000, "generalised-gamma(0.68, 0.93)", "residual-ad"),
    (100_000, "weibull3(1.5, threshold=0.015)", "spline-lr"),
    (100_000, "weibull-cure(1.5, 0.98)", "spline-lr"),
    (1_000_000, "weibull3(1.5, threshold=0.005)", "spline-lr"),
)


def _differences(design: str) -> Iterator[np.ndarray]:
    rng, law = np.random.default_rng(0), LIFETIMES["weibull"]
    for seed in range(SAMPLES):
        sample = DESIGNS[design](law, rng, N) if design in DESIGNS else {"data": law(rng, N)}
        options = {"null": "weibull", "statistics": STATISTICS, "replications": REPLICATIONS}
        results = (
            gofdist.test(**sample, **options, seed=seed, method=m) for m in ("auto", "bootstrap")
        )
        yield np.subtract(*([each.p_value for each in r.statistics.values()] for r in results))


def _powers(n: int, rival: str, statistic: str) -> list[str]:
    """Against a Weibull null. Both ways use one critical value."""
    law = parse_law(rival)
    sample = DESIGNS["late-entry"](
        lambda rng, n: law.draw(rng, n, 1)[:, 0], np.random.default_rng(0), n
    )
    found = gofdist.test(**sample, null="weibull", statistics=[statistic], replications=4000)
    setting, deciding = found._assessment.setting, found._assessment.deciding
    (outcome,) = found._assessment.outcomes
    stated = power_of(setting, deciding, outcome, law)[0]
    # A power takes half as many samples as its test took.
    fewer = replace(outcome, method=BOOTSTRAP, replications=2000 if n < 10**6 else 600)
    whole = power_against(setting.cases[0], deciding, fewer, law)[0]
    return [
        f"{n:,}",
        f"`{rival}`",
        f"`{statistic}`",
        f"{stated:.0%}",
        f"{whole:.0%}",
    ]


def powers() -> None:
    header = ["n", "Rival", "Statistic", "In cells", "Unit by unit"]
    print_table(
        "Power against a rival, under late entry", header, (_powers(*case) for case in RIVALS)
    )


def p_values() -> None:
    rows = (
        [design, *(f"{sd:.3f}" for sd in np.std(list(_differences(design)), axis=0, ddof=1))]
        for design in ("complete", "60%-censored", "99%-censored")
    )
    header = ["Design", *(f"`{name}`" for name in STATISTICS)]
    print_table(f"{SAMPLES} Weibull samples of {N:,}", header, rows)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("p_values", "powers"):
        {"p_values": p_values, "powers": powers}[part]()
