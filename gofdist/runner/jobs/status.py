"""How a study stands, from its store alone: a store never tells gofdist where to connect."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import psutil

from gofdist.runner.jobs.tracker import QUIET_SECONDS, SLOWEST_BEAT_SECONDS, Progress, this_machine
from gofdist.store import Store, outages
from gofdist.store.jobs import JobRecord, cancel_requests, read_jobs, request_cancel
from gofdist.text import spell_seconds

State = Literal["done", "running", "stalled", "failed", "cancelled"]

SILENCE_SECONDS = 9 * SLOWEST_BEAT_SECONDS
_RETURN_SECONDS = 6 * SLOWEST_BEAT_SECONDS


@dataclass(frozen=True)
class Status:
    study: str
    store: str
    state: State
    replications: int
    total_replications: int
    workers: int = 0
    rate: float | None = None
    seconds_left: float | None = None
    scheduler: str | None = None
    updated: float | None = None
    error: str | None = None
    quiet_seconds: float | None = None
    """Since a running job last finished a task."""
    waiting: str | None = None
    """What holds it up, where that is known."""
    set_aside: str | None = None
    """The workers that it does not use, and why."""

    @property
    def share(self) -> float:
        return self.replications / self.total_replications

    @property
    def held_up(self) -> str | None:
        """Says so if nothing has moved, and why if that is known."""
        if self.quiet_seconds is None or self.quiet_seconds < QUIET_SECONDS:
            return self.waiting
        quiet = f"nothing has moved for {spell_seconds(self.quiet_seconds)}"
        return f"{quiet}: {self.waiting}" if self.waiting else quiet


def study_status(store: Store) -> Status:
    # Records before the ledger: a job that ends in between is then seen as done, not as stalled.
    records = _current(read_jobs(store.location))
    cancelled = cancel_requests(store.objects)
    live = [record for record in records if _alive(record) and record.id not in cancelled]
    finished, wanted = store.ledger().progress()
    errors = [
        f"shard {record.shard}: {record.error}" if record.shard else record.error
        for record in records
        if record.state == "failed"
    ]
    state: State
    if finished == wanted:
        state, live, errors = "done", [], []
    elif live:
        state = "running"
    elif errors:
        state = "failed"
    elif any(record.state == "cancelled" or record.id in cancelled for record in records):
        state = "cancelled"
    else:
        state = "stalled"
    return Status(
        study=store.design.spec.name,
        store=store.location,
        state=state,
        replications=finished,
        total_replications=wanted,
        workers=sum(record.workers for record in live),
        rate=sum(record.rate or 0 for record in live) or None,
        seconds_left=_seconds_left(live, wanted - finished),
        scheduler=records[-1].scheduler if records else None,
        updated=max((record.updated for record in records), default=None),
        error=errors[-1] if errors else None,
        quiet_seconds=_quiet_seconds(live),
        waiting=next((record.waiting for record in live if record.waiting), None),
        set_aside=next((record.set_aside for record in live if record.set_aside), None),
    )


def follow(
    location: str, on_progress: Callable[[Progress], None], seconds: float | None = None
) -> Status:
    """The status when the job ends, or after so long."""
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    pause, trusted = 0.2, -math.inf
    while True:
        began = time.monotonic()
        with outages.patience(min(outages.OUTAGE_SECONDS, max(deadline - began, pause))):
            status = study_status(Store.open(location))
        now = time.monotonic()
        if now - began > SLOWEST_BEAT_SECONDS:  # the store was away, so the job could not report
            trusted = now + _RETURN_SECONDS
        if status.state == "stalled" and now < trusted:
            status = replace(status, state="running")
        counts = status.replications, status.total_replications, status.share, status.workers
        on_progress(Progress(*counts, status.rate, status.seconds_left, status.held_up))
        if status.state != "running" or now >= deadline:
            return status
        pause = min(1.05 * pause, SLOWEST_BEAT_SECONDS)
        listing = min(4 * (now - began), 3 * SLOWEST_BEAT_SECONDS)  # a long ledger is slow to list
        time.sleep(min(max(pause, listing), deadline - now))


def job_status(study: str, location: str, wanted: int, record: JobRecord) -> Status:
    """By one job's own account, which takes all that it was not given to do as finished."""
    running = record.state == "running"
    return Status(
        study=study,
        store=location,
        state=record.state,
        replications=wanted - record.total_replications + record.replications,
        total_replications=wanted,
        workers=record.workers if running else 0,
        rate=record.rate if running else None,
        seconds_left=record.seconds_left if running else None,
        scheduler=record.scheduler,
        updated=record.updated,
        error=record.error,
        quiet_seconds=_quiet_seconds([record] if running else []),
        waiting=record.waiting,
        set_aside=record.set_aside if running else None,
    )


def cancel_jobs(store: Store) -> tuple[int, int]:
    """How many jobs were asked to stop, and how many of those have not yet said that they did."""
    earlier = cancel_requests(store.objects)
    unended = [record for record in read_jobs(store.location) if record.state == "running"]
    # A silent job is asked too: it may only be waiting for a worker through which to report.
    asked = {record.id for record in unended if _alive(record) or record.id not in earlier}
    for job in asked:
        request_cancel(store.objects, job)
    deadline = time.monotonic() + 1.5 * SLOWEST_BEAT_SECONDS
    while True:
        waiting = sum(record.id in asked and _alive(record) for record in read_jobs(store.location))
        if not waiting or time.monotonic() > deadline:
            return len(asked), waiting
        time.sleep(0.2)


def _current(records: list[JobRecord]) -> list[JobRecord]:
    """Leaves out each ended job whose work a later one took up."""
    kept: list[JobRecord] = []
    resumed: set[str | None] = set()
    for record in reversed(records):
        taken_up = resumed & {None, record.shard} or (resumed and record.shard is None)
        if _alive(record) or not taken_up:
            kept.append(record)
        resumed.add(record.shard)
    return kept[::-1]


def _alive(record: JobRecord) -> bool:
    if record.state != "running" or time.time() - record.updated > SILENCE_SECONDS:
        return False
    if record.machine != this_machine():
        return True
    try:
        return bool(psutil.Process(record.pid).status() != psutil.STATUS_ZOMBIE)
    except (psutil.Error, ValueError, OverflowError):  # another user's process may be hidden
        return 0 < record.pid < 1 << 31 and bool(psutil.pid_exists(record.pid))


def _quiet_seconds(live: list[JobRecord]) -> float | None:
    """By each job's own clock up to its last report."""
    quiet = [
        record.updated - record.moved + max(0, time.time() - record.updated)
        for record in live
        if record.moved
    ]
    return round(min(quiet), 1) if quiet else None


def _seconds_left(live: list[JobRecord], missing: int) -> float | None:
    known = [record.seconds_left for record in live if record.seconds_left is not None]
    in_hand = sum(record.total_replications - record.replications for record in live)
    if not known or in_hand <= 0:
        return None
    # Shards that have not started are taken to follow at the same rate.
    return max(known) * max(1.0, missing / in_hand)
