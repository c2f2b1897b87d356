"""Sections as tables, and the summary of their verdicts."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gofdist.report.formats.table import (
    MISSING,
    SE_NOTE,
    Entry,
    Panel,
    Record,
    Table,
    pivot,
    with_error,
)
from gofdist.reproduce.figures import (
    AGREES,
    ERRORS_ALLOWED,
    EXPLAINED,
    NOT_COMPUTED,
    UNEXPLAINED,
    Figure,
    Section,
)
from gofdist.reproduce.papers import PAPERS

Reproduction = Mapping[str, Sequence[Section]]
"""By the paper's name."""

_PLACE = ("quantity", "dist", "n", "observed", "statistic", "alpha", "calibration")
COLUMNS = (
    *("paper", "table", *_PLACE, "printed", "value", "se", "replications"),
    *("verdict", "explanation", "counted"),
)
_VERDICTS = (AGREES, EXPLAINED, UNEXPLAINED, NOT_COMPUTED)


def _record(paper: str, section: Section, figure: Figure) -> dict[str, Any]:
    return {
        "paper": paper,
        "table": section.label,
        **{name: getattr(figure, name) for name in _PLACE},
        "printed": float(figure.printed or math.nan),
        **figure.ours._asdict(),
        "verdict": figure.verdict,
        "explanation": figure.explanation,
        "counted": bool(figure.printed) and not section.evidence,
    }


def _entry(line: str, figure: Figure) -> Entry:
    if line == "printed":
        return Entry(figure.printed or MISSING)
    if line == "verdict":
        return Entry(figure.verdict if figure.printed else "", bold=figure.verdict == UNEXPLAINED)
    value, se, replications = figure.ours
    if figure.quantity == "p_value" and value * replications < 1:  # no sample was as extreme
        return Entry(f"<{1 / replications:.1g}")
    if figure.quantity == "power" and replications:  # a rate of 0 needs no exponent
        return Entry(with_error(value, max(se, 1e-5)))
    if replications or math.isnan(value):
        return Entry(with_error(value, se))
    return Entry(f"{value:.3g}" if figure.quantity == "power" else f"{value:.6g}")


def section_table(paper: str, section: Section) -> Table:
    records = [_record(paper, section, figure) for figure in section.figures]
    compared = any(figure.printed for figure in section.figures)
    lines = ("printed", "ours", "verdict") if compared else ("ours",)
    panels = pivot(
        (
            record | {"": line, "figure": figure}
            for record, figure in zip(records, section.figures, strict=True)
            for line in (lines if figure.printed or not section.across else ("ours",))
        ),
        panels=section.panels,
        rows=[*section.rows, *([""] if compared and section.across else [])],
        across=section.across or "",
        entries=lambda group: [_entry(record[""], record["figure"]) for record in group],
    )
    notes = [SE_NOTE] if any(figure.ours.replications for figure in section.figures) else []
    notes += [
        *section.notes,
        *dict.fromkeys(f.explanation for f in section.figures if f.explanation),
    ]
    title = f"{PAPERS[paper].authors}, {section.label}: {section.title}"
    return Table(title, COLUMNS, records, panels, notes, "a difference with no known cause")


def summary_table(reproduction: Reproduction, replications: int | None) -> Table:
    records: list[Record] = []
    for paper, sections in reproduction.items():
        figures = [f for s in sections if not s.evidence for f in s.figures if f.printed]
        counts = Counter(figure.verdict for figure in figures)
        records.append(
            {"paper": paper, "printed": len(figures)} | {v: counts[v] for v in _VERDICTS}
        )
    columns = list(records[0])
    rows = [[Entry(str(record[column])) for column in columns] for record in records]
    notes = [
        f"A figure agrees if it is within rounding and {ERRORS_ALLOWED:g} standard errors of ours, "
        "counting the paper's simulation error as well as our own."
    ]
    if replications is not None:
        notes.append(
            f"This run has {replications:,} replications in place of the papers' own; "
            "the fewer there are, the more differences go unseen."
        )
    notes += [
        f"{paper}: {section.finding}"
        for paper, sections in reproduction.items()
        for section in sections
        if section.finding
    ]
    return Table("Summary", columns, records, [Panel("", columns, rows, 1)], notes)


def tidy_table(reproduction: Reproduction, replications: int | None) -> Table:
    """Every figure as one table, for CSV and JSON."""
    records = [
        _record(paper, section, figure)
        for paper, sections in reproduction.items()
        for section in sections
        for figure in section.figures
    ]
    summary = summary_table(reproduction, replications)
    counts = [
        f"{r['paper']}: {r['printed']} printed; " + ", ".join(f"{v}: {r[v]}" for v in _VERDICTS)
        for r in summary.records
    ]
    return replace(summary, columns=COLUMNS, records=records, notes=[*counts, *summary.notes])
