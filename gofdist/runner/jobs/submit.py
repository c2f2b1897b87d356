"""Handing a job to a scheduler."""

from dataclasses import dataclass, replace

from gofdist.runner.clusters.connection import (
    Connection,
    address_of,
    check_workers_can_write,
    on_scheduler,
    threads_of,
)
from gofdist.runner.jobs import resident
from gofdist.runner.jobs.history import remember
from gofdist.runner.jobs.run import Job
from gofdist.runner.jobs.status import Status
from gofdist.runner.jobs.terms import Terms
from gofdist.store import Store
from gofdist.store.jobs import JobRecord, announce_job


@dataclass(frozen=True)
class Submission:
    store: Store
    record: JobRecord | None
    """None if there was nothing to compute."""
    new: bool = False
    workers: int = 0


def submit_job(job: Job, connection: Connection, terms: Terms) -> Submission:
    job.estimate.check_disk(job.store.location)
    with connection.client() as client:
        on_scheduler(client, int)  # refuses a scheduler with another gofdist
        unfit = check_workers_can_write(client, job.store.location)
        store = Store.prepare(job.store.location, job.wanted, job.store.block)
        remember(store.location)
        order = resident.order_for(store, terms)
        if not order.replications:
            return Submission(store, None)
        order = replace(order, address=address_of(client), unfit=unfit, pace=job.pace)
        workers = threads_of(client)
        record, new = on_scheduler(client, resident.start, client.scheduler_info()["id"], order)
    announce_job(store.objects, record)
    return Submission(store, record, new, workers)


def scheduler_jobs(connection: Connection) -> list[Status]:
    """Each job submitted to a scheduler since it started."""
    with connection.client() as client:
        return list(on_scheduler(client, resident.listing))
