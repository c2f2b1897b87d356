"""The functions behind `gofdist.submit` and `gofdist.job`."""

import os
from typing import TYPE_CHECKING

from gofdist.api.progress import notebook_progress
from gofdist.api.results import Results
from gofdist.errors import InputError, JobError
from gofdist.plugins.loading import PluginSources
from gofdist.report.formats.html import as_html
from gofdist.report.studies.progress import status_table
from gofdist.runner.jobs.joint_status import follow_all, status_at
from gofdist.runner.jobs.status import Status, cancel_jobs
from gofdist.runner.jobs.tracker import KEPT
from gofdist.store.collection import open_stores
from gofdist.store.locations import absolute
from gofdist.study.files import SpecSource

if TYPE_CHECKING:
    from gofdist.runner.clusters.connection import SchedulerLike


class Job:
    """The work on one store, whoever began it. It needs the store alone, and no scheduler."""

    def __init__(self, store: str | os.PathLike[str]) -> None:
        open_stores(store)  # refuses a place that has none
        self.store = absolute(store)

    def status(self) -> Status:
        """Its `state` is "running", "done", "stalled", "failed" or "cancelled"."""
        return status_at(self.store)

    def wait(self, timeout: float | None = None, *, progress: bool = True) -> Results:
        """The results, once the study is done. In a notebook, a bar shows the `progress`.

        Raises JobError if the job ends otherwise, and TimeoutError after `timeout` seconds. The
        job goes on after a timeout or an interrupt.
        """
        with notebook_progress(progress) as show:
            status = follow_all(self.store, show, timeout)
        if status.state == "running":
            raise TimeoutError(f"the job in {self.store} is still running, at {status.share:.0%}.")
        if status.state != "done":
            raise JobError(
                f"the job in {self.store} {_ENDINGS[status.state]} {status.error or KEPT}"
            )
        return Results(*open_stores(self.store))

    def cancel(self) -> None:
        """Stops every job that writes to the store. Finished blocks are kept."""
        for store in open_stores(self.store):
            cancel_jobs(store)

    def __repr__(self) -> str:
        return f"gofdist.job({self.store!r})"

    def _repr_html_(self) -> str:
        return as_html(status_table([self.status()]))


_ENDINGS = {"failed": "failed:", "cancelled": "was cancelled.", "stalled": "has stalled."}


def submit(
    spec: SpecSource,
    store: str | os.PathLike[str] | None = None,
    *,
    scheduler: "SchedulerLike | None" = None,
    scheduler_file: str | os.PathLike[str] | None = None,
    tls: str | os.PathLike[str] | None = None,
    replications: int | None = None,
    plugins: PluginSources = (),
    max_workers: int | None = None,
    priority: int = 0,
    task_seconds: float | None = None,
) -> Job:
    """Hands a study to a cluster, and returns at once. The job goes on without this process.

    `scheduler` is a Dask Client, a Dask cluster or an address. The rest are as for `run`.
    """
    from gofdist.runner.clusters.connection import Connection
    from gofdist.runner.jobs.drafts import Drafts
    from gofdist.runner.jobs.submit import submit_job
    from gofdist.runner.jobs.terms import Terms

    if scheduler is None and scheduler_file is None:
        raise InputError("give a scheduler or a scheduler_file; `gofdist.run` needs neither.")
    terms = Terms(priority, max_workers, task_seconds)
    drafts = Drafts.of_spec(spec, store, replications, plugins)
    for drafted in drafts.begin():
        submit_job(drafted, Connection(scheduler, scheduler_file, tls), terms)
    return Job(drafts.location)


def job(store: str | os.PathLike[str]) -> Job:
    """Finds a job again by its store, from any process that can see that."""
    return Job(store)
