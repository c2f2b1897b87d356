"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import click

from gofdist.cli import (
    catalogue,
    cluster,
    completion,
    jobs,
    lifetimes,
    publish,
    query,
    reproduce,
    run,
    sample_size,
    theory,
    verify,
)
from gofdist.cli.group import Group
from gofdist.version import __version__

SECTIONS = {
    "Your own data": [
        lifetimes.test,
        catalogue.list_,
    ],
    "Studies": [
        catalogue.init,
        run.run,
        run.resume,
        sample_size.plan,
        verify.verify,
        reproduce.reproduce,
    ],
    "Results": [
        query.table,
        query.power,
        query.moments,
        query.estimates,
        query.rank,
        query.formula,
        publish.plot,
        publish.report,
    ],
    "Clusters": [
        cluster.cluster,
        run.submit,
        jobs.status,
        jobs.jobs,
        jobs.cancel,
        cluster.workers,
        cluster.certificates,
    ],
    "Theory": [
        theory.asymptotic,
        theory.converge,
        theory.efficiency,
    ],
    "Your shell": [
        completion.completion,
    ],
}
"""Every command, under its heading in `--help`. Its summary is its docstring's first sentence."""


@click.group(cls=Group, sections=SECTIONS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gofdist")
def main() -> None:
    """Goodness-of-fit tests and Monte Carlo studies for censored lifetime data.

    \b
    Example:
      gofdist test ball-bearings --null weibull
      gofdist run quickstart
    """
