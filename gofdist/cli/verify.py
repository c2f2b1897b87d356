"""`gofdist verify`."""

import shlex
from typing import Any

import click

from gofdist.cli.connection import place_options
from gofdist.cli.group import tell
from gofdist.cli.options import format_option, plugin_option, show, store_argument
from gofdist.cli.progress import progress_display, share_display


@click.command()
@store_argument
@click.option("--repair", is_flag=True, help="Recompute whatever is missing or damaged.")
@plugin_option
@place_options
@format_option
@click.pass_context
def verify(
    ctx: click.Context,
    store: str,
    repair: bool,
    plugins: tuple[str, ...],
    place: dict[str, Any],
    form: str,
) -> None:
    """Find missing and damaged chunks.

    Every chunk is read here; the options for workers are for --repair. The exit code is 1 if
    damage remains.

    \b
    Example:
      gofdist verify quickstart.zarr
      gofdist verify study.zarr --repair --workers 4
    """
    from gofdist.report.studies.verification import damage_table, verdict
    from gofdist.store import Store
    from gofdist.store.damage import verify_store

    with share_display("reading chunks") as reading:
        found = verify_store(Store.open(store), reading)
    if form == "text" and found.sound:
        click.echo(verdict(found))
    else:
        show(damage_table(found), form)
    if found.sound:
        return
    if not repair:
        tell(f"To recompute: gofdist verify {shlex.quote(store)} --repair")
        ctx.exit(1)

    from gofdist.plugins.loading import read_plugins
    from gofdist.runner.jobs.run import draft_repair, run_job

    job = draft_repair(found, read_plugins(plugins))
    with progress_display(shown=bool(job.missing)) as display:
        run_job(job, **place, on_progress=display)
    if left := found.still_faulty():
        tell(f"Error: {len(left):,} of them still cannot be read, such as {left[0]}.")
        ctx.exit(1)
    tell("Repaired.")
