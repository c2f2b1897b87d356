"""What an operator sees of a cluster's workers: their coming and going, and their logs."""

import time
import warnings
from collections.abc import Callable
from typing import Any

from distributed import Scheduler, SchedulerPlugin

from gofdist.errors import GofdistWarning, unknown
from gofdist.runner.clusters.connection import Connection, workers_of
from gofdist.runner.clusters.open_files import PLENTY, most_workers, raise_file_limit
from gofdist.runner.clusters.survey import Worker, ask_each, not_answering, spell_worker
from gofdist.store.objects import without_secrets


class Doorkeeper(SchedulerPlugin):
    """Says a line for each worker that joins or leaves."""

    name = "gofdist-doorkeeper"

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._present: dict[str, str] = {}
        self._files = raise_file_limit(PLENTY)

    async def attach(self, scheduler: Scheduler) -> None:
        scheduler.add_plugin(self)
        for address in scheduler.workers:
            self.add_worker(scheduler, address)

    def add_worker(self, scheduler: Scheduler, worker: str) -> None:
        self._present[worker] = spell_worker(str(scheduler.workers[worker].name), worker)
        self._note(self._present[worker], "joined")
        if len(self._present) == most_workers(self._files) + 1:
            self._say(
                f"Warning: this process is limited to {self._files:,} open files, too few for so "
                "many workers. Have the hard limit raised (`ulimit -Hn`), and restart it."
            )

    def remove_worker(self, scheduler: Scheduler, worker: str, **_: Any) -> None:
        self._note(self._present.pop(worker, worker), "left")

    def _note(self, worker: str, event: str) -> None:
        now = time.strftime("%Y-%m-%d %H:%M:%S")
        self._say(f"{now}  Worker {worker} {event}; {len(self._present):,} in all.")


def list_workers(connection: Connection, names: tuple[str, ...] = ()) -> list[Worker]:
    with connection.client() as client:
        return _chosen(workers_of(client), names)


def worker_logs(
    connection: Connection, names: tuple[str, ...], entries: int
) -> dict[Worker, list[str]]:
    """The last entries of each worker that answers, oldest first."""
    with connection.client() as client:
        workers = _chosen(workers_of(client), names)

        async def fetch(address: str) -> list[str]:
            log = (await client.get_worker_logs(workers=[address]))[address]
            return [without_secrets(entry) for entry in sorted(text for _, text in log)[-entries:]]

        replies = ask_each(client, workers, fetch)
    logs = {worker: log for worker, log in replies.items() if isinstance(log, list)}
    if silent := [worker for worker in workers if worker not in logs]:
        warnings.warn(f"{not_answering(silent)}.", GofdistWarning, stacklevel=2)
    return logs


def _chosen(workers: list[Worker], names: tuple[str, ...]) -> list[Worker]:
    known = {label for worker in workers for label in (worker.name, worker.address)}
    for name in set(names) - known:
        raise unknown("worker", name, [worker.name for worker in workers])
    chosen = [w for w in workers if not names or w.name in names or w.address in names]
    return sorted(chosen, key=lambda worker: (len(worker.name), worker.name))
