"""How busy a cluster keeps 256 workers, how evenly jobs share them, and what a restart loses."""

import os
import resource
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import gofdist
from benchmarks.measure import print_table
from benchmarks.sleepers import LOG, sleepers, write_plugin
from gofdist.runner.clusters.connection import Connection, threads_of

_WORKERS, _FEWER = 256, 64
_SAMPLE_SECONDS = 1e-3
"""A block then takes 4 s, as one of built-in statistics does at most."""
_LONG_BLOCK = 16_384
"""It takes 16 s, which is near the most, and needs several turns."""
_SETTLING_SECONDS, _MEASURED_SECONDS = 25, 60


def _spec(n: int, replications: int, cells: int = 100) -> dict[str, Any]:
    """A job is known by its n."""
    laws = [f"weibull({2 + k})" for k in range(cells - 1)]
    keys = {"scheme": "complete", "n": n, "statistics": ["sleepy"], "alternatives": laws}
    return keys | {"replications": replications}


def _usual_limit() -> None:
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (1024, hard))


@contextmanager
def _cluster(workers: int, jobs: Iterable[int] = ()) -> Iterator[tuple[psutil.Process, str]]:
    """The `jobs` are there before the workers. It ends by being killed."""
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
            for n in jobs:
                _submit(address, n)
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


def _cpu_seconds(scheduler: psutil.Process) -> np.ndarray:
    """So far: the scheduler's, all this benchmark's, and the whole machine's."""
    own = [psutil.Process(), *psutil.Process().children(recursive=True)]
    spent = {process: sum(process.cpu_times()[:2]) for process in own}
    machine = psutil.cpu_times()
    return np.array([spent[scheduler], sum(spent.values()), sum(machine) - machine.idle])


def _watch(
    name: str, scheduler: psutil.Process, workers: int, settling: float = _SETTLING_SECONDS
) -> list[str]:
    time.sleep(settling)
    began, before = time.time(), _cpu_seconds(scheduler)
    time.sleep(_MEASURED_SECONDS)
    ended = time.time()
    cpu, own, machine = (_cpu_seconds(scheduler) - before) / (ended - began)
    files = scheduler.num_fds()
    time.sleep(3)  # for the sleeps under way to be noted
    had = _slept(began, ended)
    shares = [seconds / had.total() for _, seconds in sorted(had.items())]
    return [
        name,
        f"{had.total() / workers / (ended - began):.1%}",
        ", ".join(f"{share:.1%}" for share in shares),
        f"{max(shares) / min(shares):.3f}",
        f"{cpu:.1%}",
        f"{files:,}",
        f"{own:.2f}",
        f"{max(0, machine - own):.2f}",
    ]


def _submit(address: str, n: int, **terms: Any) -> gofdist.Job:
    spec = _spec(n, replications=10**6)
    return gofdist.submit(spec, f"{n}.zarr", scheduler=address, plugins="sleepy.py", **terms)


def _alone() -> Iterator[list[str]]:
    write_plugin(_SAMPLE_SECONDS)
    with _cluster(_WORKERS) as (scheduler, address):
        _submit(address, 3)
        yield _watch("256 workers, 1 job", scheduler, _WORKERS)


def _shared() -> Iterator[list[str]]:
    write_plugin(_SAMPLE_SECONDS)
    with _cluster(_WORKERS, jobs=range(3, 11)) as (scheduler, _):
        yield _watch("256 workers, 8 jobs", scheduler, _WORKERS)
        for _ in range(2):
            yield _watch("The next minute", scheduler, _WORKERS, settling=0)


def _restarted() -> Iterator[list[str]]:
    write_plugin(_SAMPLE_SECONDS)
    with _cluster(_FEWER) as (scheduler, address):
        keys = {"scheduler": address, "plugins": "sleepy.py"}
        jobs = [gofdist.submit(_spec(n, _LONG_BLOCK, 1000), str(n), **keys) for n in (3, 4)]
        assert all(gofdist.open(str(n)).store.block >= _LONG_BLOCK for n in (3, 4))
        yield _watch("64 workers, 2 jobs with blocks of 16 s", scheduler, _FEWER)
    computed = sum(count for *_, count in _sleeps())
    stored = sum(job.status().replications for job in jobs)
    lost = (computed - stored) * _SAMPLE_SECONDS / _FEWER
    with _cluster(_FEWER) as (scheduler, address):
        name = f"The same, resumed after a kill that lost {lost:.1f} s of each worker's work"
        yield _watch(name, scheduler, _FEWER)


def _unequal() -> Iterator[list[str]]:
    write_plugin(_SAMPLE_SECONDS)
    with _cluster(_FEWER) as (scheduler, address):
        _submit(address, 3)
        yield _watch("64 workers, 1 job", scheduler, _FEWER)
        _submit(address, 4, priority=1)
        _submit(address, 5, max_workers=4)
        yield _watch("With one of priority 1, and one of at most 4 workers", scheduler, _FEWER)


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


def _apart(part: Callable[[], Iterator[list[str]]]) -> Iterator[list[str]]:
    """In a folder of its own, so that its cluster resumes no other's jobs."""
    Path(part.__name__).mkdir()
    with chdir(part.__name__):
        yield from part()


def main() -> None:
    os.environ["XDG_STATE_HOME"] = str(Path("state").absolute())
    header = ["What", "Busy", "Shares", "Largest to smallest", "Scheduler's CPU", "Its files"]
    header += ["Cores: the benchmark's", "Other programs'"]
    rows = (row for part in (_alone, _shared, _restarted, _unequal) for row in _apart(part))
    print_table("Sleeping workers: a minute each", header, rows)
    print_table("A short job: one run", ["What", "Found"], [_short_job()])
