"""Feeding a job's tasks to a scheduler. Only a window of them exists at any time."""

import itertools
import logging
import math
import pickle
import queue
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from distributed import Client, Future, KilledWorker, get_worker

from gofdist.errors import GofdistError, InputError, JobError
from gofdist.runner.clusters.hurry import hurried
from gofdist.runner.clusters.survey import Claim, survey, within
from gofdist.runner.installation import guarded_call, spell_error
from gofdist.runner.jobs.hindrances import Hindrances
from gofdist.runner.jobs.rounds import Review
from gofdist.runner.jobs.sharing import Share, hurried_turn
from gofdist.runner.jobs.tasks import TASK_SECONDS
from gofdist.runner.jobs.tracker import KEPT, CancelledError, Tracker
from gofdist.runner.jobs.turns import Task
from gofdist.store.objects import OutageError
from gofdist.store.outages import patience

_WINDOW_BYTES = 128 << 20
_PATIENCE_SECONDS = 0.25
_SURVEY_SECONDS = 1.0
_BATCH_SECONDS = 1.0
_RETRY_SECONDS = 1.0
"""A task tries a request again for only so long: its worker could be serving another job."""
_FETCH_SECONDS = 5.0
_CLAIMED_SECONDS = 5.0
"""A job claims as many workers as would end it in this time, as Dask's adaptive clusters do."""

_WARM: set[str] = set()


def window(threads: int, *, may_grow: bool) -> int:
    """How many tasks the scheduler holds.

    Dask's adaptive clusters ask for a worker for each five seconds of work that they can see.
    With eight tasks of a second or more for each thread, they see enough to grow further.
    """
    return 32 + 8 * threads if may_grow else 16 + 4 * threads


def feed(
    client: Client,
    tasks: Iterator[Task | Review],
    tracker: Tracker,
    *,
    may_grow: bool,
    on_change: Callable[[], None] = lambda: None,
) -> None:
    """Returns when all have run. If it raises, it withdraws the rest."""
    feeder = _Feeder(client, tasks, tracker, may_grow)
    try:
        while True:
            if tracker.stop.is_set():
                raise CancelledError
            try:
                if client.status != "running":
                    raise OSError
                feeder.look()
                feeder.send()
            except Exception as error:
                if client.status == "running" and not isinstance(error, OSError):
                    raise
                raise JobError(f"the scheduler was lost. {KEPT}") from None
            if feeder.finished:
                return
            tracker.count()
            feeder.collect()
            on_change()
    finally:
        tracker.waiting = None
        feeder.withdraw()


@dataclass(frozen=True)
class _Sent:
    task: Task | Review
    place: float
    size: int


