"""The clusters that gofdist starts: for one run, or to stay. All are on loopback unless told."""

import asyncio
import json
import logging
import os
import socket
import sys
import types
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dask
import psutil
from distributed import Client, LocalCluster, Nanny, Scheduler, Worker
from distributed.comm.addressing import get_address_host_port
from distributed.security import Security
from threadpoolctl import threadpool_limits

from gofdist.errors import GofdistWarning, InputError, missing_extra
from gofdist.runner.clusters.cluster_file import LOOPBACK, ClusterFile, is_loopback
from gofdist.runner.clusters.connection import read_scheduler_file
from gofdist.runner.clusters.keeper import Keeper
from gofdist.runner.clusters.open_files import PLENTY, raise_file_limit, require_files_for
from gofdist.runner.clusters.processes import environment_kept, interrupts_held
from gofdist.runner.clusters.queues import Queue
from gofdist.runner.clusters.tls import ROLES, security_from
from gofdist.runner.installation import root_cause
from gofdist.store.objects import Folder
from gofdist.store.store import refusing_bad_storage

DEFAULT_PORT = 8786
_SETTINGS = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.contact-address": None,
    "distributed.adaptive.wait-count": 30,
}
# Dask's watch on itself feeds only the dashboard, and takes time from the kernels.
_UNWATCHED = {
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "500ms",
}


