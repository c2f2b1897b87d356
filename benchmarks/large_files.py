"""`gofdist test` on large files against a small one: the whole command, with warm kernels."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import Usage, command, one_core, print_table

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


def _row(name: str, usage: Usage, base: Usage, target: str) -> list[str]:
    pairs = (usage.seconds, base.seconds), (usage.cpu_seconds, base.cpu_seconds)
    ratios = (f"{own:.1f} s / {other:.1f} s = {own / other:.1f}×" for own, other in pairs)
    return [name, *ratios, f"{usage.megabytes:,.0f} MB", target]


def _rows() -> Iterator[list[str]]:
    small, large = _file(100), _file(10**5)
    for file in (small, large):  # compiles
        _test(file, *_ALL)
    base, untied = _test(small, *_WEIBULL), _test(large, *_WEIBULL)
    yield _row("10⁵ rows against 100", untied, base, "3×")
    tied = _test(_file(10**5, decimals=5), *_WEIBULL)
    yield _row("10⁵ rows with a few ties, against none", tied, untied, "")
    usages = (_test(file, *_ALL) for file in (_file(10**4), small))
    yield _row("`--null all`, 10⁴ rows against 100", *usages, "2×")
    yield _row("10⁶ rows against 100", _test(_file(10**6), *_WEIBULL), base, "20×, 1,000 MB")
    for late, design, targets in (
        (False, "random", ("3×", "20×, 1,000 MB")),
        (True, "late", ("", "")),
    ):
        few = _watched(100, late=late)
        _, base = _test(few, *_WEIBULL), _test(few, *_WEIBULL)
        for rows, spelt, target in zip((10**5, 10**6), ("10⁵", "10⁶"), targets, strict=True):
            usage = _test(_watched(rows, late=late), *_WEIBULL)
            yield _row(f"{design}: {spelt} rows against 100", usage, base, target)
    long = (_watched(10**4, late=True), *_WEIBULL, "--replications", 3000)
    with one_core():
        alone = _test(*long)
    yield _row(
        "late: 10⁴ rows, 3,000 replications, every core against one", _test(*long), alone, ""
    )


def main() -> None:
    header = ["File", "Wall time", "CPU time", "Memory", "Target"]
    print_table("Weibull samples, one run each", header, _rows())
