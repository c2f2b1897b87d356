"""How long others wait behind a vast job, and how evenly two jobs share two workers."""

import os
import signal
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from distributed import Client, SchedulerPlugin

import gofdist
from benchmarks.measure import EXPONENTIAL_AD, command, print_table, write_spec
from gofdist.runner.clusters import hurry
from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.connection import Connection, computing_on
from gofdist.runner.clusters.starting import cluster_client

_VAST = EXPONENTIAL_AD | {"keep": "summary", "replications": 10**10}
_SMALL = EXPONENTIAL_AD | {"alternatives": ["weibull(1.1:1.9:0.1)"], "replications": 300_000}
_SHARED_SECONDS = 60


class _Timesheet(SchedulerPlugin):
    def __init__(self) -> None:
        self.tasks: list[tuple[str, float]] = []
        """The job and the seconds of each."""

    def transition(self, key: Any, start: str, finish: str, *_: Any, **details: Any) -> None:
        for span in details.get("startstops", ()) if finish == "memory" else ():
            if span["action"] == "compute" and isinstance(key, str):
                self.tasks.append((key.rpartition("-")[2], span["stop"] - span["start"]))


def _small_job(client: Client, store: str) -> float:
    began = time.perf_counter()
    gofdist.submit(_SMALL, store, scheduler=client).wait()
    return time.perf_counter() - began


def _forget_queries(client: Client) -> None:
    """So that what follows gains nothing by the short tasks that the last one brought."""
    client.run(setattr, hurry, "_until", 0)


def _query(client: Client) -> float:
    _forget_queries(client)
    time.sleep(2)
    began, results = time.perf_counter(), gofdist.open("alone")
    with computing_on(Connection(client), results.store):
        results.tabulate("power")
    return time.perf_counter() - began


def _rows(client: Client, sheet: _Timesheet) -> Iterator[list[str]]:
    join = ("--scheduler", client.scheduler.address)
    _small_job(client, "alone")  # this and the first query import and compile
    _query(client)
    alone = _small_job(client, "again"), _query(client)
    sheet.tasks.clear()
    old = gofdist.submit(_VAST, "old", scheduler=client)
    _forget_queries(client)
    time.sleep(20)
    waits = [_small_job(client, f"small{i}") for i in range(3)]
    yield ["A small job, alone", f"{alone[0]:.1f} s"]
    yield ["The same behind a vast job; the slowest of 3", f"{max(waits):.1f} s"]
    waits = [_query(client) for _ in range(3)]
    yield ["Its `power` on the workers, alone", f"{alone[1]:.1f} s"]
    yield ["The same behind a vast job; the slowest of 3", f"{max(waits):.1f} s"]

    _forget_queries(client)
    earlier = len(sheet.tasks)
    new = gofdist.submit(_VAST | {"null": "gamma(2)"}, "new", scheduler=client)
    time.sleep(_SHARED_SECONDS)
    had: Counter[str] = Counter()
    for job, seconds in sheet.tasks[earlier:]:
        had[job] += seconds
    share = had[sheet.tasks[0][0]] / had.total()
    yield [
        f"The old job's share in the {_SHARED_SECONDS} s after a second vast one",
        f"{share:.0%}",
    ]
    yield ["The longest task so far", f"{max(seconds for _, seconds in sheet.tasks):.1f} s"]
    old.cancel()
    new.cancel()

    frozen = next(iter(client.run(os.getpid).values()))
    os.kill(frozen, signal.SIGSTOP)
    try:
        seconds = command("submit", write_spec(_SMALL), "--store", "late", *join).seconds
        yield ["`gofdist submit`, just after a worker froze", f"{seconds:.1f} s"]
        seconds += command("status", "late", "--wait").seconds
        yield ["The same until the small job is done", f"{seconds:.1f} s"]
    finally:
        os.kill(frozen, signal.SIGCONT)


def main() -> None:
    os.environ["XDG_STATE_HOME"] = str(Path("state").absolute())
    with cluster_client(ClusterFile.of({"workers": 2})) as client:
        client.cluster.scheduler.add_plugin(sheet := _Timesheet())
        print_table("Sharing two workers: one run", ["What", "Found"], _rows(client, sheet))