class _Feeder:
    def __init__(
        self, client: Client, tasks: Iterator[Task | Review], tracker: Tracker, may_grow: bool
    ) -> None:
        self._client, self._tasks, self._tracker, self._may_grow = client, tasks, tracker, may_grow
        self._name, self._call = uuid.uuid4().hex, guarded_call()
        # Keys are never reused: a result that a scheduler remembers does not prove a chunk exists.
        self._keys = map(f"gofdist-{{}}-{self._name}".format, itertools.count())
        self._next: deque[Task | Review] = deque(itertools.islice(tasks, 1))
        self._sent: dict[Future[Any], _Sent] = {}
        self._sent_seconds, self._sent_bytes = 0.0, 0
        self._stranded: list[Future[Any]] = []
        self._ended: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._share, self._hindrances = Share(), Hindrances()
        self._surveyed = self._timed = -math.inf

    @property
    def finished(self) -> bool:
        return not (self._sent or self._next)

    def look(self) -> None:
        if time.monotonic() - self._surveyed < _SURVEY_SECONDS:
            return
        tracker, share = self._tracker, self._share
        place = share.reached((sent.place for sent in self._sent.values()), tracker.workers)
        threads = 1 + int(share.pace * tracker.seconds_unspent / _CLAIMED_SECONDS)
        if not self._next or self._hindrances.store_is_out:
            threads = min(threads, len(self._sent))
        try:
            found = survey(self._client, Claim(self._name, place, threads))
        except TimeoutError:
            self._hindrances.note_workers(None)
        else:
            self._hindrances.note_workers(found.workers)
            tracker.workers = sum(w.threads for w in found.workers if not w.silent)
            share.keep_up(min(found.places, default=0))
            self._rescue(set(found.stranded))
        tracker.waiting = self._hindrances.explain(tracker.quiet_seconds)
        self._surveyed = time.monotonic()

    def _rescue(self, keys: set[Any]) -> None:
        """The first copies stay where they are, or the scheduler would fill their places."""
        if keys and self._tracker.workers:
            for future in [future for future in self._sent if future.key in keys]:
                self._stranded.append(future)
                self._next.appendleft(self._forget(future))

    def send(self) -> None:
        threads = self._tracker.workers
        size = window(threads, may_grow=self._may_grow)
        if self._hindrances.store_is_out:
            if self._sent or not self._hindrances.may_try_store():
                return
            size = max(1, threads)
        elif len(self._sent) > size - size // 8:  # a batch costs less than its tasks singly
            return
        while batch := list(self._batch(size, threads)):
            self._send(batch, threads)

    def _batch(self, size: int, threads: int) -> Iterator[Task | Review]:
        """Tasks that may share a place in the queue, as they take the cluster only a moment."""
        count, seconds = len(self._sent), 0.0
        while self._next and count < size and seconds < _BATCH_SECONDS * max(1, threads):
            ahead = self._share.pace * self._sent_seconds + seconds
            heavy = ahead > size * TASK_SECONDS or self._sent_bytes > _WINDOW_BYTES
            if heavy and count > 2 * threads + 1:
                return
            task = self._next.popleft()
            self._next.extend(itertools.islice(self._tasks, not self._next))
            count, seconds = count + 1, seconds + self._share.pace * task.seconds
            yield task

    def _send(self, batch: list[Task | Review], threads: int) -> None:
        turns = [self._share.turn(task.seconds, threads) for task in batch]
        calls = [
            pickle.dumps((_take_turn, task, allowed, hurried_turn(threads)))
            for task, (allowed, _) in zip(batch, turns, strict=True)
        ]
        place, priority = self._share.take(sum(expected for _, expected in turns))
        futures = self._client.map(
            self._call,
            calls,
            key=list(itertools.islice(self._keys, len(batch))),
            priority=priority,
            **self._hindrances.placement(),
        )
        for future, task, call in zip(futures, batch, calls, strict=True):
            self._sent[future] = _Sent(task, place, len(call))
            self._sent_seconds += task.seconds
            self._sent_bytes += len(call)
            future.add_done_callback(self._ended.put)

    def collect(self) -> None:
        with suppress(queue.Empty):
            future = self._ended.get(timeout=_PATIENCE_SECONDS)
            while True:
                if future in self._sent:
                    self._settle(future)
                future = self._ended.get_nowait()

    def _settle(self, future: "Future[Any]") -> None:
        # "lost" is a task that finished on a worker now gone: its chunks are in the store.
        if future.status not in ("finished", "lost"):
            raise _failure(future)
        task, complete = self._forget(future), future.type is float
        rest, pace, outage = None if complete else task, math.nan, None
        timing = not self._share.timed or time.monotonic() - self._timed > _SURVEY_SECONDS
        if future.status == "finished" and (timing or not complete):
            with suppress(Exception):  # its worker has just gone, or frozen
                result = within(self._client, future.result, _FETCH_SECONDS)
                rest, pace, outage = (None, result, None) if complete else pickle.loads(result)
        if outage:
            self._hindrances.note_outage(outage)
            rest = task
        if pace > 0:
            self._share.observe(pace)
            self._timed = time.monotonic()
        if rest is not task:
            self._hindrances.note_progress()
            self._tracker.count(task, rest)
        if rest is not None:
            self._next.appendleft(rest)

    def _forget(self, future: "Future[Any]") -> Task | Review:
        sent = self._sent.pop(future)
        self._sent_seconds -= sent.task.seconds
        self._sent_bytes -= sent.size
        return sent.task

    def withdraw(self) -> None:
        for future in (*self._sent, *self._stranded):
            future.release()
        if self._client.status == "running" and self._hindrances.scheduler_answers:
            with suppress(Exception):
                survey(self._client, Claim(self._name, 0, 0))


def _take_turn(task: Task | Review, seconds: float, if_hurried: float) -> float | bytes:
    """The task's pace if it is complete; else the rest of it, its pace, and any outage.

    Dask tells the feeder the type of a result for nothing, so it need fetch few of them.
    """
    began = time.perf_counter()
    try:
        with patience(_RETRY_SECONDS):
            rest = task.run(min(seconds, if_hurried) if hurried() else seconds)
    except OutageError as error:
        logging.getLogger("distributed.worker").warning("%s", error)  # for `gofdist workers`
        return pickle.dumps((None, math.nan, f"on {get_worker().address}, {error}"))
    modelled = task.seconds - (rest.seconds if rest else 0)
    pace = (time.perf_counter() - began) / max(modelled, 1e-9)
    if task.writer.identity not in _WARM:  # a first turn may have imported and compiled
        _WARM.add(task.writer.identity)
        pace = math.nan
    return pace if rest is None else pickle.dumps((rest, pace, None))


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
