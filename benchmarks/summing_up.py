"""`python -m benchmarks.summing_up [PART]...` checks `rank` and `formula` by repetition."""

import contextlib
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

import gofdist
from benchmarks.measure import STORE, command, print_table
from gofdist.runner.jobs.rounds import Rounds
from gofdist.store import Store
from gofdist.study.validation import load_design

_RIVALS = {
    "n": [20],
    "statistics": ["ad", "cvm", "ks"],
    "alternatives": ["weibull(1.4)", "gamma(2)", "lognormal(1)", "weibull(0.7)"],
    "replications": 2000,
}
_COMPLETE = {"scheme": "complete", "statistics": ["ad", "cvm", "ks", "brain-shapiro"]}
_RANDOM = {"scheme": "random", "observed": [0.8]}
_RANKED = {
    "exact": (_COMPLETE, 200),
    'exact, `keep = "summary"`': (_COMPLETE | {"keep": "summary"}, 200),
    "plugin": ({"scheme": "type1", "observed": [0.8]}, 100),
    "warp": (_RANDOM | {"calibration": "warp"}, 200),
    "nested": (_RANDOM | {"replications": 256, "nested_replications": 256, "resamples": 99}, 50),
}
_FIGURES = ("mean_power", "behind", "mean_regret", "worst_regret")
_FITTED, _BETWEEN = [5, 7, 10, 15, 20, 30, 50, 100], [6, 8, 12, 25, 40, 70]
_FORMULAS = {"scheme": "complete", "statistics": ["ad", "ks", "moran", "greenwood", "ebul"]}


def _simulated(spec: dict[str, Any]) -> gofdist.Results:
    shutil.rmtree(STORE, ignore_errors=True)
    store = Store.prepare(STORE, load_design(spec))
    for tasks in Rounds(store, list(store.ledger().missing()), task_seconds=10)():
        for task in tasks:
            task.run()
    return gofdist.open(STORE)


def _rank_rows() -> Iterator[list[Any]]:
    for name, (spec, count) in _RANKED.items():
        ranks, powers = [], []
        for seed in range(count):
            results = _simulated(_RIVALS | spec | {"seed": seed})
            ranks.append(results.rank().compute())
            powers.append(results.power(dist=_RIVALS["alternatives"])["power"].values.squeeze())
        found, power = xr.concat(ranks, "seed").squeeze(), np.mean(powers, axis=0)
        regret, means = power.max(axis=1, keepdims=True) - power, power.mean(axis=0)
        truths = (means, means.max() - means, regret.mean(axis=0), regret.max(axis=0))
        row = [name, count]
        for figure, truth in zip(_FIGURES, truths, strict=True):
            missed = ((found[figure] - truth) ** 2).mean("seed") ** 0.5
            ratios = ((found[f"{figure}_se"] ** 2).mean("seed") ** 0.5 / missed).values[truth > 0]
            row.append(f"{ratios.min():.2f}–{ratios.max():.2f}")
        yield row


def _formula_rows() -> Iterator[list[Any]]:
    sizes = sorted(_FITTED + _BETWEEN)
    fresh = _simulated(_FORMULAS | {"n": sizes, "replications": 1_000_000, "seed": 1000})
    values = np.sort(fresh.values().squeeze().values)
    fits = [
        _simulated(_FORMULAS | {"n": _FITTED, "replications": 50_000, "seed": seed})
        .formula()
        .compute()
        for seed in range(30)
    ]
    found, n = xr.concat(fits, "seed").squeeze(), xr.DataArray(np.array(sizes, float), dims="n")
    critical = (found["coefficient"] * n ** found["exponent"]).sum("term", min_count=1)
    for s, name in enumerate(_FORMULAS["statistics"]):
        own = found.sel(statistic=name, tail="upper")
        kept = own["fits"].values == 1
        limits = critical.sel(statistic=name).transpose("n", "tail", "seed").values[..., kept]
        below = np.array([np.searchsorted(values[i, s], limits[i]) for i in range(len(sizes))])
        size = 1 + (np.where(np.isnan(limits[:, 0]), 0, below[:, 0]) - below[:, 1]) / 1e6
        true, stated = np.abs(size - 0.05).max(axis=0), np.abs(own["worst_size"][kept] - 0.05)
        within = true <= stated + 2 * own["worst_size_se"][kept]
        misses = (f"{float(x):.4f}" for x in (stated.mean(), true.mean(), true.max()))
        yield [f"`{name}`", kept.sum(), *misses, int(within.sum())]


def _speed_rows() -> Iterator[list[Any]]:
    spec = {
        "scheme": "type2",
        "n": [84, 88, 92, 96],
        "observed": [0.96, 0.98, 1.0],
        "statistics": [
            *("ad", "cvm", "ks", "kuiper", "watson", "gini", "moran", "greenwood"),
            *("brain-shapiro", "brain-shapiro-quadratic", "samanta-schwarz"),
        ],
        "alternatives": ["weibull(0.51:1.96:0.05)"],
        "replications": 2000,
    }
    spec["statistics"] += [f"park(m={m})" for m in range(1, 40)]
    _simulated(spec)
    for query in ("power", "rank"):
        usage = command(query, STORE)
        yield [f"`{query}`", f"{usage.cpu_seconds:.1f} s", f"{usage.megabytes:,.0f} MB"]


_PARTS = {
    "rank": (["Calibration", "Studies", *(f"`{name}`" for name in _FIGURES)], _rank_rows),
    "formula": (
        ["Statistic", "Formulas", "Stated miss", "True miss", "Largest true miss", "Covered"],
        _formula_rows,
    ),
    "speed": (["Command", "CPU", "Memory"], _speed_rows),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", gofdist.GofdistWarning)
    for part in sys.argv[1:] or _PARTS:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            header, rows = _PARTS[part]
            print_table(part, header, rows())
