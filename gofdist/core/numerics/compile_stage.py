"""Compilation as a stage of the work, since the first use of a kernel can take many seconds."""

from contextlib import ExitStack
from functools import cache
from typing import Any

from numba.core import event

from gofdist.stages import stage

COMPILING = "compiling, on first use only"
_event: Any = event


@cache
def report_compiling() -> None:
    """From now on. Loading a kernel from the cache is not compiling."""
    _event.register("numba:compile", _Reporter())


class _Reporter(_event.Listener):  # type: ignore[misc]
    """Numba compiles in one thread at a time, and a kernel's parts in the midst of the kernel."""

    def __init__(self) -> None:
        self._depth, self._open = 0, ExitStack()

    def on_start(self, _: Any) -> None:
        if not self._depth:
            self._open.enter_context(stage(COMPILING))
        self._depth += 1

    def on_end(self, _: Any) -> None:
        self._depth = max(0, self._depth - 1)
        if not self._depth:
            self._open.close()
