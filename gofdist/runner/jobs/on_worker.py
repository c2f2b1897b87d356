"""What a worker does with a task, and what it hands back."""

import logging
import os
import pickle
import time
from typing import NamedTuple

from distributed import get_worker

from gofdist.core.numerics.allocator import keep_freed_memory
from gofdist.runner.clusters.hurry import hurried
from gofdist.runner.jobs.tasks import Runnable
from gofdist.runner.jobs.turns import Task, use_one_thread
from gofdist.store.objects import OutageError
from gofdist.store.outages import patience

_RETRY_SECONDS = 1.0
"""A task tries a request again for only so long: its worker could be serving another job."""

_WARM: set[str] = set()


class Outcome(NamedTuple):
    rest: Task | None = None
    pace: float | None = None
    outage: str | None = None


def take_turn(task: Runnable, seconds: float, if_hurried: float, feeder_pid: int) -> float | bytes:
    """The task's pace if it is complete, with 0 for unknown; else its pickled outcome.

    Dask tells the feeder the type of a result for nothing, so it need fetch few of them.
    """
    if os.getpid() != feeder_pid:  # else this is a thread of the user's own program
        keep_freed_memory()
        use_one_thread()
    began = time.perf_counter()
    try:
        with patience(_RETRY_SECONDS):
            rest = task.run(min(seconds, if_hurried) if hurried() else seconds)
    except OutageError as error:
        logging.getLogger("distributed.worker").warning("%s", error)  # for `gofdist workers`
        return pickle.dumps(Outcome(outage=f"on {get_worker().address}, {error}"))
    modelled = task.seconds - (rest.seconds if rest else 0)
    pace: float | None = (time.perf_counter() - began) / max(modelled, 1e-9)
    if not isinstance(task, Task):
        pace = None
    elif task.writer.identity not in _WARM:  # a first turn may have imported and compiled
        _WARM.add(task.writer.identity)
        pace = rest.pace if rest else None
    return (pace or 0.0) if rest is None else pickle.dumps(Outcome(rest, pace))


def outcome_of(result: float | bytes) -> Outcome:
    return Outcome(pace=result or None) if isinstance(result, float) else pickle.loads(result)
