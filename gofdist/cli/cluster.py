"""`gofdist cluster`, `gofdist workers` and `gofdist certificates`."""

import math
import shlex
import signal
import time
from contextlib import closing, nullcontext, suppress
from functools import partial
from typing import TYPE_CHECKING

import click

from gofdist.cli.connection import insecure_option, scheduler_options, tls_option
from gofdist.cli.group import tell
from gofdist.cli.options import format_option, show

if TYPE_CHECKING:
    from gofdist.runner.clusters.cluster_file import ClusterFile
    from gofdist.runner.clusters.connection import Connection
    from gofdist.runner.jobs.docket import Docket

_REPEAT_SECONDS = 2.0


@click.command()
@click.argument("file", type=click.Path(), required=False)
@click.option("--scheduler-file", type=click.Path(), help="Write the scheduler's address here.")
@tls_option
@insecure_option
@click.option("--dashboard", is_flag=True, help="Serve Dask's dashboard, on loopback.")
@click.option(
    "--dry-run", is_flag=True, help="Describe it and print its batch script; start nothing."
)
def cluster(
    file: str | None,
    scheduler_file: str | None,
    tls: str | None,
    insecure: bool,
    dashboard: bool,
    dry_run: bool,
) -> None:
    """Run a cluster until it is stopped.

    FILE is a TOML file that describes a local, Slurm, PBS, SGE or LSF cluster. Without one, there
    is a worker for each core of this machine. The scheduler's address is printed when it is ready.

    Started again from the same FILE or scheduler file, it resumes its unfinished jobs.

    \b
    Example:
      gofdist cluster --scheduler-file scheduler.json
      nohup gofdist cluster slurm.toml &
    """
    from gofdist.runner.clusters.cluster_file import ClusterFile
    from gofdist.runner.clusters.starting import dashboard_address, lasting_cluster
    from gofdist.runner.clusters.watching import Doorkeeper
    from gofdist.runner.jobs.resident import keeping
    from gofdist.runner.jobs.resuming import resume_jobs

    described = ClusterFile() if file is None else ClusterFile.read(file)
    described = described.overridden(
        scheduler_file=scheduler_file, tls=tls, dashboard=dashboard or None
    )
    described.check_exposure(insecure)
    if dry_run:
        _describe(described)
        return
    interrupt_on_termination()
    docket = _docket(file, described.scheduler_file)
    with (
        suppress(KeyboardInterrupt),
        keeping(docket),
        lasting_cluster(described, insecure=insecure) as started,
        closing(docket) if docket else nullcontext(),
    ):
        joining = ["--scheduler", started.scheduler_address]
        if described.scheduler_file:
            joining = ["--scheduler-file", described.scheduler_file]
        joining += ["--tls", described.tls] if described.tls else []
        assert started.scheduler is not None
        click.echo(started.scheduler_address)
        tell(f"Started {described}. Ctrl-C stops it. Submit with:")
        tell(f"  gofdist submit SPEC {shlex.join(joining)}")
        if described.dashboard:
            tell(f"Dashboard: {dashboard_address(started.scheduler)}")
        started.sync(Doorkeeper(tell).attach, started.scheduler)
        if docket:
            resume_jobs(started.scheduler, docket, tell)
        while started.scheduler.status.name == "running":
            time.sleep(0.5)
    advice = "Start it again to resume its jobs" if docket else "`gofdist resume` takes up a job"
    tell(f"The cluster has stopped. {advice}.")


def _docket(*files: str | None) -> "Docket | None":
    from gofdist.errors import InputError
    from gofdist.runner.jobs.docket import Docket

    try:
        return Docket(filter(None, files)) if any(files) else None
    except InputError as error:
        tell(f"Warning: {error} Jobs will not outlive this cluster.")
        return None


def interrupt_on_termination() -> None:
    """So that `kill`, or a closed terminal, also withdraws batch jobs. `nohup` is respected."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        """Signals in quick succession count as one, so that the clearing up can begin."""
        nonlocal last
        if time.monotonic() - last > _REPEAT_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        before = number and signal.getsignal(number)
        if number is not None and before in (signal.SIG_DFL, signal.default_int_handler):
            with suppress(ValueError):  # not the main thread
                signal.signal(number, interrupt)
                click.get_current_context().call_on_close(partial(signal.signal, number, before))


def _describe(file: "ClusterFile") -> None:
    from gofdist.report.formats.plain import printable
    from gofdist.runner.clusters.queues import Queue
    from gofdist.runner.clusters.starting import DEFAULT_PORT

    port = DEFAULT_PORT if file.port is None else file.port
    address = f"{'tls' if file.tls else 'tcp'}://{file.host}:{port}"
    lines = [f"This would start {file}, at {address}."]
    if file.kind != "local":
        script = Queue(file, address).script
        lines += ["Each batch job would run:", "", *script.splitlines()]
    click.echo("\n".join(map(printable, lines)))


@click.command()
@click.argument("names", metavar="[WORKER]...", nargs=-1)
@click.option("--logs", is_flag=True, help="Show the end of each worker's log.")
@click.option(
    "--entries",
    type=click.IntRange(1),
    default=20,
    show_default=True,
    help="How many entries of each log.",
)
@scheduler_options
@format_option
def workers(
    names: tuple[str, ...], logs: bool, entries: int, connection: "Connection | None", form: str
) -> None:
    """List a cluster's workers, or show their logs.

    WORKER is a name or an address from the list. Without one, all are shown.

    \b
    Example:
      gofdist workers --scheduler-file scheduler.json
      gofdist workers 3 --logs --scheduler-file scheduler.json
    """
    from gofdist.errors import InputError
    from gofdist.report.formats.plain import printable
    from gofdist.report.studies.workers import workers_table
    from gofdist.runner.clusters.watching import list_workers, worker_logs

    if connection is None:
        raise InputError("name a scheduler with --scheduler or --scheduler-file.")
    if logs and form != "text":
        raise InputError("logs are plain text: leave out --format.")
    if logs:
        for worker, log in worker_logs(connection, names, entries).items():
            lines = [f"Worker {worker}", *(f"  {line}" for line in "\n".join(log).splitlines())]
            click.echo("\n".join(map(printable, lines)))
    elif (found := list_workers(connection, names)) or form != "text":
        show(workers_table(found), form)
    else:
        tell("The cluster has no workers.")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path())
@click.option(
    "--days",
    type=click.IntRange(1, 3650),
    default=365,
    show_default=True,
    help="How long they are valid.",
)
def certificates(folder: str, days: int) -> None:
    """Make the TLS certificates of a cluster.

    DIR gets a certificate and a key for the scheduler, the workers and the clients. Whoever holds
    one of the keys can run code on the cluster.

    \b
    Example:
      gofdist certificates ~/.gofdist-tls
    """
    from gofdist.runner.clusters.tls import make_certificates

    make_certificates(folder, days)
    tell(f"Made certificates for {days} days. Use them with --tls {shlex.quote(folder)}")
