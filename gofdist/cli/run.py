"""`gofdist run`."""

import shlex
from typing import TYPE_CHECKING, Any

import click

from gofdist.cli.group import tell
from gofdist.cli.options import Count, plugin_option, show
from gofdist.cli.progress import progress_display, spell_seconds

if TYPE_CHECKING:
    from gofdist.runner.run import Job
    from gofdist.store import Store


@click.command()
@click.argument("spec", type=click.Path())
@click.option("--store", type=click.Path(), metavar="URL", help="[default: NAME.zarr]")
@click.option("--workers", type=click.IntRange(1, 1024), help="[default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Join this Dask scheduler.")
@click.option("--replications", type=Count(), help="In place of the spec's.")
@click.option(
    "--task-seconds",
    type=click.FloatRange(0, min_open=True),
    help="Rough length of a task. Results do not depend on it.",
)
@plugin_option
@click.option("--dry-run", is_flag=True, help="Print the size, disk and time, and write nothing.")
def run(
    spec: str,
    store: str | None,
    workers: int | None,
    scheduler: str | None,
    replications: int | None,
    task_seconds: float | None,
    plugins: tuple[str, ...],
    dry_run: bool,
) -> None:
    """Run a study, or resume or extend it.

    SPEC is a TOML file or the name of a bundled job.

    \b
    Example:
      gofdist run quickstart
      gofdist run study.toml --store study.zarr --workers 8
    """
    from gofdist.runner.run import default_location, plan_job, run_job
    from gofdist.study.validation import load_design

    design = load_design(spec, replications, plugins)
    job = plan_job(design, store)
    if dry_run:
        _print_estimate(job, workers)
        job.estimate.check_disk(job.store.location)
        return
    if not job.missing:
        tell("Nothing to compute: the store already holds this study.")
        finished = run_job(job)
    else:
        job.estimate.check_disk(job.store.location)
        if kept := job.estimate.replications - job.estimate.missing_replications:
            tell(f"Resuming: {kept:,} of {job.estimate.replications:,} replications are stored.")
        with progress_display() as display:
            finished = run_job(
                job,
                workers=workers,
                scheduler=scheduler,
                task_seconds=task_seconds,
                on_progress=display,
            )
    _print_result(finished, store or default_location(design))


def _print_estimate(job: "Job", workers: int | None) -> None:
    from dask.system import CPU_COUNT

    from gofdist.report.formats import printable
    from gofdist.report.study_tables import describe
    from gofdist.runner.estimate import spell_bytes, timed_core_seconds

    estimate, design, workers = job.estimate, job.store.design, workers or CPU_COUNT
    grid = f", and {estimate.grid_cells:,} in the plugin grid" if estimate.grid_cells else ""
    free = "" if estimate.free_bytes is None else f" ({spell_bytes(estimate.free_bytes)} free)"
    seconds = timed_core_seconds(job.store, job.missing)
    cores = f"{workers} worker{'s' * (workers > 1)}"
    lines = {
        "study": f"{design.spec.name}: {describe(design)}",
        "store": job.store.location,
        "cells": f"{estimate.cells:,}{grid}; statistics: {len(design.statistics)}",
        "replications": f"{estimate.replications:,}, {estimate.missing_replications:,} to run",
        "disk": spell_bytes(estimate.disk_bytes) + free,
        "time": f"about {spell_seconds(seconds / workers)} on {cores}",
    }
    for name, text in lines.items():
        click.echo(f"{name:<13} {printable(text)}")


def _print_result(store: "Store", location: str) -> None:
    """The largest n, and at most a screenful."""
    from dataclasses import replace

    from gofdist.analysis.results import Results
    from gofdist.report.formats import printable
    from gofdist.report.study_tables import critical_table, power_table

    design, results = store.design, Results(store)
    n = max(design.spec.n)
    plans = [plan for plan in design.panel.plans if plan[0] == n]
    plans = [plan for plan in plans if plan[2:] == plans[0][2:]][-4:]
    axes = zip(list(design.panel.axes)[1:], zip(*plans, strict=True), strict=True)
    selection: dict[str, Any] = {name: sorted(set(labels)) for name, labels in axes}
    no_plugin = design.grid is None and any(info.gridded for info in design.statistics)
    if design.spec.alternatives and not no_plugin:
        dists, statistics = design.panel.axes["dist"][:3], design.spec.statistics[:5]
        table = power_table(results.power(dist=dists, statistic=statistics, **selection), design)
        table = replace(table, panels=table.panels[:1])
    else:
        table = critical_table(
            results.table(statistic=design.spec.statistics[:2], **selection), design
        )
    show(table, "text")
    quoted = printable(shlex.quote(location))
    click.echo(f"\nThat is an excerpt from {quoted}. Try next:")
    click.echo(f"  gofdist table {quoted} --sel n={n}")
    if design.spec.alternatives:
        click.echo(f"  gofdist power {quoted} --alpha 0.1" + " --calibration oracle" * no_plugin)
    click.echo(f"  gofdist moments {quoted} --sel dist=null --format csv")


COMMANDS = [run]
