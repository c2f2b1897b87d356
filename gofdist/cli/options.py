"""Options that several commands share."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from gofdist.cli.group import tell
from gofdist.cli.stage_line import line_cleared
from gofdist.errors import unknown

if TYPE_CHECKING:
    from gofdist.report.formats.table import Table

Command = TypeVar("Command", bound=Callable[..., Any])

_COORDINATES = (
    *("study", "dist", "n", "observed", "stop_time", "r", "removals"),
    *("statistic", "parameter", "alpha"),
)


class Count(click.ParamType):  # type: ignore[type-arg]
    """A positive whole number, also as 1e5 or 100_000."""

    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            number = float(value)
        except ValueError:
            number = 0.0
        if not (number >= 1 and number.is_integer()):
            self.fail(f"{value!r} is not a positive whole number.", param, ctx)
        return int(number)


def _selection(
    ctx: click.Context, param: click.Parameter, given: tuple[str, ...]
) -> dict[str, Any]:
    from gofdist.core.names import split_list

    selection: dict[str, list[str]] = {}
    for text in given:
        name, equals, values = text.partition("=")
        if not (equals and values.strip()):
            raise click.BadParameter(f"write DIM=VALUE[,VALUE], such as n=10,20; not {text!r}.")
        if (name := name.strip().lower().replace("-", "_")) not in _COORDINATES:
            raise click.BadParameter(str(unknown("coordinate", name, _COORDINATES)))
        selection.setdefault(name, []).extend(filter(None, split_list(values)))
    return selection


store_argument = click.argument("store", type=click.Path())
stores_argument = click.argument(
    "stores", metavar="STORE...", type=click.Path(), nargs=-1, required=True
)
sel_option = click.option(
    "--sel",
    "selection",
    multiple=True,
    metavar="DIM=VALUE[,VALUE]",
    callback=_selection,
    help="Keep only these coordinates. Repeatable.",
)
plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    type=click.Path(),
    metavar="FILE|NAME",
    help="Load your own statistics and laws from a Python file, entry point or module. Repeatable.",
)
format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["text", "csv", "json", "markdown", "latex"], case_sensitive=False),
    default="text",
    show_default=True,
    help="CSV and JSON are tidy and at full precision. LaTeX needs booktabs.",
)


def alpha_option(default: str) -> Callable[[Command], Command]:
    return click.option(
        "--alpha",
        type=float,
        multiple=True,
        help=f"Significance level. Repeatable.  [default: {default}]",
    )


tolerance_option = click.option(
    "--tolerance",
    type=float,
    default=0.1,
    show_default=True,
    help="How far the size may be from alpha, as a share of alpha.",
)


def calibration_option(default: str) -> Callable[[Command], Command]:
    return click.option(
        "--calibration",
        type=click.Choice(["nested", "plugin", "warp", "oracle"], case_sensitive=False),
        help="nested runs gofdist test on each sample; plugin and warp approximate that; oracle "
        f"knows the true parameters.  [default: {default}]",
    )


def with_levels(alpha: tuple[float, ...], selection: dict[str, Any]) -> dict[str, Any]:
    """A query's keywords. `--sel alpha=0.05` is as good as `--alpha 0.05`."""
    from gofdist.core.names import read_number

    selected = [read_number(text, "alpha") for text in selection.get("alpha", ())]
    return selection | {"alpha": [*alpha, *selected]} if alpha or selected else selection


def show(table: "Table", form: str) -> None:
    show_parts([table], 1, form)


def show_parts(tables: Iterable["Table"], count: int, form: str, *, bare: bool = False) -> None:
    """One table in `count` parts, of which only one is held at a time."""
    from gofdist.report.formats.plain import as_part
    from gofdist.report.formats.table import SE_NOTE

    notes: dict[str, None] = {}
    for number, table in enumerate(tables, 1):
        text = as_part(table.bare() if bare else table, form, number, count)
        with line_cleared():
            click.echo(text, nl=False)
        footnotes = table.footnotes("*" if form == "text" else "Bold") if bare else table.notes
        notes |= dict.fromkeys([table.title, *footnotes] if bare else footnotes)
    # CSV and JSON have no room for notes, and some must not be missed.
    for note in notes if bare or form in ("csv", "json") else ():
        if bare or not note.startswith(SE_NOTE):
            tell(note)
