"""Timing commands and functions, and printing what was found."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from gofdist.allocator import keep_freed_memory
from gofdist.study.simulation import Simulator
from gofdist.study.validation import load_design

EXPONENTIAL_AD = {"scheme": "complete", "n": 30, "statistics": ["ad"]}
STORE = Path("store.zarr")


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    """Peak resident memory of the largest process."""


# A child inherits its parent's peak memory, so a small process stands between and reports.
_REPORTER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024e-6)
"""


def command(*arguments: Any) -> Usage:
    gofdist = [sys.executable, "-m", "gofdist", *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as errors:
        done = subprocess.run(
            [sys.executable, "-c", _REPORTER, *gofdist], stdout=subprocess.PIPE, stderr=errors
        )
        errors.seek(0)
        if done.returncode:
            sys.exit(errors.read())
    return Usage(*map(float, done.stdout.split()))


def write_spec(spec: dict[str, Any]) -> str:
    Path("spec.toml").write_text("".join(f"{k} = {json.dumps(v)}\n" for k, v in spec.items()))
    return "spec.toml"


def run(spec: dict[str, Any], *options: Any) -> Usage:
    """`gofdist run` into a fresh STORE."""
    shutil.rmtree(STORE, ignore_errors=True)
    return command("run", write_spec(spec), "--store", STORE, *options)


def kernel(spec: dict[str, Any]) -> Callable[[int], Any]:
    """The simulation of a study's first cell, with no cluster and no store."""
    keep_freed_memory()
    design = load_design(spec)
    simulator, cell = Simulator.of(design), next(design.cells())
    simulator.simulate(cell, design.columns(False), 0, 1)

    def simulate(count: int) -> None:
        for start in range(0, count, 1 << 18):
            simulator.simulate(cell, design.columns(False), start, min(count, start + (1 << 18)))

    return simulate


def seconds_each(work: Callable[[int], Any], count: int) -> float:
    began = time.perf_counter()
    work(count)
    return (time.perf_counter() - began) / count


@contextmanager
def one_core() -> Iterator[None]:
    """For this process and its children."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
