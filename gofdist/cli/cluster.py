"""`gofdist cluster` and `gofdist certificates`."""

import shlex
import signal
import time
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import click

from gofdist.cli.connection import insecure_option, tls_option
from gofdist.cli.group import tell

if TYPE_CHECKING:
    from gofdist.runner.clusters.cluster_file import ClusterFile


@click.command()
@click.argument("file", type=click.Path(), required=False)
@click.option("--scheduler-file", type=click.Path(), help="Write the scheduler's address here.")
@tls_option
@insecure_option
@click.option(
    "--dry-run", is_flag=True, help="Describe it and print its batch script; start nothing."
)
def cluster(
    file: str | None, scheduler_file: str | None, tls: str | None, insecure: bool, dry_run: bool
) -> None:
    """Run a cluster until it is stopped.

    FILE is a TOML file that describes a local, Slurm, PBS, SGE or LSF cluster. Without one, there
    is a worker for each core of this machine. The scheduler's address is printed when it is ready.

    \b
    Example:
      gofdist cluster --scheduler-file scheduler.json
      nohup gofdist cluster slurm.toml &
    """
    from gofdist.runner.clusters.cluster_file import ClusterFile
    from gofdist.runner.clusters.starting import lasting_cluster

    described = ClusterFile() if file is None else ClusterFile.read(file)
    described = described.overridden(scheduler_file=scheduler_file, tls=tls)
    described.check_exposure(insecure)
    if dry_run:
        _describe(described)
        return
    interrupt_on_termination()
    with suppress(KeyboardInterrupt), lasting_cluster(described, insecure=insecure) as started:
        joining = ["--scheduler", started.scheduler_address]
        if described.scheduler_file:
            joining = ["--scheduler-file", described.scheduler_file]
        joining += ["--tls", described.tls] if described.tls else []
        click.echo(started.scheduler_address)
        tell(f"Started {described}. Ctrl-C stops it. Submit with:")
        tell(f"  gofdist submit SPEC {shlex.join(joining)}")
        while started.scheduler and started.scheduler.status.name == "running":
            time.sleep(0.5)
    tell("The cluster has stopped. Submit an unfinished job again to resume it.")


def interrupt_on_termination() -> None:
    """So that `kill`, or a closed terminal, also withdraws batch jobs. `nohup` is respected."""
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:
            with suppress(ValueError):  # not the main thread
                signal.signal(number, signal.default_int_handler)
                click.get_current_context().call_on_close(
                    partial(signal.signal, number, signal.SIG_DFL)
                )


def _describe(file: "ClusterFile") -> None:
    from gofdist.report.formats.plain import printable
    from gofdist.runner.clusters.queues import queued_job
    from gofdist.runner.clusters.starting import DEFAULT_PORT

    port = DEFAULT_PORT if file.port is None else file.port
    address = f"{'tls' if file.tls else 'tcp'}://{file.host}:{port}"
    lines = [f"This would start {file}, at {address}."]
    if file.kind != "local":
        script = queued_job(file, address, "NAME", with_logs=False).job_script()
        lines += ["Each batch job would run:", "", *script.splitlines()]
    click.echo("\n".join(map(printable, lines)))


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
