"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import click

from gofdist.cli import catalogue, query, run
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


main.add_command(run.run)
main.add_command(query.table)
main.add_command(query.power)
main.add_command(query.moments)
main.add_command(catalogue.list_)
main.add_command(catalogue.init)
