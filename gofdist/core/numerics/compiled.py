"""The one way in which kernels are compiled."""

import getpass
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Of the fast-math flags only fused multiply-add is safe: NaN marks an undefined replication.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def compiled(function: Kernel) -> Kernel:
    """Compile on first call and cache the machine code on disk.

    Numba notices changes only to a kernel's own file, so a kernel calls none of another file but
    those of `elementary`.
    """
    return _compile(function, _OPTIONS)


def compiled_sum(function: Kernel) -> Kernel:
    """As `compiled`, for a kernel whose sums may be reordered so that they vectorise."""
    return _compile(function, _OPTIONS | {"fastmath": {"contract", "reassoc"}})


def _compile(function: Kernel, options: dict[str, Any]) -> Kernel:
    try:
        return cast(Kernel, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the home folder is writable
        folder = _private_cache()
        if folder:
            vars(numba.config)["CACHE_DIR"] = str(folder)
        return cast(Kernel, numba.njit(cache=bool(folder), **options)(function))


@cache
def _private_cache() -> Path | None:
    """A temporary folder that only this user can write, since cached code is executed."""
    try:
        user = getpass.getuser()
        folder = Path(tempfile.gettempdir()) / f"gofdist-cache-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        private = folder.owner() == user and not folder.lstat().st_mode & 0o022
    except (OSError, KeyError, NotImplementedError):
        return None
    return folder if private else None
