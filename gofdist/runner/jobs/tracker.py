"""A running job's account of itself, which it keeps in the store for `status` and `cancel`."""

import os
import socket
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gofdist.errors import JobError
from gofdist.runner.installation import spell_error
from gofdist.runner.jobs.terms import Terms
from gofdist.store import outages
from gofdist.store.jobs import JobRecord

if TYPE_CHECKING:
    from gofdist.runner.jobs.tasks import Runnable

KEPT = "Finished blocks are kept: run it again to resume."
SLOWEST_BEAT_SECONDS = 10.0
QUIET_SECONDS = 45.0
"""A job that has finished no task for so long is held up."""
_FASTEST_BEAT_SECONDS = 0.5
_SUBMITTED_PERSISTENCE_SECONDS = 86_400.0
_RATE_SECONDS = 120.0


class CancelledError(JobError):
    def __init__(self) -> None:
        super().__init__(f"the job was cancelled. {KEPT}")


@dataclass(frozen=True)
class Progress:
    """Of this run's own work."""

    replications: int
    total_replications: int
    share: float
    """By cost, which differs from cell to cell."""
    workers: int
    rate: float | None
    seconds_left: float | None
    waiting: str | None = None
    """What holds it up."""


def this_machine() -> str:
    """Equal for two processes only if a process id means the same to both."""
    with suppress(OSError):
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    return socket.gethostname()


class Tracker:
    def __init__(
        self,
        replications: int,
        seconds: float,
        *,
        shard: str | None = None,
        scheduler: str | None = None,
        terms: Terms | None = None,
        job: str | None = None,
    ) -> None:
        """`seconds` is the whole of the work by the cost model. A resumed `job` keeps its id."""
        self.terms = terms or Terms()
        self.stop = threading.Event()
        self.workers = 0
        self.waiting: str | None = None
        self.set_aside: str | None = None
        self._seconds, self._replications, self._spent = seconds, 0, 0.0
        self._marks: deque[tuple[float, int, float]] = deque()
        self._counting = threading.Lock()
        self._record = JobRecord(
            id=job or uuid.uuid4().hex[:12],
            shard=shard,
            scheduler=scheduler,
            machine=this_machine(),
            pid=os.getpid(),
            started=time.time(),
            moved=time.time(),
            total_replications=replications,
        )

    @property
    def quiet_seconds(self) -> float:
        return time.time() - (self._record.moved or 0)

    @property
    def seconds_unspent(self) -> float:
        return max(0.0, self._seconds - self._spent)

    def expect(self, replications: int, seconds: float) -> None:
        """Sets what is still to come, where that is known only a round at a time."""
        with self._counting:
            self._record.total_replications = self._replications + replications
            self._seconds = self._spent + seconds

    def count(self, finished: "Runnable | None" = None, rest: "Runnable | None" = None) -> None:
        """Call also while waiting: the clock starts with the first worker."""
        now, marks = time.monotonic(), self._marks
        with self._counting:
            if finished is not None:
                self._replications += finished.replications - (rest.replications if rest else 0)
                self._spent += finished.seconds - (rest.seconds if rest else 0)
                self._record.moved = time.time()
            if not marks or (finished is not None and now - marks[-1][0] >= 1):
                marks.append((now, self._replications, self._spent))
            elif not (self.workers or self._spent):
                marks.clear()
            while len(marks) > 8 and now - marks[0][0] > _RATE_SECONDS:
                marks.popleft()

    def progress(self) -> Progress:
        """The rate is that of the last two minutes, as workers come and go."""
        rate = left = None
        with self._counting:
            replications, spent = self._replications, self._spent
            if self._marks and spent > self._marks[0][2]:
                then, replications_then, spent_then = self._marks[0]
                elapsed = max(time.monotonic() - then, 1e-6)
                rate = (replications - replications_then) / elapsed
                left = self.seconds_unspent * elapsed / (spent - spent_then)
        total = self._record.total_replications
        share = 1.0 if replications >= total else min(spent / self._seconds, 0.999)
        return Progress(replications, total, share, self.workers, rate, left, self.waiting)

    def record(self) -> JobRecord:
        now = vars(self.progress())
        keys = ("replications", "workers", "rate", "seconds_left", "waiting")
        shared = {key: now[key] for key in keys}
        shared |= {"set_aside": self.set_aside, "updated": time.time()}
        return self._record.model_copy(update=shared)

    @contextmanager
    def reporting(
        self, report: Callable[[JobRecord], bool], *, submitted: bool = False
    ) -> Iterator[None]:
        """Reports now, then every few seconds, and at last how the block ended.

        No one waits for a `submitted` job, so it can go on trying to make that last report.
        """
        ended = threading.Event()

        def beat() -> None:
            # If the store is in trouble, the tasks will say so.
            with suppress(Exception), outages.patience(0):
                if report(self.record()):
                    self.stop.set()

        def keep_beating() -> None:
            pause = _FASTEST_BEAT_SECONDS
            while not ended.wait(pause):
                beat()
                pause = min(1.05 * pause, SLOWEST_BEAT_SECONDS)

        beat()
        heart = threading.Thread(target=keep_beating, name="gofdist-heartbeat", daemon=True)
        heart.start()
        try:
            yield
            self._record.state = "done"
        except (CancelledError, KeyboardInterrupt):
            self._record.state = "cancelled"
            raise
        except BaseException as error:
            self._record.error = spell_error(error)
            self._record.state = "failed"
            raise
        finally:
            ended.set()
            heart.join()
            self._report_the_end(report, submitted)

    def _report_the_end(self, report: Callable[[JobRecord], bool], submitted: bool) -> None:
        if not submitted:
            # The outage may be what ended the job, and a user who interrupts it will not wait.
            seconds = max(0, outages.OUTAGE_SECONDS - self.quiet_seconds)
            patience = outages.patience(0 if self._record.state == "cancelled" else seconds)
            with suppress(Exception), patience:
                report(self.record())
            return
        deadline, pause = time.monotonic() + _SUBMITTED_PERSISTENCE_SECONDS, _FASTEST_BEAT_SECONDS
        while time.monotonic() < deadline:
            with suppress(Exception), outages.patience(0):
                report(self.record())
                return
            time.sleep(pause)
            pause = min(1.2 * pause, SLOWEST_BEAT_SECONDS)
