"""Running a study to its end."""

import itertools
import os
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from dask.system import CPU_COUNT
from distributed import Client, as_completed

from gofdist.errors import InputError, JobError
from gofdist.runner.embedded import embedded_client
from gofdist.runner.estimate import Estimate, estimate
from gofdist.runner.tasks import TASK_SECONDS, Task, divide, work_seconds
from gofdist.store import Store, Work
from gofdist.study.design import Design

_THREADS_BELOW_SECONDS = 8.0
_TASKS_FOR_EACH_WORKER = 24


@dataclass(frozen=True)
class Progress:
    """Of this run's own work."""

    replications: int
    total_replications: int
    share: float
    """By cost, which differs from cell to cell."""


@dataclass(frozen=True)
class Job:
    """A run that has passed every check, and has written nothing yet."""

    wanted: Design
    store: Store
    missing: list[Work]
    estimate: Estimate


def plan_job(design: Design, location: str | os.PathLike[str] | None) -> Job:
    store = Store.planned(default_location(design) if location is None else location, design)
    missing = list(store.ledger().missing())
    return Job(design, store, missing, estimate(store, missing))


def default_location(design: Design) -> str:
    return (re.sub(r"[^\w.-]+", "-", design.spec.name).strip(".-")[:60] or "study") + ".zarr"


def run_job(
    job: Job,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    task_seconds: float | None = None,
    on_progress: Callable[[Progress], None] = lambda progress: None,
) -> Store:
    if workers is not None and (scheduler or workers < 1):
        raise InputError("workers must be at least 1, and cannot be set for an existing scheduler.")
    job.estimate.check_disk(job.store.location)
    if not job.missing:
        return Store.prepare(job.store.location, job.wanted)
    seconds = work_seconds(job.store, job.missing)
    with _connect(workers or CPU_COUNT, scheduler, seconds) as client:
        store = Store.prepare(job.store.location, job.wanted)
        missing = list(store.ledger().missing())
        threads = max(1, sum(client.nthreads().values()))
        short = max(0.05, seconds / threads / _TASKS_FOR_EACH_WORKER)
        total, replications, spent = sum(work.replications for work in missing), 0, 0.0
        on_progress(Progress(0, total, 0.0))
        for task in _feed(client, divide(store, missing, task_seconds or min(TASK_SECONDS, short))):
            replications, spent = replications + task.replications, spent + task.seconds
            on_progress(Progress(replications, total, min(spent / seconds, 1.0)))
    return store


def _connect(workers: int, scheduler: str | None, seconds: float) -> AbstractContextManager[Client]:
    if scheduler is None:
        return embedded_client(workers, processes=workers > 1 and seconds > _THREADS_BELOW_SECONDS)
    try:
        return Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a scheduler at {scheduler}: {error}") from None


def _feed(client: Client, tasks: Iterator[Task]) -> Iterator[Task]:
    """Yields tasks as they finish. Only a window of them exists at any time."""
    running: dict[Any, Task] = {}
    finished = as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for task in itertools.islice(tasks, count):
            future = client.submit(Task.run, task, key=task.key)
            running[future] = task
            finished.add(future)

    submit(16 + 4 * sum(client.nthreads().values()))
    for future in finished:
        if future.status != "finished":
            raise JobError(f"a task failed: {future.exception()}. Finished blocks are kept.")
        submit(1)
        yield running.pop(future)
