"""What a worker does with a task, and what it hands back."""

import logging
import os
import pickle
from typing import NamedTuple

from distributed import get_worker

from gofdist.allocator import keep_freed_memory
from gofdist.runner.clusters.hurry import hurried
from gofdist.runner.jobs.tasks import Runnable
from gofdist.runner.jobs.tracker import this_machine
from gofdist.runner.jobs.turns import Task, use_one_thread
from gofdist.store.objects import OutageError
from gofdist.store.outages import patience

_RETRY_SECONDS = 1.0
"""A task tries a request again for only so long: its worker could be serving another job."""

_WARM: set[str] = set()


class Unfinished(NamedTuple):
    rest: Task | None = None
    outage: str | None = None


def this_process() -> str:
    """An id alone would not do: in containers, the scheduler and every worker may be process 1."""
    return f"{this_machine()} {os.getpid()}"


def take_turn(task: Runnable, seconds: float, if_hurried: float, feeder: str) -> bool | str | bytes:
    """The type of the result says how it went, so that few need be fetched.

    A bool: it is complete. A str: the same, but its time tells nothing of the job's pace. Bytes: a
    pickled `Unfinished`.
    """
    if this_process() != feeder:  # else this is a thread of the user's own program
        keep_freed_memory()
        use_one_thread()
    try:
        with patience(_RETRY_SECONDS):
            rest = task.run(min(seconds, if_hurried) if hurried() else seconds)
    except OutageError as error:
        logging.getLogger("distributed.worker").warning("%s", error)  # for `gofdist workers`
        return pickle.dumps(Unfinished(outage=f"on {get_worker().address}, {error}"))
    timed = isinstance(task, Task) and task.writer.identity in _WARM
    _WARM.add(task.writer.identity)  # a first turn may have imported and compiled
    if rest is not None:
        return pickle.dumps(Unfinished(rest))
    return timed or "untimed"
