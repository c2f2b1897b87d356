"""How long a user waits: for a first test, for a later one, and for nested calibration.

GOFDIST_EARLIER may name a checkout of another release, which then takes turns at the later test.
"""

import os
import time
from collections.abc import Iterator
from unittest import mock

import numpy as np

from benchmarks.measure import command, one_core, print_table
from gofdist.study.simulation import Simulator
from gofdist.study.validation import load_design

ROUNDS = 5
NESTED = {"null": "weibull", "scheme": "random", "n": 50, "observed": 0.7}
NESTED |= {"statistics": ["ad", "residual-ad"], "alternatives": "lognormal(0.8)"}


def _test(example: str, **variables: str) -> float:
    with mock.patch.dict(os.environ, variables):
        return command("test", example, "--null", "weibull").cpu_seconds


def _row(work: str, pairs: list[tuple[float, float]], unit: str) -> list[str]:
    own, other = np.array(pairs).T
    times = (f"{np.median(each):.3g} {unit}" for each in (own, other))
    return [work, *times, f"{np.median(own / other):.3g}×"]


def _per_sample(calibration: str, count: int) -> float:
    """Microseconds, over the cells of the null and the alternative."""
    design = load_design(NESTED | {"calibration": calibration})
    cells = [cell for cell in design.cells() if cell.nested == (calibration == "nested")]
    began = time.process_time()
    for cell in cells:
        Simulator.of(design).simulate(cell, design.columns_of(cell), 0, count)
    return 1e6 * (time.process_time() - began) / count / len(cells)


def _rows() -> Iterator[list[str]]:
    caches = ({"NUMBA_CACHE_DIR": f"cache-{turn}"} for turn in range(3))
    pairs = [(_test("ball-bearings", **own), _test("ball-bearings", **own)) for own in caches]
    yield _row("The first test of `ball-bearings`, against the second", pairs, "s")
    pairs = [(_per_sample("nested", 512), _per_sample("warp", 65_536)) for _ in range(ROUNDS + 1)]
    yield _row("A nested sample, against a warp replication", pairs[1:], "µs")
    for example in ("ball-bearings", "melanoma") if "GOFDIST_EARLIER" in os.environ else ():
        earlier = {"PYTHONPATH": os.environ["GOFDIST_EARLIER"]}
        pairs = [(_test(example), _test(example, **earlier)) for _ in range(ROUNDS + 1)]
        yield _row(f"A later test of `{example}`, against the other release", pairs[1:], "s")


def main() -> None:
    with one_core():
        print_table("CPU time: medians", ["Work", "Time", "Against", "Ratio"], _rows())
