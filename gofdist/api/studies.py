"""The functions behind `gofdist.run`, `gofdist.resume` and `gofdist.open`."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from gofdist.api.results import Results
from gofdist.errors import InputError
from gofdist.plugins.loading import PluginSources
from gofdist.runner.jobs.terms import Terms
from gofdist.store.collection import open_stores
from gofdist.study.files import SpecSource

if TYPE_CHECKING:
    from gofdist.runner.clusters.connection import SchedulerLike
    from gofdist.runner.jobs.drafts import Drafts


def run(
    spec: SpecSource,
    store: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: "SchedulerLike | None" = None,
    scheduler_file: str | os.PathLike[str] | None = None,
    cluster: str | os.PathLike[str] | None = None,
    tls: str | os.PathLike[str] | None = None,
    replications: int | None = None,
    plugins: PluginSources = (),
    progress: bool = True,
    max_workers: int | None = None,
    priority: int = 0,
    task_seconds: float | None = None,
) -> Results:
    """Runs a study, or whatever its store still lacks of it.

    `spec` is a TOML file, the name of a bundled job, or a mapping with a spec's keys. The store is
    NAME.zarr unless given. The work is done by `workers` on this machine (one for each core by
    default), by an existing `scheduler` or that of a `scheduler_file`, or by a cluster started
    for the run from the `cluster` file. `tls` is the folder of the cluster's certificates.

    Statistics and laws of your own may stand in the mapping, or be named if the calling code can
    see them. `plugins` gives others: functions, or Python files, entry points or modules.

    `scheduler` is a Dask Client, a Dask cluster or an address. In a notebook, a bar shows the
    `progress`.

    The job uses at most `max_workers` at once. Each step of `priority`, from -10 to 10, doubles its
    share of a cluster. `task_seconds` is the rough length of a task. No value depends on these.
    """
    from gofdist.runner.clusters.places import place_keywords
    from gofdist.runner.jobs.drafts import Drafts

    place = place_keywords(workers, scheduler, scheduler_file, cluster, tls)
    terms = Terms(priority, max_workers, task_seconds)
    return _completed(Drafts.of_spec(spec, store, replications, plugins), place, terms, progress)


def resume(
    store: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: "SchedulerLike | None" = None,
    scheduler_file: str | os.PathLike[str] | None = None,
    cluster: str | os.PathLike[str] | None = None,
    tls: str | os.PathLike[str] | None = None,
    plugins: PluginSources = (),
    progress: bool = True,
    max_workers: int | None = None,
    priority: int = 0,
    task_seconds: float | None = None,
) -> Results:
    """Finishes the study in a store, without its spec. The keywords are those of `run`.

    A store holds no code, so name any `plugins` again, unless the calling code can see them.
    """
    from gofdist.runner.clusters.places import place_keywords
    from gofdist.runner.jobs.drafts import Drafts

    place = place_keywords(workers, scheduler, scheduler_file, cluster, tls)
    terms = Terms(priority, max_workers, task_seconds)
    return _completed(Drafts.of_store(store, plugins), place, terms, progress)


def _completed(drafts: "Drafts", place: dict[str, Any], terms: Terms, progress: bool) -> Results:
    from gofdist.api.progress import notebook_progress
    from gofdist.runner.jobs.run import run_job

    with notebook_progress(progress) as show:
        stores = [run_job(job, **place, terms=terms, on_progress=show) for job in drafts.begin()]
    return Results(*stores)


def open(
    store: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *others: str | os.PathLike[str],
) -> Results:
    """Opens a store, finished or not. No values are read until a query is computed.

    Several stores, singly or in a list, are queried together along the coordinate `study`.
    """
    places = [*([store] if isinstance(store, str | os.PathLike) else store), *others]
    if not places:
        raise InputError("name a store to open.")
    return Results(*open_stores(*places))
