"""Feeding a job's tasks to a scheduler. Only a window of them exists at any time."""

import itertools
import pickle
import queue
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from distributed import Client, Future, KilledWorker

from gofdist.errors import GofdistError, InputError, JobError
from gofdist.runner.installation import guarded_call, spell_error
from gofdist.runner.jobs.tasks import Task
from gofdist.runner.jobs.tracker import KEPT, CancelledError, Tracker

_WINDOW_BYTES = 128 << 20
_LARGEST_BATCH = 256
_PATIENCE_SECONDS = 0.25


def window(threads: int, task_bytes: int, *, may_grow: bool) -> int:
    """How many tasks the scheduler holds.

    An adaptive cluster asks for a worker for each five seconds of work that it can see. With
    eight tasks of a second or more for each thread, it always sees enough to grow further.
    """
    least = 16 + 4 * threads
    return max(least, min(1024 + 8 * threads, _WINDOW_BYTES // task_bytes)) if may_grow else least


def feed(
    client: Client,
    tasks: Iterator[Task],
    tracker: Tracker,
    *,
    may_grow: bool,
    on_change: Callable[[], None] = lambda: None,
) -> None:
    """Returns when all have run. Otherwise the caller withdraws the rest by closing the client."""
    # Keys are never reused: a result that a scheduler remembers does not prove a chunk is there.
    keys = map(f"gofdist-{{}}-{uuid.uuid4().hex}".format, itertools.count())
    call, running = guarded_call(), dict[Any, Task]()
    finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    sent, task_bytes, counted_at = 0, 1, -1.0
    while True:
        if tracker.stop.is_set():
            raise CancelledError
        try:
            if client.status != "running":
                raise OSError
            if time.monotonic() - counted_at > 1:
                tracker.workers, counted_at = sum(client.nthreads().values()), time.monotonic()
            size = window(tracker.workers, task_bytes, may_grow=may_grow)
            room = min(size - len(running), 16 + sent, _LARGEST_BATCH)
            roomy = len(running) <= size - size // 8  # a batch costs less than its tasks singly
            batch = list(itertools.islice(tasks, room)) if roomy else []
            if batch:
                calls = [pickle.dumps((Task.run, task)) for task in batch]
                names = list(itertools.islice(keys, len(batch)))
                # Below zero, so that queries go first; falling, so that a new job gets its turn.
                futures = client.map(call, calls, key=names, priority=-1 - sent)
                for future, task in zip(futures, batch, strict=True):
                    running[future] = task
                    future.add_done_callback(finished.put)
                sent, task_bytes = sent + len(batch), len(calls[0])
                del futures
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError):
                raise
            raise JobError(f"the scheduler was lost. {KEPT}") from None
        if not running:
            return
        tracker.count()
        with suppress(queue.Empty):
            future = finished.get(block=not batch, timeout=_PATIENCE_SECONDS)
            while True:
                # "lost" is a task that finished on a worker now gone: its chunks are in the store.
                if future.status not in ("finished", "lost"):
                    raise _failure(future)
                tracker.count(running.pop(future))
                future = finished.get_nowait()
        on_change()


def _failure(future: "Future[Any]") -> GofdistError:
    if future.status != "error":
        return JobError(f"the scheduler was lost or restarted, or dropped the tasks. {KEPT}")
    error = future.exception()
    if isinstance(error, KilledWorker):
        return JobError(
            f"one task was running on several workers as they died, last on "
            f"{error.last_worker.address}. Too little memory, or a plugin that crashes? {KEPT}"
        )
    if type(error) is ValueError:
        return InputError(f"{error} {KEPT}")
    cause = error if type(error) is RuntimeError else f"a worker: {spell_error(error)}"
    return JobError(f"a task failed on {cause} {KEPT}")
