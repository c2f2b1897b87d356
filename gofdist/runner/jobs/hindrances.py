"""What holds a job up: a store, a scheduler or workers that do not answer."""

import math
import time
import warnings
from typing import Any

from gofdist.errors import GofdistWarning, JobError
from gofdist.runner.clusters.survey import Worker, not_answering, placement
from gofdist.runner.jobs.tracker import KEPT, QUIET_SECONDS
from gofdist.store import outages
from gofdist.text import spell_seconds

_PROBE_SECONDS = 3.0


class Hindrances:
    def __init__(self) -> None:
        self._workers: list[Worker] = []
        self._named: set[str] = set()
        self._store_out_since: float | None = None
        self._scheduler_out_since: float | None = None
        self._probed = -math.inf

    @property
    def store_is_out(self) -> bool:
        return self._store_out_since is not None

    @property
    def scheduler_answers(self) -> bool:
        return self._scheduler_out_since is None

    def note_outage(self, cause: str) -> None:
        self._store_out_since = self._store_out_since or time.monotonic()
        self._probed = time.monotonic()
        _give_up_in_time(self._store_out_since, "the store", f": {cause.rstrip('.')}")

    def note_progress(self) -> None:
        self._store_out_since = None

    def may_try_store(self) -> bool:
        return time.monotonic() - self._probed > _PROBE_SECONDS

    def note_workers(self, workers: list[Worker] | None) -> None:
        """None if the scheduler did not say."""
        if workers is None:
            self._scheduler_out_since = self._scheduler_out_since or time.monotonic()
            _give_up_in_time(self._scheduler_out_since, "the scheduler")
            return
        self._workers, self._scheduler_out_since = workers, None
        silent = [worker for worker in workers if worker.silent]
        if new := [worker for worker in silent if worker.address not in self._named]:
            message = f"{not_answering(new)}." + " The others take over." * (silent != workers)
            warnings.warn(message, GofdistWarning, stacklevel=1)
        self._named = {worker.address for worker in silent}

    def placement(self) -> dict[str, Any]:
        return placement(self._workers)

    def explain(self, quiet_seconds: float) -> str | None:
        if self._store_out_since is not None:
            return f"the store has not answered for {_since(self._store_out_since)}"
        if not self.scheduler_answers:
            return "the scheduler is not answering"
        if silent := [worker for worker in self._workers if worker.silent]:
            return not_answering(silent)
        if quiet_seconds < QUIET_SECONDS:
            return None
        if not self._workers:
            return "the cluster has no workers"
        slowest = max(self._workers, key=lambda worker: worker.longest_task_seconds)
        if slowest.longest_task_seconds > QUIET_SECONDS / 2:
            seconds = spell_seconds(slowest.longest_task_seconds)
            return f"one task has been running for {seconds} on the worker {slowest}"
        return "the workers are busy with other work"


def _give_up_in_time(since: float, who: str, cause: str = "") -> None:
    if time.monotonic() - since > outages.OUTAGE_SECONDS:
        raise JobError(f"{who} has not answered for {_since(since)}{cause}. {KEPT}")


def _since(moment: float) -> str:
    return spell_seconds(time.monotonic() - moment)