@contextmanager
def cluster_client(
    file: ClusterFile, *, insecure: bool = False, processes: bool = True
) -> Iterator[Client]:
    """A cluster for one run. Threads start at once; processes scale."""
    with (
        _started(file, file.port or 0, insecure, processes, work_is_coming=True) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextmanager
def lasting_cluster(file: ClusterFile, *, insecure: bool = False) -> Iterator[LocalCluster]:
    """A cluster for others to join. Its scheduler file exists for as long as it does."""
    file.check_exposure(insecure)
    path = Path(file.scheduler_file).expanduser() if file.scheduler_file else None
    if path is not None and os.path.lexists(path):
        _refuse_unless_abandoned(path)
    port = DEFAULT_PORT if file.port is None else file.port
    raise_file_limit(PLENTY)  # any number of workers may join
    with (
        _started(file, port, insecure, True, work_is_coming=False) as cluster,
        ExitStack() as stack,
    ):
        if path is not None:
            identity = {"type": "Scheduler", "address": cluster.scheduler_address}
            with refusing_bad_storage():
                Folder(path.parent).put(path.name, json.dumps(identity).encode())
            stack.callback(path.unlink, missing_ok=True)
        yield cluster


@contextmanager
def _started(
    file: ClusterFile, port: int, insecure: bool, processes: bool, *, work_is_coming: bool
) -> Iterator[LocalCluster]:
    """Each worker has one thread."""
    file.check_exposure(insecure)
    security = security_from(file.tls, *ROLES) if file.tls else Security(require_encryption=False)
    local, (fewest, most) = file.kind == "local", file.limits
    require_files_for(most, local=local)
    if file.dashboard and find_spec("bokeh") is None:
        raise missing_extra("the dashboard", "dashboard")
    if not local:
        Queue(file, "").check_installed()
        if file.on_loopback:
            message = "only batch jobs on this machine can reach loopback: set host and tls."
            warnings.warn(message, GofdistWarning, stacklevel=1)
    with ExitStack() as stack:
        settings = _SETTINGS | ({} if file.dashboard else _UNWATCHED)
        inherited = dask.config.get("distributed.nanny.pre-spawn-environ")
        for setting in (dask.config.set(settings), environment_kept(inherited), _main_hidden()):
            stack.enter_context(setting)
        stack.enter_context(threadpool_limits(1))  # and back again, in a user's own process
        with interrupts_held(processes):
            try:
                cluster = LocalCluster(
                    n_workers=fewest if local else 0,
                    threads_per_worker=1,
                    processes=processes,
                    protocol="tls://" if file.tls else "tcp://",
                    host=f"[{file.host}]" if ":" in file.host else file.host,
                    scheduler_port=port,
                    security=security,
                    # Dask serves HTTP without TLS even with no dashboard.
                    dashboard_address=f"{LOOPBACK}:{file.dashboard_port if file.dashboard else 0}",
                    worker_dashboard_address=f"{LOOPBACK}:0",
                    worker_class=partial(_worker, Nanny if processes else Worker, file.dashboard),
                    scheduler_kwargs={"dashboard": file.dashboard},
                    memory_limit=0,
                    silence_logs=logging.CRITICAL,
                )
            except (RuntimeError, OSError) as error:
                raise InputError(
                    f"cannot start a cluster on {file.host}, port {port}: "
                    f"{root_cause(error)}. Check the host, or choose another port."
                ) from None
            stack.enter_context(cluster)
        _warn_if_unreachable(file, cluster.scheduler_address)
        if not local:
            assert cluster.scheduler is not None
            keeper = Keeper(file, cluster.scheduler)
            stack.callback(_withdraw, keeper, cluster)
            cluster.sync(keeper.start, work_is_coming=work_is_coming)
        elif fewest < most:
            cluster.adapt(minimum=fewest, maximum=most)
        yield cluster


def _worker(kind: Any, watched: bool, *arguments: Any, **options: Any) -> Any:
    """LocalCluster gives pages to any that has an HTTP address, and Bokeh is slow to import."""
    return kind(*arguments, **options | {"dashboard": watched})


def dashboard_address(scheduler: Scheduler) -> str:
    """Dask takes another port if the one asked for is in use."""
    return f"http://{LOOPBACK}:{scheduler.service_ports['dashboard']}/status"


def _withdraw(keeper: Keeper, cluster: LocalCluster) -> None:
    """No interrupt cuts this short: batch jobs that are left behind cost their owner."""
    loop: Any = cluster.loop
    closing = asyncio.run_coroutine_threadsafe(keeper.close(), loop.asyncio_loop)
    interrupt: BaseException | None = None
    while not closing.done():
        try:
            if interrupt:
                with suppress(OSError):
                    message = "still withdrawing the batch jobs."
                    warnings.warn(message, GofdistWarning, stacklevel=1)
            closing.exception()
        except (KeyboardInterrupt, SystemExit) as error:
            interrupt = error
    closing.result()
    if interrupt:
        raise interrupt


def _warn_if_unreachable(file: ClusterFile, address: str) -> None:
    """For 0.0.0.0, Dask gives out the address of the default route, or else of the host's name."""
    if file.on_loopback or not is_loopback(get_address_host_port(address)[0]):
        return
    own = [
        found.address
        for interface in psutil.net_if_addrs().values()
        for found in interface
        if found.family == socket.AF_INET and not is_loopback(found.address)
    ]
    choices = f", such as {' or '.join(own[:3])}" if own else ""
    warnings.warn(
        f'host = "{file.host}" gives out the address {address}, which is loopback: other machines '
        f"cannot join by it. Set host to an address of this machine that they can reach{choices}.",
        GofdistWarning,
        stacklevel=1,
    )


def _refuse_unless_abandoned(path: Path) -> None:
    address = read_scheduler_file(path)
    try:
        place = get_address_host_port(address, strict=True)
    except (ValueError, NotImplementedError):
        raise InputError(f"{path} is not a Dask scheduler file.") from None
    try:
        socket.create_connection(place, timeout=2).close()
    except OSError:
        return
    raise InputError(f"{path} belongs to a cluster that is still running, at {address}.")


@contextmanager
def _main_hidden() -> Iterator[None]:
    """Keeps worker processes from running the user's script again as they start."""
    main = sys.modules["__main__"]
    stand_in = types.ModuleType("__main__")
    vars(stand_in).update(vars(main), __spec__=None, __file__=None)
    sys.modules["__main__"] = stand_in
    try:
        yield
    finally:
        sys.modules["__main__"] = main
