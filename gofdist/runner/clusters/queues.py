"""Speaking to a batch system. dask-jobqueue writes the scripts.

Its way of submitting and cancelling would not do: it drops what LSF says, takes a cancellation that
failed for one that worked, and lets Ctrl-C kill either.
"""

import asyncio
import importlib
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import uuid
from typing import Any, NamedTuple

from gofdist.errors import InputError, missing_extra
from gofdist.runner.clusters.cluster_file import LOOPBACK, ClusterFile
from gofdist.runner.clusters.tls import security_from

_MEMORY_FOR_EACH_CORE = 1 << 30
_LONGEST_MARGIN_SECONDS = 300
_COMMAND_SECONDS = 60.0
# Slurm and LSF give a job the submitter's environment and folder without being asked.
_DIRECTIVES = {"pbs": ("-V",), "sge": ("-V", "-S /bin/bash")}
_PROLOGUES = {"pbs": ('cd "$PBS_O_WORKDIR"',)}
_ALREADY_ENDED = re.compile(
    "invalid job id|already complet|unknown job|job has (already )?finished|does not exist"
    "|no matching job|invalid for state of job",
    re.IGNORECASE,
)


class QueueError(InputError):
    """A command of the batch system failed. The message is its own."""


class Queued(NamedTuple):
    id: str
    options: tuple[str, ...] = ()
    """With which commands find it, if Slurm has put it on another of a site's clusters."""


class Queue:
    def __init__(self, file: ClusterFile, address: str) -> None:
        self._file, self._address = file, address
        self.label = f"gofdist-{uuid.uuid4().hex[:6]}"
        """The name of each of this cluster's jobs."""
        sample = _scripted(file, address, "NAME", self.label, with_logs=False)
        self.script: str = sample.job_script()
        self._submit, self._cancel = map(
            shlex.split, (sample.submit_command, sample.cancel_command)
        )

    def check_installed(self) -> None:
        if shutil.which(self._submit[0]) is None:
            raise InputError(
                f"{self._submit[0]} is not on the PATH: start a {self._file.kind} cluster on its "
                "login node."
            )

    async def submit(self, name: str) -> Queued:
        """`name` is that of its workers."""
        job = _scripted(self._file, self._address, name, self.label, with_logs=True)
        if getattr(job, "use_stdin", False):
            said = await _call(self._submit, job.job_script())
        else:
            with job.job_file() as script:
                said = await _call([*self._submit, script])
        # A site's wrapper may print figures of its own before the line that has the id.
        found = re.search(r"(?:batch job |Job <|Your job |^(?=\d+(?:\.\S+)?$))(\d+)", said, re.M)
        if not (found := found or re.search(r"(\d+)", said)):
            raise QueueError(f"it gave no job id, but said {said.strip()!r}")
        site = re.search(r"batch job \d+ on cluster (\S+)", said)
        return Queued(found[1], (f"--clusters={site[1]}",) if site else ())

    async def cancel(self, job: Queued) -> None:
        """Raises QueueError unless the job is known to be ending."""
        try:
            await _call([*self._cancel, *job.options, job.id])
        except QueueError as error:
            if not _ALREADY_ENDED.search(str(error)):
                raise

    async def cancel_unknown(self) -> None:
        """sbatch can time out and yet queue the job, which then has only its name to go by."""
        if self._file.kind == "slurm":
            await _call([*self._cancel, f"--name={self.label}"])

    def cancel_command(self, jobs: list[Queued]) -> str:
        options = jobs[0].options if jobs else (f"--name={self.label}",)
        return shlex.join([*self._cancel, *options, *(job.id for job in jobs)])

    async def ended(self, jobs: list[Queued]) -> list[Queued]:
        """Those that Slurm no longer lists. Other systems are not asked."""
        if self._file.kind != "slurm" or not jobs:
            return []
        command = ["squeue", "--all", f"--name={self.label}", "--noheader", "--format=%i"]
        listed = (await _call([*command, *jobs[0].options])).split()
        return [job for job in jobs if job.options == jobs[0].options and job.id not in listed]


async def _call(command: list[str], given: str = "") -> str:
    # A user's defaults for these, such as a partition, would hide jobs from the commands.
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
    try:
        done = await asyncio.to_thread(
            subprocess.run,
            command,
            input=given,
            capture_output=True,
            text=True,
            errors="replace",
            env=environment,
            timeout=_COMMAND_SECONDS,
            start_new_session=True,
        )
    except subprocess.TimeoutExpired:
        raise QueueError(f"{command[0]} did not answer") from None
    except OSError as error:
        raise QueueError(f"{command[0]}: {error.strerror}") from None
    if done.returncode:
        said = " ".join(f"{done.stderr} {done.stdout}".split()).rstrip(".")
        raise QueueError(said[:1000] or f"{command[0]} exited with {done.returncode}")
    return done.stdout


def retirement(walltime: int) -> tuple[int, int]:
    """A worker's lifetime, and the most by which chance moves it, so that not all leave at once."""
    margin = min(_LONGEST_MARGIN_SECONDS, walltime // 3)
    return walltime - margin, margin // 4


def _jobqueue(kind: str) -> Any:
    """On import it makes Ctrl-C exit at once, and with success."""
    before = signal.getsignal(signal.SIGINT)
    try:
        return importlib.import_module(f"dask_jobqueue.{kind}")
    except ImportError:
        raise missing_extra(f"a {kind} cluster", "hpc") from None
    finally:
        if signal.getsignal(signal.SIGINT) != before:
            signal.signal(signal.SIGINT, before)


def _scripted(file: ClusterFile, address: str, name: str, label: str, with_logs: bool) -> Any:
    """dask-jobqueue's job. Unless `with_logs` is false, this makes the folder for logs."""
    module = _jobqueue(file.kind)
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
            job_name=label,
            cores=file.cores,
            processes=file.cores,
            memory=f"{file.memory or file.cores * _MEMORY_FOR_EACH_CORE}B",
            walltime=f"{hours:02}:{minutes:02}" + ("" if file.kind == "lsf" else f":{seconds:02}"),
            queue=file.queue,
            job_extra_directives=[*_DIRECTIVES.get(file.kind, ()), *file.directives],
            job_script_prologue=[*_PROLOGUES.get(file.kind, ()), *file.prologue],
            python=shlex.quote(file.python or sys.executable),
            interface="",
            worker_extra_args=list(map(shlex.quote, arguments)),
            log_directory=file.log_directory if with_logs else None,
            **options,
        )
    except OSError as error:
        raise InputError(f"cannot make {file.log_directory}: {error.strerror}.") from None
