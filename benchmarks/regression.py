"""What covariates cost: a resample against one without them and against R's `survreg`, where that
is installed; and the whole test of a large file."""

import shutil
import subprocess
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import gofdist
from benchmarks.measure import command, one_core, print_table
from gofdist.allocator import keep_freed_memory
from gofdist.core.numerics.streams import batch_size
from gofdist.inference.calibrate.case import Case

ROUNDS, BATCHES = 7, 4
_SURVREG = """
library(survival)
family <- commandArgs(TRUE)[1]; units <- read.csv(file("stdin"))
fit <- survreg(Surv(time, status) ~ a + b, units, dist = family)
ends <- units$time[units$status == 0]; line <- predict(fit, type = "lp")
set.seed(1)
cat(sum(system.time(for (i in 1:300) {
  life <- rsurvreg(nrow(units), line, fit$scale, family)
  end <- sample(ends, nrow(units), replace = TRUE)
  survreg(Surv(pmin(life, end), life <= end) ~ a + b, units, dist = family)
})[1:2]) / 300)
"""


def _designs() -> dict[str, pd.DataFrame]:
    rng, found = np.random.default_rng(1), {}
    for name, a, b, ends in (
        ("80 units at 4 levels, one stop", np.resize([0, 0, 1, 1], 80), np.resize([0, 1], 80), 0.9),
        ("120 units, measured, random", rng.normal(size=120), np.resize([0, 1], 120), None),
    ):
        lives = rng.weibull(2, len(a)) * np.exp(-0.5 * a - 0.3 * b)
        end = ends or rng.uniform(0, 2, len(a))
        columns = {"time": np.minimum(lives, end), "status": 1 * (lives <= end), "a": a, "b": b}
        found[name] = pd.DataFrame(columns)
    return found


def _case(units: pd.DataFrame, family: str, **options: Any) -> Case:
    result = gofdist.test(units, time="time", status="status", null=family, **options)
    return result._assessment.setting.cases[0]


def _draw_and_fit(case: Case) -> float:
    size, began = batch_size(case.rows), time.process_time()
    for first in range(BATCHES):
        assert case.refit(case.draw(np.zeros(1, np.int64), first, size)).unfitted.mean() < 0.01
    return (time.process_time() - began) / (BATCHES * size)


def _survreg(units: pd.DataFrame, family: str) -> float | None:
    if not shutil.which("Rscript"):
        return None
    script = ["Rscript", "-e", _SURVREG, family]
    table = units.to_csv(index=False)
    return float(subprocess.run(script, input=table, text=True, capture_output=True).stdout)


def _resamples() -> Iterator[list[str]]:
    for name, units in _designs().items():
        for family in ("weibull", "lognormal", "loglogistic"):
            cases = (
                _case(units, family, ignore=["a", "b"]),
                _case(units, family, covariates=["a", "b"]),
            )
            plain, own = np.min([[*map(_draw_and_fit, cases)] for _ in range(ROUNDS)], axis=0)
            theirs = _survreg(units, family)
            faster = f"{theirs / own:.0f}×" if theirs else "no R"
            yield [name, family, f"{1e6 * own:.1f}", f"{own / plain:.1f}×", faster]


def _large_file() -> Iterator[list[str]]:
    rng, rows = np.random.default_rng(2), 100_000
    columns = {f"x{i}": rng.normal(size=rows).round(3) for i in range(7)}
    columns |= {f"x{i}": rng.integers(2, size=rows) * 1.0 for i in range(7, 10)}
    lives = 1000 * rng.weibull(1.5, rows) * np.exp(0.1 * sum(columns.values()))
    ends = rng.uniform(0, 3000, rows)
    observed = {"time": np.minimum(lives, ends), "status": 1 * (lives <= ends)}
    pd.DataFrame(observed | columns).to_csv("large.csv", index=False)
    plain = ["test", "large.csv", "--time", "time", "--status", "status", "--null", "weibull"]
    terms = [word for name in columns for word in ("--covariate", name, "--use", f"{name}=0")]
    without, own = (
        min(command(*plain, *more).cpu_seconds for _ in range(2)) for more in ([], terms)
    )
    yield [f"{without:.1f}", f"{own:.1f}", f"{own / without:.1f}×"]


def main() -> None:
    keep_freed_memory()
    with one_core():
        header = ["Design", "Null", "µs", "Against no covariates", "Faster than survreg"]
        print_table("A resample's draw and fit, with two covariates", header, _resamples())
        header = ["CPU s without", "With ten terms", "Ratio"]
        print_table("`gofdist test` of 100,000 rows", header, _large_file())
