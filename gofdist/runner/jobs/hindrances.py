"""What holds a job up: a store or a scheduler that does not answer."""

import math
import time

from gofdist.errors import JobError
from gofdist.runner.jobs.tracker import KEPT
from gofdist.store import outages
from gofdist.text import spell_seconds

_PROBE_SECONDS = 3.0


class Hindrances:
    def __init__(self) -> None:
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

    def note_scheduler(self, *, answered: bool) -> None:
        if answered:
            self._scheduler_out_since = None
        else:
            self._scheduler_out_since = self._scheduler_out_since or time.monotonic()
            _give_up_in_time(self._scheduler_out_since, "the scheduler")

    def explain(self) -> str | None:
        if self._store_out_since is not None:
            return f"the store has not answered for {_since(self._store_out_since)}"
        return None if self.scheduler_answers else "the scheduler is not answering"


def _give_up_in_time(since: float, who: str, cause: str = "") -> None:
    if time.monotonic() - since > outages.OUTAGE_SECONDS:
        raise JobError(f"{who} has not answered for {_since(since)}{cause}. {KEPT}")


def _since(moment: float) -> str:
    return spell_seconds(time.monotonic() - moment)
