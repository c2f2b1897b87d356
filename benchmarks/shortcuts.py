"""How far the shortcuts' p-values and powers lie from those that simulate every unit."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import gofdist
from benchmarks.field_designs import DESIGNS
from benchmarks.measure import print_table
from benchmarks.size import LIFETIMES
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows
from gofdist.core.statistics import evaluate
from gofdist.inference.rival.search import power_of

N, SAMPLES, REPLICATIONS = 25_000, 20, 1000
STATISTICS = ("residual-ad", "ad", "cvm", "ks")
RIVALS = (
    ("late-entry", 50_000, "weibull(1.5)", "spline-lr"),
    ("late-entry", 50_000, "generalised-gamma(0.68, 0.9)", "spline-lr"),
    ("late-entry", 50_000, "generalised-gamma(0.68, 0.9)", "residual-ad"),
    ("late-entry", 50_000, "weibull3(1.5, threshold=0.02)", "spline-lr"),
    ("late-entry", 50_000, "weibull-cure(1.5, 0.98)", "spline-lr"),
    ("late-entry", 1_000_000, "weibull3(1.5, threshold=0.005)", "spline-lr"),
    ("visits", 50_000, "weibull(1.5)", "spline-lr"),
    ("visits", 50_000, "generalised-gamma(0.68, 0.94)", "spline-lr"),
    ("visits", 50_000, "weibull3(1.5, threshold=0.012)", "spline-lr"),
    ("one-inspection", 50_000, "weibull-cure(1.5, 0.98)", "spline-lr"),
    ("one-inspection", 50_000, "weibull3(1.5, threshold=0.03)", "spline-lr"),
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


def _powers(design: str, n: int, rival: str, statistic: str) -> list[str]:
    """Against a Weibull null. Fresh samples of the design meet the same critical value."""
    law, rng, count = parse_law(rival), np.random.default_rng(0), 1000 if n < 10**6 else 200

    def sample() -> dict[str, Any]:
        return DESIGNS[design](lambda rng, n: law.draw(rng, n, 1)[:, 0], rng, n)

    found = gofdist.test(**sample(), null="weibull", statistics=[statistic], replications=4000)
    setting, deciding = found._assessment.setting, found._assessment.deciding
    (outcome,) = found._assessment.outcomes
    stated = power_of(setting, deciding, outcome, law)[0]
    fits = (Fitted(_batch(n, **sample()), setting.fitted.null) for _ in range(count))
    values = np.array([evaluate([deciding], fitted)[0, 0] for fitted in fits])
    looped = np.mean(values > np.quantile(np.asarray(outcome.null_law), 0.95))
    names = (f"`{name}`" for name in (design, rival, statistic))
    return [*names, f"{n:,}", f"{100 * stated:.0f}", f"{100 * looped:.0f}"]


def _batch(n: int, **given: Any) -> RowBatch:
    if "data" in given:
        bounds = given["data"], np.where(given["status"], given["data"], np.inf)
    else:
        bounds = np.where(given["lower"] > 0, given["lower"], -np.inf), given["upper"]
    return RowBatch.of(n, Rows(given.get("entry", np.array(-np.inf)), *bounds, np.ones(n)))


def powers() -> None:
    header = ["Design", "Rival", "Statistic", "n", "Stated", "Looped"]
    print_table("Power against a rival", header, (_powers(*case) for case in RIVALS))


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
