"""`gofdist power` on many cells. GOFDIST_EARLIER may name a release's checkout to compare with."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import STORE, Usage, command, print_table, run

_SPEC = {
    "scheme": "complete",
    "n": list(range(10, 30, 2)),
    "statistics": ["ad", "cvm", "ks", "kuiper", "watson"],
    "replications": 4000,
}


def _earlier(checkout: str, store: Path) -> Usage:
    with contextlib.chdir(checkout):  # `python -m` looks here first
        return command("power", store)


def _spelt(usage: Usage) -> str:
    return f"{usage.seconds:.1f} s, {usage.megabytes:,.0f} MB"


def _rows() -> Iterator[list[str]]:
    for cells, last in ((2_000, 1.199), (20_000, 2.999)):
        run(_SPEC | {"alternatives": [f"weibull(1.001:{last}:0.001)"]})
        now = command("power", STORE)
        row = [f"{cells:,}", _spelt(now), "–", "–"]
        if checkout := os.environ.get("GOFDIST_EARLIER"):
            then = _earlier(checkout, STORE.resolve())
            row[2] = _spelt(then)
            row[3] = f"{then.seconds / now.seconds:.1f}×"
        yield row


def main() -> None:
    header = ["Cells", "`power`", "The earlier release", "Speed-up"]
    print_table(
        "Wall time and memory: five statistics and 4,000 replications, one run each",
        header,
        _rows(),
    )
