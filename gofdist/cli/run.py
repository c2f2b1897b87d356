"""`gofdist run` and `gofdist submit`."""

import math
import shlex
from typing import TYPE_CHECKING, Any

import click

from gofdist.cli import completion
from gofdist.cli.cluster import interrupt_on_termination
from gofdist.cli.connection import place_options, scheduler_options
from gofdist.cli.ending import load_ending, print_ending
from gofdist.cli.group import tell
from gofdist.cli.options import Command, Count, plugin_option
from gofdist.cli.progress import progress_display
from gofdist.stages import stage

if TYPE_CHECKING:
    from gofdist.runner.clusters.connection import Connection
    from gofdist.runner.jobs.run import Job


def _task_seconds(ctx: click.Context, param: click.Parameter, value: float | None) -> float | None:
    if value is not None and not (value > 0 and math.isfinite(value)):
        raise click.BadParameter("give a number of seconds above 0.")
    return value


def _study_options(command: Command) -> Command:
    options = (
        click.argument("spec", type=click.Path(), shell_complete=completion.jobs),
        click.option(
            "--store",
            type=click.Path(),
            metavar="URL",
            help="A folder, or s3://, gs:// or az://.  [default: NAME.zarr]",
        ),
        click.option("--replications", type=Count(), help="In place of the spec's."),
        plugin_option,
        click.option(
            "--task-seconds",
            type=float,
            callback=_task_seconds,
            help="Rough length of a task. Results do not depend on it.",
        ),
        click.option(
            "--dry-run", is_flag=True, help="Print the size, disk and time, and write nothing."
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@_study_options
@place_options
@click.option(
    "--shard",
    metavar="I/N",
    help="Do only part I of N, counting from 1, on one core and with no scheduler.",
)
def run(
    spec: str,
    store: str | None,
    replications: int | None,
    plugins: tuple[str, ...],
    task_seconds: float | None,
    dry_run: bool,
    place: dict[str, Any],
    shard: str | None,
) -> None:
    """Run a study, or resume or extend it.

    SPEC is a TOML file or the name of a bundled job.

    \b
    Example:
      gofdist run quickstart
      gofdist run study.toml --store study.zarr --workers 8
      gofdist run study.toml --store study.zarr --shard 3/100
    """
    from gofdist.core.numerics.compile_stage import report_compiling
    from gofdist.runner.jobs.run import default_location, draft_job, run_job
    from gofdist.runner.jobs.shards import Shard
    from gofdist.study.validation import load_design

    part = None if shard is None else Shard.parse(shard)
    with stage("checking the study"):
        report_compiling()
        design = load_design(spec, replications, plugins)
        job = draft_job(design, store, part)
    if dry_run:
        _print_estimate(job, _most_workers(place, sharded=part is not None))
    job.estimate.check_disk(job.store.location)
    if dry_run:
        return
    if part is None:
        _say_what_is_stored(job)
    interrupt_on_termination()
    with progress_display(shown=bool(job.missing)) as display:
        finished = run_job(
            job, **place, task_seconds=task_seconds, on_progress=display, meanwhile=load_ending
        )
    if part is None:
        print_ending(finished, store or default_location(design))
    else:
        stored, wanted = finished.ledger().progress()
        click.echo(
            f"Shard {part} is finished. The store has {stored:,} of {wanted:,} replications."
        )


@click.command()
@_study_options
@scheduler_options
def submit(
    spec: str,
    store: str | None,
    replications: int | None,
    plugins: tuple[str, ...],
    task_seconds: float | None,
    dry_run: bool,
    connection: "Connection | None",
) -> None:
    """Hand a study to a cluster, and return at once.

    The job goes on without this command. Submitting again resumes or extends the study.

    \b
    Example:
      gofdist submit study.toml --store /shared/study.zarr --scheduler-file scheduler.json
    """
    from gofdist.errors import InputError
    from gofdist.report.formats.plain import printable
    from gofdist.runner.jobs.run import draft_job
    from gofdist.runner.jobs.submit import submit_job
    from gofdist.study.validation import load_design

    job = draft_job(load_design(spec, replications, plugins), store)
    if dry_run:
        _print_estimate(job, 1)
        job.estimate.check_disk(job.store.location)
        return
    if connection is None:
        raise InputError(
            "name a scheduler with --scheduler or --scheduler-file; `gofdist cluster` starts one."
        )
    submission = submit_job(job, connection, task_seconds)
    _say_what_is_stored(job)
    if submission.record is None:
        return
    quoted = printable(shlex.quote(submission.store.location))
    click.echo("Submitted." if submission.new else "This scheduler is already running the study.")
    click.echo(f"  gofdist status {quoted} --watch\n  gofdist cancel {quoted}")
    if not submission.workers:
        tell("The cluster has no workers yet: the job starts when one joins.")


def _say_what_is_stored(job: "Job") -> None:
    if not job.missing:
        tell("Nothing to compute: the store already holds this study.")
    elif kept := job.estimate.replications - job.estimate.missing_replications:
        tell(f"Resuming: {kept:,} of {job.estimate.replications:,} replications are stored.")


def _most_workers(place: dict[str, Any], *, sharded: bool) -> int:
    """A dry run asks no scheduler, so for one it gives the time of a single worker."""
    from dask.system import CPU_COUNT

    if "cluster" in place:
        return max(1, int(place["cluster"].limits[1]))
    return int(place.get("workers") or (1 if sharded or "scheduler" in place else CPU_COUNT))


def _print_estimate(job: "Job", workers: int) -> None:
    from gofdist.report.formats.plain import printable
    from gofdist.report.studies.records import describe
    from gofdist.runner.jobs.estimate import spell_bytes, timed_core_seconds
    from gofdist.text import spell_seconds

    estimate, design = job.estimate, job.store.design
    grid = f", and {estimate.grid_cells:,} in the plugin grid" if estimate.grid_cells else ""
    free = "" if estimate.free_bytes is None else f" ({spell_bytes(estimate.free_bytes)} free)"
    room = "" if estimate.free_files is None else f" (room for {estimate.free_files:,})"
    with stage("timing the study"):
        seconds = timed_core_seconds(job.store, job.missing)
    cores = f"{workers} worker{'s' * (workers > 1)}"
    lines = {
        "study": f"{design.spec.name}: {describe(design)}",
        "store": job.store.location,
        "cells": f"{estimate.cells:,}{grid}; statistics: {len(design.statistics)}",
        "replications": f"{estimate.replications:,}, {estimate.missing_replications:,} to run",
        "disk": spell_bytes(estimate.disk_bytes) + free,
        "files": f"about {estimate.files:,}{room}",
        "time": f"about {spell_seconds(seconds / workers)} on {cores}",
    }
    if design.spec.precision:
        lines["precision"] = "cells stop early, so those figures are the most that it can take"
    for name, text in lines.items():
        click.echo(f"{name:<13} {printable(text)}")
