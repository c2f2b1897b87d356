"""`gofdist run`, `submit` and `resume`."""

import functools
import os
import shlex
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, cast

import click

from gofdist.cli import completion
from gofdist.cli.cluster import interrupt_on_termination
from gofdist.cli.connection import place_options, scheduler_options
from gofdist.cli.ending import load_ending, print_ending
from gofdist.cli.group import tell
from gofdist.cli.options import Command, Count, plugin_option, store_argument
from gofdist.cli.progress import progress_display
from gofdist.stages import stage

if TYPE_CHECKING:
    from gofdist.runner.clusters.connection import Connection
    from gofdist.runner.jobs.drafts import Drafts
    from gofdist.runner.jobs.run import Job
    from gofdist.runner.jobs.shards import Shard
    from gofdist.runner.jobs.terms import Terms

_TIMING_SECONDS = 10.0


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
    )
    for option in reversed(options):
        command = option(command)
    return command


def _job_options(command: Command) -> Command:
    """Passes `terms`, `plugins` and `dry_run`."""

    @functools.wraps(command)
    def call(
        priority: int, max_workers: int | None, task_seconds: float | None, **rest: Any
    ) -> Any:
        from gofdist.runner.jobs.terms import Terms

        return command(terms=Terms(priority, max_workers, task_seconds), **rest)

    options = (
        plugin_option,
        click.option(
            "--max-workers",
            type=click.IntRange(1),
            metavar="N",
            help="Use at most so many workers at once.",
        ),
        click.option(
            "--priority",
            type=int,
            default=0,
            metavar="N",
            help="From -10 to 10. Each step up doubles the job's share of a cluster.  [default: 0]",
        ),
        click.option(
            "--task-seconds",
            type=float,
            help="Rough length of a task. Results do not depend on it.",
        ),
        click.option(
            "--dry-run", is_flag=True, help="Print the size, disk and time, and write nothing."
        ),
    )
    wrapped = cast(Command, call)
    for option in reversed(options):
        wrapped = option(wrapped)
    return wrapped


_shard_option = click.option(
    "--shard",
    metavar="I/N",
    help="Do only part I of N, counting from 1, on one core and with no scheduler.",
)


