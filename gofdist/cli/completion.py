"""Shell completion: the command that sets it up, and hooks for a parameter's `shell_complete`."""

import glob
from collections.abc import Iterable

import click
from click.shell_completion import CompletionItem, get_completion_class


def jobs(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    from gofdist.study.files import bundled_jobs

    return _names_or_files(bundled_jobs(), typed)


def examples(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    from gofdist.reading.examples import EXAMPLES

    return _names_or_files(EXAMPLES, typed)


def statistics(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    from gofdist.core.statistics import STATISTICS

    return _names(STATISTICS, typed)


def families(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    from gofdist.core.families import FAMILIES

    return _names(FAMILIES, typed)


def schemes(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    from gofdist.core.designs.registry import STUDY_SCHEMES

    return _names(STUDY_SCHEMES, typed)


def _names(names: Iterable[str], typed: str) -> list[CompletionItem]:
    return [CompletionItem(name) for name in names if name.startswith(typed.lower())]


def _names_or_files(names: Iterable[str], typed: str) -> list[CompletionItem]:
    """Click's bash script drops every name once it is asked for files, so they are listed here."""
    if not (matches := _names(names, typed)):
        return [CompletionItem(typed, type="file")]
    files = sorted(glob.glob(glob.escape(typed) + "*"))  # noqa: PTH207
    # The shell would insert these unquoted, so others are left to its own completion.
    plain = [name for name in files if all(c.isalnum() or c in "._-" for c in name)]
    return [*matches, *map(CompletionItem, plain)]


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"], case_sensitive=False))
@click.pass_context
def completion(ctx: click.Context, shell: str) -> None:
    """Print a script that makes Tab complete commands and names.

    \b
    Example:
      eval "$(gofdist completion bash)"
    """
    script = get_completion_class(shell)
    assert script is not None
    click.echo(script(ctx.find_root().command, {}, "gofdist", "_GOFDIST_COMPLETE").source())
