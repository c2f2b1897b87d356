"""Making sure that every process of a cluster runs the same gofdist, and sees the store."""

import hashlib
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from gofdist.errors import GofdistError
from gofdist.version import __version__

_LIBRARIES = ("numpy", "scipy")
"""Values depend on these. The scheduler compares the versions of Dask and Python."""


@cache
def build() -> str:
    """The version, a hash of the code, since checkouts share a version, and the libraries."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.parent.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    libraries = " and ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    return f"{__version__} ({digest.hexdigest()[:8]}) with {libraries}"


def guarded_call() -> Callable[..., Any]:
    """A function that makes a pickled call elsewhere, unless gofdist is different there.

    Being nested, it travels as code, and so runs even where gofdist is missing. It raises only
    built-in errors, which any process can unpickle: ValueError to refuse, else RuntimeError.
    Either has the `address` of the process.
    """
    expected = build()

    def call(pickled: bytes, dask_worker: Any = None) -> Any:
        import pickle
        import socket
        import sys

        from distributed import Scheduler, get_worker

        node = dask_worker or get_worker()  # Dask passes it to every call but a task's
        who = "the scheduler"
        if not isinstance(node, Scheduler):
            named = "" if node.name == node.address else f"{node.name} at "
            who = f"the worker {named}{node.address}"
        who += f" on {socket.gethostname()}"

        def located(error: Any) -> Any:
            error.address = node.address
            return error

        try:
            from gofdist.runner import installation

            found = f"gofdist {installation.build()}"
        except ImportError as error:
            found = f"no usable gofdist ({error})"
        if found != f"gofdist {expected}":
            refusal = (
                f"{who} has {found}, and this command has gofdist {expected}. Install the same "
                f"for {sys.executable} there, and restart it."
            )
            raise located(ValueError(refusal))
        try:
            function, *arguments = pickle.loads(pickled)
            return function(*arguments)
        except (Exception, SystemExit) as error:
            raise located(RuntimeError(f"{who}: {installation.spell_error(error)}")) from None

    return call


def root_cause(error: BaseException) -> BaseException:
    """Dask wraps what went wrong in errors that say only that something did."""
    return error if error.__cause__ is None else root_cause(error.__cause__)


def spell_error(error: BaseException) -> str:
    from gofdist.store.objects import without_secrets

    text = str(error) if isinstance(error, GofdistError) else f"{type(error).__name__}: {error}"
    return without_secrets(text)[:2000].rstrip(". ") + "."
