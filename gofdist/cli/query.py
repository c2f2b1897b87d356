"""`gofdist table`, `power` and `moments`."""

from typing import Any

import click

from gofdist.cli.options import alpha_option, format_option, sel_option, show, store_argument


def _levels(alpha: tuple[float, ...], selection: dict[str, Any]) -> dict[str, Any]:
    """`--sel alpha=0.05` is as good as `--alpha 0.05`."""
    from gofdist.core.names import read_number

    selected = [read_number(text, "alpha") for text in selection.get("alpha", ())]
    return selection | {"alpha": [*alpha, *selected]} if alpha or selected else selection


@click.command()
@store_argument
@alpha_option("0.1, 0.05, 0.01")
@sel_option
@format_option
def table(store: str, alpha: tuple[float, ...], selection: dict[str, Any], form: str) -> None:
    """Print critical values.

    \b
    Example:
      gofdist table quickstart.zarr --alpha 0.05 --sel statistic=ad --sel n=10,20
    """
    from gofdist.api.studies import open
    from gofdist.report.study_tables import critical_table

    results = open(store)
    show(critical_table(results.table(**_levels(alpha, selection)), results.store.design), form)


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
def power(
    store: str, alpha: tuple[float, ...], calibration: str, selection: dict[str, Any], form: str
) -> None:
    """Print size and power.

    \b
    Example:
      gofdist power quickstart.zarr --alpha 0.1 --sel "dist=gamma(2)"
    """
    from gofdist.api.studies import open
    from gofdist.report.comparison import compare
    from gofdist.report.study_tables import comparison_table

    results = open(store)
    comparison = compare(results, calibration=calibration, **_levels(alpha, selection))
    show(comparison_table(comparison), form)


@click.command()
@store_argument
@sel_option
@format_option
def moments(store: str, selection: dict[str, Any], form: str) -> None:
    """Print mean, standard deviation, skewness and kurtosis.

    \b
    Example:
      gofdist moments quickstart.zarr --sel dist=null
    """
    from gofdist.api.studies import open
    from gofdist.report.study_tables import moments_table

    results = open(store)
    show(moments_table(results.moments(**selection), results.store.design), form)


COMMANDS = [table, power, moments]
