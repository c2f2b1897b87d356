"""The options that lay out a study's table, and that label its tables and figures."""

import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from gofdist.cli.options import Command, format_option, show_parts

if TYPE_CHECKING:
    from gofdist.api.results import Results

_PASSED_ON = ("rows", "columns", "percent", "digits", "errors", "labels")


def _labels(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    labels = {}
    for text in given:
        # A name such as park(m=3) has an equals sign of its own.
        signs = (sign.start() for sign in re.finditer("=", text))
        at = next(
            (i for i in signs if sum(map(text[:i].count, "([")) == sum(map(text[:i].count, ")]"))),
            0,
        )
        if not at:
            raise click.BadParameter(f"write NAME=TEXT, such as 'ad=$A^2$'; not {text!r}.")
        labels[text[:at]] = text[at + 1 :]
    return labels


label_option = click.option(
    "--label",
    "labels",
    multiple=True,
    metavar="NAME=TEXT",
    callback=_labels,
    help="Your own label for a statistic, law, study or axis, such as 'mine=$T_n$'. Repeatable.",
)
bare_option = click.option(
    "--bare", is_flag=True, help="Leave out the title and notes. They go to stderr, for a caption."
)


def symbols_option(default: str) -> Callable[[Command], Command]:
    return click.option(
        "--symbols/--no-symbols",
        default=None,
        help=f"Mathematical labels, such as W(2) for weibull(2).  [default: {default}]",
    )


_OPTIONS = (
    format_option,
    click.option("--rows", multiple=True, metavar="DIM", help="What goes down. Repeatable."),
    click.option("--columns", multiple=True, metavar="DIM", help="What goes across. Repeatable."),
    click.option("--percent", is_flag=True, help="Rates and levels as percentages."),
    click.option("--digits", type=int, metavar="N", help="Decimals.  [default: as errors allow]"),
    click.option(
        "--errors/--no-errors",
        default=True,
        help="Without them, the title gives the largest, and percentages are whole.",
    ),
    label_option,
    symbols_option("only in LaTeX"),
    bare_option,
)


@dataclass(frozen=True)
class Printer:
    form: str
    symbols: bool | None
    bare: bool
    options: Mapping[str, Any]
    """Those of a `TableLayout`."""

    def show(
        self, results: "Results", query: str, selection: Mapping[str, Any], **arguments: Any
    ) -> None:
        from gofdist.api.results import table_of
        from gofdist.report.studies.table_layout import TableLayout

        layout = TableLayout.of(results.design, **self.options).in_format(self.form, self.symbols)
        # Parts are runs of laws, and would differ in their columns if the user chose those.
        divided = query in ("power", "moments") and not layout.arranged
        parts = results.in_parts(selection) if divided else [(results, dict(selection))]
        tables = (table_of(same, query, own | arguments)(layout) for same, own in parts)
        show_parts(tables, len(parts), self.form, bare=self.bare)


def layout_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets them all as `printer`."""

    @functools.wraps(command)
    def gathered(form: str, symbols: bool | None, bare: bool, **others: Any) -> None:
        options = {name: others.pop(name) for name in _PASSED_ON}
        command(printer=Printer(form, symbols, bare, options), **others)

    return functools.reduce(lambda inner, option: option(inner), reversed(_OPTIONS), gathered)
