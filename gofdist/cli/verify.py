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
    from gofdist.store.collection import open_stores
    from gofdist.store.damage import verify_store

    with share_display("reading chunks") as reading:
        each = [verify_store(opened, reading) for opened in open_stores(store)]
    faulty = [found for found in each if not found.sound]
    if form == "text" and not faulty:
        click.echo(verdict(*each))
    else:
        show(damage_table(*each), form)
    if faulty and not repair:
        tell(f"To recompute: gofdist verify {shlex.quote(store)} --repair")
        ctx.exit(1)
    if not faulty:
        return

    from gofdist.plugins.loading import read_plugins
    from gofdist.runner.jobs.run import draft_repair, run_job

    for found in faulty:
        job = draft_repair(found, read_plugins(plugins))
        with progress_display(shown=bool(job.missing)) as display:
            run_job(job, **place, on_progress=display)
    if left := [key for found in faulty for key in found.still_faulty()]:
        tell(f"Error: {len(left):,} of them still cannot be read, such as {left[0]}.")
        ctx.exit(1)
    tell("Repaired.")
