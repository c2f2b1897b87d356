"""What a scheduler knows of its workers and its jobs. No question here waits for ever."""

import asyncio
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from distributed import Client, Scheduler

from gofdist.text import abridged

SILENT_SECONDS = 15.0
"""Three heartbeats, on the largest cluster."""
ANSWER_SECONDS = 15.0
QUERY_PRIORITY = 1_000_000
"""The most that a query has. Simulation has less than zero."""
_JOBS = "gofdist-jobs"
_FORGOTTEN_SECONDS = 60.0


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

    @property
    def silent(self) -> bool:
        return self.silent_seconds > SILENT_SECONDS

    def __str__(self) -> str:
        return spell_worker(self.name, self.address)


def spell_worker(name: str, address: str) -> str:
    return address if name == address else f"{name} at {address}"


def not_answering(workers: list[Worker]) -> str:
    return f"no answer from the worker{'s' * (len(workers) > 1)} {abridged(workers, 3)}"


def placement(workers: list[Worker], *, strict: bool = False) -> dict[str, Any]:
    """Dask's keywords that keep tasks from silent workers.

    Unless it is `strict`, a silent worker that looks idle is still handed some to relieve others.
    """
    answering = [worker.address for worker in workers if not worker.silent]
    if not 0 < len(answering) < len(workers):
        return {}
    return {"workers": answering, "allow_other_workers": not strict}


class Claim(NamedTuple):
    """What a job tells the other jobs, and the keeper of a batch cluster."""

    job: str
    place: float
    threads: int
    """How many it could keep busy."""


class Survey(NamedTuple):
    workers: list[Worker]
    stranded: list[Any]
    """The keys of the tasks that silent workers hold."""
    places: list[float]
    """Those that the other jobs have reached."""


def survey(client: Client, claim: Claim | None = None) -> Survey:
    """Raises TimeoutError if the scheduler does not answer."""
    own, jobs_key = claim and tuple(claim), _JOBS
    silence, forgotten = SILENT_SECONDS, _FORGOTTEN_SECONDS

    # Being nested, it travels as code, and so runs on a scheduler that has no gofdist.
    def look(dask_scheduler: Any) -> Any:
        from distributed.metrics import time

        now, workers, stranded = time(), [], list[Any]()
        for state in dask_scheduler.workers.values():
            times = (max(state.executing.values(), default=0), now - state.last_seen)
            used = (state.metrics.get("cpu", 0) / 100, state.metrics.get("memory", 0))
            counts = (state.nthreads, len(state.processing))
            workers.append((str(state.name), state.address, *counts, *times, *used))
            if now - state.last_seen > silence:
                stranded += [task.key for task in state.processing]
        jobs = dask_scheduler.task_metadata.setdefault(jobs_key, {})
        for job, (_, _, said) in list(jobs.items()):
            if now - said > forgotten or (own and job == own[0]):
                del jobs[job]
        places = [place for place, _, _ in jobs.values()]
        if own and own[2]:
            jobs[own[0]] = (*own[1:], now)
        return workers, stranded, places

    workers, stranded, places = within(client, lambda: client.run_on_scheduler(look))
    return Survey([Worker(*fields) for fields in workers], list(stranded), list(places))


def threads_claimed(scheduler: Scheduler) -> int:
    claims = scheduler.task_metadata.get(_JOBS, {}).values()
    return sum(threads for _, threads, said in claims if time.time() - said < _FORGOTTEN_SECONDS)


def within(client: Client, call: Callable[[], Any], seconds: float | None = None) -> Any:
    """A call of the client's, with a time limit. On its event loop, such a call can be awaited."""
    return client.sync(call, callback_timeout=seconds or ANSWER_SECONDS)


def ask_each(
    client: Client, workers: list[Worker], question: Callable[[str], Any]
) -> dict[Worker, Any]:
    """`question(address)` is a call of the client's. A worker that does not answer is left out."""

    async def ask() -> dict[Worker, Any]:
        asked = {w: asyncio.ensure_future(question(w.address)) for w in workers if not w.silent}
        if asked:
            await asyncio.wait(asked.values(), timeout=ANSWER_SECONDS)
        return {
            w: reply.exception() or reply.result()
            for w, reply in asked.items()
            if not reply.cancel()
        }

    return dict(client.sync(ask))
