"""Hundreds of Dask workers in a few processes. Their statistic sleeps, so two cores can carry them.

`python -m benchmarks.sleepers ADDRESS COUNT` is one such process.
"""

import asyncio
import logging
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dask
from distributed import Worker

from gofdist.runner.clusters.open_files import PLENTY, raise_file_limit

_FOR_EACH_PROCESS = 32
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "1h",
    "distributed.admin.tick.interval": "5s",
    "distributed.worker.memory.monitor-interval": "1h",
}
# It notes each sleep as it ends: when, for how long, in which study and over how many samples.
_PLUGIN = """
import time
import gofdist

@gofdist.statistic
def sleepy(samples):
    count = len(samples.cdf)
    if count > 8:  # fewer are a trial of the plugin
        time.sleep(seconds := count * {seconds})
        with open({log!r}, "a") as log:
            log.write(f"{{time.time()}} {{seconds}} {{samples.n}} {{count}}\\n")
    return samples.cdf[:, 0]
"""
LOG = Path("sleeps.log")


def write_plugin(seconds: float) -> str:
    """The statistic `sleepy`, which takes so long for each sample."""
    LOG.write_text("")
    Path("sleepy.py").write_text(_PLUGIN.format(seconds=seconds, log=str(LOG.absolute())))
    return "sleepy.py"


@contextmanager
def sleepers(address: str, count: int) -> Iterator[None]:
    sizes = [min(_FOR_EACH_PROCESS, left) for left in range(count, 0, -_FOR_EACH_PROCESS)]
    command = [sys.executable, "-m", "benchmarks.sleepers", address]
    processes = [
        subprocess.Popen([*command, str(size)], cwd=Path(__file__).parent.parent) for size in sizes
    ]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


async def _serve(address: str, count: int) -> None:
    places = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    workers = [await Worker(address, nthreads=1, memory_limit=0, **places) for _ in range(count)]
    await asyncio.gather(*(worker.finished() for worker in workers))


if __name__ == "__main__":
    import gofdist.runner.jobs.on_worker  # noqa: F401

    raise_file_limit(PLENTY)
    logging.disable(logging.CRITICAL)
    dask.config.set(_QUIET)
    asyncio.run(_serve(sys.argv[1], int(sys.argv[2])))
