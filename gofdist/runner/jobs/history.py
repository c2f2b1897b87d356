"""The stores to which this user has submitted jobs, so that `gofdist jobs` needs no scheduler."""

import hashlib
import os
import warnings
from contextlib import suppress
from pathlib import Path

from gofdist.errors import GofdistError, GofdistWarning
from gofdist.runner.jobs.status import Status, study_status
from gofdist.store import Store
from gofdist.store.objects import Folder, StorageError

_LISTED = 50


def remember(location: str) -> None:
    name = hashlib.sha256(os.fsencode(location)).hexdigest()[:16]
    with suppress(StorageError, RuntimeError):  # a home that cannot be written stops no job
        Folder(_folder()).put(name, os.fsencode(location))


def submitted_studies() -> list[Status]:
    """Oldest first. A store that has been deleted is left out."""
    statuses = []
    for location in _remembered():
        try:
            if store := Store.find(location):
                statuses.append(study_status(store))
        except GofdistError as error:
            warnings.warn(str(error), GofdistWarning, stacklevel=2)
    return statuses


def _remembered() -> list[str]:
    with suppress(OSError, RuntimeError):
        files = sorted(_folder().glob("[0-9a-f]*"), key=lambda file: file.stat().st_mtime)
        return [os.fsdecode(file.read_bytes()) for file in files[-_LISTED:]]
    return []


def state_folder() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "gofdist"


def _folder() -> Path:
    return state_folder() / "jobs"
