"""Time, memory and disk at 1× and 10× in replications, in cells and in n."""

from collections.abc import Iterator
from typing import Any

from benchmarks.measure import EXPONENTIAL_AD, STORE, command, print_table, run

_SMALL = EXPONENTIAL_AD | {"n": 10, "alternatives": ["weibull(2)"]}
_GRID = _SMALL | {"scheme": "type1", "observed": 0.7}
STUDIES: dict[str, dict[str, Any]] = {
    "10⁷ replications": _SMALL | {"replications": 10**7},
    "10⁸ replications": _SMALL | {"replications": 10**8},
    "10⁸ replications, `summary`": _SMALL | {"replications": 10**8, "keep": "summary"},
    "10⁶ replications, Type-I `plugin`": _GRID | {"replications": 10**6},
    "10⁷ replications, Type-I `plugin`": _GRID | {"replications": 10**7},
    "1,000 cells": _SMALL | {"alternatives": ["weibull(1.001:1.999:0.001)"], "replications": 10**4},
    "10,000 cells": _SMALL
    | {"alternatives": ["weibull(1.001:10.999:0.001)"], "replications": 10**4},
    "n = 1,000": _SMALL | {"n": 1000, "replications": 10**5},
    "n = 10,000": _SMALL | {"n": 10_000, "replications": 10**5},
}


def _rows() -> Iterator[list[str]]:
    for name, spec in STUDIES.items():
        usages = [run(spec, "--workers", 1), command("table", STORE), command("power", STORE)]
        disk = sum(path.stat().st_blocks * 512 for path in STORE.rglob("*"))
        yield [
            name,
            *(f"{u.seconds:.1f} s, {u.megabytes:.0f} MB" for u in usages),
            f"{disk / 1e6:,.1f} MB",
        ]


def main() -> None:
    header = ["Study", "`run`, one worker", "`table`", "`power`", "Disk"]
    print_table("Wall time and peak memory: one run each", header, _rows())
