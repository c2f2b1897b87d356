"""The functions behind `gofdist.run` and `gofdist.open`."""

import os
from collections.abc import Iterable

from gofdist.api.results import Results
from gofdist.store import Store
from gofdist.study.files import SpecSource


def run(
    spec: SpecSource,
    store: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    replications: int | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
) -> Results:
    """Runs a study, or whatever its store still lacks of it.

    `spec` is a TOML file, the name of a bundled job, or a mapping with a spec's keys. The store is
    NAME.zarr unless given. Without `scheduler`, a cluster starts on this machine for the run.
    `plugins` are Python files, entry points or modules that hold statistics of your own.
    """
    from gofdist.runner.run import plan_job, run_job
    from gofdist.study.validation import load_design

    job = plan_job(load_design(spec, replications, plugins), store)
    return Results(run_job(job, workers=workers, scheduler=scheduler))


def open(store: str | os.PathLike[str]) -> Results:
    """Opens a store, finished or not. No values are read until a query is computed."""
    return Results(Store.open(store))