@click.command()
@_study_options
@_job_options
@place_options
@_shard_option
def run(
    spec: str,
    store: str | None,
    replications: int | None,
    plugins: tuple[str, ...],
    terms: "Terms",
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
    from gofdist.runner.jobs.drafts import Drafts

    draft = functools.partial(Drafts.of_spec, spec, store, replications, plugins)
    _run(draft, terms, dry_run, place, shard)


@click.command()
@_study_options
@_job_options
@scheduler_options
def submit(
    spec: str,
    store: str | None,
    replications: int | None,
    plugins: tuple[str, ...],
    terms: "Terms",
    dry_run: bool,
    connection: "Connection | None",
) -> None:
    """Hand a study to a cluster, and return at once.

    The job goes on without this command. Submitting again resumes or extends the study, or gives
    its running job another --priority or --max-workers.

    \b
    Example:
      gofdist submit study.toml --store /shared/study.zarr --scheduler-file scheduler.json
    """
    from gofdist.runner.jobs.drafts import Drafts

    _submit(Drafts.of_spec(spec, store, replications, plugins), terms, dry_run, connection)


@click.command()
@store_argument
@_job_options
@place_options
@_shard_option
@click.option(
    "--submit", "detached", is_flag=True, help="Hand it to the scheduler, and return at once."
)
def resume(
    store: str,
    plugins: tuple[str, ...],
    terms: "Terms",
    dry_run: bool,
    place: dict[str, Any],
    shard: str | None,
    detached: bool,
) -> None:
    """Finish the study in a store, without its spec.

    A store holds no code, so name any plugins again.

    \b
    Example:
      gofdist resume quickstart.zarr
      gofdist resume study.zarr --submit --scheduler-file scheduler.json
    """
    from gofdist.errors import InputError
    from gofdist.runner.jobs.drafts import Drafts

    draft = functools.partial(Drafts.of_store, store, plugins)
    if not detached:
        _run(draft, terms, dry_run, place, shard)
    elif shard is not None:
        raise InputError("a shard has no scheduler: leave out --shard or --submit.")
    else:
        _submit(draft(), terms, dry_run, place.get("scheduler"))


def _run(
    draft: "Callable[[Shard | None], Drafts]",
    terms: "Terms",
    dry_run: bool,
    place: dict[str, Any],
    shard: str | None,
) -> None:
    from gofdist.core.numerics.compile_stage import report_compiling
    from gofdist.runner.jobs.run import run_job
    from gofdist.runner.jobs.shards import Shard

    part = None if shard is None else Shard.parse(shard)
    with stage("checking the study"):
        report_compiling()
        drafts = draft(part)
    if dry_run:
        _print_estimates(drafts, _most_workers(place, terms, sharded=part is not None), terms)
        return
    interrupt_on_termination()
    finished = []
    for job in _in_turn(drafts):
        if part is None:
            _say_what_is_stored(job)
        with progress_display(shown=bool(job.missing)) as display:
            finished.append(
                run_job(job, **place, terms=terms, on_progress=display, meanwhile=load_ending)
            )
    if part is None:
        print_ending(finished, os.fspath(drafts.location))
    else:
        stored, wanted = map(sum, zip(*(s.ledger().progress() for s in finished), strict=True))
        click.echo(
            f"Shard {part} is finished. The store has {stored:,} of {wanted:,} replications."
        )


def _in_turn(drafts: "Drafts") -> Iterator["Job"]:
    for number, job in enumerate(jobs := drafts.begin(), 1):
        if jobs[1:]:
            tell(f"Study {number} of {len(jobs)}: {job.wanted.spec.name}")
        yield job


def _submit(
    drafts: "Drafts", terms: "Terms", dry_run: bool, connection: "Connection | None"
) -> None:
    from gofdist.errors import InputError
    from gofdist.report.formats.plain import printable
    from gofdist.runner.jobs.submit import submit_job
    from gofdist.store.locations import absolute

    if dry_run:
        _print_estimates(drafts, terms.max_workers or 1, terms)
        return
    if connection is None:
        raise InputError(
            "name a scheduler with --scheduler or --scheduler-file; `gofdist cluster` starts one."
        )
    running = []
    for job in _in_turn(drafts):
        submission = submit_job(job, connection, terms)
        _say_what_is_stored(job)
        running += [] if submission.record is None else [submission]
    if not running:
        return
    quoted, new = printable(shlex.quote(absolute(drafts.location))), any(s.new for s in running)
    click.echo("Submitted." if new else "This scheduler is already running the study.")
    click.echo(f"  gofdist status {quoted} --watch\n  gofdist cancel {quoted}")
    if not new:
        most = f"at most {terms.max_workers:,}" if terms.max_workers else "any number of"
        tell(f"It goes on with priority {terms.priority}, and {most} workers.")
    if not running[-1].workers:
        tell("The cluster has no workers yet: the job starts when one joins.")


def _say_what_is_stored(job: "Job") -> None:
    if not job.missing:
        tell("Nothing to compute: the store already holds this study.")
    elif kept := job.estimate.replications - job.estimate.missing_replications:
        tell(f"Resuming: {kept:,} of {job.estimate.replications:,} replications are stored.")


def _most_workers(place: dict[str, Any], terms: "Terms", *, sharded: bool) -> int:
    """A dry run asks no scheduler, so for one it goes by --max-workers, or takes one worker."""
    from dask.system import CPU_COUNT

    if "scheduler" in place:
        return terms.max_workers or 1
    if "cluster" in place:
        most = max(1, int(place["cluster"].limits[1]))
    else:
        most = int(place.get("workers") or (1 if sharded else CPU_COUNT))
    return min(most, terms.max_workers or most)


def _print_estimates(drafts: "Drafts", workers: int, terms: "Terms") -> None:
    for number, job in enumerate(drafts.jobs):
        if number:
            click.echo()
        _print_estimate(job, workers, terms)
    drafts.check_disk()


def _print_estimate(job: "Job", workers: int, terms: "Terms") -> None:
    from gofdist.report.formats.plain import printable
    from gofdist.report.studies.records import describe
    from gofdist.runner.jobs.estimate import bucket_requests, spell_bytes
    from gofdist.runner.jobs.timing import time_study
    from gofdist.store.locations import is_bucket
    from gofdist.text import spell_seconds

    estimate, design = job.estimate, job.store.design
    grid = f", and {estimate.grid_cells:,} in the plugin grid" if estimate.grid_cells else ""
    free = "" if estimate.free_bytes is None else f" ({spell_bytes(estimate.free_bytes)} free)"
    room = "" if estimate.free_files is None else f" (room for {estimate.free_files:,})"
    with stage("timing the study"):
        seconds = time_study(job.store, job.missing, _TIMING_SECONDS).core_seconds
    cores = f"{workers:,} workers" if workers > 1 else "1 worker"
    hours = f"{seconds / 3600:,.0f}" if seconds >= 36_000 else f"{round(seconds / 3600, 4):.2g}"
    timed = "timed on this machine" + (", with the plugins" if design.plugins else "")
    lines = {
        "study": f"{design.spec.name}: {describe(design)}",
        "store": job.store.location,
        "cells": f"{estimate.cells:,}{grid}; statistics: {len(design.statistics)}",
        "replications": f"{estimate.replications:,}, {estimate.missing_replications:,} to run",
        "disk": spell_bytes(estimate.disk_bytes) + free,
        "files": f"about {estimate.files:,}{room}",
        "time": f"about {spell_seconds(seconds / workers)} on {cores}",
        "core-hours": f"about {hours}, {timed}",
    }
    if is_bucket(job.store.location):
        asked = bucket_requests(job.store, job.missing, seconds, workers, terms.task_seconds)
        lines["requests"] = f"about {asked.writes:,} writes (PUT) and {asked.reads:,} reads (GET)"
    if design.spec.precision:
        lines["precision"] = "cells stop early, so those figures are the most that it can take"
    for name, text in lines.items():
        click.echo(f"{name:<13} {printable(text)}")
