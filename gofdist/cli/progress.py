"""A progress bar on a terminal, and plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gofdist.cli.group import tell

if TYPE_CHECKING:
    from gofdist.runner.run import Progress

_LINE_SECONDS = 10.0


def spell_seconds(seconds: float) -> str:
    for limit, size, unit in ((100, 1, "s"), (6000, 60, "min"), (172_800, 3600, "h")):
        if seconds < limit:
            return f"{seconds / size:.{1 if seconds < 10 * size else 0}f} {unit}"
    return f"{seconds / 86_400:,.1f} days"


@contextmanager
def progress_display() -> Iterator[Callable[["Progress"], None]]:
    began: list[float] = []

    def describe(progress: "Progress") -> str:
        began[:] = began or [time.monotonic()]
        elapsed = time.monotonic() - began[0]
        counted = f"{progress.replications:,} of {progress.total_replications:,} replications"
        if not (progress.share and elapsed):
            return counted
        left = spell_seconds(elapsed * (1 - progress.share) / progress.share)
        return f"{counted}, {progress.replications / elapsed:,.0f}/s, {left} left"

    with (_bar if sys.stderr.isatty() else _lines)() as display:
        yield lambda progress: display(progress.share, describe(progress))


@contextmanager
def _lines() -> Iterator[Callable[[float, str], None]]:
    last = -_LINE_SECONDS

    def display(share: float, text: str) -> None:
        nonlocal last
        if share > 1 - 1e-9 or time.monotonic() - last >= _LINE_SECONDS:
            last = time.monotonic()
            tell(f"{share:4.0%}  {text}")

    yield display


@contextmanager
def _bar() -> Iterator[Callable[[float, str], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = (BarColumn(16), TaskProgressColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=Console(stderr=True), refresh_per_second=4) as bar:
        task = bar.add_task("starting workers", total=1)
        yield lambda share, text: bar.update(task, completed=share, description=text)
