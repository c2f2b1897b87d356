"""What a task costs the scheduler and the client, from studies of 10⁴ and 10⁵ trivial tasks."""

import shutil
import threading
import time

import psutil
from distributed import LocalCluster

from benchmarks.measure import EXPONENTIAL_AD, STORE, print_table, run


def _row(cells: int) -> list[str]:
    spec = EXPONENTIAL_AD | {
        "n": list(range(5, 15)),
        "alternatives": [f"weibull(1.001:{1 + (cells // 10 - 1) / 1000:g}:0.001)"],
        "replications": 100,
    }
    process, finished = psutil.Process(), threading.Event()
    first_chunk: list[float] = []
    peak = [0]

    def watch() -> None:
        while not finished.wait(0.1):
            peak[0] = max(peak[0], process.memory_info().rss)
            if not first_chunk and next((STORE / "value").glob("c.*"), None):
                first_chunk.append(time.perf_counter())

    # The scheduler lives in this process, the client and the worker each in their own.
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=1, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **loopback
    ) as cluster:
        shutil.rmtree(STORE, ignore_errors=True)
        threading.Thread(target=watch, daemon=True).start()
        began, cpu, before = time.perf_counter(), time.process_time(), process.memory_info().rss
        client = run(spec, "--scheduler", cluster.scheduler_address, "--task-seconds", 1e-9)
        finished.set()
        scheduler_seconds = time.process_time() - cpu
    return [
        f"{cells:,}",
        f"{first_chunk[0] - began:.1f} s",
        f"{client.megabytes:.0f} MB",
        f"{(peak[0] - before) / 1e6:.0f} MB",
        *(
            f"{1e3 * s / cells:.1f} ms"
            for s in (scheduler_seconds, client.cpu_seconds, client.seconds)
        ),
    ]


def main() -> None:
    header = ["Tasks", "First chunk", "Client's peak", "Scheduler's growth"]
    header += ["Scheduler CPU a task", "Client CPU a task", "Wall time a task"]
    rows = map(_row, (10_000, 100_000))
    print_table("One cell of 100 replications to a task, one worker: one run each", header, rows)
