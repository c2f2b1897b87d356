"""Feeding a job's tasks to a scheduler. Only a window of them exists at any time."""

import itertools
import math
import pickle
import time
import uuid
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

from distributed import Client, Future, KilledWorker

from gofdist.errors import JobError
from gofdist.runner.clusters.survey import Claim, Survey, survey, within
from gofdist.runner.installation import guarded_call
from gofdist.runner.jobs.endings import Endings
from gofdist.runner.jobs.hindrances import Hindrances
from gofdist.runner.jobs.on_worker import Unfinished, take_turn, this_process
from gofdist.runner.jobs.roster import Roster
from gofdist.runner.jobs.sharing import AHEAD_OF_THE_QUEUE, Share, allotment, window
from gofdist.runner.jobs.tasks import Backlog, Pace, Runnable, hurried_turn, is_begun, turn_length
from gofdist.runner.jobs.tracker import KEPT, CancelledError, Tracker

_WINDOW_BYTES = 128 << 20
_PATIENCE_SECONDS = 0.25
_SURVEY_SECONDS = 1.0
_BATCH_SECONDS = 1.0
_CLAIMED_SECONDS = 5.0
"""A job claims as many workers as would end it in this time, as Dask's adaptive clusters do."""
_MOST_COPIES = 3
"""Of a late task. One that hangs wherever it runs must not take every worker."""
_TURNS_REMEMBERED = 16


class LostError(JobError):
    """The scheduler no longer has the job's tasks, or cannot be reached."""


@dataclass(eq=False)
class _Flight:
    """A task that has been sent, perhaps more than once. The first copy to end counts."""

    task: Runnable
    call: bytes
    expected: float
    """The seconds of this turn."""
    long: bool
    """Whether its block takes several turns."""
    copies: list["Future[Any]"] = field(default_factory=list)
    failed_on: set[str] = field(default_factory=set)


