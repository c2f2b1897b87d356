"""The part of a submitted job that lives in the scheduler, and so outlasts its submitter."""

import pickle
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from distributed import Client, Scheduler
from distributed.security import Security

from gofdist.errors import JobError
from gofdist.runner.clusters.connection import run_on_each
from gofdist.runner.clusters.survey import survey
from gofdist.runner.jobs.feeder import feed
from gofdist.runner.jobs.rounds import Rounds
from gofdist.runner.jobs.status import Status, job_status
from gofdist.runner.jobs.tracker import KEPT, CancelledError, Tracker
from gofdist.store import Ledger, Store, Writer
from gofdist.store.jobs import JobRecord, report_job
from gofdist.store.outages import OUTAGE_SECONDS, patience

_REMEMBERED = 200


@dataclass(frozen=True)
class Order:
    """All that the scheduler needs: it may have no sight of the store."""

    address: str
    store: Store
    rounds: Rounds
    wanted: int
    """The replications of the whole study."""
    replications: int
    seconds: float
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
    _RESIDENTS.append(_Resident(order.store.design.spec.name, order.wanted, writer, tracker))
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
    reporter = _Reporter(order.store.writer())
    try:
        # An error goes into the record, which `status` and `jobs` show.
        with suppress(Exception), tracker.reporting(reporter.report, submitted=True):
            reporter.client = Client(address, security=security, set_as_default=False)
            read_ledger = partial(_read_ledger, order.store, reporter.client, tracker)
            for tasks in order.rounds(tracker.expect, read_ledger):
                feed(reporter.client, tasks, tracker, may_grow=True)
    finally:
        if reporter.client is not None:
            reporter.client.close()


def _read_ledger(store: Store, client: Client, tracker: Tracker) -> Ledger:
    """Through a worker, if the scheduler cannot see the store."""
    call, deadline = pickle.dumps((_ledger_if_seen, store)), time.monotonic() + OUTAGE_SECONDS
    while not (ledger := _ledger_if_seen(store)):
        workers = [worker for worker in survey(client).workers if not worker.silent]
        for worker in workers[:8]:
            for reply in run_on_each(client, [worker], call).values():
                if isinstance(reply, Ledger):
                    return reply
        if not workers:  # a job waits for its first worker as long as it takes
            deadline = time.monotonic() + OUTAGE_SECONDS
        if time.monotonic() > deadline:
            raise JobError(f"no worker could read {store.location}. {KEPT}")
        if tracker.stop.wait(1):
            raise CancelledError
    return ledger


def _ledger_if_seen(store: Store) -> Ledger | None:
    with suppress(Exception), patience(0):
        store.writer().check_identity()
        return store.ledger()
    return None


class _Reporter:
    """Reports through a worker, if the scheduler cannot see the store."""

    def __init__(self, writer: Writer) -> None:
        self._writer, self._sees_store = writer, False
        self.client: Client | None = None

    def report(self, record: JobRecord) -> bool:
        """Raises an error if it is worth trying again."""
        if self._sees_store:
            return bool(_report_unless_gone(self._writer, record))
        with suppress(Exception):
            stop = report_job(self._writer, record)
            self._sees_store = True
            return stop
        return self._through_worker(record)

    def _through_worker(self, record: JobRecord) -> bool:
        """The worker at fault may be among those tried."""
        client, replies = self.client, list[Any]()
        assert client is not None
        call = pickle.dumps((_report_unless_gone, self._writer, record))
        for worker in [worker for worker in survey(client).workers if not worker.silent][:8]:
            replies += run_on_each(client, [worker], call).values()
            if replies and isinstance(replies[-1], bool):
                return replies[-1]
        if replies and all(reply is None for reply in replies):
            return False
        raise JobError("no worker could report.")


def _report_unless_gone(writer: Writer, record: JobRecord) -> bool | None:
    with suppress(JobError), patience(0):
        return report_job(writer, record)
    return None
