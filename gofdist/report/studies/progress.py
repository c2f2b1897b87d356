"""How jobs stand, in words, as a table and as JSON."""

import datetime
import json
import time
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from gofdist.report.formats.html import escape
from gofdist.report.formats.plain import printable
from gofdist.report.formats.table import MISSING, Entry, Panel, Table
from gofdist.runner.jobs.status import Status
from gofdist.runner.jobs.tracker import Progress
from gofdist.text import spell_seconds

_ADVICE = {
    "stalled": "No job is working on it. Start its cluster again, or use `gofdist resume`.",
    "cancelled": "`gofdist resume` goes on from the finished blocks.",
}


def progress_text(progress: Progress) -> str:
    """Short enough for a line of 80 columns, beside a bar."""
    done, total = map(_spell_count, (progress.replications, progress.total_replications))
    parts = [f"{done} of {total} replications"]
    if progress.waiting:
        return printable(f"{parts[0]}; {progress.waiting}")
    if progress.rate:
        parts.append(f"{_spell_count(progress.rate)}/s")
    if progress.share < 1 and not progress.workers:
        parts.append("no workers")
    elif progress.share < 1 and progress.seconds_left is not None:
        parts.append(f"{spell_seconds(progress.seconds_left)} left")
    return ", ".join(parts)


def progress_html(progress: Progress) -> str:
    bar = f'<progress value="{progress.share:.3f}" aria-label="progress"></progress>'
    text = f"{int(100 * progress.share)}%, {escape(progress_text(progress))}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{bar} {text}</div>'


def status_text(status: Status) -> str:
    running = status.state == "running"
    counts = f"{status.replications:,} of {status.total_replications:,}"
    lines = {
        "study": status.study,
        "store": status.store,
        "state": status.state,
        "replications": f"{counts} ({_percent(status)})",
        "workers": running and (f"{status.workers:,}" if status.workers else "none yet"),
        "rate": status.rate and f"{status.rate:,.0f} replications a second",
        "time left": status.seconds_left and f"about {spell_seconds(status.seconds_left)}",
        "scheduler": running and status.scheduler,
        "last report": status.updated
        and f"{spell_seconds(max(0, time.time() - status.updated))} ago",
        "held up": status.held_up,
        "set aside": status.set_aside,
        "error": status.error,
        "": _ADVICE.get(status.state),
    }
    return "".join(f"{name:<13} {printable(text)}\n" for name, text in lines.items() if text)


def status_json(status: Status) -> str:
    return json.dumps(_record(status), indent=2) + "\n"


def status_table(statuses: Sequence[Status]) -> Table:
    rows = [
        (
            *(status.study, status.store, status.state, _percent(status), str(status.workers)),
            spell_seconds(status.seconds_left) if status.seconds_left else MISSING,
        )
        for status in statuses
    ]
    header = ("study", "store", "state", "finished", "workers", "time left")
    panel = Panel("", header, [list(map(Entry, row)) for row in rows], len(header))
    notes = [
        f"{status.store}: {note}"
        for status in statuses
        for note in filter(None, (status.held_up, status.set_aside, status.error))
    ]
    columns = [field.name for field in fields(Status)]
    return Table("Jobs", columns, list(map(_record, statuses)), [panel], notes)


def _record(status: Status) -> dict[str, Any]:
    when = status.updated and datetime.datetime.fromtimestamp(status.updated, datetime.UTC)
    return asdict(status) | {"updated": when.isoformat(timespec="seconds") if when else None}


def _percent(status: Status) -> str:
    return f"{int(1000 * status.share) / 10:g}%"


def _spell_count(count: float) -> str:
    for size, suffix in ((1e12, " T"), (1e9, " G"), (1e6, " M")):
        if count >= size:
            return f"{count / size:,.1f}{suffix}"
    return f"{count:,.0f}"
