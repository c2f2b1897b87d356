"""Workers in batch jobs. dask-jobqueue writes and submits each job; this keeps enough alive.

Dask's own adaptive loop would not do: it never replaces a job of several workers that has retired.
"""

import asyncio
import importlib
import itertools
import math
import re
import shlex
import shutil
import subprocess
import sys
import time
import uuid
import warnings
from dataclasses import dataclass
from typing import Any

from distributed import Scheduler

from gofdist.errors import GofdistWarning, InputError, missing_extra
from gofdist.runner.clusters.cluster_file import LOOPBACK, ClusterFile
from gofdist.runner.clusters.survey import threads_claimed
from gofdist.runner.clusters.tls import security_from

_MEMORY_FOR_EACH_CORE = 1 << 30
_LONGEST_MARGIN_SECONDS = 300
_ABSENT_SECONDS = 10.0
_IDLE_SECONDS = 30.0
_RETRY_SECONDS = 60.0
_QUEUE_SECONDS = 30.0
_SUBMISSIONS_AT_ONCE = 10


def retirement(walltime: int) -> tuple[int, int]:
    """A worker's lifetime, and the most by which chance moves it, so that not all leave at once."""
    margin = min(_LONGEST_MARGIN_SECONDS, walltime // 3)
    return walltime - margin, margin // 4


def queued_job(file: ClusterFile, address: str, name: str, *, with_logs: bool = True) -> Any:
    """Not yet submitted. Unless `with_logs` is false, this makes the folder for logs."""
    try:
        module = importlib.import_module(f"dask_jobqueue.{file.kind}")
    except ImportError:
        raise missing_extra(f"a {file.kind} cluster", "hpc") from None
    if file.log_directory and not re.fullmatch(r"[\w./+,@=-]+", file.log_directory):
        raise InputError(f"a batch script cannot name {file.log_directory}: use a plainer path.")
    lifetime, stagger = retirement(file.walltime)
    arguments = ["--lifetime", f"{lifetime}s", "--lifetime-stagger", f"{stagger}s"]
    arguments += ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    if file.on_loopback:
        arguments += ["--host", LOOPBACK]
    elif file.interface:
        arguments += ["--interface", file.interface]
    if file.tls:
        tls = security_from(file.tls, "worker").get_tls_config_for_role("worker")
        arguments += ["--protocol", "tls", "--tls-ca-file", tls["ca_file"]]
        arguments += ["--tls-cert", tls["cert"], "--tls-key", tls["key"]]
    hours, minutes, seconds = file.walltime // 3600, file.walltime // 60 % 60, file.walltime % 60
    options = {"account" if file.kind in ("slurm", "pbs") else "project": file.account}
    try:
        return getattr(module, f"{file.kind.upper()}Job")(
            shlex.quote(address),
            name=name,
            job_name="gofdist",
            cores=file.cores,
            processes=file.cores,
            memory=f"{file.memory or file.cores * _MEMORY_FOR_EACH_CORE}B",
            walltime=f"{hours:02}:{minutes:02}" + f":{seconds:02}" * (file.kind != "lsf"),
            queue=file.queue,
            job_extra_directives=list(file.directives),
            job_script_prologue=list(file.prologue),
            python=shlex.quote(file.python or sys.executable),
            interface="",
            worker_extra_args=list(map(shlex.quote, arguments)),
            log_directory=file.log_directory if with_logs else None,
            **options,
        )
    except OSError as error:
        raise InputError(f"cannot make {file.log_directory}: {error.strerror}.") from None


def check_batch_system(file: ClusterFile) -> None:
    command = queued_job(file, "", "", with_logs=False).submit_command.split()[0]
    if shutil.which(command) is None:
        raise InputError(
            f"{command} is not on the PATH: start a {file.kind} cluster on its login node."
        )


@dataclass
class _Slot:
    job: Any
    last_seen: float | None = None


class Keeper:
    """Its methods run on the scheduler's event loop."""

    def __init__(self, file: ClusterFile, scheduler: Scheduler) -> None:
        self._file, self._scheduler = file, scheduler
        self._slots: dict[str, _Slot] = {}
        self._names = map(f"gofdist{uuid.uuid4().hex[:6]}j{{}}".format, itertools.count())
        self._needed_at = self._queue_read_at = time.monotonic()
        self._closing = asyncio.Event()
        self._tending: asyncio.Task[None] | None = None

    async def start(self, *, work_is_coming: bool) -> None:
        """The first job is submitted here, so that a refusal reaches the user at once."""
        if work_is_coming or self._file.limits[0]:
            await self._submit()
        self._tending = asyncio.create_task(self._tend())

    async def close(self) -> None:
        self._closing.set()
        if self._tending is not None:
            await self._tending  # a submission under way must give its id, to be cancelled
        for name in list(self._slots):
            await self._end(name)

    async def _tend(self) -> None:
        while not self._closing.is_set():
            pause = 1.0
            try:
                await self._adjust()
            except (InputError, OSError) as error:
                warnings.warn(f"{error} Trying again in a minute.", GofdistWarning, stacklevel=1)
                pause = _RETRY_SECONDS
            try:
                await asyncio.wait_for(self._closing.wait(), pause)
            except TimeoutError:
                continue

    async def _adjust(self) -> None:
        now, busy = time.monotonic(), set()
        for worker in self._scheduler.workers.values():
            name = str(worker.name).partition("-")[0]
            if name in self._slots:
                self._slots[name].last_seen = now
                busy |= {name} if worker.processing else set()
        for name, slot in list(self._slots.items()):
            if slot.last_seen is not None and now - slot.last_seen > _ABSENT_SECONDS:
                await self._end(name)
        if self._file.kind == "slurm" and now - self._queue_read_at > _QUEUE_SECONDS:
            self._queue_read_at = now
            await self._drop_failed_starts()
        wanted = self._wanted_jobs()
        if wanted >= len(self._slots):
            self._needed_at = now
            for _ in range(min(wanted - len(self._slots), _SUBMISSIONS_AT_ONCE)):
                await self._submit()
        elif now - self._needed_at > _IDLE_SECONDS:
            idle = sorted(self._slots.keys() - busy, key=lambda n: self._slots[n].last_seen or 0)
            for name in idle[: len(self._slots) - wanted]:
                await self._end(name)

    async def _drop_failed_starts(self) -> None:
        """Only the batch system can tell a job that is queueing from one that died unseen."""
        unseen = {name: slot.job for name, slot in self._slots.items() if slot.last_seen is None}
        if not unseen:
            return
        command = ["squeue", "--me", "--noheader", "--format=%i"]
        listing = await asyncio.to_thread(subprocess.run, command, capture_output=True, text=True)
        ended = [name for name, job in unseen.items() if job.job_id not in listing.stdout.split()]
        if ended and not listing.returncode:
            for name in ended:
                del self._slots[name]
            raise InputError(
                f"the Slurm job {unseen[ended[0]].job_id} ended before any worker joined: read "
                "its log, and check python, prologue and host."
            )

    def _wanted_jobs(self) -> int:
        (fewest, most), cores = self._file.limits, self._file.cores
        if fewest == most:
            return math.ceil(most / cores)
        wanted = max(fewest, self._scheduler.adaptive_target(), threads_claimed(self._scheduler))
        return min(math.ceil(wanted / cores), most // cores)

    async def _submit(self) -> None:
        name = next(self._names)
        job = queued_job(self._file, self._scheduler.address, name)
        try:
            await job.start()
        except (RuntimeError, ValueError, OSError) as error:
            cause = " ".join(str(error).rpartition("stderr:")[2].split()).rstrip(".")
            raise InputError(f"{self._file.kind} refused a job of workers: {cause}.") from None
        self._slots[name] = _Slot(job)

    async def _end(self, name: str) -> None:
        await self._slots.pop(name).job.close()
