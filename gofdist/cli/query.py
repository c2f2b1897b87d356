"""`gofdist table`, `power` and `moments`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from gofdist.cli.connection import scheduler_options
from gofdist.cli.options import (
    alpha_option,
    format_option,
    sel_option,
    show,
    store_argument,
    with_levels,
)

if TYPE_CHECKING:
    from gofdist.analysis.analyses import Analyses
    from gofdist.runner.clusters.connection import Connection


@contextmanager
def opened_store(store: str, connection: "Connection | None") -> Iterator["Analyses"]:
    """A store whose queries are computed here, or on the cluster if one is named."""
    from gofdist.analysis.analyses import Analyses
    from gofdist.store import Store

    results = Analyses(Store.open(store))
    if connection is None:
        yield results
        return
    from gofdist.runner.clusters.connection import computing_on

    with computing_on(connection, results.store):
        yield results


@click.command()
@store_argument
@alpha_option("0.1, 0.05, 0.01")
@sel_option
@format_option
@scheduler_options
def table(
    store: str,
    alpha: tuple[float, ...],
    selection: dict[str, Any],
    form: str,
    connection: "Connection | None",
) -> None:
    """Print critical values.

    \b
    Example:
      gofdist table quickstart.zarr --alpha 0.05 --sel statistic=ad --sel n=10,20
    """
    from gofdist.report.studies.tables import critical_table

    with opened_store(store, connection) as results:
        dataset = results.table(**with_levels(alpha, selection))
        show(critical_table(dataset, results.store.design), form)


@click.command()
@store_argument
@alpha_option("0.05")
@click.option(
    "--calibration",
    type=click.Choice(["plugin", "oracle"], case_sensitive=False),
    default="plugin",
    show_default=True,
    help="plugin is a test that a user can run; oracle knows the true parameters.",
)
@sel_option
@format_option
@scheduler_options
def power(
    store: str,
    alpha: tuple[float, ...],
    calibration: str,
    selection: dict[str, Any],
    form: str,
    connection: "Connection | None",
) -> None:
    """Print size and power.

    \b
    Example:
      gofdist power quickstart.zarr --alpha 0.1 --sel "dist=gamma(2)"
    """
    from gofdist.report.studies.comparison import compare
    from gofdist.report.studies.tables import comparison_table

    with opened_store(store, connection) as results:
        comparison = compare(results, calibration=calibration, **with_levels(alpha, selection))
        show(comparison_table(comparison), form)


@click.command()
@store_argument
@sel_option
@format_option
@scheduler_options
def moments(
    store: str, selection: dict[str, Any], form: str, connection: "Connection | None"
) -> None:
    """Print mean, standard deviation, skewness and kurtosis.

    \b
    Example:
      gofdist moments quickstart.zarr --sel dist=null
    """
    from gofdist.report.studies.tables import moments_table

    with opened_store(store, connection) as results:
        show(moments_table(results.moments(**selection), results.store.design), form)
