"""The options that say where work is done."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import click

from gofdist.cli.options import Command

if TYPE_CHECKING:
    from gofdist.runner.clusters.connection import Connection

tls_option = click.option(
    "--tls", type=click.Path(), metavar="DIR", help="Certificates from `gofdist certificates`."
)
insecure_option = click.option(
    "--insecure",
    is_flag=True,
    help="Let a cluster listen beyond loopback without TLS. Whoever reaches it can run code.",
)
_SCHEDULER = (
    click.option("--scheduler", metavar="ADDRESS", help="Use this Dask scheduler."),
    click.option(
        "--scheduler-file", type=click.Path(), help="Use the scheduler that this file names."
    ),
    tls_option,
)
_MACHINES = (
    click.option(
        "--workers",
        type=click.IntRange(1, 1024),
        help="On this machine.  [default: one for each core]",
    ),
    click.option(
        "--cluster", type=click.Path(), metavar="FILE", help="Start this cluster for the run."
    ),
    insecure_option,
)


def scheduler_options(command: Command) -> Command:
    """Passes `connection`, which is None if no scheduler is named."""

    def call(
        scheduler: str | None, scheduler_file: str | None, tls: str | None, **rest: Any
    ) -> Any:
        return command(connection=_connection(scheduler, scheduler_file, tls), **rest)

    return _with_options(command, call, _SCHEDULER)


def place_options(command: Command) -> Command:
    """Passes `place`: the keywords that tell `run_job` where to work."""

    def call(
        scheduler: str | None,
        scheduler_file: str | None,
        tls: str | None,
        workers: int | None,
        cluster: str | None,
        insecure: bool,
        **rest: Any,
    ) -> Any:
        from gofdist.runner.clusters.places import place_keywords

        place = place_keywords(workers, scheduler, scheduler_file, cluster, tls, insecure)
        return command(place=place, **rest)

    return _with_options(command, call, (*_MACHINES, *_SCHEDULER))


def _connection(address: str | None, file: str | None, tls: str | None) -> "Connection | None":
    if address is None and file is None and tls is None:
        return None
    from gofdist.runner.clusters.places import place_keywords

    return cast("Connection", place_keywords(None, address, file, None, tls)["scheduler"])


def _with_options(command: Command, call: Callable[..., Any], options: tuple[Any, ...]) -> Command:
    wrapped = functools.wraps(command)(call)
    for option in reversed(options):
        wrapped = option(wrapped)
    return cast(Command, wrapped)
