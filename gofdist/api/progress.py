"""A progress bar in a notebook."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gofdist.report.studies.progress import progress_html, progress_text
from gofdist.runner.jobs.tracker import Progress

_REDRAW_SECONDS = 0.25


@contextmanager
def notebook_progress(shown: bool) -> Iterator[Callable[[Progress], None]]:
    """Shows nothing outside a notebook. It needs no widgets, so a saved notebook keeps it."""
    ipython: Any = sys.modules.get("IPython")
    if not (shown and ipython and getattr(ipython.get_ipython(), "kernel", None)):
        yield lambda progress: None
        return
    handle, latest, drawn = None, list[Progress](), -math.inf

    def draw() -> None:
        nonlocal handle, drawn
        bundle = {"text/html": progress_html(latest[0]), "text/plain": progress_text(latest[0])}
        if handle is None:
            handle = ipython.display.display(bundle, raw=True, display_id=True)
        else:
            handle.update(bundle, raw=True)
        drawn = time.monotonic()

    def show(progress: Progress) -> None:
        latest[:] = [progress]
        if time.monotonic() - drawn > _REDRAW_SECONDS:
            draw()

    try:
        yield show
    finally:
        if latest:
            draw()
