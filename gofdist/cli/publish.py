"""`gofdist plot` and `report`."""

from typing import TYPE_CHECKING, Any

import click

from gofdist.cli.connection import scheduler_options
from gofdist.cli.group import tell
from gofdist.cli.layout import bare_option, label_option, symbols_option
from gofdist.cli.options import (
    calibration_option,
    sel_option,
    store_argument,
    stores_argument,
    with_levels,
)
from gofdist.cli.query import opened_stores

if TYPE_CHECKING:
    from gofdist.runner.clusters.connection import Connection

_KINDS = ("heatmap", "curves", "surface", "size", "density", "converge", "alternatives", "rank")
_AXES = click.Choice(
    ["n", "observed", "stop_time", "r", "removals", "shape", "study"], case_sensitive=False
)

_alpha_option = click.option(
    "--alpha", type=float, multiple=True, help="Significance level.  [default: 0.05]"
)
_calibration_option = calibration_option("as for power, or oracle if the store has no other")


@click.command()
@stores_argument
@click.option(
    "--kind",
    type=click.Choice(_KINDS, case_sensitive=False),
    help="[default: heatmap, or density without alternatives]",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(),
    metavar="FILE",
    help="PNG, SVG or PDF.  [default: KIND.png]",
)
@click.option("--x", type=_AXES, help="The horizontal axis of a heatmap, curves or a surface.")
@click.option("--y", type=_AXES, help="The vertical axis of a surface.")
@_alpha_option
@_calibration_option
@sel_option
@label_option
@symbols_option("only if bare")
@bare_option
@scheduler_options
def plot(
    stores: tuple[str, ...],
    kind: str | None,
    output: str | None,
    x: str | None,
    y: str | None,
    alpha: tuple[float, ...],
    calibration: str | None,
    selection: dict[str, Any],
    labels: dict[str, str],
    symbols: bool | None,
    bare: bool,
    connection: "Connection | None",
) -> None:
    """Draw a figure of a study, or of several.

    \b
    heatmap       power: statistic by censoring, a panel for each alternative
    curves        power over n, the censoring or a swept shape, with error bands
    surface       power over two of those
    size          size against the nominal level
    density       each statistic's null density
    converge      critical values and sizes, as n grows, against their limits
    alternatives  the distribution and hazard function of each law
    rank          the tests by mean power, with their shortfalls from the best

    \b
    Example:
      gofdist plot quickstart.zarr --kind curves --sel observed=0.9 -o power.pdf
    """
    from gofdist.report.studies.figures import default_kind

    with opened_stores(stores, connection) as opened:
        kind = kind or default_kind(opened.design)
        output = f"{kind}.png" if output is None else output
        query = with_levels(alpha, selection)
        query |= {"labels": labels, "symbols": symbols, "bare": bare}
        figure = opened.plot(kind, output, calibration=calibration, x=x, y=y, **query)
    if bare:
        tell(figure.caption)
    tell(f"Wrote {output}.")


@click.command()
@store_argument
@click.option(
    "-o", "--output", type=click.Path(), metavar="FILE", default="report.html", show_default=True
)
@_alpha_option
@_calibration_option
@sel_option
@scheduler_options
def report(
    store: str,
    output: str,
    alpha: tuple[float, ...],
    calibration: str | None,
    selection: dict[str, Any],
    connection: "Connection | None",
) -> None:
    """Write a study as one self-contained HTML page.

    \b
    Example:
      gofdist report quickstart.zarr -o report.html
    """

    with opened_stores([store], connection) as opened:
        query = with_levels(alpha, selection)
        opened.report(output, calibration=calibration, **query)
    tell(f"Wrote {output}.")
