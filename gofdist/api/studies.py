"""The functions behind `gofdist.run` and `gofdist.open`."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from gofdist.api.results import Results
from gofdist.errors import InputError
from gofdist.store import Store
from gofdist.study.files import SpecSource

if TYPE_CHECKING:
    from gofdist.runner.clusters.connection import SchedulerLike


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
    plugins: Iterable[str | os.PathLike[str]] = (),
    progress: bool = True,
) -> Results:
    """Runs a study, or whatever its store still lacks of it.

    `spec` is a TOML file, the name of a bundled job, or a mapping with a spec's keys. The store is
    NAME.zarr unless given. The work is done by `workers` on this machine (one for each core by
    default), by an existing `scheduler` or that of a `scheduler_file`, or by a cluster started
    for the run from the `cluster` file. `tls` is the folder of the cluster's certificates.
    `plugins` are Python files, entry points or modules that hold statistics of your own.

    `scheduler` is a Dask Client, a Dask cluster or an address. In a notebook, a bar shows the
    `progress`.
    """
    from gofdist.api.progress import notebook_progress
    from gofdist.runner.clusters.places import place_keywords
    from gofdist.runner.jobs.run import draft_job, run_job
    from gofdist.study.validation import load_design

    place = place_keywords(workers, scheduler, scheduler_file, cluster, tls)
    job = draft_job(load_design(spec, replications, plugins), store)
    with notebook_progress(progress) as show:
        return Results(run_job(job, **place, on_progress=show))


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
    return Results(*map(Store.open, places))
