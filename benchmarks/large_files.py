"""`gofdist test` on large files against a small one: the whole command, with warm kernels."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from benchmarks.field_designs import visits
from benchmarks.measure import Usage, command, one_core, print_table
from benchmarks.size import LIFETIMES

ROUNDS = 3
_WEIBULL = ("--null", "weibull")
_ALL = ("--null", "all")
_test = partial(command, "test")


def _file(rows: int, *, decimals: int = 9) -> str:
    name, lives = f"{rows}-{decimals}.csv", 100 * np.random.default_rng(1).weibull(1.5, rows)
    np.savetxt(name, lives, f"%.{decimals}f,1", header="time,status", comments="")
    return name


def _watched(rows: int, *, late: bool) -> str:
    """Censored at random; if `late`, after an entry that some did not live to see.

    The seed gives samples that pass, which is the slower case: only then is a rival sought.
    """
    rng, name = np.random.default_rng(2), f"{rows}-{'late' if late else 'random'}.csv"
    lives, entry = 100 * rng.weibull(1.5, 3 * rows), rng.uniform(0, 100, 3 * rows) * late
    kept = np.flatnonzero(lives > entry)[:rows]
    lives, entry = lives[kept], entry[kept]
    ends = entry + rng.uniform(1, 100 if late else 300, rows)
    columns = {"entry": entry} if late else {}
    columns |= {"time": np.minimum(lives, ends), "status": lives <= ends}
    table = np.column_stack(list(columns.values()))
    np.savetxt(name, table, "%.10g", ",", header=",".join(columns), comments="")
    return name


def _visited(rows: int) -> str:
    name, rng = f"{rows}-visits.csv", np.random.default_rng(2)
    bounds = visits(LIFETIMES["weibull"], rng, rows)
    table = 100 * np.column_stack([bounds["lower"], bounds["upper"]])
    np.savetxt(name, table, "%.10g", ",", header="lower,upper", comments="")
    return name


_FIELD_FILES = {
    "random": partial(_watched, late=False),
    "late entry": partial(_watched, late=True),
    "visits": _visited,
}


def _in_turns(files: Sequence[str], options: Sequence[str]) -> list[Usage]:
    """The median of each, which also leaves out a first compilation."""
    rounds = [[_test(file, *options) for file in files] for _ in range(ROUNDS)]
    return [Usage(*usage) for usage in np.median(rounds, axis=0)]


def _row(name: str, usage: Usage, base: Usage, target: str) -> list[str]:
    pairs = (usage.seconds, base.seconds), (usage.cpu_seconds, base.cpu_seconds)
    ratios = (f"{own:.1f} s / {other:.1f} s = {own / other:.1f}×" for own, other in pairs)
    return [name, *ratios, f"{usage.megabytes:,.0f} MB", target]


def _rows() -> Iterator[list[str]]:
    small, large = _file(100), _file(10**5)
    for name, files, null, target in (
        ("10⁵ rows against 100", (large, small), _WEIBULL, "3×"),
        ("10⁶ rows against 100", (_file(10**6), small), _WEIBULL, "20×, 1,000 MB"),
        ("10⁵ rows with a few ties, against none", (_file(10**5, decimals=5), large), _WEIBULL, ""),
        ("`--null all`, 10⁴ rows against 100", (_file(10**4), small), _ALL, "2×"),
    ):
        yield _row(name, *_in_turns(files, null), target)
    for design in ("random", "late entry", "visits"):
        few = _FIELD_FILES[design](100)
        for rows, spelt, target in ((10**5, "10⁵", "3×"), (10**6, "10⁶", "20×, 1,000 MB")):
            usages = _in_turns((_FIELD_FILES[design](rows), few), _WEIBULL)
            yield _row(f"{design}: {spelt} rows against 100", *usages, target)
    long = (_watched(10**4, late=True), *_WEIBULL, "--replications", 3000)
    with one_core():
        alone = _test(*long)
    yield _row(
        "late: 10⁴ rows, 3,000 replications, every core against one", _test(*long), alone, ""
    )


def main() -> None:
    header = ["File", "Wall time", "CPU time", "Memory", "Target"]
    print_table(f"Weibull samples: medians of {ROUNDS} turns", header, _rows())
