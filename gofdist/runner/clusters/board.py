"""The scheduler's notice board: what jobs tell each other, and which workers get no tasks.

This module travels as code, and so runs on a scheduler that has no gofdist. It imports nothing of
gofdist, and gives out only built-in types.
"""

import math
from typing import Any

from distributed import Scheduler, SchedulerPlugin
from distributed.core import Status
from distributed.metrics import time
from distributed.versions import get_versions

NAME = "gofdist-board-1"
"""The number changes with what `look` takes or gives: a scheduler keeps the board it was sent."""
_FORGOTTEN_SECONDS = 60.0
_TICK_SECONDS = 1.0


def dask_build(versions: dict[str, Any]) -> str:
    """What two processes must share to understand each other, from Dask's `get_versions`."""
    found = versions.get("packages", {})
    python = ".".join(str(found.get("python")).split(".")[:2])
    return f"dask {found.get('dask')}, distributed {found.get('distributed')} and Python {python}"


class Board(SchedulerPlugin):
    """It pauses a worker that is of no use to anyone, for as long as that lasts.

    The key of a job's task ends in a hyphen and the job's name.
    """

    name = NAME

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, self._versions = scheduler, get_versions()
        self._silence = self._lateness = math.inf
        self._claims: dict[str, tuple[float, int, float]] = {}
        """Each job's weight, the threads that it could use, and when it said so."""
        self._ended: dict[str, dict[str, float]] = {}
        """For each job, the seconds of the tasks that have ended since it last asked."""
        self._clock = 0.0
        """The furthest place in the queue that has reached a worker."""
        self._full_since: dict[str, float] = {}
        self._paused: set[str] = set()
        self._ticking = False

    def look(
        self, silence: float, lateness: float, job: str | None, claim: tuple[float, int] | None
    ) -> tuple[Any, ...]:
        """A job without a `claim` leaves the board."""
        self._silence, self._lateness = silence, lateness
        if job is not None:
            self._claims.pop(job, None)
        others = self.claims()
        ended = self._ended.pop(job or "", {})
        if job is not None and claim is not None:
            self._claims[job], self._ended[job] = (*claim, time()), {}
        if job is None or not self._ticking:
            self._review()
        workers = list(map(self._describe, self._scheduler.workers.values()))
        return workers, self._late(job) if job else {}, ended, others, self._clock

    def claims(self) -> list[tuple[float, int]]:
        for job, (_, _, said) in list(self._claims.items()):
            if time() - said > _FORGOTTEN_SECONDS:
                del self._claims[job], self._ended[job]
        return [(weight, threads) for weight, threads, _ in self._claims.values()]

    def transition(self, key: Any, start: str, finish: str, *_: Any, **details: Any) -> None:
        if start == "processing" and finish in ("memory", "erred"):
            self._full_since.pop(details.get("worker", ""), None)
        if not (isinstance(key, str) and (job := key.rpartition("-")[2]) in self._ended):
            return
        if finish == "processing":
            # Dask keeps the negative of the priority, which is −1 − p for the place p.
            priority: Any = self._scheduler.tasks[key].priority
            self._clock = max(self._clock, priority[0] - 1)
        elif finish == "memory":
            spans = [s for s in details.get("startstops", ()) if s["action"] == "compute"]
            self._ended[job][key] = sum(span["stop"] - span["start"] for span in spans)

    def log_event(self, topic: str, msg: Any) -> None:
        """Dask logs that a worker is ready just before it hands it tasks.

        A worker with another Dask would die of the first, and so has to be stopped here.
        """
        ready = isinstance(msg, dict) and msg.get("action") == "worker-status-change"
        state = self._scheduler.workers.get(topic)
        if ready and state and state.status == Status.running and self._unlike(state):
            state.status = Status.paused

    def _review(self) -> None:
        workers, now = self._scheduler.workers, time()
        self._full_since = {
            address: self._full_since.get(address, now)
            for address, state in workers.items()
            if _occupied(state) >= state.nthreads
        }
        self._paused &= workers.keys()
        for address, state in list(workers.items()):
            useless = self._is_silent(state) or self._stuck_seconds(state) or self._unlike(state)
            if useless and state.status == Status.running:
                self._paused.add(address)
                self._scheduler.handle_worker_status_change("paused", state, NAME)
            elif not useless and address in self._paused:
                self._paused.remove(address)
                if state.status == Status.paused:
                    self._scheduler.handle_worker_status_change("running", state, NAME)
        if (self._paused or self.claims()) and not self._ticking:
            self._ticking = True
            self._scheduler.loop.call_later(_TICK_SECONDS, self._tick)

    def _tick(self) -> None:
        self._ticking = False
        if self._scheduler.status == Status.running:
            self._review()

    def _is_silent(self, state: Any) -> bool:
        return bool(time() - state.last_seen > self._silence)

    def _stuck_seconds(self, state: Any) -> float:
        """For how long every thread has been taken, with no task ending; 0 until that is late."""
        seconds = time() - self._full_since.get(state.address, math.inf)
        return seconds if seconds > self._lateness else 0.0

    def _unlike(self, state: Any) -> str | None:
        if state.versions.get("packages") == self._versions["packages"]:
            return None
        theirs, ours = dask_build(state.versions), dask_build(self._versions)
        return None if theirs == ours else f"{theirs}, and the scheduler has {ours}"

    def _describe(self, state: Any) -> tuple[Any, ...]:
        return (
            *(str(state.name), state.address, state.nthreads, len(state.processing)),
            *(max(state.executing.values(), default=0), time() - state.last_seen),
            *(state.metrics.get("cpu", 0) / 100, state.metrics.get("memory", 0)),
            *(self._stuck_seconds(state), self._unlike(state)),
        )

    def _late(self, job: str) -> dict[str, tuple[float, str]]:
        """For how long each late task has been held, and where. For ever, if it cannot end."""
        late = {}
        if self._scheduler.running:  # then these were kept to workers that have left
            late = {task.key: (math.inf, "") for task in self._scheduler.unrunnable}
        for address, state in self._scheduler.workers.items():
            held = math.inf if self._is_silent(state) else self._stuck_seconds(state)
            for task in state.processing:
                if (seconds := max(held, state.executing.get(task, 0))) > self._lateness:
                    late[task.key] = (seconds, address)
        return {k: found for k, found in late.items() if isinstance(k, str) and k.endswith(job)}


def _occupied(state: Any) -> int:
    """A task that was withdrawn keeps its thread, though the scheduler takes that for free."""
    counts = state.metrics.get("task_counts", {})
    return int(counts.get("executing", 0) + counts.get("cancelled", 0))
