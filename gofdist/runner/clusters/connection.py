"""Joining a scheduler that someone else started, and checking its workers."""

import json
import logging
import os
import pickle
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask
from distributed import Client
from distributed.utils import silence_logging_cmgr
from distributed.versions import VersionMismatchWarning

from gofdist.errors import GofdistWarning, InputError, JobError
from gofdist.runner.clusters.tls import security_from
from gofdist.runner.installation import guarded_call, root_cause, spell_error
from gofdist.store import Store
from gofdist.store.chunks import IDENTITY
from gofdist.store.locations import marker_near, objects_at
from gofdist.store.store import refusing_bad_storage

_CONNECT_SECONDS = 10
_WORKERS_NAMED = 5
_MAX_FILE_BYTES = 1 << 24


@dataclass(frozen=True)
class Connection:
    """How to reach a scheduler."""

    address: str | None = None
    file: str | os.PathLike[str] | None = None
    tls: str | os.PathLike[str] | None = None
    """The folder of certificates."""

    @contextmanager
    def client(self) -> Iterator[Client]:
        if self.address is not None and self.file is not None:
            raise InputError("give the scheduler's address or its file, not both.")
        address = (self.address or "") if self.file is None else read_scheduler_file(self.file)
        address = self._with_protocol(address.strip())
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
        return client.run_on_scheduler(guarded_call(), pickle.dumps((function, *arguments)))
    except ValueError as error:
        raise InputError(str(error)) from None
    except Exception as error:
        raise JobError(f"the scheduler did not answer: {spell_error(error)}") from None


def check_workers_can_write(client: Client, location: str) -> None:
    """Leaves nothing behind. Tasks repeat the checks, for workers that join later."""
    with refusing_bad_storage(), marker_near(location) as (place, key):
        _check_workers(client, location, place, key)


@contextmanager
def computing_on(connection: Connection | None, store: Store) -> Iterator[None]:
    """Within the block, queries of the store are computed by that scheduler's workers, if any."""
    if connection is None:
        yield
        return
    with connection.client() as client:
        on_scheduler(client, int)  # it unpickles the query, so it needs the same gofdist too
        if not _check_workers(client, store.location, store.location, IDENTITY):
            message = "the cluster has no workers yet: the query waits for one."
            warnings.warn(message, GofdistWarning, stacklevel=3)
        with dask.config.set(scheduler=client.get):
            try:
                yield
            except Exception as error:
                if client.status == "running" and not type(error).__module__.startswith("distrib"):
                    raise
                raise JobError(f"the cluster failed: {spell_error(error)}") from None


def _look(location: str, place: str, key: str) -> None:
    if objects_at(place).get(key) is None:
        raise InputError(
            f"it cannot see {location}. Put the store on a disk that every worker mounts at that "
            "path, or in a bucket that each can read."
        )


def _check_workers(client: Client, location: str, place: str, key: str) -> int:
    replies = client.run(
        guarded_call(), pickle.dumps((_look, location, place, key)), on_error="return"
    )
    problems = []
    for address, reply in replies.items():
        if type(reply) in (ValueError, RuntimeError):
            problems.append(str(reply))
        elif reply is not None and not isinstance(reply, OSError):  # OSError: it has just left
            problems.append(f"the worker at {address} cannot run gofdist: {spell_error(reply)}")
    if problems:
        more = len(problems) - _WORKERS_NAMED
        raise InputError("\n".join(problems[:_WORKERS_NAMED] + [f"And {more} more."] * (more > 0)))
    return len(replies)
