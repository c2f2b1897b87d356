"""Taking up the jobs that a cluster had when it last stopped."""

import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from distributed import Scheduler

from gofdist.errors import InputError
from gofdist.runner.clusters.survey import placement, survey
from gofdist.runner.installation import guarded_call, spell_error
from gofdist.runner.jobs import resident
from gofdist.runner.jobs.continuity import check_continuity
from gofdist.runner.jobs.docket import Docket, Entry
from gofdist.store import Store
from gofdist.store.jobs import cancel_requests
from gofdist.store.locations import is_bucket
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
                f"at the next start, unless you cancel it or delete {docket.path_of(entry.job)}."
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
    """On a worker, if the scheduler cannot see the store. One may be bad, so others are tried."""
    seen = None
    with suppress(Exception), patience(0):
        seen = Store.find(entry.location)
    if seen is not None:
        return _reopened(entry)
    call, failed = pickle.dumps((_reopened, entry)), set[str]()
    with resident.client_of(scheduler) as client:
        while True:
            allowed = placement(survey(client).workers, failed)
            future = client.submit(guarded_call(), call, pure=False, workers=allowed)
            address = getattr(future.exception(), "address", None)
            if address is None or address in failed or len(failed) == resident.WORKERS_TRIED:
                found: resident.Order | str = future.result()
                return found
            failed.add(address)


def _reopened(entry: Entry) -> resident.Order | str:
    """What is left of the job, or why nothing is."""
    with patience(OUTAGE_SECONDS):
        store = Store.find(entry.location)
        if not (is_bucket(entry.location) or (folder := Path(entry.location).parent).exists()):
            raise InputError(f"there is no {folder}: its disk may not be mounted.")
        if store is None or store.identity != entry.identity:
            return "its store is gone"
        if entry.job in cancel_requests(store.objects):
            return "it was cancelled"
        finished, wanted = store.ledger().progress()
        if finished == wanted:
            return "it is done"
        store = store.with_plugins(entry.plugins)
        check_continuity(store)  # a cluster is often restarted for an upgrade
        return resident.order_for(store, entry.terms)
