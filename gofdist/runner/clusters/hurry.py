"""Whether this worker has lately heard that a query is coming.

A query is several steps, each of which waits for the one before. In every gap the worker takes up
a job's task, so for a while those are kept short.
"""

import math
import time

HURRY_SECONDS = 30.0
_until = -math.inf


def hurry() -> None:
    global _until
    _until = time.monotonic() + HURRY_SECONDS


def hurried() -> bool:
    return time.monotonic() < _until
