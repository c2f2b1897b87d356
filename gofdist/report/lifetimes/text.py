"""A test's table with the sentences around it, for a terminal, a notebook or a page."""

import os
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


def parts(results: Findings, form: str) -> list[Table]:
    """What was read, the table, and the conclusion. A form that holds one table gets notes."""
    table = assessment_table(results)
    before, after = account(results), conclusions(results)
    if form in ("csv", "json"):
        records = records_of(tested_of(results))
        table = replace(table, columns=list(records[0]), records=records)
    if form in ("csv", "json", "latex"):
        return [replace(table, notes=[*before, *table.notes, *after])]
    return [
        Table(table.title, [], [], [], before),
        replace(table, title=""),
        Table("", [], [], [], after),
    ]


def as_prose(results: Findings) -> str:
    return "\n".join(map(FORMATS["text"], parts(results, "text")))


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
    tested = tested_of(results)
    blocks: list[Block] = [*account(results)]
    blocks += map(Caution, _warnings(results))
    blocks += [replace(table, title=""), *conclusions(results)]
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
