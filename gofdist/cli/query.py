"""`gofdist table`, `power`, `moments`, `estimates`, `rank` and `formula`."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import click

from gofdist.cli.connection import scheduler_options
from gofdist.cli.layout import Printer, layout_options
from gofdist.cli.options import (
    alpha_option,
    calibration_option,
    sel_option,
    stores_argument,
    tolerance_option,
    with_levels,
)
from gofdist.stages import stage

if TYPE_CHECKING:
    from gofdist.api.results import Results
    from gofdist.runner.clusters.connection import Connection


_calibration_option = calibration_option(
    "the nearest that the store has to the test that a user runs"
)


@contextmanager
def opened_stores(stores: Sequence[str], connection: "Connection | None") -> Iterator["Results"]:
    """Stores whose queries are computed here, or on the cluster if one is named."""
    with stage("querying the study"), ExitStack() as stack:
        from gofdist.analysis.lazy import computing_here, reporting_progress
        from gofdist.api.results import Results
        from gofdist.store.collection import open_stores

        results = Results(*open_stores(*stores))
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
@layout_options
@scheduler_options
def table(
    stores: tuple[str, ...],
    alpha: tuple[float, ...],
    selection: dict[str, Any],
    printer: Printer,
    connection: "Connection | None",
) -> None:
    """Print critical values.

    \b
    Example:
      gofdist table quickstart.zarr --alpha 0.05 --sel statistic=ad --sel n=10,20
    """
    with opened_stores(stores, connection) as results:
        printer.show(results, "table", with_levels(alpha, selection))


@click.command()
@stores_argument
@alpha_option("0.05")
@_calibration_option
@sel_option
@layout_options
@scheduler_options
def power(
    stores: tuple[str, ...],
    alpha: tuple[float, ...],
    calibration: str | None,
    selection: dict[str, Any],
    printer: Printer,
    connection: "Connection | None",
) -> None:
    """Print size and power.

    \b
    Example:
      gofdist power quickstart.zarr --alpha 0.1 --sel "dist=gamma(2)"
      gofdist power quickstart.zarr --rows dist --columns statistic --percent --no-errors
      gofdist power first.zarr second.zarr --sel statistic=ad
    """
    with opened_stores(stores, connection) as results:
        printer.show(results, "power", with_levels(alpha, selection), calibration=calibration)


@click.command()
@stores_argument
@sel_option
@layout_options
@scheduler_options
def moments(
    stores: tuple[str, ...],
    selection: dict[str, Any],
    printer: Printer,
    connection: "Connection | None",
) -> None:
    """Print mean, standard deviation, skewness and kurtosis.

    \b
    Example:
      gofdist moments quickstart.zarr --sel dist=null
    """
    with opened_stores(stores, connection) as results:
        printer.show(results, "moments", selection)


@click.command()
@stores_argument
@sel_option
@layout_options
@scheduler_options
def estimates(
    stores: tuple[str, ...],
    selection: dict[str, Any],
    printer: Printer,
    connection: "Connection | None",
) -> None:
    """Print the bias, sd and RMSE of the fitted parameters.

    The study's spec must have estimates = true.

    \b
    Example:
      gofdist estimates weibull-estimates.zarr --sel parameter=shape
    """
    with opened_stores(stores, connection) as results:
        printer.show(results, "estimates", selection)


@click.command()
@stores_argument
@alpha_option("0.05")
@_calibration_option
@click.option("--by", multiple=True, metavar="DIM", help="A ranking for each value. Repeatable.")
@sel_option
@layout_options
@scheduler_options
def rank(
    stores: tuple[str, ...],
    alpha: tuple[float, ...],
    calibration: str | None,
    by: tuple[str, ...],
    selection: dict[str, Any],
    printer: Printer,
    connection: "Connection | None",
) -> None:
    """Rank the tests by their power over the alternatives.

    Regret is a test's shortfall from the best in the same cell. For the figure, see
    gofdist plot --kind rank.

    \b
    Example:
      gofdist rank quickstart.zarr --by n
    """
    with opened_stores(stores, connection) as results:
        printer.show(results, "rank", with_levels(alpha, selection), calibration=calibration, by=by)


@click.command()
@stores_argument
@alpha_option("0.05")
@tolerance_option
@sel_option
@layout_options
@scheduler_options
def formula(
    stores: tuple[str, ...],
    alpha: tuple[float, ...],
    tolerance: float,
    selection: dict[str, Any],
    printer: Printer,
    connection: "Connection | None",
) -> None:
    """Fit critical values by short formulas in n.

    The study needs at least four values of n. Each formula is checked on sizes left out of its fit.

    \b
    Example:
      gofdist formula sizes.zarr --alpha 0.05 --sel statistic=ad
    """
    with opened_stores(stores, connection) as results:
        printer.show(results, "formula", with_levels(alpha, selection), tolerance=tolerance)