class Feeder:
    """As a context manager, it withdraws at the end whatever has not run."""

    def __init__(
        self,
        client: Client,
        tracker: Tracker,
        *,
        may_grow: bool,
        unfit: Mapping[str, str] = {},
        pace: float = 1.0,
    ) -> None:
        """`unfit` says why some workers, by their addresses, cannot serve this job.

        `pace` serves until one has been seen.
        """
        self._client, self._tracker, self._may_grow = client, tracker, may_grow
        self._name, self._call = uuid.uuid4().hex, guarded_call()
        # Keys are never reused: a result that a scheduler remembers does not prove a chunk exists.
        self._keys = map(f"gofdist-{{}}-{self._name}".format, itertools.count())
        self._share, self._pace = Share(), Pace(pace)
        self._hindrances, self._roster = Hindrances(), Roster(unfit)
        self._flights: set[_Flight] = set()
        self._by_key: dict[Any, _Flight] = {}
        self._again: list[_Flight] = []
        self._spent: list[Future[Any]] = []
        self._long = self._bytes = 0
        self._endings = Endings(client)
        self._modelled: dict[Any, float] = {}
        self._measured: dict[Any, float] = {}
        """The seconds of tasks that have ended. The two come by different ways, in any order."""
        self._turns: deque[float] = deque([0.0], _TURNS_REMEMBERED)
        self._allotted, self._alone = 0.0, True
        self._surveyed = -math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._tracker.waiting = None
        futures = [future for flight in self._flights for future in flight.copies]
        if self._client.status == "running" and self._hindrances.scheduler_answers:
            with suppress(Exception):
                # All at once: each that is merely released would make room for the next.
                within(self._client, lambda: self._client.cancel(futures))
                survey(self._client, self._name)
        for flight in list(self._flights):
            self._land(flight)
        self._release()

    def feed(self, backlog: Backlog, on_change: Callable[[], None] = lambda: None) -> None:
        """Returns when all of it has run."""
        while backlog or self._flights:
            if self._tracker.stop.is_set():
                raise CancelledError
            try:
                if self._client.status != "running":
                    raise OSError
                if time.monotonic() - self._surveyed >= _SURVEY_SECONDS:
                    self._look(backlog)
                self._send(backlog)
            except Exception as error:
                if self._client.status == "running" and not isinstance(error, OSError):
                    raise
                raise LostError(f"the scheduler was lost. {KEPT}") from None
            self._tracker.count()
            self._collect(backlog)
            on_change()

    def _look(self, backlog: Backlog) -> None:
        self._release()
        tracker, terms = self._tracker, self._tracker.terms
        wanted = 1 + int(self._pace.value * tracker.seconds_unspent / _CLAIMED_SECONDS)
        if not backlog or self._hindrances.store_is_out:
            wanted = min(wanted, len(self._flights))
        claim = Claim(terms.weight, min(wanted, terms.max_workers or wanted))
        try:
            found = survey(self._client, self._name, claim)
        except TimeoutError:
            self._hindrances.note_scheduler(answered=False)
        else:
            self._hindrances.note_scheduler(answered=True)
            self._roster.note(found.workers)
            self._share.keep_up(found.clock, found.ended, terms.weight)
            self._allotted = allotment(self._roster.threads, terms.weight, found.others)
            self._alone = not found.others
            self._note_times(found.ended)
            self._back_up(found)
            tracker.workers = min(self._roster.threads, terms.max_workers or self._roster.threads)
        tracker.set_aside = self._roster.set_aside()
        tracker.waiting = self._hindrances.explain() or self._roster.explain(tracker.quiet_seconds)
        self._surveyed = time.monotonic()

    def _note_times(self, ended: dict[str, float]) -> None:
        self._turns.extend(ended.values())
        self._measured |= ended
        for key in [key for key in self._measured if key not in self._by_key]:
            measured = self._measured.pop(key)
            if modelled := self._modelled.pop(key, None):
                self._pace.observe(measured / modelled)

    def _back_up(self, found: Survey) -> None:
        """A task is late only if it also took far longer than the job's others."""
        for key, (seconds, address) in found.late.items():
            flight = self._by_key.get(key)
            if flight is None or flight in self._again or key != flight.copies[-1].key:
                continue
            if not self._roster.can_relieve(address):
                continue
            overdue = seconds > 3 * max(flight.expected, *self._turns)
            if seconds == math.inf or (overdue and len(flight.copies) < _MOST_COPIES):
                self._roster.note_late(address, seconds)
                self._again.append(flight)

    def _send(self, backlog: Backlog) -> None:
        if self._roster.all_unfit:
            return
        if again := [flight for flight in self._again if flight in self._flights]:
            self._launch(again, ahead=True)
        self._again = []
        most = self._tracker.terms.max_workers or math.inf
        if self._hindrances.store_is_out:
            if self._flights or not self._hindrances.may_try_store():
                return
            most = min(most, max(1, self._roster.threads))
        # With no other job to wait for, a begun block goes ahead of this job's fresh ones.
        begun = []
        while self._alone and backlog.has_begun and len(self._flights) < most:
            begun.append(self._board(backlog))
        if begun:
            self._launch(begun, ahead=True)
        size = self._window()
        if most > size and len(self._flights) > size - size // 8:
            return  # a batch costs less than its tasks singly
        while batch := self._batch(backlog, most):
            self._launch(batch, ahead=False)

    def _window(self) -> int:
        """Narrow where more would only begin more blocks, or be cut by a pace that is a guess."""
        if self._roster.placement and not self._alone:  # these pass by the queue, and its shares
            return max(1, math.ceil(self._allotted))
        heavy = self._long or self._bytes > _WINDOW_BYTES
        narrow = bool(heavy or self._roster.placement or not self._pace.known)
        return window(self._allotted, narrow=narrow, may_grow=self._may_grow)

    def _batch(self, backlog: Backlog, most: float) -> list[_Flight]:
        """Tasks that may share a place in the queue, as they take the job's workers a moment."""
        batch, seconds = [], _BATCH_SECONDS * max(1, self._allotted)
        while backlog and seconds > 0 and len(self._flights) < min(most, self._window()):
            batch.append(self._board(backlog))
            seconds -= batch[-1].expected
        return batch

    def _board(self, backlog: Backlog) -> _Flight:
        threads = self._roster.threads
        task, needed = backlog.take(self._pace.value, threads)
        allowed = turn_length(needed, threads)
        call = pickle.dumps((take_turn, task, allowed, hurried_turn(threads), this_process()))
        flight = _Flight(task, call, min(needed, allowed), needed > allowed or is_begun(task))
        self._flights.add(flight)
        self._long, self._bytes = self._long + flight.long, self._bytes + len(call)
        return flight

    def _launch(self, flights: list[_Flight], *, ahead: bool) -> None:
        expected = {next(self._keys): flight.expected for flight in flights}
        weight = self._tracker.terms.weight
        futures = self._client.map(
            self._call,
            [flight.call for flight in flights],
            key=list(expected),
            priority=AHEAD_OF_THE_QUEUE if ahead else self._share.take(expected, weight),  # type: ignore[arg-type]
            workers=self._roster.placement,
        )
        for future, flight in zip(futures, flights, strict=True):
            flight.copies.append(future)
            self._by_key[future.key] = flight
            self._endings.watch(future)

    def _land(self, flight: _Flight) -> None:
        self._flights.remove(flight)
        self._long, self._bytes = self._long - flight.long, self._bytes - len(flight.call)
        for future in flight.copies:
            del self._by_key[future.key]
        self._spent += flight.copies

    def _release(self) -> None:
        """Together: a busy scheduler reads a client's messages slowly, however small they are."""
        while self._spent:
            self._spent.pop().release()

    def _collect(self, backlog: Backlog) -> None:
        for future, content in self._endings.take(_PATIENCE_SECONDS):
            if (flight := self._by_key.get(future.key)) is None:
                continue
            # A task that finished on a worker now gone has a type, and its chunks are stored.
            if future.type is None:
                self._retry(flight, future)
                continue
            self._land(flight)
            if future.type is bytes:
                self._go_on(
                    flight.task, pickle.loads(content) if content else Unfinished(), backlog
                )
                continue
            self._hindrances.note_progress()
            self._tracker.count(flight.task)
            if future.type is bool:
                self._modelled[future.key] = flight.task.seconds
                if not self._pace.known:
                    self._surveyed = -math.inf

    def _go_on(self, task: Runnable, unfinished: Unfinished, backlog: Backlog) -> None:
        """With no rest, the whole task is done again."""
        rest, outage = unfinished
        backlog.put_back(rest or task)
        if outage:
            self._hindrances.note_outage(outage)
        if rest:
            self._hindrances.note_progress()
            self._tracker.count(task, rest)
            if rest.pace:
                self._pace.observe(rest.pace)

    def _retry(self, flight: _Flight, future: "Future[Any]") -> None:
        """Raises an error unless the fault may be that of the worker alone."""
        if future.status != "error":
            raise LostError(f"the scheduler was lost or restarted, or dropped the tasks. {KEPT}")
        error = future.exception()
        if isinstance(error, KilledWorker):
            raise JobError(
                f"one task was running on several workers as they died, last on "
                f"{error.last_worker.address}. Too little memory, or a plugin that crashes? {KEPT}"
            )
        self._roster.note_failure(error, flight.failed_on)
        flight.copies.remove(future)
        del self._by_key[future.key]
        future.release()
        if flight not in self._again:
            self._again.append(flight)
        self._surveyed = -math.inf  # the worker may be too new to be on the roster
