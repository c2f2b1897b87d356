"""The options of `gofdist test` that say how to read a file, and commands that use them."""

import shlex
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click
from click.core import ParameterSource

Command = TypeVar("Command", bound=Callable[..., Any])


def _column(flag: str, meaning: str, multiple: bool = False) -> Any:
    return click.option(flag, metavar="COLUMN", multiple=multiple, help=meaning)


def _code(flag: str, meaning: str) -> Any:
    return click.option(flag, metavar="CODE", multiple=True, help=f"{meaning} Repeatable.")


_OPTIONS = (
    _column("--time", "The times, by name or by position from 1. Repeatable.", multiple=True),
    _column("--status", "Which units failed, or none."),
    _code("--failure-code", "A status that means failure; the others are then censored."),
    _code("--censored-code", "A status that means censored, or blank; the others then failed."),
    _code("--left-code", "A status that means failure before this time."),
    _column("--entry", "The age at which each unit came under watch."),
    click.option(
        "--truncated-at",
        metavar="COLUMN|TIME",
        help="Only units that failed by this age, or date, are listed.",
    ),
    _column("--lower", "The age after which each unit failed."),
    _column("--upper", "The age by which it failed; empty for a survivor."),
    _column("--start", "The date, or the meter reading, at which each unit was new."),
    _column("--end", "That at which it failed or was last seen."),
    click.option(
        "--as-of", metavar="DATE|COLUMN", help="Until when units with no end were still running."
    ),
    _column("--censored-time", "The times of censored units, listed beside the failures."),
    _column("--count", "How many units each row stands for, or none."),
    _column("--removed", "Survivors withdrawn at each time, or none."),
    _column("--at-risk", "In a life table, the units still under watch."),
    _column("--inspected", "Units inspected once at each time; --count of them had failed."),
    _column("--shipped", "In a warranty chart, the size of each shipment, or none."),
    _column("--limit", "The detection limit of results that are blank or say ND."),
    _column("--id", "Names the unit, where it has several rows; or none."),
    click.option(
        "--recurrent",
        type=click.Choice(["first", "gaps"], case_sensitive=False),
        help="Of units that fail again and again: first lives, or all times between failures.",
    ),
    click.option(
        "--where", metavar="COLUMN=VALUE", multiple=True, help="Only these rows. Repeatable."
    ),
    _column("--by", "Test each group. Repeatable.", multiple=True),
    _column("--mode", "Test each failure mode, with the others as censored."),
    _column("--ignore", "Has no bearing on the lifetimes. Repeatable.", multiple=True),
    click.option(
        "--missing",
        metavar="VALUE",
        multiple=True,
        help="Stands for an empty cell, as 999 may; or none. Repeatable.",
    ),
    click.option(
        "--skip-rows",
        metavar="ROWS",
        multiple=True,
        help="Such as 14,20-22; blank (no time or status); zero (failed at 0); hidden; struck; "
        "or none.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy", "ymd"], case_sensitive=False),
        help="Where 01/02/2024 is unclear.",
    ),
    click.option(
        "--decimal", metavar="point|comma", help="The decimal mark, where 1,234 is unclear."
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    click.option("--encoding", metavar="NAME", help="Of text that is not Unicode, such as cp1250."),
    click.option(
        "--separator", metavar="CHAR", help="Between the cells of text; or tab, or space."
    ),
    click.option(
        "--strict", is_flag=True, help="Stop wherever the reading would assume something."
    ),
    # Another spelling of --truncated-at. With no value, it is refused by that name.
    click.option(
        "--right-truncation",
        "--right-truncated",
        "right_truncation",
        hidden=True,
        is_flag=False,
        flag_value="yes",
    ),
)


def reading_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def spell_command(context: click.Context, answer: Mapping[str, Any]) -> str:
    """The command that was given, with the options of an answer in place of its own."""
    from gofdist.reading.questions import flag_words

    given = {
        name: value
        for name, value in context.params.items()
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE
    }
    parameters = {parameter.name: parameter for parameter in context.command.params}
    file = given.pop("file")
    words = ["gofdist", "test", f"./{file}" if file.startswith("-") and file != "-" else file]
    for name, values in (given | dict(answer)).items():
        parameter = parameters[name]
        flag = next(flag for flag in parameter.opts if flag.startswith("--"))
        if isinstance(values, bool):
            words.append(flag if values else parameter.secondary_opts[0])
        else:
            words += flag_words(flag, values)
    return shlex.join(words)
