"""Starting worker processes: if allowed, as copies of one that has imported all they need."""

import os
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_allowed = False


def allow_forking() -> None:
    """Not in a user's program: it has one fork server, which keeps the environment it began in."""
    global _allowed
    _allowed = sys.platform == "linux"


def start_fork_server(module: str) -> dict[str, str]:
    """Returns while the server imports `module`, with the settings that make Dask use it."""
    if not _allowed:
        return {}
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload([module])
    # Otherwise it looks in the current folder first, where a user may keep a statistics.py.
    paths = {"PYTHONSAFEPATH": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        with interrupts_held(processes=True), environment_kept(_ONE_THREAD | paths):
            os.environ.update(_ONE_THREAD | paths)
            forkserver.ensure_running()
    except OSError:  # such as a temporary folder whose name is too long for a socket
        return {}
    return {"distributed.worker.multiprocessing-method": "forkserver"}


@contextmanager
def interrupts_held(processes: bool) -> Iterator[None]:
    """Workers started within inherit deafness to Ctrl-C, and are stopped in good order instead."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    if processes:
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # as it starts, it lifts the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def environment_kept(names: Iterable[str]) -> Iterator[None]:
    """For variables that are set in this process only so that workers inherit them."""
    before = {name: os.environ.get(name) for name in names}
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name, None)
            os.environ.update({} if value is None else {name: value})
