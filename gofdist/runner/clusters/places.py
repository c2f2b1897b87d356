"""From what a user says of where to work, to the keywords of `run_job`."""

import os
from typing import TYPE_CHECKING, Any

from gofdist.errors import InputError

if TYPE_CHECKING:
    from gofdist.runner.clusters.connection import SchedulerLike

File = str | os.PathLike[str] | None


def place_keywords(
    workers: int | None,
    scheduler: "SchedulerLike | None",
    scheduler_file: File,
    cluster: File,
    tls: File,
    insecure: bool = False,
) -> dict[str, Any]:
    given = [place for place in (workers, scheduler, scheduler_file, cluster) if place is not None]
    if len(given) > 1:
        raise InputError("give only one of --workers, --scheduler, --scheduler-file and --cluster.")
    if cluster is not None:
        from gofdist.runner.clusters.cluster_file import ClusterFile

        file = ClusterFile.read(cluster).overridden(tls=None if tls is None else os.fspath(tls))
        file.check_exposure(insecure)
        return {"cluster": file, "insecure": insecure}
    if scheduler is not None or scheduler_file is not None:
        from gofdist.runner.clusters.connection import Connection

        return {"scheduler": Connection(scheduler, scheduler_file, tls)}
    if tls is not None:
        raise InputError("--tls is for a cluster: name one with --scheduler or --scheduler-file.")
    return {"workers": workers}
