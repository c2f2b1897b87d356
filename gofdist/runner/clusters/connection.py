"""Joining a scheduler that someone else started, and checking its workers."""

import json
import logging
import os
import pickle
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, cast

import dask
from distributed import Client
from distributed.deploy.cluster import Cluster
from distributed.utils import silence_logging_cmgr
from distributed.versions import VersionMismatchWarning, get_versions

from gofdist.errors import GofdistWarning, InputError, JobError
from gofdist.runner.clusters.board import dask_build
from gofdist.runner.clusters.hurry import hurry
from gofdist.runner.clusters.queries import compute
from gofdist.runner.clusters.survey import (
    Worker,
    ask_each,
    not_answering,
    survey,
    within,
)
from gofdist.runner.clusters.tls import security_from
from gofdist.runner.installation import guarded_call, root_cause, spell_error
from gofdist.store import Store
from gofdist.store.chunks import IDENTITY
from gofdist.store.locations import marker_near, objects_at
from gofdist.store.objects import OutageError
from gofdist.store.outages import patience
from gofdist.store.store import refusing_bad_storage
from gofdist.text import abridged

_CONNECT_SECONDS = 10
_IMPORT_SECONDS = 60
"""A scheduler's first call imports gofdist, perhaps from a slow disk."""
_WORKERS_NAMED = 5
_MAX_FILE_BYTES = 1 << 24

SchedulerLike: TypeAlias = str | Client | Cluster


@dataclass(frozen=True)
class Connection:
    """How to reach a scheduler."""

    scheduler: SchedulerLike | None = None
    file: str | os.PathLike[str] | None = None
    tls: str | os.PathLike[str] | None = None
    """The folder of certificates."""

    @contextmanager
    def client(self) -> Iterator[Client]:
        """A user's own client is left open."""
        with self._client() as client:
            _check_dask(client)
            yield client

    @contextmanager
    def _client(self) -> Iterator[Client]:
        scheduler = self.scheduler
        if scheduler is not None and self.file is not None:
            raise InputError("give the scheduler or its file, not both.")
        if isinstance(scheduler, Client | Cluster):
            self._check_usable(scheduler)
            own = isinstance(scheduler, Client)
            with (
                nullcontext(scheduler) if own else Client(scheduler, set_as_default=False) as client
            ):
                yield cast(Client, client)
        elif self.file is not None or isinstance(scheduler, str):
            address = str(scheduler) if self.file is None else read_scheduler_file(self.file)
            with self._joined(self._with_protocol(address.strip())) as client:
                yield client
        else:
            raise InputError(
                "a scheduler is a Dask Client, a Dask cluster or an address, not "
                f"{type(scheduler).__name__}. For a file, use scheduler_file."
            )

    def _check_usable(self, given: Client | Cluster) -> None:
        kind = "client" if isinstance(given, Client) else "cluster"
        if self.tls is not None:
            raise InputError(f"a Dask {kind} has its certificates already: leave out tls.")
        if given.asynchronous:
            raise InputError(f"that Dask {kind} is asynchronous: give its scheduler's address.")
        if getattr(given.status, "name", given.status) != "running":
            raise InputError(f"that Dask {kind} has been closed, or has lost its scheduler.")

    @contextmanager
    def _joined(self, address: str) -> Iterator[Client]:
        security = security_from(self.tls, "client")
        if address.startswith("tls://") and not security.get_tls_config_for_role("client")["cert"]:
            raise InputError(f"{address} needs a certificate: name its folder with --tls.")
        with silence_logging_cmgr(logging.CRITICAL), warnings.catch_warnings():
            warnings.simplefilter("ignore", VersionMismatchWarning)
            try:
                client = Client(
                    address, timeout=_CONNECT_SECONDS, security=security, set_as_default=False
                )
            except Exception as error:
                raise InputError(
                    f"cannot join a scheduler at {address}: {spell_error(root_cause(error))}"
                    " Check that it is running, and that --tls names its certificates, if any."
                ) from None
        with silence_logging_cmgr(logging.CRITICAL), client:
            yield client

    def _with_protocol(self, address: str) -> str:
        protocol, _, place = address.rpartition("://")
        if protocol not in ("", "tcp", "tls") or not place.rpartition(":")[0] or "@" in place:
            hint = " For a file, use --scheduler-file." if address.endswith(".json") else ""
            raise InputError(f"a scheduler's address is tcp://HOST:PORT or tls://HOST:PORT.{hint}")
        if protocol == "tcp" and self.tls is not None:
            raise InputError(
                f"{address} is not encrypted: write tls://{place}, or leave out --tls."
            )
        return f"{protocol or ('tcp' if self.tls is None else 'tls')}://{place}"


def _check_dask(client: Client) -> None:
    """Before any code is sent, which another Dask or Python may not survive."""
    scheduler: Any = client.scheduler
    try:
        theirs = dask_build(within(client, scheduler.versions))
    except OSError as error:
        raise JobError(f"the scheduler did not answer: {spell_error(error)}") from None
    if theirs != (ours := dask_build(get_versions())):
        raise InputError(
            f"the scheduler has {theirs}, and this command has {ours}. Install the same for both."
        )


