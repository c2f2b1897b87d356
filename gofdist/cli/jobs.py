"""`gofdist status`, `jobs` and `cancel`."""

import sys
from typing import TYPE_CHECKING

import click

from gofdist.cli.connection import scheduler_options
from gofdist.cli.group import tell
from gofdist.cli.options import format_option, show, store_argument

if TYPE_CHECKING:
    from gofdist.runner.clusters.connection import Connection
    from gofdist.runner.jobs.status import Status


@click.command()
@store_argument
@click.option("--watch", is_flag=True, help="Show progress until the job ends.")
@click.option("--wait", is_flag=True, help="Say nothing until the job ends.")
@format_option
@click.pass_context
def status(ctx: click.Context, store: str, watch: bool, wait: bool, form: str) -> None:
    """Say whether a study is done, running or stopped, and why.

    This reads the store alone. With --watch or --wait, the exit code is 1 unless it ends as done.

    \b
    Example:
      gofdist status quickstart.zarr
      gofdist status study.zarr --wait --format json
    """
    from gofdist.report.studies.progress import status_json, status_table, status_text

    found = _followed(store, watch) if watch or wait else _status(store)
    if form in ("text", "json"):
        click.echo((status_text if form == "text" else status_json)(found), nl=False)
    else:
        show(status_table([found]), form)
    if (watch or wait) and found.state != "done":
        ctx.exit(1)


def _status(location: str) -> "Status":
    from gofdist.runner.jobs.joint_status import status_at

    return status_at(location)


def _followed(location: str, watch: bool) -> "Status":
    from gofdist.cli.progress import progress_display
    from gofdist.runner.jobs.joint_status import follow_all

    try:
        with progress_display(shown=watch) as display:
            return follow_all(location, display)
    except KeyboardInterrupt:
        tell("Stopped waiting. The job goes on.")
        sys.exit(130)


@click.command()
@scheduler_options
@format_option
def jobs(connection: "Connection | None", form: str) -> None:
    """List submitted jobs.

    With a scheduler, these are its jobs, whoever submitted them. Without one, they are the latest
    studies submitted from this account, as their stores describe them.

    \b
    Example:
      gofdist jobs
      gofdist jobs --scheduler-file scheduler.json
    """
    from gofdist.report.studies.progress import status_table

    if connection is None:
        from gofdist.runner.jobs.history import submitted_studies

        found = submitted_studies()
    else:
        from gofdist.runner.jobs.submit import scheduler_jobs

        found = scheduler_jobs(connection)
    if found or form != "text":
        show(status_table(found), form)
    else:
        tell("No jobs. `gofdist submit` starts one; `gofdist list jobs` names the bundled studies.")


@click.command()
@store_argument
def cancel(store: str) -> None:
    """Stop every job that is writing to a store.

    Finished blocks are kept, and `gofdist resume` goes on from them.

    \b
    Example:
      gofdist cancel study.zarr
    """
    from gofdist.runner.jobs.status import cancel_jobs
    from gofdist.store.collection import open_stores

    asked, waiting = map(sum, zip(*map(cancel_jobs, open_stores(store)), strict=True))
    if not asked:
        tell("No job is running in this store.")
    elif waiting:
        tell(f"Asked to stop; {waiting} of {asked} will do so on next reading the store.")
    else:
        tell("Cancelled. Finished blocks are kept: `gofdist resume` goes on from them.")
