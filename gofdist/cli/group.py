"""The commands as one program: its help, and a user's mistake as a message and an exit code."""

import io
import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import click

from gofdist.cli.stage_line import line_cleared, showing_stages
from gofdist.errors import GofdistError, GofdistWarning
from gofdist.options import spelt_as


def tell(message: str) -> None:
    """Progress and warnings go to stderr."""
    from gofdist.report.formats.plain import printable

    with line_cleared():
        click.echo("\n".join(map(printable, message.split("\n"))), err=True)


class Group(click.Group):
    def __init__(self, sections: Mapping[str, Sequence[click.Command]], **kwargs: Any) -> None:
        """`sections` gives the commands under each heading of the help."""
        commands = [command for section in sections.values() for command in section]
        super().__init__(commands=commands, **kwargs)
        self.sections = sections

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """In a narrow terminal a summary runs on to another line, where Click would cut it."""
        width = max(map(len, self.commands))
        for heading, commands in self.sections.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(f"{c.name:<{width}}", c.get_short_help_str(sys.maxsize)) for c in commands]
                )

    def main(self, *args: Any, **kwargs: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a legacy console lacks Greek letters
                stream.reconfigure(errors="replace")
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings(), showing_stages(), spelt_as(_as_flag):
            warnings.simplefilter("default", GofdistWarning)
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except GofdistError as error:
                tell(f"Error: {error}")
                ctx.exit(error.exit_code)
            except KeyboardInterrupt:
                resumes = ctx.invoked_subcommand in ("run", "reproduce", "verify")
                advice = " Finished blocks are kept: run it again to resume." if resumes else ""
                tell(f"Interrupted.{advice}")
                ctx.exit(130)


def _as_flag(name: str, value: Any) -> str:
    plural = name in ("statistics", "plugins", "covariates")
    flag = (name[:-1] if plural else name).replace("_", "-")
    if isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    if value is None:
        return f"--{flag}"
    return f"--{flag} {value:.12g}" if isinstance(value, float) else f"--{flag} {value}"


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"Warning: {message}")
