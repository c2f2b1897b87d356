"""How busy a cluster keeps 256 workers, how evenly jobs share them, and what a restart loses."""

import os
import resource
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil

import gofdist
from benchmarks.measure import print_table
from benchmarks.sleepers import LOG, sleepers, write_plugin
from gofdist.runner.clusters.connection import Connection, threads_of

_WORKERS = 256
_SAMPLE_SECONDS = 1e-3
_SETTLING_SECONDS, _MEASURED_SECONDS = 25, 60


def _spec(n: int, cells: int = 100, replications: int = 10**6) -> dict[str, Any]:
    """A job is known by its n."""
    laws = [f"weibull({2 + k})" for k in range(cells - 1)]
    keys = {"scheme": "complete", "n": n, "statistics": ["sleepy"], "alternatives": laws}
    return keys | {"replications": replications}


def _usual_limit() -> None:
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (1024, hard))


@contextmanager
def _cluster(workers: int) -> Iterator[tuple[psutil.Process, str]]:
    """It ends by being killed."""
    Path("cluster.toml").write_text("workers = 0\nport = 0")
    command = [sys.executable, "-m", "gofdist", "cluster", "cluster.toml"]
    with (
        Path("cluster.log").open("a") as log,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=log, text=True, preexec_fn=_usual_limit
        ) as process,
    ):
        try:
            address = process.stdout.readline().strip()
            with sleepers(address, workers):
                with Connection(address).client() as client:
                    while threads_of(client) < workers:
                        time.sleep(1)
                try:
                    yield psutil.Process(process.pid), address
                finally:
                    process.kill()
        finally:
            process.kill()


def _sleeps() -> list[tuple[float, ...]]:
    return [tuple(map(float, line.split())) for line in LOG.read_text().splitlines()]


def _slept(began: float, ended: float) -> Counter[int]:
    """The seconds that each job had of the workers between two moments."""
    had: Counter[int] = Counter()
    for end, seconds, n, _ in _sleeps():
        had[int(n)] += max(0, min(end, ended) - max(end - seconds, began))
    return +had


def _watch(name: str, scheduler: psutil.Process, workers: int) -> list[str]:
    time.sleep(_SETTLING_SECONDS)
    psutil.cpu_percent()
    began, cpu = time.time(), sum(scheduler.cpu_times()[:2])
    time.sleep(_MEASURED_SECONDS)
    ended, cpu, load = time.time(), sum(scheduler.cpu_times()[:2]) - cpu, psutil.cpu_percent()
    files = scheduler.num_fds()
    time.sleep(3)  # for the sleeps under way to be noted
    had = _slept(began, ended)
    shares = [seconds / had.total() for _, seconds in sorted(had.items())]
    return [
        name,
        f"{had.total() / workers / (ended - began):.1%}",
        ", ".join(f"{share:.1%}" for share in shares),
        f"{max(shares) / min(shares):.3f}",
        f"{cpu / (ended - began):.1%}",
        f"{files:,}",
        f"{load:.0f}%",
    ]


def _submit(address: str, plugin: str, n: int, **terms: Any) -> gofdist.Job:
    return gofdist.submit(_spec(n), f"{n}.zarr", scheduler=address, plugins=[plugin], **terms)


def _shared(lost: list[float]) -> Iterator[list[str]]:
    plugin = write_plugin(_SAMPLE_SECONDS)
    with _cluster(_WORKERS) as (scheduler, address):
        jobs = [_submit(address, plugin, 20)]
        yield _watch("1 job", scheduler, _WORKERS)
        jobs += [_submit(address, plugin, n) for n in range(21, 28)]
        yield _watch("8 jobs", scheduler, _WORKERS)
    computed = sum(count for *_, count in _sleeps())
    stored = sum(job.status().replications for job in jobs)
    lost.append((computed - stored) * _SAMPLE_SECONDS / _WORKERS)
    with _cluster(_WORKERS) as (scheduler, address):
        yield _watch("The same 8, after a kill and a restart", scheduler, _WORKERS)
        for job in jobs:
            job.cancel()


def _smaller() -> Iterator[list[str]]:
    plugin = write_plugin(_SAMPLE_SECONDS)
    with _cluster(64) as (scheduler, address):
        jobs = [_submit(address, plugin, 28)]
        yield _watch("64 workers, 1 job", scheduler, 64)
        jobs += [_submit(address, plugin, 29, priority=1)]
        jobs += [_submit(address, plugin, 30, max_workers=4)]
        yield _watch("With one of priority 1, and one of at most 4 workers", scheduler, 64)
        for job in jobs:
            job.cancel()


def _short_job() -> list[str]:
    """The second of two alike: the first loads the kernels."""
    plugin = write_plugin(1e-4)
    with _cluster(48) as (_, address):
        for n in (20, 21):
            spec = _spec(n, replications=10_000)
            job = gofdist.submit(spec, f"short{n}.zarr", scheduler=address, plugins=[plugin])
            began = time.time()
            job.wait()
    ended = max(end for end, *_ in _sleeps())
    busy = _slept(began, ended).total() / (ended - began)
    return [
        "Of 48 workers, busy on 100 cells × 10,000 × 100 µs",
        f"{busy:.1f}, for {ended - began:.1f} s",
    ]


def main() -> None:
    os.environ["XDG_STATE_HOME"] = str(Path("state").absolute())
    header = ["Jobs", "Busy", "Shares", "Largest to smallest", "Scheduler's CPU", "Its files"]
    header += ["Machine's CPU"]
    lost: list[float] = []
    print_table(f"{_WORKERS} sleeping workers: a minute each", header, _shared(lost))
    print_table("Fewer workers", header, _smaller())
    restart = ["Work lost to the kill, for each worker", f"{lost[0]:.1f} s"]
    print_table("One run each", ["What", "Found"], [restart, _short_job()])
