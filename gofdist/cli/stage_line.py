"""Says on stderr what a command is doing, once it has kept its user waiting."""

import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from gofdist.stages import Stages, listening

QUIET_SECONDS = 2.0
LINE_SECONDS = 10.0
"""Between lines, where there is no terminal to redraw one."""
_TICK_SECONDS = 0.2
_ERASE = "\r\x1b[K"
_writing = threading.RLock()
_lines: list["_Line"] = []


@contextmanager
def showing_stages() -> Iterator[None]:
    if os.environ.get("GOFDIST_PROGRESS") == "0" or sys.stderr is None:
        yield
        return
    line = _Line(sys.stderr)
    _lines.append(line)
    line.start()
    try:
        with listening(line.hear):
            yield
    finally:
        line.ended.set()
        line.hear(())
        _lines.remove(line)


@contextmanager
def line_cleared() -> Iterator[None]:
    """For writing anything else to the terminal."""
    with _writing:
        for line in _lines:
            line.erase()
        yield


class _Line(threading.Thread):
    """It has a thread of its own, because the work may not return to Python for seconds."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__(name="gofdist-progress", daemon=True)
        self.ended = threading.Event()
        self._stream, self._drawn = stream, False
        self._redraws = stream.isatty() and os.environ.get("TERM") != "dumb"
        self._stages: Stages = ()
        self._began = time.monotonic()

    def hear(self, stages: Stages) -> None:
        with _writing:
            self._stages = stages
            if not stages:
                self.erase()

    def erase(self) -> None:
        if self._drawn:
            self._drawn = False
            self._write(_ERASE)

    def run(self) -> None:
        wait = QUIET_SECONDS
        while not self.ended.wait(wait):
            with _writing:
                wait = LINE_SECONDS if self._stages and not self._redraws else _TICK_SECONDS
                if self._stages:
                    self._draw()

    def _draw(self) -> None:
        text = ": ".join(stage.text for stage in self._stages[-2:])
        if (share := self._stages[-1].share) is not None:
            text += f", {int(100 * share)}%"
        text = f"{time.monotonic() - self._began:3.0f} s  {text}"
        text = "".join(c if c.isprintable() else "?" for c in text)  # groups are named by users
        self._drawn = self._redraws
        width = shutil.get_terminal_size().columns - 1
        self._write(_ERASE + text[:width] if self._redraws else text + "\n")

    def _write(self, text: str) -> None:
        with suppress(OSError, ValueError):  # nobody is reading: that must not stop the work
            self._stream.write(text)
            self._stream.flush()
