"""The cost of a replication under each family, against the Weibull's under the same scheme."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

import gofdist
from benchmarks.measure import kernel, one_core, print_table
from gofdist.core.laws import parse_law
from gofdist.core.numerics.streams import batch_size

N, ROUNDS, SECONDS, RESAMPLES = 30, 7, 0.03, 9_999
SCHEMES = ("complete", "type2", "type1", "random")
TARGETS = {
    "lognormal": "2×",
    "loglogistic": "2×",
    "normal": "",
    "gamma(2)": "5× complete, 10× censored",
} | dict.fromkeys(
    (
        "gumbel",
        "smallest-extreme",
        "logistic",
        "exponential2",
        "weibull3(2)",
        "generalised-gamma(0.5, 0.6)",
        "gompertz(0.3)",
        "inverse-gaussian(2)",
        "birnbaum-saunders(0.6)",
        "weibull-cure(1.5, 0.9)",
    ),
    "15×",
)
GENERAL = {"nakagami(2)": ("gamma(2)", "25×"), "fisk(2)": ("weibull(2)", "35×")}
"""Laws of scipy, each with the built-in family that it is held against."""
FIELD_SCHEMES = ("late-entry", "readouts", "visits")


def spec(null: str, scheme: str, statistic: str = "ad") -> dict[str, Any]:
    censored: dict[str, Any] = {} if scheme == "complete" else {"observed": 0.7}
    if "cure" in null and scheme == "random":  # its own law would leave some units never censored
        censored["censoring"] = "uniform"
    return {"null": null, "scheme": scheme, "n": N, "statistics": [statistic]} | censored


def _cpu_seconds_each(simulate: Callable[[int], Any], count: int) -> float:
    began = time.thread_time()
    simulate(count)
    return (time.thread_time() - began) / count


def compare(base: dict[str, Any], others: Sequence[dict[str, Any]]) -> list[str]:
    """Microseconds, and the median ratio to `base`. They take turns, so that load falls on all."""
    works, size = [kernel(each) for each in (base, *others)], batch_size(N)
    counts = [size * int(1 + SECONDS / size / _cpu_seconds_each(work, size)) for work in works]
    rounds = np.array([list(map(_cpu_seconds_each, works, counts)) for _ in range(ROUNDS)])
    times, ratios = np.median(rounds, axis=0), np.median(rounds / rounds[:, :1], axis=0)
    return [f"{1e6 * t:.2f} ({ratio:.2f}×)" for t, ratio in zip(times, ratios, strict=True)]


def families(nulls: Sequence[str] = tuple(TARGETS)) -> None:
    columns = []
    for scheme in SCHEMES:
        # Units that never fail make no complete sample.
        able = [null for null in nulls if scheme != "complete" or "cure" not in null]
        found = compare(spec("weibull", scheme), [spec(null, scheme) for null in able])
        columns.append(found + [""] * (len(nulls) - len(able)))
    print_table(
        f"µs a replication of `ad` at n = {N}, and against the Weibull",
        ["Null", *(f"`{scheme}`" for scheme in SCHEMES), "Target"],
        zip(["weibull", *nulls], *columns, ["", *map(TARGETS.get, nulls)], strict=True),
    )


def _test_seconds(law: str, failures: int, seed: int) -> float:
    """A whole test of a fresh sample from that law, stopped at that failure."""
    times = np.sort(parse_law(law).draw(np.random.default_rng(seed), N, 1)[:, 0])[:failures]
    null, began = law.partition("(")[0], time.process_time()
    gofdist.test(times, n=N, null=null, statistics="ad", replications=RESAMPLES)
    return time.process_time() - began


def _general_rows() -> Iterator[list[str]]:
    for law, (built_in, target) in GENERAL.items():
        for scheme, failures in (("complete", N), ("type2", round(0.7 * N))):
            rounds = np.array(
                [
                    [_test_seconds(each, failures, seed) for each in (built_in, law)]
                    for seed in range(ROUNDS + 1)
                ]
            )[1:]  # the first loads code
            ratio = np.median(rounds[:, 1] / rounds[:, 0])
            test = f"{1e6 * np.median(rounds[:, 1]) / RESAMPLES:.2f} ({ratio:.2f}×)"
            study = compare(spec(built_in, scheme), [spec(law, scheme)])[1]
            yield [f"`{law}`, `{scheme}`", test, study, f"`{built_in}`", target]


def general_nulls() -> None:
    header = ["Null", f"µs a resample, in a test with {RESAMPLES:,}", "µs a replication of a study"]
    title = f"Laws of scipy as nulls of `ad` at n = {N}"
    print_table(title, [*header, "Against", "Target"], _general_rows())


def _statistic_rows() -> Iterator[list[str]]:
    for scheme in SCHEMES:
        times = compare(spec("weibull", scheme), [spec("weibull", scheme, "residual-ad")])
        yield [f"`residual-ad`, `{scheme}`", times[1], f"`ad`, `{scheme}`", "1.2×"]
    splines = [spec("weibull", scheme, "spline-lr") for scheme in FIELD_SCHEMES]
    times = compare(spec("weibull", "random"), splines)
    for scheme, cost in zip(FIELD_SCHEMES, times[1:], strict=True):
        yield [f"`spline-lr`, `{scheme}`", cost, "`ad`, `random`", "15×"]


def statistics() -> None:
    header = ["Work", "µs (ratio)", "Against", "Target"]
    print_table(f"Statistics under the Weibull at n = {N}", header, _statistic_rows())


def main() -> None:
    with one_core():
        families()
        general_nulls()
        statistics()
