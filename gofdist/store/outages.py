"""Waiting for a store that has stopped answering."""

import random
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from gofdist.errors import GofdistWarning
from gofdist.store.objects import OutageError
from gofdist.text import spell_seconds

OUTAGE_SECONDS = 900.0
FIRST_CONTACT_SECONDS = 20.0
"""A store that has never answered is more likely misnamed than down."""
_QUIET_SECONDS = 3.0
_LONGEST_PAUSE_SECONDS = 5.0

_PATIENCE: ContextVar[float | None] = ContextVar("patience", default=None)

Answer = TypeVar("Answer")


@contextmanager
def patience(seconds: float | None) -> Iterator[None]:
    """For how long each request in the block is tried again. None leaves it to the request."""
    token = _PATIENCE.set(seconds)
    try:
        yield
    finally:
        _PATIENCE.reset(token)


class Retrier:
    """For the requests to one store, from any number of threads."""

    def __init__(self, location: str) -> None:
        self._location, self.answered, self._warned = location, False, False

    def __call__(self, request: Callable[[], Answer]) -> Answer:
        began, pause, seconds = time.monotonic(), 0.05, _PATIENCE.get()
        if seconds is None:
            seconds = OUTAGE_SECONDS if self.answered else FIRST_CONTACT_SECONDS
        while True:
            try:
                answer = request()
            except OutageError:
                waited = time.monotonic() - began
                # Python waits for the threads of a pool before it exits, even after Ctrl-C.
                if waited >= seconds or getattr(threading, "_SHUTTING_DOWN", False):
                    raise
                if waited >= _QUIET_SECONDS:
                    self._warn(seconds)
                time.sleep(min(pause * random.uniform(0.5, 1), seconds - waited))
                pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
            else:
                self.answered, self._warned = True, False
                return answer

    def _warn(self, seconds: float) -> None:
        if not self._warned:
            self._warned = True
            warnings.warn(
                f"the store {self._location} is not answering, at {time.strftime('%H:%M:%S')}. "
                f"Trying again for up to {spell_seconds(seconds)}.",
                GofdistWarning,
                stacklevel=1,
            )
