"""A cluster's unfinished jobs, kept so that it can take them up when it is started again.

An entry holds the code of its plugins, which will be run. So it lies in a folder of the cluster's
owner that nobody else can enter, and never in a store.
"""

import json
import os
import stat
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import locket

from gofdist.errors import GofdistWarning, InputError
from gofdist.plugins.loading import Plugin
from gofdist.runner.jobs.history import state_folder
from gofdist.runner.jobs.terms import Terms


class Entry(NamedTuple):
    job: str
    location: str
    identity: str
    """Of the store: one that has been made anew is another's."""
    plugins: tuple[Plugin, ...]
    terms: Terms


class Docket:
    """A cluster holds a lock on each of its entries, so that no other takes it while it lives."""

    def __init__(self, files: Iterable[str]) -> None:
        """The `files` are those by which the cluster is known."""
        self._names = [str(Path(file).expanduser().resolve()) for file in files]
        self._locks: dict[str, Any] = {}
        self.closed = False
        try:
            self._folder = state_folder() / "dockets"
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            found = self._folder.stat()
        except (OSError, RuntimeError) as error:
            raise InputError(f"cannot keep a record of jobs: {error}.") from None
        if hasattr(os, "geteuid") and (found.st_uid != os.geteuid() or found.st_mode & 0o077):
            raise InputError(
                f"{self._folder} holds code that will be run, so it must be yours alone: its mode "
                f"is {stat.S_IMODE(found.st_mode):o}, and should be 700."
            )

    def close(self) -> None:
        """The cluster is about to stop, which its jobs must not take for their own failure."""
        self.closed = True

    def inherit(self) -> list[Entry]:
        """Those that a cluster known by one of the same files has left, oldest first."""
        dated = []
        for path in self._folder.glob("*.json"):
            try:
                names, entry = _parsed(json.loads(path.read_bytes()))
                if set(names) & set(self._names) and self._lock(entry.job):
                    dated.append((path.stat().st_mtime, entry))
            except FileNotFoundError:  # its job has just ended
                continue
            except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
                _warn(f"cannot use the record of a job in {path}: {error}.")
        return [entry for _, entry in sorted(dated, key=lambda pair: pair[0])]

    def path_of(self, job: str) -> Path:
        return self._folder / f"{job}.json"

    def keep(self, entry: Entry) -> None:
        staged = self._folder / f"{entry.job}.partial"
        try:
            self._lock(entry.job)
            staged.touch(mode=0o600)
            with staged.open("w") as file:
                json.dump(_document(self._names, entry), file)
                file.flush()
                os.fsync(file.fileno())
            staged.replace(self.path_of(entry.job))
        except OSError as error:
            _warn(f"the job in {entry.location} will not outlive this cluster: {error}.")

    def drop(self, job: str) -> None:
        for suffix in ("json", "lock"):
            with suppress(OSError):
                (self._folder / f"{job}.{suffix}").unlink()
        if lock := self._locks.pop(job, None):
            lock.release()

    def _lock(self, job: str) -> bool:
        if job not in self._locks:
            lock = locket.lock_file(str(self._folder / f"{job}.lock"), timeout=0)
            try:
                lock.acquire()
            except locket.LockError:
                return False
            self._locks[job] = lock
        return True


def _document(names: list[str], entry: Entry) -> dict[str, Any]:
    """JSON, which unlike a pickle can be read after an upgrade. Latin-1 keeps any bytes."""
    plugins = [
        [p.label, p.module, [[name, code.decode("latin-1")] for name, code in p.sources]]
        for p in entry.plugins
    ]
    return entry._asdict() | {"cluster": names, "plugins": plugins, "terms": vars(entry.terms)}


def _parsed(document: dict[str, Any]) -> tuple[list[str], Entry]:
    plugins = tuple(
        Plugin(label, module, tuple((name, code.encode("latin-1")) for name, code in sources))
        for label, module, sources in document["plugins"]
    )
    place = (document[key] for key in ("job", "location", "identity"))
    return document["cluster"], Entry._make((*place, plugins, Terms(**document["terms"])))


def _warn(message: str) -> None:
    warnings.warn(message, GofdistWarning, stacklevel=1)
