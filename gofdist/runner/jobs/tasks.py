"""Cutting unfinished work into tasks, each when it is needed and by the pace that is seen then."""

import statistics
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Protocol

from gofdist.runner.jobs.turns import LONGEST_TURN_SECONDS, Piece, Task
from gofdist.store import Store, Work, Writer
from gofdist.store.locations import is_bucket
from gofdist.study.cost import CostModel
from gofdist.study.simulation import Simulator

TASK_SECONDS = 4.0
"""Long enough that one scheduler can feed 500 workers: see docs/evidence/clusters.md."""
_TASKS_FOR_EACH_WORKER = 24
_SCHEDULER_SECONDS = 0.008
"""Of a task's length, for each worker."""
_CHUNK_SECONDS = 3e-4
_SHORTEST_SECONDS = 0.05
_SHORTEST_BUCKET_SECONDS = 1.0
"""A task waits four times for a bucket, however many chunks it writes."""
_SHORTEST_TURN_SECONDS = 1.0
_HURRIED_TURN_SECONDS = 0.3
_PACES = 7


class Runnable(Protocol):
    """A task of any kind."""

    @property
    def writer(self) -> Writer: ...

    @property
    def replications(self) -> int: ...

    @property
    def seconds(self) -> float:
        """By the cost model."""

    def run(self, seconds: float = ...) -> Task | None: ...


def replication_seconds(store: Store, costs: CostModel, work: Work) -> float:
    block = store.block_of(work.cell)
    writing = _CHUNK_SECONDS * len(work.columns) / min(block, work.replications)
    return costs.seconds(work.cell, work.columns) + writing


def work_seconds(store: Store, missing: Iterable[Work]) -> float:
    """On one core, by the cost model."""
    costs = CostModel(store.design)
    return sum(replication_seconds(store, costs, work) * work.replications for work in missing)


def task_length(store: Store, seconds: float, workers: int) -> float:
    """Short enough that the workers end together, yet long enough that the scheduler keeps up.

    It can always keep up with one task for each worker.
    """
    each = seconds / max(1, workers)
    shortest = _SHORTEST_BUCKET_SECONDS if is_bucket(store.location) else _SHORTEST_SECONDS
    usual = min(TASK_SECONDS, each / _TASKS_FOR_EACH_WORKER)
    return min(each, max(usual, shortest, _crowded_length(workers)))


def turn_length(expected: float, workers: int) -> float:
    """The seconds that a task is allowed."""
    longest = min(1.25 * max(TASK_SECONDS, _crowded_length(workers)), LONGEST_TURN_SECONDS)
    return min(max(_SHORTEST_TURN_SECONDS, 3 * expected), longest)


def hurried_turn(workers: int) -> float:
    """The same, while a query is under way."""
    return max(_HURRIED_TURN_SECONDS, _crowded_length(workers))


def _crowded_length(workers: int) -> float:
    """The shortest tasks with which a scheduler keeps up."""
    return min(workers * _SCHEDULER_SECONDS, LONGEST_TURN_SECONDS / 1.25)


class Pace:
    """The seconds that tasks lately took, for each that the cost model gave them."""

    def __init__(self, guess: float = 1.0) -> None:
        self._seen: deque[float] = deque(maxlen=_PACES)
        self.value = guess

    @property
    def known(self) -> bool:
        return bool(self._seen)

    def observe(self, pace: float) -> None:
        self._seen.append(pace)
        self.value = statistics.median(self._seen)


class Backlog:
    """The work of one round that no worker has. Blocks that have been begun come out first."""

    def __init__(
        self,
        store: Store,
        missing: Iterable[Work] = (),
        ready: Iterable[Runnable] = (),
        *,
        workers: int = 1,
        task_seconds: float | None = None,
    ) -> None:
        """`ready` tasks go as they are. `workers` is how many there are expected to be."""
        self._store, self._workers, self._task_seconds = store, workers, task_seconds
        self._simulator, self._writer = Simulator.of(store.design), store.writer()
        self._ready, costs = deque(ready), CostModel(store.design)
        self._pieces = deque((Piece(w, replication_seconds(store, costs, w)), 0.0) for w in missing)
        """Each with the pace of the task that handed it back, which may be far from the usual."""
        self._seconds = sum(work.replications * each for (work, each), _ in self._pieces)

    def __bool__(self) -> bool:
        return bool(self._ready or self._pieces)

    def __iter__(self) -> Iterator[Runnable]:
        """By the cost model alone."""
        while self:
            yield self.take()[0]

    @property
    def has_begun(self) -> bool:
        return bool(self._ready) and is_begun(self._ready[0])

    def take(self, pace: float = 1.0, workers: int = 1) -> tuple[Runnable, float]:
        """The next task, and the seconds that it should need."""
        if self._ready:
            task = self._ready.popleft()
            return task, task.seconds * ((task.pace or pace) if isinstance(task, Task) else 1)
        most = max(workers, self._workers)
        length = self._task_seconds or task_length(self._store, pace * self._seconds, most)
        pieces, seconds = list[Piece](), 0.0
        while self._pieces:
            (work, each), own_pace = self._pieces.popleft()
            block, paced = self._store.block_of(work.cell), each * max(pace, own_pace)
            block_seconds = paced * min(block, work.replications)
            blocks = max(1, round((length - seconds) / block_seconds))
            stop = min(work.start + blocks * block, work.stop)
            pieces.append(Piece(work._replace(stop=stop), each))
            seconds += paced * (stop - work.start)
            if stop < work.stop:
                self._pieces.appendleft((Piece(work._replace(start=stop), each), own_pace))
            if seconds + block_seconds / 2 >= length:
                break
        return Task(self._simulator, self._writer, tuple(pieces)), seconds

    def put_back(self, rest: Runnable) -> None:
        """All but a begun block is cut anew, so that many workers can share it."""
        if not isinstance(rest, Task):
            self._ready.appendleft(rest)
            return
        pieces = list(rest.pieces)
        if is_begun(rest):
            work, each = pieces.pop(0)
            stop = min(work.start + self._store.block_of(work.cell), work.stop)
            self._ready.appendleft(replace(rest, pieces=(Piece(work._replace(stop=stop), each),)))
            if stop < work.stop:
                pieces.insert(0, Piece(work._replace(start=stop), each))
        self._pieces.extendleft((piece, rest.pace or 0.0) for piece in reversed(pieces))


def is_begun(task: Runnable) -> bool:
    return isinstance(task, Task) and task.begun.replications > 0


def divide(store: Store, missing: Iterable[Work], task_seconds: float) -> Iterator[Runnable]:
    """Splits long cells and joins short ones into tasks of about the given cost."""
    return iter(Backlog(store, missing, task_seconds=task_seconds))
