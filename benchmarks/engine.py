"""What the cluster and the store add to the kernels, and how long commands take to answer."""

import math
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import suppress
from functools import cache
from statistics import median
from typing import Any

import numpy as np

from benchmarks.measure import STORE, command, kernel, print_table, seconds_each, write_spec
from benchmarks.speed import CASES

ROUNDS = 3
EARLIER = os.environ.get("GOFDIST_EARLIER")
"""A checkout of another release, to time against today's kernels."""
JOB_SECONDS = 60
COMMANDS = {
    "--help": ["--help"],
    "run quickstart": ["run", "quickstart", "--store", "{}.zarr"],
    "table": ["table", "0.zarr"],
    "power": ["power", "0.zarr"],
    "test insulating-fluid": ["test", "insulating-fluid"],
}
_SPEC = next(case.spec for case in CASES if case.spec["scheme"] == "type1")
_TURN_SECONDS, _KERNEL_TURN = 1.0, 1 << 18


def _kernel_rate(_: object = None) -> float:
    return 1 / seconds_each(_kernel(), _KERNEL_TURN)


@cache
def _kernel() -> Callable[[int], Any]:
    return kernel(_SPEC)


def _in_turns(
    replications: int, workers: int, pair: Executor, checkout: str | None
) -> tuple[float, float, float]:
    """The command's seconds, and its rate and that of two bare kernels, against one bare kernel.

    The machine's speed drifts, so the command is frozen every second while the kernels take a turn.
    """
    shutil.rmtree(STORE, ignore_errors=True)
    words = ["run", write_spec(_SPEC | {"replications": replications}), "--store", str(STORE)]
    job = subprocess.Popen(
        [sys.executable, "-m", "gofdist", *words, "--workers", str(workers)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | ({"PYTHONPATH": checkout} if checkout else {}),
        start_new_session=True,
    )
    turns = []
    try:
        while job.returncode is None:
            os.killpg(job.pid, signal.SIGCONT)
            began = time.perf_counter()
            with suppress(subprocess.TimeoutExpired):
                job.wait(_TURN_SECONDS)
            seconds = time.perf_counter() - began
            with suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGSTOP)
            both = sum(pair.map(_kernel_rate, range(2))) if workers == 2 else math.nan
            turns.append((seconds, _kernel_rate(), both))
    finally:
        with suppress(ProcessLookupError):
            os.killpg(job.pid, signal.SIGKILL)
    if job.returncode:
        sys.exit(f"gofdist {' '.join(words)} failed.")
    lengths, alone, together = np.transpose(turns)
    return lengths.sum(), replications / (lengths @ alone), together.sum() / alone.sum()


def _round(replications: int, pair: Executor, checkout: str | None) -> tuple[float, ...]:
    _in_turns(1000, 1, pair, checkout)  # compiles
    seconds, one, _ = _in_turns(replications, 1, pair, checkout)
    _, two, ceiling = _in_turns(replications, 2, pair, checkout)
    return seconds, one, two / one, ceiling


def _column(rounds: Sequence[tuple[float, ...]]) -> list[str]:
    forms = ("{:.0f}", "{:.0%}", "{:.2f}×", "{:.2f}×")
    return [
        f"{form.format(median(found))} ({form.format(min(found))} to {form.format(max(found))})"
        for form, found in zip(forms, zip(*rounds, strict=True), strict=True)
    ]


def _efficiency() -> None:
    replications = round(JOB_SECONDS * median(map(_kernel_rate, range(9))))
    checkouts = {"Value": None} | ({"Earlier": EARLIER} if EARLIER else {})
    with ProcessPoolExecutor(2) as pair:
        rounds = [
            [_round(replications, pair, c) for c in checkouts.values()] for _ in range(ROUNDS)
        ]
    columns = map(_column, zip(*rounds, strict=True))
    measures = (
        "one worker, seconds",
        "share of the kernels' own rate",
        "two workers against one",
        "two bare kernels against one",
    )
    print_table(
        f"{replications:,} Type-I replications, the whole command: median and range of {ROUNDS}",
        ["Measure", *checkouts, "Target"],
        zip(measures, *columns, ["", "90%", "1.8×", ""], strict=True),
    )


def _seconds(words: list[str]) -> float:
    return median(command(*(word.format(i) for word in words)).seconds for i in range(5))


def main() -> None:
    _efficiency()
    rows = ([f"`gofdist {name}`", f"{_seconds(words):.2f}"] for name, words in COMMANDS.items())
    print_table("Warm commands: medians of 5", ["Command", "Seconds"], rows)