def read_scheduler_file(path: str | os.PathLike[str]) -> str:
    try:
        with Path(path).expanduser().open("rb") as file:
            return str(json.loads(file.read(_MAX_FILE_BYTES))["address"])
    except OSError as error:
        raise InputError(
            f"cannot read the scheduler file {path}: {error.strerror}. Is its cluster running?"
        ) from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is not a Dask scheduler file.") from None


def address_of(client: Client) -> str:
    assert client.scheduler is not None
    return str(client.scheduler.address)


def on_scheduler(client: Client, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        call = pickle.dumps((function, *arguments))
        return within(
            client, lambda: client.run_on_scheduler(guarded_call(), call), _IMPORT_SECONDS
        )
    except ValueError as error:
        raise InputError(str(error)) from None
    except Exception as error:
        raise JobError(f"the scheduler did not answer: {spell_error(error)}") from None


def workers_of(client: Client) -> list[Worker]:
    try:
        return survey(client).workers
    except OSError as error:
        raise JobError(f"the scheduler did not answer: {spell_error(error)}") from None


def threads_of(client: Client) -> int:
    return sum(worker.threads for worker in workers_of(client) if worker.answers)


def run_on_each(client: Client, workers: list[Worker], call: bytes) -> dict[Worker, Any]:
    """The result or the error of a pickled call, from each worker that answers in time."""

    async def run(address: str) -> Any:
        replies = await client.run(guarded_call(), call, workers=[address], on_error="return")
        return replies[address]

    return ask_each(client, workers, run)


def check_workers_can_write(client: Client, location: str) -> dict[str, str]:
    """Why each unfit worker cannot, by its address. Tasks check the workers that join later."""
    with refusing_bad_storage(), marker_near(location) as (place, key):
        return _unfit(client, workers_of(client), location, place, key)


@contextmanager
def computing_on(connection: Connection | None, store: Store) -> Iterator[None]:
    """Within the block, queries of the store are computed by that scheduler's workers, if any."""
    if connection is None:
        yield
        return
    with connection.client() as client:
        on_scheduler(client, int)  # it unpickles the query, so it needs the same gofdist too
        workers = workers_of(client)
        unfit = _unfit(client, workers, store.location, store.location, IDENTITY)
        if not any(worker.answers for worker in workers):
            message = "the cluster has no workers yet: the query waits for one."
            warnings.warn(message, GofdistWarning, stacklevel=3)
        with dask.config.set(scheduler=partial(compute, client, unfit=unfit)):
            try:
                yield
            except Exception as error:
                lost = client.status != "running" or isinstance(error, TimeoutError)
                if not (lost or type(error).__module__.startswith("distrib")):
                    raise
                raise JobError(f"the cluster failed: {spell_error(error)}") from None


def _look(location: str, place: str, key: str) -> bool:
    """Whether the store answered. If not, tasks will wait for it."""
    if key == IDENTITY:  # only a query looks for that
        hurry()
    try:
        with patience(0):  # this holds up the worker's event loop
            seen = objects_at(place).get(key) is not None
    except OutageError:
        return False
    if not seen:
        raise InputError(
            f"it cannot see {location}. Put the store on a disk that every worker mounts at that "
            "path, or in a bucket that each can read."
        )
    return True


def _unfit(
    client: Client, workers: list[Worker], location: str, place: str, key: str
) -> dict[str, str]:
    """They are named in a warning or, if no other answers, in a refusal."""
    replies = run_on_each(client, workers, pickle.dumps((_look, location, place, key)))
    if silent := [worker for worker in workers if worker not in replies and not worker.unlike]:
        message = f"{not_answering(silent)}. Going on with the others."
        warnings.warn(message, GofdistWarning, stacklevel=1)
    if cut_off := [worker for worker, reply in replies.items() if reply is False]:
        message = f"{location} is not answering these workers: {abridged(cut_off, _WORKERS_NAMED)}."
        warnings.warn(message, GofdistWarning, stacklevel=1)
    unfit = {worker.address: worker.mismatch for worker in workers if worker.unlike}
    for worker, reply in replies.items():
        if type(reply) in (ValueError, RuntimeError):
            unfit[worker.address] = str(reply)
        elif not isinstance(reply, bool | OSError):  # OSError: it has just left
            unfit[worker.address] = f"the worker {worker} cannot run gofdist: {spell_error(reply)}"
    lines = list(unfit.values())[:_WORKERS_NAMED]
    if len(unfit) > len(lines):
        lines.append(f"And {len(unfit) - len(lines)} more.")
    if unfit and not any(isinstance(reply, bool) for reply in replies.values()):
        raise InputError("\n".join(lines))
    if unfit:
        warnings.warn("set aside " + "\n".join(lines), GofdistWarning, stacklevel=1)
    return unfit
