"""A bootstrap replication against SurPyval's `diagnose` and R's `survreg`, where installed.

`python -m benchmarks.packages FILE` takes a CSV file of times and statuses (1 for a failure). The
default is a simulated sample like Nelson's generator fans: 70 units, most still running.
"""

import importlib.util
import shutil
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

import gofdist
from benchmarks.measure import one_core, print_table
from gofdist.core.numerics.arrays import Floats

TARGETS = {"weibull": 5_000, "lognormal": 4_000, "gamma": 1_000}
ROUNDS = 5
_SHARED = ("ad", "cvm", "ks")
"""What SurPyval computes. The default test adds `combined` and its members."""
_SURPYVAL = {"weibull": "Weibull", "lognormal": "LogNormal", "gamma": "Gamma"}
# It has no test of fit, so it only draws, censors and refits: less than the others do.
_SURVREG = """
library(survival)
given <- commandArgs(TRUE); family <- given[1]; count <- as.integer(given[2])
units <- read.csv(file("stdin"), header = FALSE)
fit <- survreg(Surv(V1, V2) ~ 1, units, dist = family)
ends <- units$V1[units$V2 == 0]
set.seed(1)
cat(sum(system.time(for (i in seq_len(count)) {
  life <- rsurvreg(nrow(units), coef(fit), fit$scale, family)
  end <- sample(ends, nrow(units), replace = TRUE)
  suppressWarnings(survreg(Surv(pmin(life, end), life <= end) ~ 1, dist = family))
})[1:2]) / count)
"""


def _like_the_fans() -> Floats:
    rng = np.random.default_rng(1)
    lives, ends = 26_000 * rng.weibull(1.06, 70), rng.uniform(500, 10_000, 70)
    return np.column_stack([np.minimum(lives, ends), lives <= ends])


def _each(work: Callable[[int], object], few: int, many: int) -> float:
    """CPU seconds for one more replication, which leaves out all that is done once."""
    seconds = []
    for count in (few, few, many):  # the first warms up
        began = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            work(count)
        seconds.append(time.process_time() - began)
    return (seconds[2] - seconds[1]) / (many - few)


def _ours(units: Floats, family: str, statistics: Sequence[str] = ()) -> float:
    options = {"null": family, "statistics": statistics}
    return _each(lambda count: gofdist.test(*units.T, **options, replications=count), 2000, 100_000)


def _surpyval(units: Floats, family: str) -> float:
    """The bootstrap within `diagnose`, which also spends seconds on fitting other models."""
    import surpyval
    from surpyval.diagnostics.univariate import bootstrap

    model = getattr(surpyval, _SURPYVAL[family]).fit(units[:, 0], c=1 - units[:, 1].astype(int))
    return _each(lambda count: bootstrap(model, count, random_state=1), 5, 55)


def _survreg(units: Floats, family: str) -> float:
    done = subprocess.run(
        ["Rscript", "-e", _SURVREG, family, "300"],
        input="".join(f"{time},{status:.0f}\n" for time, status in units),
        capture_output=True,
        text=True,
        check=True,
    )
    return float(done.stdout)


def _peers(family: str) -> dict[str, Callable[[Floats, str], float]]:
    peers = {"SurPyval": _surpyval} if importlib.util.find_spec("surpyval") else {}
    if family != "gamma" and shutil.which("Rscript"):
        probe = subprocess.run(["Rscript", "-e", "library(survival)"], capture_output=True)
        peers |= {} if probe.returncode else {"`survreg`": _survreg}
    return peers


def _rows(units: Floats) -> Iterator[list[str]]:
    for family, target in TARGETS.items():
        timers = {"shared": partial(_ours, statistics=_SHARED), "default": _ours} | _peers(family)
        rounds = [
            {name: timer(units, family) for name, timer in timers.items()} for _ in range(ROUNDS)
        ]
        shared, default = (np.array([r[name] for r in rounds]) for name in ("shared", "default"))
        row = [family, f"{1e6 * np.median(shared):.1f} ({1e6 * np.median(default):.1f})"]
        for peer in ("SurPyval", "`survreg`"):
            if peer in timers:
                theirs = np.array([r[peer] for r in rounds])
                ratios = f"{np.median(theirs / shared):,.0f}× ({np.median(theirs / default):,.0f}×)"
                row += [f"{1e6 * np.median(theirs):,.0f}", ratios]
            else:
                row += ["–", "–"]
        yield [*row[:4], f"{target:,}×", *row[4:]]


def main(file: str | None = None) -> None:
    units = np.loadtxt(file, delimiter=",", skiprows=1) if file else _like_the_fans()
    header = ["Family", "gofdist, µs", "SurPyval, µs", "Speed-up", "Target", "`survreg`, µs"]
    with one_core():
        title = f"CPU time of a replication (of the default test): medians of {ROUNDS} turns"
        print_table(title, [*header, "Speed-up"], _rows(units))


if __name__ == "__main__":
    main(*sys.argv[1:2])
