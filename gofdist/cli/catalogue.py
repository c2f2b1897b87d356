"""`gofdist list` and `init`."""

from importlib.resources import files
from pathlib import Path

import click

from gofdist.cli import completion
from gofdist.cli.group import tell
from gofdist.cli.options import format_option, plugin_option, show
from gofdist.errors import InputError

_TOPICS = ("statistics", "schemes", "families", "alternatives", "matrix", "jobs", "examples")


@click.command("list")
@click.argument("topic", type=click.Choice(_TOPICS, case_sensitive=False), required=False)
@click.option(
    "--null", metavar="FAMILY", shell_complete=completion.families, help="Only what can test this."
)
@click.option(
    "--scheme", metavar="NAME", shell_complete=completion.schemes, help="Only what suits this."
)
@plugin_option
@format_option
def list_(
    topic: str | None, null: str | None, scheme: str | None, plugins: tuple[str, ...], form: str
) -> None:
    """List the statistics, schemes, laws, jobs and data sets.

    Without a topic: all but the matrix; or the matrix alone, as CSV or JSON. --null and --scheme
    narrow the statistics and the matrix.

    \b
    Example:
      gofdist list statistics --null weibull --scheme type2
    """
    from gofdist.plugins.loading import declarations, own_laws, read_plugins
    from gofdist.report.listings import Among, listing

    loaded = read_plugins(plugins)
    known, own = declarations(loaded), own_laws(loaded)
    among, narrowed = Among.named(null, scheme, own), null is not None or scheme is not None
    if narrowed and topic not in (None, "statistics", "matrix"):
        raise InputError("--null and --scheme narrow only the statistics and the matrix.")
    usual = ["statistics"] if narrowed else [name for name in _TOPICS if name != "matrix"]
    topics = [topic] if topic else ["matrix"] if form in ("csv", "json") else usual
    for i, name in enumerate(topics):
        if i:
            click.echo()
        show(listing(name, known, own, among), form)


@click.command()
@click.argument("file", type=click.Path(path_type=Path), required=False)
def init(file: Path | None) -> None:
    """Write a commented spec to FILE, or print it.

    \b
    Example:
      gofdist init study.toml
    """
    template = (files("gofdist.study") / "template.toml").read_text(encoding="utf-8")
    if file is None:
        click.echo(template, nl=False)
        return
    try:
        with file.open("x", encoding="utf-8") as out:
            out.write(template)
    except FileExistsError:
        raise InputError(f"{file} exists, and is left as it is. Choose another name.") from None
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}.") from None
    tell(f"Wrote {file}. Edit it, then start it with `gofdist run`.")
