"""How every command ends: a user's mistake is a message and an exit code, never a traceback."""

import io
import sys
import warnings
from typing import Any

import click

from gofdist.errors import GofdistError, GofdistWarning


def tell(message: str) -> None:
    """Progress and warnings go to stderr."""
    from gofdist.report.formats.plain import printable

    click.echo("\n".join(map(printable, message.split("\n"))), err=True)


class Group(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a legacy console lacks Greek letters
                stream.reconfigure(errors="replace")
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("default", GofdistWarning)
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except GofdistError as error:
                tell(f"Error: {error}")
                ctx.exit(error.exit_code)
            except KeyboardInterrupt:
                resumes = ctx.invoked_subcommand in ("run", "reproduce", "verify")
                tell(
                    "Interrupted." + " Finished blocks are kept: run it again to resume." * resumes
                )
                ctx.exit(130)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"Warning: {message}")
