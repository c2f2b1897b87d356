"""A job, and a command that waits for it, through ten minutes in which the bucket answers 503."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gofdist
from benchmarks.measure import EXPONENTIAL_AD, command, print_table
from benchmarks.slow_bucket import slow_bucket
from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.connection import Connection
from gofdist.runner.clusters.starting import cluster_client
from gofdist.runner.jobs.submit import scheduler_jobs

_SECONDS = 600
_SPEC = EXPONENTIAL_AD | {"alternatives": ["weibull(1.1:1.9:0.1)"], "replications": 3_000_000}
_STORE = "s3://studies/store.zarr"


def main() -> None:
    os.environ["XDG_STATE_HOME"] = str(Path("state").absolute())
    with (
        slow_bucket(0.03) as away,
        cluster_client(ClusterFile.of({"workers": 2})) as client,
        ThreadPoolExecutor() as pool,
    ):
        job = gofdist.submit(_SPEC, _STORE, scheduler=client)
        waiting = pool.submit(command, "status", _STORE, "--wait")
        while not (share := job.status().share):
            time.sleep(0.1)
        away.value = True
        time.sleep(_SECONDS)
        [said] = scheduler_jobs(Connection(client))
        away.value, returned = False, time.perf_counter()
        waiting.result()
        rows = [
            ["Finished when the bucket went", f"{share:.0%}"],
            ["`jobs --scheduler`, at the end of it", f"{said.state}; {said.held_up}"],
            ["`status --wait` then ends with 0 after", f"{time.perf_counter() - returned:.0f} s"],
        ]
        same = job.wait().values().equals(gofdist.run(_SPEC, "local", scheduler=client).values())
    rows.append(["Values equal to an undisturbed run's", str(same)])
    print_table(f"An outage of {_SECONDS} s: one run", ["What", "Found"], rows)
