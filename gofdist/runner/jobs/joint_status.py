"""The state of all the stores at one location, as that of one study."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath

from gofdist.runner.jobs.status import Status, follow, study_status
from gofdist.runner.jobs.tracker import Progress
from gofdist.store import outages
from gofdist.store.collection import Location, open_stores
from gofdist.store.locations import absolute

_TELLING = ("running", "failed", "cancelled", "stalled", "done")
"""Of several states, the first here stands for all."""


def status_at(location: Location) -> Status:
    return _joined(location, list(map(study_status, open_stores(location))))


def follow_all(
    location: Location, on_progress: Callable[[Progress], None], seconds: float | None = None
) -> Status:
    """The status when the last job ends, or after so long."""
    began, found = time.monotonic(), []
    with outages.patience(min(outages.OUTAGE_SECONDS, seconds or outages.OUTAGE_SECONDS)):
        stores = open_stores(location)
    for store in stores:
        left = None if seconds is None else max(0.0, seconds - (time.monotonic() - began))
        found.append(follow(store.location, on_progress, left))
    return _joined(location, found)


def _joined(location: Location, each: Sequence[Status]) -> Status:
    if len(each) == 1:
        return each[0]
    return replace(
        min(each, key=lambda status: _TELLING.index(status.state)),
        study=PurePath(place := absolute(location)).name.removesuffix(".zarr"),
        store=place,
        replications=sum(status.replications for status in each),
        total_replications=sum(status.total_replications for status in each),
        workers=sum(status.workers for status in each),
        rate=sum(status.rate or 0 for status in each) or None,
        seconds_left=None,
    )
