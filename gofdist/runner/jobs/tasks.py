"""Dividing unfinished work into tasks."""

from collections.abc import Iterable, Iterator

from gofdist.runner.jobs.turns import LONGEST_TURN_SECONDS, Piece, Task
from gofdist.store import Store, Work
from gofdist.store.locations import is_bucket
from gofdist.study.cost import CostModel
from gofdist.study.simulation import Simulator

TASK_SECONDS = 4.0
"""Long enough that one scheduler can feed a thousand workers: see docs/evidence/performance.md."""
_TASKS_FOR_EACH_WORKER = 24
_MANY_WORKERS = 1000
_SCHEDULER_SECONDS = 0.008
"""Twice what is allowed for a task on the scheduler, which is then half idle."""
_CHUNK_SECONDS = 3e-4
_SHORTEST_SECONDS = 0.05
_SHORTEST_BUCKET_SECONDS = 1.0
"""A task waits four times for a bucket, however many chunks it writes."""


def replication_seconds(store: Store, costs: CostModel, work: Work) -> float:
    block = store.block_of(work.cell)
    writing = _CHUNK_SECONDS * len(work.columns) / min(block, work.replications)
    return costs.seconds(work.cell, work.columns) + writing


def work_seconds(store: Store, missing: Iterable[Work]) -> float:
    """On one core, by the cost model."""
    costs = CostModel(store.design)
    return sum(replication_seconds(store, costs, work) * work.replications for work in missing)


def crowded_length(workers: int) -> float:
    """The shortest tasks with which a scheduler keeps up."""
    return workers * _SCHEDULER_SECONDS


def task_length(store: Store, seconds: float, workers: int) -> float:
    """Short enough that the workers end together, yet long enough that the scheduler keeps up.

    A vast job gets still longer tasks, as it may be given more workers than it starts with.
    """
    each = seconds / _TASKS_FOR_EACH_WORKER
    usual = min(TASK_SECONDS, each / max(1, workers))
    crowded = max(crowded_length(workers), each / _MANY_WORKERS)
    shortest = _SHORTEST_BUCKET_SECONDS if is_bucket(store.location) else _SHORTEST_SECONDS
    return max(shortest, usual, min(crowded, LONGEST_TURN_SECONDS))


def divide(store: Store, missing: Iterable[Work], task_seconds: float) -> Iterator[Task]:
    """Splits long cells and joins short ones into tasks of about the given cost."""
    simulator, writer, costs = Simulator.of(store.design), store.writer(), CostModel(store.design)
    pieces: list[Piece] = []
    seconds = 0.0
    for work in missing:
        each, start = replication_seconds(store, costs, work), work.start
        block = store.block_of(work.cell)
        block_seconds = each * min(block, work.replications)
        while start < work.stop:
            blocks = max(1, round((task_seconds - seconds) / block_seconds))
            stop = min(start + blocks * block, work.stop)
            pieces.append(Piece(work._replace(start=start, stop=stop), each))
            seconds += each * (stop - start)
            start = stop
            if seconds + block_seconds / 2 >= task_seconds:
                yield Task(simulator, writer, tuple(pieces))
                pieces, seconds = [], 0.0
    if pieces:
        yield Task(simulator, writer, tuple(pieces))
