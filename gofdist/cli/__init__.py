"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import click

from gofdist.cli import (
    catalogue,
    lifetimes,
    publish,
    query,
    reproduce,
    run,
    sample_size,
    service,
    theory,
)
from gofdist.cli.group import Group
from gofdist.version import __version__


@click.group(cls=Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gofdist")
def main() -> None:
    """Goodness-of-fit tests and Monte Carlo studies for censored lifetime data.

    \b
    Example:
      gofdist run quickstart
    """


for module in (catalogue, lifetimes, publish, query, reproduce, run, sample_size, service, theory):
    for command in module.COMMANDS:
        main.add_command(command)
