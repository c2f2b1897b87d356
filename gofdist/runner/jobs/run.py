"""Drafting a job, and running it to its end."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from gofdist.core.designs.registry import FIELD_SCHEMES
from gofdist.errors import GofdistWarning, InputError, JobError
from gofdist.plugins.loading import Plugin
from gofdist.runner.clusters.processes import start_fork_server
from gofdist.runner.installation import spell_error
from gofdist.runner.jobs.continuity import check_continuity
from gofdist.runner.jobs.estimate import Estimate, estimate
from gofdist.runner.jobs.rounds import Rounds
from gofdist.runner.jobs.shards import Shard
from gofdist.runner.jobs.status import study_status
from gofdist.runner.jobs.tasks import TASK_SECONDS, Runnable, work_seconds
from gofdist.runner.jobs.terms import Terms
from gofdist.runner.jobs.timing import Timing, fitting_block, time_study
from gofdist.runner.jobs.tracker import KEPT, CancelledError, Progress, Tracker
from gofdist.store import Store, Work, outages
from gofdist.store.damage import Verification
from gofdist.store.jobs import report_job
from gofdist.store.recomputing import unproven
from gofdist.store.store import refusing_bad_storage
from gofdist.study.design import Design
from gofdist.study.extension import asks_for_all

if TYPE_CHECKING:
    from distributed import Client

    from gofdist.runner.clusters.cluster_file import ClusterFile
    from gofdist.runner.clusters.connection import Connection

_THREADS_BELOW_SECONDS = 8.0
_WARM_WORKER = "gofdist.runner.jobs.warm_worker"


@dataclass(frozen=True)
class Job:
    """A run that has passed every check, and has written nothing yet."""

    wanted: Design
    store: Store
    missing: list[Work]
    estimate: Estimate
    shard: Shard | None = None
    repairs: bool = False
    """Whether `missing` holds damaged blocks, which the ledger takes for finished."""
    timing: Timing | None = None
    """Of a study with plugins."""

    @property
    def pace(self) -> float:
        return self.timing.pace if self.timing else 1.0


def draft_job(
    design: Design, location: str | os.PathLike[str] | None, shard: Shard | None = None
) -> Job:
    # No one is at hand to start a shard again, should it begin during an outage.
    with outages.patience(outages.OUTAGE_SECONDS if shard else None):
        store = Store.drafted(default_location(design) if location is None else location, design)
    with refusing_bad_storage():
        missing = _missing(store, design, shard)
        _refuse_a_second_version(store)
    timing = _timed_plugins(store, missing)
    if timing and not store.revision and (block := fitting_block(store, timing)) != store.block:
        store = Store.drafted(store.location, design, block)
        missing = _missing(store, design, shard)
    job = Job(design, store, missing, estimate(store, missing), shard, timing=timing)
    if missing:
        check_continuity(store)
    for caution in job.estimate.cautions():
        _warn(caution)
    spec = store.design.spec
    if store.summary and spec.alternatives and (gridded := _gridded(store.design)):
        _warn(
            f'plugin power needs the raw values, and keep = "summary" drops them: {gridded} will '
            'have power only with --calibration oracle. For plugin power, set keep = "all".'
        )
    if missing and not asks_for_all(design, store.design):
        _warn(
            f"{store.location} holds more of this study than the spec asks for, and all of it will "
            f"be completed: {job.estimate.replications:,} replications."
        )
    return job


def stored_design(location: str | os.PathLike[str], plugins: tuple[Plugin, ...] = ()) -> Design:
    """The whole study that a store holds."""
    return Store.open(location).design.with_plugins(plugins)


def draft_repair(found: Verification, plugins: tuple[Plugin, ...] = ()) -> Job:
    store, lost = found.store, found.lost_work()
    if lost:
        store = store.with_plugins(plugins)
        check_continuity(store)
    timing = _timed_plugins(store, lost)
    return Job(store.design, store, lost, estimate(store, lost), repairs=True, timing=timing)


def _refuse_a_second_version(drafted: Store) -> None:
    """Edited code may replace code that has stored nothing, unless that is still at work."""
    if not (drafted.revision and drafted.design.plugins):
        return
    stored = Store.open(drafted.location)
    if (names := unproven(stored, drafted.design)) and study_status(stored).state == "running":
        raise InputError(
            f"a job is running in {stored.location} with other code for {names[0]}, which has "
            "stored no values yet to compare with: wait for it, or cancel it."
        )


def _timed_plugins(store: Store, missing: list[Work]) -> Timing | None:
    if not (store.design.plugins and missing):
        return None
    try:
        return time_study(store, missing)
    except Exception as error:
        # Under a life test a plugin has had its trial, and a task will report what it met since.
        if isinstance(error, InputError) and store.design.spec.scheme in FIELD_SCHEMES:
            raise
        return None


def default_location(design: Design) -> str:
    return (re.sub(r"[^\w.-]+", "-", design.spec.name).strip(".-")[:60] or "study") + ".zarr"


def run_job(
    job: Job,
    *,
    workers: int | None = None,
    scheduler: "str | Connection | None" = None,
    cluster: "ClusterFile | None" = None,
    insecure: bool = False,
    terms: Terms = Terms(),  # noqa: B008
    on_progress: Callable[[Progress], None] = lambda progress: None,
    meanwhile: Callable[[], object] = lambda: None,
) -> Store:
    """On `workers` of this machine, a `scheduler` that exists, or a `cluster` started for it.

    `meanwhile` may be called while workers start.
    """
    if sum(place is not None for place in (workers, scheduler, cluster)) > 1:
        raise InputError("give only one of workers, a scheduler and a cluster file.")
    if cluster is not None and not cluster.limits[1]:
        raise InputError("this cluster has no workers, so a run on it would never end.")
    job.estimate.check_disk(job.store.location)
    if not job.missing:
        return _prepared(job)
    seconds = job.pace * work_seconds(job.store, job.missing)
    if workers is None and scheduler is None and cluster is None and not job.shard:
        from dask.system import CPU_COUNT

        workers = min(CPU_COUNT, terms.max_workers or CPU_COUNT)
    with _client(job, seconds, workers, scheduler, cluster, insecure, meanwhile) as (client, unfit):
        store, missing = _prepared(job), job.missing
        if not job.repairs:  # another process may have made, extended or filled it meanwhile
            missing = _missing(store, job.wanted, job.shard)
        tracker = Tracker(
            sum(work.replications for work in missing),
            work_seconds(store, missing),
            shard=None if job.shard is None else str(job.shard),
            scheduler=_address(client) if client and (scheduler or cluster) else None,
            terms=terms,
        )
        tracker.workers = _threads(client) if client else 1
        most = max(tracker.workers, cluster.limits[1] if cluster else 1)
        rounds = Rounds(store, missing, most, terms.task_seconds, reviewed=not job.repairs)

        def show() -> None:
            on_progress(tracker.progress())

        with tracker.reporting(partial(report_job, store.writer())):
            show()
            if client is None:
                with threadpool_limits(1):
                    for backlog in rounds(tracker.expect):
                        _run_here(backlog, tracker, show)
                return store
            from gofdist.runner.jobs.feeder import Feeder

            may_grow = bool(scheduler or cluster)
            with Feeder(client, tracker, may_grow=may_grow, unfit=unfit, pace=job.pace) as feeder:
                for backlog in rounds(tracker.expect):
                    feeder.feed(backlog, show)
    return store


def _prepared(job: Job) -> Store:
    if job.repairs:
        return job.store.restore_metadata()
    return Store.prepare(job.store.location, job.wanted, job.store.block)


def _missing(store: Store, wanted: Design, shard: Shard | None) -> list[Work]:
    missing = store.ledger().missing()
    if shard is not None and store.design.spec.precision:
        return list(shard.share_groups(store.design, missing))
    return list(missing if shard is None else shard.share(wanted, store.block, missing))


@contextmanager
def _client(
    job: Job,
    seconds: float,
    workers: int | None,
    scheduler: "str | Connection | None",
    cluster: "ClusterFile | None",
    insecure: bool,
    meanwhile: Callable[[], object],
) -> Iterator[tuple["Client | None", dict[str, str]]]:
    """With its unfit workers. None for a shard on one core, which opens no socket at all."""
    if job.shard and workers in (None, 1) and scheduler is None and cluster is None:
        yield None, {}
        return
    if scheduler is not None:
        from gofdist.runner.clusters.connection import Connection, check_workers_can_write

        with (
            Connection(scheduler) if isinstance(scheduler, str) else scheduler
        ).client() as client:
            yield client, check_workers_can_write(client, job.store.location)
        return
    if workers is not None and workers < 1:
        raise InputError("workers must be at least 1.")
    import dask

    from gofdist.runner.clusters.cluster_file import ClusterFile

    file = cluster or ClusterFile.of({} if workers is None else {"workers": workers})
    processes = cluster is not None or (file.limits[1] > 1 and seconds > _THREADS_BELOW_SECONDS)
    settings = start_fork_server(_WARM_WORKER) if processes and file.kind == "local" else {}
    from gofdist.runner.clusters.starting import cluster_client

    if settings:
        meanwhile()
    with (
        dask.config.set(settings),
        cluster_client(file, insecure=insecure, processes=processes) as client,
    ):
        yield client, {}


def _address(client: "Client") -> str:
    from gofdist.runner.clusters.connection import address_of

    return address_of(client)


def _threads(client: "Client") -> int:
    from gofdist.runner.clusters.connection import threads_of

    return threads_of(client)


def _run_here(backlog: Iterable[Runnable], tracker: Tracker, show: Callable[[], None]) -> None:
    tracker.count()
    tasks = iter(backlog)
    task = next(tasks, None)
    retrying = outages.Retrier(task.writer.location if task else "")
    while task is not None:
        if tracker.stop.is_set():
            raise CancelledError
        try:
            with outages.patience(outages.OUTAGE_SECONDS):
                # A bucket tries its own requests again, but a network disk does not.
                rest = retrying(partial(task.run, 2 * TASK_SECONDS))
        except (Exception, SystemExit) as error:
            raise JobError(f"a task failed: {spell_error(error)} {KEPT}") from error
        tracker.count(task, rest)
        show()
        task = rest or next(tasks, None)


def _gridded(design: Design) -> str:
    infos = (info for i, info in enumerate(design.statistics) if i not in design.nested)
    return ", ".join(info.name for info in infos if info.gridded)


def _warn(message: str) -> None:
    warnings.warn(message, GofdistWarning, stacklevel=4)
