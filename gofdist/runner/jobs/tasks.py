"""Dividing unfinished work into tasks, and carrying one out."""

import ctypes
import operator
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, reduce

from threadpoolctl import threadpool_limits

from gofdist.core.numerics.summaries import Summary
from gofdist.store import Store, Work, Writer
from gofdist.study.cost import CostModel
from gofdist.study.simulation import Simulator

TASK_SECONDS = 4.0
"""Long enough that one scheduler can feed a thousand workers: see docs/evidence/performance.md."""
_LONGEST_TASK_SECONDS = 15.0
_TASKS_FOR_EACH_WORKER = 24
_MANY_WORKERS = 1000
_SCHEDULER_SECONDS = 0.008
"""Twice what is allowed for a task on the scheduler, which is then half idle."""
_CHUNK_SECONDS = 3e-4
_SUMMARY_STRIDE = 1 << 18


@dataclass(frozen=True)
class Task:
    """Deterministic and idempotent: it writes whole chunks of its own, and may run twice."""

    simulator: Simulator
    writer: Writer
    work: tuple[Work, ...]
    seconds: float
    """By the cost model."""

    @property
    def replications(self) -> int:
        return sum(work.replications for work in self.work)

    def run(self) -> None:
        keep_freed_memory()
        use_one_thread()
        self.writer.check()
        for work in self.work:
            for start in range(work.start, work.stop, self.writer.block):
                self._fill_block(work, start)
            self.writer.record(work)

    def _fill_block(self, work: Work, start: int) -> None:
        """A late task must not leave a short last block where an extension has put a longer one.

        Looking before the write avoids that; looking after it mends the case of a dead heat.
        """
        end, written = start + self.writer.block, start
        stop = min(end, work.stop)
        while written < end:
            if stop < end:
                stop = min(end, max(stop, self.writer.extended_replications()))
            if stop == written:
                return
            self._write_block(work, start, stop)
            written = stop

    def _write_block(self, work: Work, start: int, stop: int) -> None:
        cell, columns = work.cell, work.columns
        if not self.writer.summary:
            rows = self.simulator.simulate(cell, columns, start, stop)
            for column, values in zip(columns, rows, strict=True):
                self.writer.write_values(cell, column, start, values)
            return
        strides = (
            self.simulator.simulate(cell, columns, first, min(first + _SUMMARY_STRIDE, stop))
            for first in range(start, stop, _SUMMARY_STRIDE)
        )
        summaries = reduce(
            lambda so_far, more: list(map(operator.add, so_far, more)),
            ([Summary.of(values) for values in rows] for rows in strides),
        )
        for column, summary in zip(columns, summaries, strict=True):
            self.writer.write_summary(cell, column, start, summary)


def block_seconds(store: Store, costs: CostModel, work: Work) -> float:
    length = min(store.block, work.replications)
    return length * costs.seconds(work.cell, work.columns) + _CHUNK_SECONDS * len(work.columns)


def work_seconds(store: Store, missing: Iterable[Work]) -> float:
    """On one core, by the cost model."""
    costs = CostModel(store.design)
    return sum(block_seconds(store, costs, w) * -(-w.replications // store.block) for w in missing)


def task_length(seconds: float, workers: int) -> float:
    """Short enough that the workers end together, yet long enough that the scheduler keeps up.

    A vast job gets still longer tasks, as it may be given more workers than it starts with.
    """
    each = seconds / _TASKS_FOR_EACH_WORKER
    usual = min(TASK_SECONDS, each / max(1, workers))
    crowded = max(workers * _SCHEDULER_SECONDS, each / _MANY_WORKERS)
    return max(0.05, usual, min(crowded, _LONGEST_TASK_SECONDS))


def divide(store: Store, missing: Iterable[Work], task_seconds: float) -> Iterator[Task]:
    """Splits long cells and joins short ones into tasks of about the given cost."""
    simulator, writer, costs = Simulator.of(store.design), store.writer(), CostModel(store.design)
    pieces: list[Work] = []
    seconds = 0.0
    for work in missing:
        each, start = block_seconds(store, costs, work), work.start
        while start < work.stop:
            blocks = max(1, round((task_seconds - seconds) / each))
            stop = min(start + blocks * store.block, work.stop)
            pieces.append(work._replace(start=start, stop=stop))
            seconds += each * -(-(stop - start) // store.block)
            start = stop
            if seconds + each / 2 >= task_seconds:
                yield Task(simulator, writer, tuple(pieces), seconds)
                pieces, seconds = [], 0.0
    if pieces:
        yield Task(simulator, writer, tuple(pieces), seconds)


@cache
def keep_freed_memory() -> None:
    """Stops glibc handing each batch's arrays back to the system, only to fault them in again."""
    trim_threshold, mmap_threshold = -1, -3
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(mmap_threshold, 32 << 20)
            mallopt(trim_threshold, 128 << 20)


@cache
def use_one_thread() -> None:
    """Each core has a worker, so BLAS and OpenMP must not spread out, whoever started it."""
    threadpool_limits(1)
