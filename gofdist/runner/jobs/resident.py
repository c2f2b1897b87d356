"""The part of a submitted job that lives in the scheduler, and so outlasts its submitter."""

import pickle
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from distributed import Client, Scheduler
from distributed.security import Security

from gofdist.runner.installation import guarded_call
from gofdist.runner.jobs.feeder import feed
from gofdist.runner.jobs.status import Status, job_status
from gofdist.runner.jobs.tasks import divide
from gofdist.runner.jobs.tracker import Tracker
from gofdist.store import Ledger, Store, Writer
from gofdist.store.jobs import JobRecord, report_job

_REMEMBERED = 200


@dataclass(frozen=True)
class Order:
    """All that the scheduler needs: it may have no sight of the store."""

    address: str
    store: Store
    ledger: Ledger
    replications: int
    seconds: float
    task_seconds: float
    cancelled: set[str]


@dataclass(frozen=True)
class _Resident:
    name: str
    replications: int
    writer: Writer
    tracker: Tracker


_RESIDENTS: list[_Resident] = []


def start(scheduler_id: str, order: Order) -> tuple[JobRecord, bool]:
    """The job that will do the work, and whether it is new. The event loop runs one at a time."""
    scheduler = next(s for s in Scheduler._instances if s.id == scheduler_id)
    writer = order.store.writer()
    for other in _RESIDENTS:
        record = other.tracker.record()
        same_store = (other.writer.location, other.writer.identity) == (
            writer.location,
            writer.identity,
        )
        if same_store and record.state == "running" and not other.tracker.stop.is_set():
            if other.writer.revision >= writer.revision and record.id not in order.cancelled:
                return record, False
            other.tracker.stop.set()  # the new job includes what this one has left
    tracker = Tracker(order.replications, order.seconds, scheduler=order.address)
    ended = [job for job in _RESIDENTS if job.tracker.record().state != "running"]
    for job in ended[:-_REMEMBERED]:
        _RESIDENTS.remove(job)
    _RESIDENTS.append(_Resident(order.store.design.spec.name, order.ledger.wanted, writer, tracker))
    arguments = (scheduler.address, _as_client(scheduler.security), order, tracker)
    threading.Thread(target=_carry_out, args=arguments, name="gofdist-job", daemon=True).start()
    return tracker.record(), True


def listing() -> list[Status]:
    return [
        job_status(job.name, job.writer.location, job.replications, job.tracker.record())
        for job in _RESIDENTS
    ]


def _as_client(security: Security) -> Security:
    """A scheduler need not have been given a client's certificate, so it shows its own."""
    own = security.get_tls_config_for_role("scheduler")
    return Security(
        require_encryption=security.require_encryption,
        tls_ca_file=own["ca_file"],
        tls_ciphers=own["ciphers"],
        tls_client_cert=own["cert"],
        tls_client_key=own["key"],
    )


def _carry_out(address: str, security: Security, order: Order, tracker: Tracker) -> None:
    writer, clients = order.store.writer(), list[Client]()

    def report(record: JobRecord) -> bool:
        with suppress(Exception):
            return report_job(writer, record)
        return _report_through_worker(clients[0], writer, record)

    tasks = divide(order.store, order.ledger.missing(), order.task_seconds)
    try:
        # An error goes into the record, which `status` and `jobs` show.
        with suppress(Exception), tracker.reporting(report):
            clients.append(Client(address, security=security, set_as_default=False))
            feed(clients[0], tasks, tracker, may_grow=True)
    finally:
        for client in clients:
            client.close()


def _report_through_worker(client: Client, writer: Writer, record: JobRecord) -> bool:
    """For a scheduler that cannot see the store. The worker at fault may be among those tried."""
    call = pickle.dumps((report_job, writer, record))
    for worker in list(client.nthreads())[:8]:
        replies: dict[str, Any] = client.run(
            guarded_call(), call, workers=[worker], on_error="ignore"
        )
        if worker in replies:
            return bool(replies[worker])
    return False
