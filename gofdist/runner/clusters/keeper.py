"""Keeping enough batch jobs of workers alive, and leaving none behind.

Dask's own adaptive loop would not do: it never replaces a job of several workers that has retired.
"""

import asyncio
import itertools
import math
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass

from distributed import Scheduler

from gofdist.errors import GofdistWarning, InputError, JobError
from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.queues import Queue, Queued, QueueError
from gofdist.runner.clusters.survey import threads_claimed

_ABSENT_SECONDS = 10.0
_IDLE_SECONDS = 30.0
_RETRY_SECONDS = 60.0
_QUEUE_SECONDS = 30.0
_CLOSING_SECONDS = 60.0
_COMMANDS_AT_ONCE = 10


@dataclass
class _Slot:
    job: Queued
    last_seen: float | None = None


class Keeper:
    """Its methods run on the scheduler's event loop."""

    def __init__(self, file: ClusterFile, scheduler: Scheduler) -> None:
        self._file, self._scheduler, self._queue = file, scheduler, Queue(file, scheduler.address)
        self._slots: dict[str, _Slot] = {}
        self._unwanted: list[Queued] = []
        """A job leaves this only when the batch system has agreed to cancel it."""
        self._unknown_jobs = False
        self._names = map(f"{self._queue.label.replace('-', '')}j{{}}".format, itertools.count())
        self._needed_at = self._queue_read_at = time.monotonic()
        self._closing, self._working = asyncio.Event(), asyncio.Lock()
        self._tending: asyncio.Task[None] | None = None

    async def start(self, *, work_is_coming: bool) -> None:
        """The first job is submitted here, so that a refusal reaches the user at once."""
        if work_is_coming or self._file.limits[0]:
            async with self._working:
                await self._submit()
        self._tending = asyncio.create_task(self._tend())

    async def close(self) -> None:
        self._closing.set()
        async with self._working:  # a submission under way must give its id, to be cancelled
            for name in list(self._slots):
                self._give_up(name)
            deadline = time.monotonic() + _CLOSING_SECONDS
            while True:
                try:
                    await self._cancel_unwanted()
                    break
                except QueueError as error:
                    if time.monotonic() > deadline:
                        raise JobError(
                            f"{error}. Cancel the jobs that remain with: "
                            f"{self._queue.cancel_command(self._unwanted)}"
                        ) from None
                await asyncio.sleep(_CLOSING_SECONDS / 30)
            if self._unknown_jobs:
                with suppress(QueueError):  # the failure that raised the doubt has been told
                    await self._queue.cancel_unknown()

    async def _tend(self) -> None:
        while not self._closing.is_set():
            pause = 1.0
            try:
                async with self._working:
                    await self._adjust()
            except (InputError, OSError) as error:
                message = f"{str(error).rstrip('.')}. Trying again in a minute."
                with suppress(OSError):  # the terminal has gone
                    warnings.warn(message, GofdistWarning, stacklevel=1)
                pause = _RETRY_SECONDS
            with suppress(TimeoutError):
                await asyncio.wait_for(self._closing.wait(), pause)

    async def _adjust(self) -> None:
        now, busy = time.monotonic(), set()
        for worker in self._scheduler.workers.values():
            name = str(worker.name).partition("-")[0]
            if name in self._slots:
                self._slots[name].last_seen = now
                busy |= {name} if worker.processing else set()
        for name, slot in list(self._slots.items()):
            if slot.last_seen is not None and now - slot.last_seen > _ABSENT_SECONDS:
                self._give_up(name)
        wanted = self._wanted_jobs()
        if wanted >= len(self._slots):
            self._needed_at = now
        elif now - self._needed_at > _IDLE_SECONDS:
            idle = sorted(self._slots.keys() - busy, key=lambda n: self._slots[n].last_seen or 0)
            for name in idle[: len(self._slots) - wanted]:
                self._give_up(name)
        if now - self._queue_read_at > _QUEUE_SECONDS:
            self._queue_read_at = now
            await self._drop_failed_starts()
        try:
            await self._cancel_unwanted()
        finally:  # a job that will not be cancelled must not stop others from being replaced
            for _ in range(min(wanted - len(self._slots), _COMMANDS_AT_ONCE)):
                await self._submit()

    async def _drop_failed_starts(self) -> None:
        """Only the batch system can tell a job that is queueing from one that died unseen."""
        unseen = {slot.job: name for name, slot in self._slots.items() if slot.last_seen is None}
        ended = []
        with suppress(QueueError):
            ended = await self._queue.ended(list(unseen))
        for job in ended:
            self._give_up(unseen[job])
        if ended:
            await self._cancel_unwanted()  # in case the listing was wrong
            raise InputError(
                f"the Slurm job {ended[0].id} ended before any worker joined: read its log, and "
                "check python, prologue and host."
            )

    def _wanted_jobs(self) -> int:
        (fewest, most), cores = self._file.limits, self._file.cores
        if fewest == most:
            return math.ceil(most / cores)
        wanted = max(fewest, self._scheduler.adaptive_target(), threads_claimed(self._scheduler))
        return min(math.ceil(wanted / cores), most // cores)

    async def _submit(self) -> None:
        if self._closing.is_set():
            return
        name = next(self._names)
        try:
            self._slots[name] = _Slot(await self._queue.submit(name))
        except QueueError as error:
            self._unknown_jobs = True
            raise InputError(f"{self._file.kind} refused a job of workers: {error}.") from None

    def _give_up(self, name: str) -> None:
        self._unwanted.append(self._slots.pop(name).job)

    async def _cancel_unwanted(self) -> None:
        while self._unwanted:
            some, errors = self._unwanted[:_COMMANDS_AT_ONCE], []
            replies = await asyncio.gather(*map(self._queue.cancel, some), return_exceptions=True)
            del self._unwanted[: len(some)]
            for job, error in zip(some, replies, strict=True):
                if error is not None:
                    self._unwanted.append(job)
                    errors.append(f"cannot cancel the batch job {job.id}: {error}")
            if errors:
                raise QueueError(errors[0])
