"""A cluster's workers as a table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gofdist.report.formats.table import MISSING, Entry, Panel, Table
from gofdist.runner.jobs.estimate import spell_bytes
from gofdist.text import spell_seconds

if TYPE_CHECKING:
    from gofdist.runner.clusters.survey import Worker

_COLUMNS = (
    *("name", "address", "state", "threads", "tasks"),
    *("longest_task_seconds", "silent_seconds", "cpu", "memory_bytes"),
)


def workers_table(workers: Sequence["Worker"]) -> Table:
    records, rows = [], []
    for worker in workers:
        state, seconds = _state(worker)
        records.append(worker._asdict() | {"state": state})
        row = (
            *(worker.name, worker.address),
            f"{state} for {spell_seconds(seconds)}" if seconds else state,
            *(str(worker.threads), str(worker.tasks)),
            spell_seconds(worker.longest_task_seconds) if worker.longest_task_seconds else MISSING,
            *(f"{worker.cpu:.0%}", spell_bytes(worker.memory_bytes)),
        )
        rows.append(list(map(Entry, row)))
    header = ("name", "address", "state", "threads", "tasks", "running for", "CPU", "memory")
    notes = [f"Set aside: {worker.mismatch}" for worker in workers if worker.unlike]
    return Table("Workers", _COLUMNS, records, [Panel("", header, rows, len(header))], notes)


def _state(worker: "Worker") -> tuple[str, float]:
    """With its seconds, where they matter."""
    if worker.silent:
        return "silent", worker.silent_seconds
    if worker.unlike:
        return "mismatched", 0
    if worker.stuck_seconds:
        return "late", worker.stuck_seconds
    return "busy" if worker.tasks else "idle", 0
