"""The limit on open files. Every connection is one, and the usual limit suits only 200 workers."""

import sys
from contextlib import suppress

from gofdist.errors import InputError

PLENTY = 65_536
_BESIDES = 128
"""For the process itself: its libraries, its store and its clients."""
_FOR_A_WORKER = 5
_FOR_A_LOCAL_WORKER = 16
"""Its pipes and its nanny's sockets are in this process too."""


def files_for(workers: int, *, local: bool = False) -> int:
    return _BESIDES + workers * (_FOR_A_LOCAL_WORKER if local else _FOR_A_WORKER)


def raise_file_limit(wanted: int) -> int:
    """As near to `wanted` as is allowed, and never down. Returns the limit."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    soft, hard = (sys.maxsize if limit == resource.RLIM_INFINITY else limit for limit in limits)
    tried = min(wanted, hard)
    while tried > soft:
        with suppress(ValueError, OSError):  # macOS has a ceiling that it does not tell of
            resource.setrlimit(resource.RLIMIT_NOFILE, (tried, limits[1]))
            return tried
        tried = tried * 9 // 10
    return soft


def require_files_for(workers: int, *, local: bool) -> None:
    needed = files_for(workers, local=local)
    if (limit := raise_file_limit(needed)) < needed:
        raise InputError(
            f"{workers:,} workers need {needed:,} open files, and this process is limited to "
            f"{limit:,}, which is enough for {most_workers(limit, local=local):,}. Ask for fewer, "
            "or have the hard limit raised (`ulimit -Hn`, or LimitNOFILE under systemd)."
        )


def most_workers(limit: int, *, local: bool = False) -> int:
    return max(0, limit - _BESIDES) // (files_for(1, local=local) - _BESIDES)
