"""`gofdist reproduce`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gofdist.cli.group import tell
from gofdist.cli.options import Count, format_option, show
from gofdist.cli.progress import progress_display
from gofdist.errors import InputError
from gofdist.stages import stage

if TYPE_CHECKING:
    from gofdist.reproduce.tables import Reproduction
    from gofdist.runner.jobs.tracker import Progress

LEAST_REPLICATIONS = 1_000
"""With fewer, the standard error of a 1% point is itself mostly noise."""
MOST_REPLICATIONS = 10_000_000


@click.command()
@click.argument(
    "paper",
    type=click.Choice(["pakyari", "alizadeh", "mahmoud", "coronel", "all"], case_sensitive=False),
)
@click.option("--replications", type=Count(), help="In place of the paper's own; 1,000 or more.")
@click.option(
    "--stores",
    type=click.Path(file_okay=False, path_type=Path),
    default="reproduction",
    show_default=True,
    help="Folder for the studies' stores, from which a rerun resumes.",
)
@click.option("--workers", type=click.IntRange(1, 1024), help="[default: one for each core]")
@click.option(
    "-o",
    "--output",
    type=click.Path(),
    metavar="FILE.html",
    help="Write the tables as one page, and print only the summary.",
)
@format_option
def reproduce(
    paper: str,
    replications: int | None,
    stores: Path,
    workers: int | None,
    output: str | None,
    form: str,
) -> None:
    """Recompute a paper's figures, with a verdict on each.

    \b
    Example:
      gofdist reproduce mahmoud
      gofdist reproduce all --replications 5000 -o reproduction.html
    """
    from gofdist.report.formats.page import page_destination
    from gofdist.reproduce.papers import PAPERS
    from gofdist.reproduce.studies import Studies
    from gofdist.reproduce.tables import section_table, summary_table, tidy_table

    if replications and not LEAST_REPLICATIONS <= replications <= MOST_REPLICATIONS:
        raise InputError(
            f"verdicts need from {LEAST_REPLICATIONS:,} to {MOST_REPLICATIONS:,} replications, "
            f"not {replications:,}."
        )
    if output is not None:
        page_destination(output)
    studies = Studies(stores, replications, workers, _watch)
    reproduction = {}
    for name in PAPERS if paper == "all" else [paper]:
        tell(f"Reproducing {PAPERS[name].authors}; stores are in {stores}.")
        with stage("working out the figures"):
            reproduction[name] = PAPERS[name].sections(studies)
    if output is not None:
        tell(f"Wrote {_write_page(output, reproduction, replications)}.")
    if form in ("csv", "json"):
        show(tidy_table(reproduction, replications), form)
        return
    for name, sections in reproduction.items() if output is None else ():
        for section in sections:
            show(section_table(name, section), form)
            click.echo("\n")
    show(summary_table(reproduction, replications), form)


@contextmanager
def _watch(study: str) -> Iterator[Callable[["Progress"], None]]:
    tell(f"Running {study}.")
    with progress_display() as display:
        yield display


def _write_page(output: str, reproduction: "Reproduction", replications: int | None) -> Path:
    from gofdist.report.formats.page import Block, Heading, write_page
    from gofdist.reproduce.papers import PAPERS
    from gofdist.reproduce.tables import section_table, summary_table

    blocks: list[Block] = [summary_table(reproduction, replications)]
    for name, sections in reproduction.items():
        blocks += [Heading(PAPERS[name].authors), f"{PAPERS[name].title}."]
        blocks += [section_table(name, section) for section in sections]
    return write_page(output, "Published figures, recomputed", blocks)
