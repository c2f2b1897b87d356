"""`gofdist table`, `power`, `moments` and `estimates`."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import click

from gofdist.cli.connection import scheduler_options
from gofdist.cli.options import (
    alpha_option,
    calibration_option,
    format_option,
    sel_option,
    show,
    show_parts,
    stores_argument,
    with_levels,
)
from gofdist.stages import stage

if TYPE_CHECKING:
    from gofdist.api.results import Results
    from gofdist.runner.clusters.connection import Connection


@contextmanager
def opened_stores(stores: Sequence[str], connection: "Connection | None") -> Iterator["Results"]:
    """Stores whose queries are computed here, or on the cluster if one is named."""
    with stage("querying the study"), ExitStack() as stack:
        from gofdist.analysis.lazy import computing_here, reporting_progress
        from gofdist.api.results import Results
        from gofdist.store import Store

        results = Results(*map(Store.open, stores))
        stack.enter_context(reporting_progress())
        stack.enter_context(computing_here(results.stores))
        # A large query makes millions of lasting objects, which the collector would keep searching.
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(200_000)
        for store in results.stores if connection else ():
            from gofdist.runner.clusters.connection import computing_on

            stack.enter_context(computing_on(connection, store))
        yield results


@click.command()
@stores_argument
@alpha_option("0.1, 0.05, 0.01")
@sel_option
@format_option
@scheduler_options
def table(
    stores: tuple[str, ...],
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

    with opened_stores(stores, connection) as results:
        dataset = results.table(**with_levels(alpha, selection))
        show(critical_table(dataset, results.design), form)


@click.command()
@stores_argument
@alpha_option("0.05")
@calibration_option("the nearest that the store has to the test that a user runs")
@sel_option
@format_option
@scheduler_options
def power(
    stores: tuple[str, ...],
    alpha: tuple[float, ...],
    calibration: str | None,
    selection: dict[str, Any],
    form: str,
    connection: "Connection | None",
) -> None:
    """Print size and power.

    \b
    Example:
      gofdist power quickstart.zarr --alpha 0.1 --sel "dist=gamma(2)"
      gofdist power first.zarr second.zarr --sel statistic=ad
    """
    from gofdist.report.studies.comparison import compare
    from gofdist.report.studies.tables import comparison_table

    with opened_stores(stores, connection) as results:
        parts = results.in_parts(with_levels(alpha, selection))
        compared = (compare(same, calibration=calibration, **own) for same, own in parts)
        show_parts(map(comparison_table, compared), len(parts), form)


@click.command()
@stores_argument
@sel_option
@format_option
@scheduler_options
def moments(
    stores: tuple[str, ...], selection: dict[str, Any], form: str, connection: "Connection | None"
) -> None:
    """Print mean, standard deviation, skewness and kurtosis.

    \b
    Example:
      gofdist moments quickstart.zarr --sel dist=null
    """
    from gofdist.report.studies.tables import moments_table

    with opened_stores(stores, connection) as results:
        parts = results.in_parts(selection)
        tables = (moments_table(same.moments(**own), results.design) for same, own in parts)
        show_parts(tables, len(parts), form)


@click.command()
@stores_argument
@sel_option
@format_option
@scheduler_options
def estimates(
    stores: tuple[str, ...], selection: dict[str, Any], form: str, connection: "Connection | None"
) -> None:
    """Print the bias, sd and RMSE of the fitted parameters.

    The study's spec must have estimates = true.

    \b
    Example:
      gofdist estimates weibull-estimates.zarr --sel parameter=shape
    """
    from gofdist.report.studies.estimates_table import estimates_table

    with opened_stores(stores, connection) as results:
        show(estimates_table(results.estimates(**selection), results.design), form)
