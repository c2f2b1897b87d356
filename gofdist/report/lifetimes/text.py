"""A test's table with the sentences around it, for a terminal, a notebook or a page."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gofdist.inference.assessment import cautions
from gofdist.inference.user_data import doubts_of
from gofdist.report.formats.html import as_html
from gofdist.report.formats.page import Block, Caution, Folded, page_destination, write_page
from gofdist.report.formats.plain import FORMATS
from gofdist.report.formats.table import Table
from gofdist.report.lifetimes.conclusions import conclusions
from gofdist.report.lifetimes.records import records_of
from gofdist.report.lifetimes.tables import (
    Findings,
    account,
    assessment_table,
    by_sample,
    subject,
    tested_of,
)

MAX_PAGE_FIGURES = 30


def parts(results: Findings, form: str) -> Iterator[Table]:
    """The verdict, what stands behind it, what was read, and the table, each once it is known.

    A form that holds only one table gets the rest as its notes.
    """
    if form == "text":
        for line in conclusions(results):
            yield Table("", [], [], [], [line])
        yield Table("", [], [], [], account(results), continues=True)
        if (table := assessment_table(results)).panels or table.notes:
            yield replace(table, title="", continues=True)
        return
    table = assessment_table(results)
    if form in ("csv", "json"):
        records = records_of(tested_of(results))
        table = replace(table, columns=list(records[0]), records=records)
    if form in ("csv", "json", "latex"):
        yield replace(table, notes=[*conclusions(results), *account(results), *table.notes])
        return
    yield Table(table.title, [], [], [], [*conclusions(results), *account(results)])
    yield replace(table, title="", continues=True)


def as_prose(results: Findings) -> str:
    return "".join(map(FORMATS["text"], parts(results, "text")))


def _warnings(results: Findings) -> list[str]:
    return [*(doubt.warning for doubt in doubts_of(by_sample(results))), *cautions(results)]


def as_fragment(results: Findings) -> str:
    """A notebook keeps this, but not the warnings that were shown beside it."""
    *opening, closing = parts(results, "html")
    closing = replace(
        closing, notes=[*closing.notes, *(f"Warning: {t}" for t in _warnings(results))]
    )
    return "\n".join(as_html(part, with_css=not i) for i, part in enumerate([*opening, closing]))


def write_report(path: str | os.PathLike[str], results: Findings) -> Path:
    from gofdist.report.lifetimes.plot import MAX_PLOTTED, assessment_figure

    target, table = page_destination(path), assessment_table(results)
    tested = [each for each in tested_of(results) if each.failures]
    blocks: list[Block] = [*conclusions(results), *map(Caution, _warnings(results))]
    blocks += [*account(results), replace(table, title="")]
    if len(tested) > 1 and len(by_sample(tested)) <= MAX_PLOTTED:
        blocks.append(assessment_figure(results))
    for assessment in tested[:MAX_PAGE_FIGURES]:
        figure = assessment_figure([assessment])
        blocks.append(Folded(subject(assessment), [figure]) if len(tested) > 1 else figure)
    if len(tested) > MAX_PAGE_FIGURES:
        blocks.append(f"Only the first {MAX_PAGE_FIGURES} of {len(tested):,} tests are plotted.")
    if any(outcome.replications for assessment in tested for outcome in assessment.outcomes):
        blocks.append(f"Simulation seed: {tested[0].request.seed}.")
    return write_page(target, table.title, blocks)
