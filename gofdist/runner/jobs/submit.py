"""Handing a job to a scheduler."""

from dataclasses import dataclass

from gofdist.runner.clusters.connection import (
    Connection,
    address_of,
    check_workers_can_write,
    on_scheduler,
    threads_of,
)
from gofdist.runner.jobs import resident
from gofdist.runner.jobs.history import remember
from gofdist.runner.jobs.rounds import Rounds
from gofdist.runner.jobs.run import Job
from gofdist.runner.jobs.status import Status
from gofdist.runner.jobs.tasks import work_seconds
from gofdist.store import Store
from gofdist.store.jobs import JobRecord, announce_job, cancel_requests

_ASSUMED_WORKERS = 4


@dataclass(frozen=True)
class Submission:
    store: Store
    record: JobRecord | None
    """None if there was nothing to compute."""
    new: bool = False
    workers: int = 0


def submit_job(job: Job, connection: Connection, task_seconds: float | None = None) -> Submission:
    job.estimate.check_disk(job.store.location)
    with connection.client() as client:
        on_scheduler(client, int)  # refuses a scheduler with another gofdist
        check_workers_can_write(client, job.store.location)
        store = Store.prepare(job.store.location, job.wanted)
        remember(store.location)
        ledger = store.ledger()
        missing = list(ledger.missing())
        if not missing:
            return Submission(store, None)
        seconds, workers = work_seconds(store, missing), threads_of(client)
        order = resident.Order(
            address=address_of(client),
            store=store,
            rounds=Rounds(store, missing, max(workers, _ASSUMED_WORKERS), task_seconds),
            wanted=ledger.wanted,
            replications=sum(work.replications for work in missing),
            seconds=seconds,
            cancelled=cancel_requests(store.objects),
        )
        record, new = on_scheduler(client, resident.start, client.scheduler_info()["id"], order)
    announce_job(store.objects, record)
    return Submission(store, record, new, workers)


def scheduler_jobs(connection: Connection) -> list[Status]:
    """Each job submitted to a scheduler since it started."""
    with connection.client() as client:
        return list(on_scheduler(client, resident.listing))
