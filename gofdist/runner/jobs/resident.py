"""The part of a submitted job that lives in the scheduler, and so outlasts its submitter."""

import pickle
import random
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from distributed import Client, Scheduler
from distributed.security import Security

from gofdist.errors import JobError
from gofdist.runner.clusters.connection import run_on_each
from gofdist.runner.clusters.survey import Worker, survey
from gofdist.runner.jobs.docket import Docket, Entry
from gofdist.runner.jobs.feeder import Feeder, LostError
from gofdist.runner.jobs.rounds import Rounds
from gofdist.runner.jobs.status import Status, job_status
from gofdist.runner.jobs.tasks import work_seconds
from gofdist.runner.jobs.terms import Terms
from gofdist.runner.jobs.tracker import KEPT, CancelledError, Tracker
from gofdist.store import Ledger, Store, Writer
from gofdist.store.jobs import JobRecord, cancel_requests, report_job
from gofdist.store.outages import OUTAGE_SECONDS, patience

_REMEMBERED = 200
_ASSUMED_WORKERS = 4
WORKERS_TRIED = 8
"""In turn, for what a scheduler that cannot see the store needs of it."""


@dataclass(frozen=True)
class Order:
    """All that the scheduler needs: it may have no sight of the store."""

    store: Store
    rounds: Rounds
    terms: Terms
    wanted: int
    """The replications of the whole study."""
    replications: int
    seconds: float
    cancelled: set[str]
    address: str = ""
    unfit: Mapping[str, str] = field(default_factory=dict)
    pace: float = 1.0


@dataclass(frozen=True)
class _Resident:
    name: str
    replications: int
    writer: Writer
    tracker: Tracker


@dataclass
class _House:
    """The jobs of this process."""

    residents: list[_Resident] = field(default_factory=list)
    door: threading.Lock = field(default_factory=threading.Lock)
    docket: Docket | None = None


_HOUSE = _House()


def order_for(store: Store, terms: Terms) -> Order:
    """For all that the store lacks."""
    ledger = store.ledger()
    missing = list(ledger.missing())
    return Order(
        store=store,
        rounds=Rounds(store, missing, _ASSUMED_WORKERS, terms.task_seconds),
        terms=terms,
        wanted=ledger.wanted,
        replications=sum(work.replications for work in missing),
        seconds=work_seconds(store, missing),
        cancelled=cancel_requests(store.objects),
    )


@contextmanager
def keeping(docket: Docket | None) -> Iterator[None]:
    """Each job that starts within the block is on the docket until it ends."""
    _HOUSE.docket = docket
    try:
        yield
    finally:
        _HOUSE.docket = None


def start(scheduler_id: str, order: Order, job: str | None = None) -> tuple[JobRecord, bool]:
    """The job that will do the work, and whether it is new. A resumed `job` keeps its id."""
    scheduler = next(s for s in Scheduler._instances if s.id == scheduler_id)
    writer, residents = order.store.writer(), _HOUSE.residents
    with _HOUSE.door:
        if other := _running_in(writer):
            record = other.tracker.record()
            if other.writer.revision >= writer.revision and record.id not in order.cancelled:
                if job is None:
                    other.tracker.terms = order.terms
                    _enter(record.id, order)
                return record, False
            other.tracker.stop.set()  # the new job includes what this one has left
        tracker = Tracker(
            order.replications, order.seconds, scheduler=order.address, terms=order.terms, job=job
        )
        ended = [old for old in residents if old.tracker.record().state != "running"]
        for old in ended[:-_REMEMBERED]:
            residents.remove(old)
        residents.append(_Resident(order.store.design.spec.name, order.wanted, writer, tracker))
        _enter(tracker.record().id, order)
    arguments = (scheduler, order, tracker, _HOUSE.docket)
    threading.Thread(target=_carry_out, args=arguments, name="gofdist-job", daemon=True).start()
    return tracker.record(), True


def _running_in(store: Writer) -> _Resident | None:
    for job in _HOUSE.residents:
        same = (job.writer.location, job.writer.identity) == (store.location, store.identity)
        if same and job.tracker.record().state == "running" and not job.tracker.stop.is_set():
            return job
    return None


def _enter(job: str, order: Order) -> None:
    if _HOUSE.docket:
        store = order.store
        entry = Entry(job, store.location, store.identity, store.design.plugins, order.terms)
        _HOUSE.docket.keep(entry)


def listing() -> list[Status]:
    return [
        job_status(job.name, job.writer.location, job.replications, job.tracker.record())
        for job in _HOUSE.residents
    ]


def client_of(scheduler: Scheduler) -> Client:
    """A scheduler need not have been given a client's certificate, so it shows its own."""
    own = scheduler.security.get_tls_config_for_role("scheduler")
    security = Security(
        require_encryption=scheduler.security.require_encryption,
        tls_ca_file=own["ca_file"],
        tls_ciphers=own["ciphers"],
        tls_client_cert=own["cert"],
        tls_client_key=own["key"],
    )
    return Client(scheduler.address, security=security, set_as_default=False)


def _carry_out(scheduler: Scheduler, order: Order, tracker: Tracker, docket: Docket | None) -> None:
    reporter = _Reporter(order.store.writer())

    def will_be_resumed() -> bool:
        return docket is not None and (docket.closed or scheduler.status.name != "running")

    def report(record: JobRecord) -> bool:
        # In the store such a job has only stalled, and so can be cancelled meanwhile.
        return will_be_resumed() or reporter.report(record)

    try:
        # An error goes into the record, which `status` and `jobs` show.
        with suppress(Exception), tracker.reporting(report, submitted=True):
            try:
                _feed_anew_if_lost(scheduler, order, tracker, reporter)
            finally:
                if docket and not will_be_resumed():
                    docket.drop(tracker.record().id)
    finally:
        if reporter.client is not None:
            reporter.client.close()


def _feed_anew_if_lost(
    scheduler: Scheduler, order: Order, tracker: Tracker, reporter: "_Reporter"
) -> None:
    """Dask drops a client's tasks if its link breaks, or if anyone restarts the workers."""
    reporter.client, done = client_of(scheduler), None
    while True:
        try:
            return _feed(reporter.client, order, tracker)
        except LostError:
            before, done = done, tracker.progress().replications
            if scheduler.status.name != "running" or done == before:
                raise
        reporter.client.close()
        reporter.client = client_of(scheduler)
        missing = list(_read_ledger(order.store, reporter.client, tracker).missing())
        order = replace(order, rounds=replace(order.rounds, missing=missing))
        tracker.expect(sum(w.replications for w in missing), work_seconds(order.store, missing))


def _feed(client: Client, order: Order, tracker: Tracker) -> None:
    read_ledger = partial(_read_ledger, order.store, client, tracker)
    with Feeder(client, tracker, may_grow=True, unfit=order.unfit, pace=order.pace) as feeder:
        for backlog in order.rounds(tracker.expect, read_ledger):
            feeder.feed(backlog)


def _some_workers(client: Client) -> list[Worker]:
    """At random, as the first in the list may all be on one bad machine."""
    workers = [worker for worker in survey(client).workers if worker.answers]
    return random.sample(workers, min(len(workers), WORKERS_TRIED))


def _read_ledger(store: Store, client: Client, tracker: Tracker) -> Ledger:
    """Through a worker, if the scheduler cannot see the store."""
    call, deadline = pickle.dumps((_ledger_if_seen, store)), time.monotonic() + OUTAGE_SECONDS
    while not (ledger := _ledger_if_seen(store)):
        for worker in (workers := _some_workers(client)):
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
        for worker in _some_workers(client):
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
