"""What a scheduler knows of its workers and its jobs. No question here waits for ever."""

import asyncio
import pickle
from collections.abc import Callable, Collection
from functools import cache
from typing import Any, NamedTuple

import cloudpickle
from distributed import Client, Scheduler

from gofdist.runner.clusters import board
from gofdist.runner.clusters.open_files import files_for, raise_file_limit
from gofdist.text import abridged

SILENT_SECONDS = 15.0
"""Three heartbeats, on the largest cluster."""
LATE_SECONDS = 30.0
"""Twice what a task should take at most."""
ANSWER_SECONDS = 15.0
QUERY_PRIORITY = 1_000_000
"""The most that a query has. Simulation has less than zero."""


class Worker(NamedTuple):
    name: str
    address: str
    threads: int
    tasks: int
    """Running or waiting."""
    longest_task_seconds: float
    silent_seconds: float
    cpu: float
    """In cores."""
    memory_bytes: int
    stuck_seconds: float
    """For how long it has been full and finished nothing; 0 until that is late."""
    unlike: str | None
    """How its Dask or Python differs from the scheduler's."""

    @property
    def silent(self) -> bool:
        return self.silent_seconds > SILENT_SECONDS

    @property
    def answers(self) -> bool:
        return not (self.silent or self.unlike)

    @property
    def mismatch(self) -> str:
        return f"the worker {self} has {self.unlike}. Install the same there, and restart it."

    def __str__(self) -> str:
        return spell_worker(self.name, self.address)


def spell_worker(name: str, address: str) -> str:
    return address if name == address else f"{name} at {address}"


def not_answering(workers: list[Worker]) -> str:
    noun = "workers" if len(workers) > 1 else "worker"
    return f"no answer from the {noun} {abridged(workers, 3)}"


def placement(workers: list[Worker], unfit: Collection[str]) -> list[str] | None:
    """The addresses to which tasks must be kept, if any that is `unfit` for them is present."""
    fit = [worker.address for worker in workers if worker.address not in unfit]
    return fit if 0 < len(fit) < len(workers) else None


class Claim(NamedTuple):
    """What a job tells the other jobs, and the keeper of a batch cluster."""

    weight: float
    threads: int
    """How many it could keep busy."""


class Survey(NamedTuple):
    workers: list[Worker]
    late: dict[str, tuple[float, str]]
    """For each of the job's late tasks, the seconds for which it has been held, and where."""
    ended: dict[str, float]
    """The seconds of each of its tasks that has ended since it last asked."""
    others: list[Claim]
    clock: float
    """The furthest place in the queue that has reached a worker."""


def survey(client: Client, job: str | None = None, claim: Claim | None = None) -> Survey:
    """A `job` with no `claim` has ended. Raises TimeoutError if the scheduler does not answer."""
    question, name = (SILENT_SECONDS, LATE_SECONDS, job, claim and tuple(claim)), board.NAME

    # Being nested, it travels as code.
    def look(code: bytes | None, dask_scheduler: Any) -> Any:
        if name not in dask_scheduler.plugins and code:
            dask_scheduler.add_plugin(pickle.loads(code)(dask_scheduler))
        found = dask_scheduler.plugins.get(name)
        return found and found.look(*question)

    answer = within(client, lambda: client.run_on_scheduler(look, None))
    answer = answer or within(client, lambda: client.run_on_scheduler(look, _board_as_code()))
    workers, late, ended, others, clock = answer
    return Survey([Worker(*w) for w in workers], late, ended, [Claim(*c) for c in others], clock)


@cache
def _board_as_code() -> bytes:
    cloudpickle.register_pickle_by_value(board)
    return bytes(cloudpickle.dumps(board.Board))


def threads_claimed(scheduler: Scheduler) -> int:
    found: Any = scheduler.plugins.get(board.NAME)
    return sum(threads for _, threads in found.claims()) if found else 0


def within(client: Client, call: Callable[[], Any], seconds: float | None = None) -> Any:
    """A call of the client's, with a time limit. On its event loop, such a call can be awaited."""
    return client.sync(call, callback_timeout=seconds or ANSWER_SECONDS)


def ask_each(
    client: Client, workers: list[Worker], question: Callable[[str], Any]
) -> dict[Worker, Any]:
    """`question(address)` is a call of the client's. A worker that does not answer is left out."""
    raise_file_limit(files_for(len(workers)))  # each question has a connection of its own

    async def ask() -> dict[Worker, Any]:
        asked = {w: asyncio.ensure_future(question(w.address)) for w in workers if w.answers}
        if asked:
            await asyncio.wait(asked.values(), timeout=ANSWER_SECONDS)
        return {
            w: reply.exception() or reply.result()
            for w, reply in asked.items()
            if not reply.cancel()
        }

    return dict(client.sync(ask))
