"""The workers as one job sees them: which can serve it, and which it has set aside."""

import time
import warnings
from collections.abc import Mapping
from typing import NamedTuple

from distributed.comm.addressing import get_address_host

from gofdist.errors import GofdistError, GofdistWarning, InputError, JobError
from gofdist.runner.clusters.survey import Worker, not_answering, placement
from gofdist.runner.installation import spell_error
from gofdist.runner.jobs.tracker import KEPT, QUIET_SECONDS
from gofdist.text import abridged, spell_seconds

_FORGIVEN_SECONDS = 600.0
_UNFIT_SECONDS = 60.0
"""For so long a job waits for a fit worker, if every worker refuses it."""
_MOST_FAILURES = 3


class _Fault(NamedTuple):
    cause: str
    """A sentence that names the worker."""
    refusal: bool
    """If not, the fault may yet prove to be the task's."""
    since: float

    def error(self) -> GofdistError:
        if self.refusal:
            return InputError(f"{self.cause} {KEPT}")
        return JobError(f"a task failed on {self.cause} {KEPT}")


class Roster:
    def __init__(self, unfit: Mapping[str, str] = {}) -> None:
        """Those that are `unfit` from the start have been named already."""
        self._faults = {a: _Fault(cause, True, time.monotonic()) for a, cause in unfit.items()}
        self._workers: list[Worker] = []
        self._named, self._silent = set(unfit), set[str]()
        self._last_hope = time.monotonic()
        self.threads = 0
        """Of the workers that can serve the job."""
        self.placement: list[str] | None = None
        self.all_unfit = False
        self._unstuck: set[str] = set()

    def note(self, workers: list[Worker]) -> None:
        """Raises an error if none can serve the job, and no other is to be expected."""
        now, self._workers = time.monotonic(), workers
        faults = {a: f for a, f in self._faults.items() if now - f.since < _FORGIVEN_SECONDS}
        # The scheduler itself keeps tasks from a worker that is silent, stuck or unlike it.
        self._faults, self.placement = faults, placement(workers, faults)
        unfit = self._unfit()
        fit = [worker for worker in workers if worker not in unfit and not worker.silent]
        self.threads = sum(worker.threads for worker in fit)
        self._unstuck = {worker.address for worker in fit if not worker.stuck_seconds}
        self.all_unfit = bool(workers) and len(unfit) == len(workers)
        if self.all_unfit:
            fault = min(unfit.values(), key=lambda fault: fault.refusal)
            if not fault.refusal or now - self._last_hope > _UNFIT_SECONDS:
                raise fault.error()
        else:
            self._last_hope = now
        for worker, fault in unfit.items():
            # An error is most often the job's own, and then ends it in a moment.
            if fault.refusal or now - fault.since > 1:
                self._name(worker.address, f"set aside {fault.cause}")
        silent = [worker for worker in workers if worker.silent]
        if new := [worker for worker in silent if worker.address not in self._silent]:
            relief = " The others take over." if fit else ""
            warnings.warn(f"{not_answering(new)}.{relief}", GofdistWarning, stacklevel=1)
        self._silent = {worker.address for worker in silent}

    def note_failure(self, error: BaseException, failed_on: set[str]) -> None:
        """Adds the worker to those on which the task has failed. If they are many, raises."""
        address = getattr(error, "address", None)
        if address is None:
            raise JobError(f"a task failed on a worker: {spell_error(error)} {KEPT}")
        fault = _Fault(str(error), type(error) is ValueError, time.monotonic())
        self._faults.setdefault(address, fault)
        if fault.refusal:
            return
        failed_on.add(address)
        # All the workers of one machine may fail for one reason.
        hosts = {get_address_host(worker.address) for worker in self._workers}
        spread = len(set(map(get_address_host, failed_on))) >= min(2, len(hosts))
        if spread and len(failed_on) >= _MOST_FAILURES:
            raise fault.error()

    def can_relieve(self, address: str) -> bool:
        """Whether another worker could run a task that is late on this one."""
        return any(other != address for other in self._unstuck)

    def note_late(self, address: str, seconds: float) -> None:
        for worker in self._workers:
            if worker.address == address and not worker.silent:
                held = f"has held a task for {spell_seconds(seconds)}"
                self._name(address, f"the worker {worker} {held}. Another runs it too.")

    def set_aside(self) -> str | None:
        causes = [fault.cause for fault in self._unfit().values()]
        causes += [
            f"the worker {worker} has finished nothing for {spell_seconds(worker.stuck_seconds)}."
            for worker in self._workers
            if worker.stuck_seconds and worker.address in self._named
        ]
        return abridged(causes, 3, lambda cause: cause.rstrip(".")) or None

    def explain(self, quiet_seconds: float) -> str | None:
        """What holds the job up, if the workers do."""
        if silent := [worker for worker in self._workers if worker.silent]:
            return not_answering(silent)
        if self.all_unfit:
            return "every worker has been set aside"
        if quiet_seconds < QUIET_SECONDS:
            return None
        if not self._workers:
            return "the cluster has no workers"
        slowest = max(self._workers, key=lambda worker: worker.longest_task_seconds)
        if slowest.longest_task_seconds > QUIET_SECONDS / 2:
            seconds = spell_seconds(slowest.longest_task_seconds)
            return f"one task has been running for {seconds} on the worker {slowest}"
        return "the workers are busy with other work"

    def _unfit(self) -> dict[Worker, _Fault]:
        return {
            worker: self._faults.get(worker.address) or _Fault(worker.mismatch, True, 0)
            for worker in self._workers
            if worker.unlike or worker.address in self._faults
        }

    def _name(self, address: str, message: str) -> None:
        if address not in self._named:
            self._named.add(address)
            warnings.warn(message, GofdistWarning, stacklevel=1)
