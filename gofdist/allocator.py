"""A setting for the whole process, so only for a command and for a worker."""

import ctypes
import sys
from contextlib import suppress
from functools import cache


@cache
def keep_freed_memory() -> None:
    """Stops glibc handing each batch's arrays back to the system, only to fault them in again."""
    trim_threshold, mmap_threshold = -1, -3
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(mmap_threshold, 32 << 20)
            mallopt(trim_threshold, 128 << 20)
