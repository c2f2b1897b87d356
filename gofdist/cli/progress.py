"""A progress bar on a terminal, and plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gofdist.cli.group import tell
from gofdist.stages import unheard

if TYPE_CHECKING:
    from gofdist.runner.jobs.tracker import Progress

_LINE_SECONDS = 10.0


@contextmanager
def progress_display(shown: bool = True) -> Iterator[Callable[["Progress"], None]]:
    from gofdist.report.studies.progress import progress_text

    if not shown:
        yield lambda progress: None
        return
    shape = _bar("starting workers") if sys.stderr.isatty() else _lines(at_once=True)
    with unheard(), shape as display:
        yield lambda progress: display(progress.share, progress_text(progress))


@contextmanager
def share_display(text: str) -> Iterator[Callable[[float], None]]:
    """For work that is often over before it is worth a line."""
    with _bar(text, transient=True) if sys.stderr.isatty() else _lines(at_once=False) as display:
        yield lambda share: display(share, text)


@contextmanager
def _lines(at_once: bool) -> Iterator[Callable[[float, str], None]]:
    due, ended = time.monotonic() + (0 if at_once else _LINE_SECONDS), not at_once

    def display(share: float, text: str) -> None:
        nonlocal due, ended
        if time.monotonic() >= due or (share >= 1 and not ended):
            due, ended = time.monotonic() + _LINE_SECONDS, ended or share >= 1
            tell(f"{int(100 * share):3}%  {text}")

    yield display


@contextmanager
def _bar(text: str, transient: bool = False) -> Iterator[Callable[[float, str], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = (BarColumn(12), TaskProgressColumn(), TextColumn("{task.description}", markup=False))
    console = Console(stderr=True)
    with Progress(*columns, console=console, refresh_per_second=4, transient=transient) as bar:
        task = bar.add_task(text, total=1)
        yield lambda share, text: bar.update(task, completed=share, description=text)
