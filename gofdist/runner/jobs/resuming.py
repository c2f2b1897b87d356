"""Taking up the jobs that a cluster had when it last stopped."""

import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from distributed import Scheduler

from gofdist.runner.installation import guarded_call, spell_error
from gofdist.runner.jobs import resident
from gofdist.runner.jobs.continuity import check_continuity
from gofdist.runner.jobs.docket import Docket, Entry
from gofdist.store import Store
from gofdist.store.jobs import cancel_requests
from gofdist.store.outages import OUTAGE_SECONDS, patience


def resume_jobs(scheduler: Scheduler, docket: Docket, say: Callable[[str], None]) -> None:
    """Returns at once: one store that is slow to answer holds up no other job."""
    for entry in docket.inherit():
        arguments = (scheduler, docket, entry, say)
        threading.Thread(target=_resume, args=arguments, name="gofdist-resume", daemon=True).start()


def _resume(scheduler: Scheduler, docket: Docket, entry: Entry, say: Callable[[str], None]) -> None:
    try:
        found = _reopened_anywhere(scheduler, entry)
    except Exception as error:
        if scheduler.status.name == "running":
            say(
                f"Cannot resume the job in {entry.location}: {spell_error(error)} It will be tried "
                "at the next start, unless it is cancelled."
            )
        return
    if isinstance(found, resident.Order):
        _, new = resident.start(scheduler.id, replace(found, address=scheduler.address), entry.job)
        if new:
            say(f"Resuming the job in {entry.location}.")
            return
        found = "it has been submitted again"
    docket.drop(entry.job)
    say(f"Not resuming the job in {entry.location}: {found}.")


def _reopened_anywhere(scheduler: Scheduler, entry: Entry) -> resident.Order | str:
    """On a worker, if the scheduler cannot see the store."""
    seen = None
    with suppress(Exception), patience(0):
        seen = Store.find(entry.location)
    if seen is not None:
        return _reopened(entry)
    with resident.client_of(scheduler) as client:
        future = client.submit(guarded_call(), pickle.dumps((_reopened, entry)), pure=False)
        found: resident.Order | str = future.result()
    return found


def _reopened(entry: Entry) -> resident.Order | str:
    """What is left of the job, or why nothing is."""
    with patience(OUTAGE_SECONDS):
        store = Store.find(entry.location)
        if store is None or store.identity != entry.identity:
            return "its store is gone"
        if entry.job in cancel_requests(store.objects):
            return "it was cancelled"
        finished, wanted = store.ledger().progress()
        if finished == wanted:
            return "it is done"
        store = replace(store, design=store.design.with_plugins(entry.plugins))
        check_continuity(store)  # a cluster is often restarted for an upgrade
        return resident.order_for(store, entry.terms)
