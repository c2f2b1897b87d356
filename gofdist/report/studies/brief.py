"""A study's table in a few words: a sentence on what it shows, and three lines of notes."""

import math
import textwrap
from collections.abc import Sequence

from gofdist.report.formats.table import MISSING, TWO_SIDED_NOTE, Record
from gofdist.report.studies.comparison import ABOVE, BELOW, Comparison
from gofdist.report.studies.records import labels_of, percent
from gofdist.study.design import Design

Brief = tuple[list[str], list[str]]
"""The lines of the sentence, and those of the notes."""

_WIDTH = 100
_NOTE_LINES = 3
_ERRORS = "In parentheses: standard errors, in the last digits."


def power_in_brief(comparison: Comparison) -> Brief:
    records = comparison.records
    nulls, others = (
        " and ".join(labels_of([r for r in records if r["is_size"] == is_size], "dist"))
        for is_size in (True, False)
    )
    sentence = (
        f"Each figure is the share of samples that a test rejects: its size under {nulls}, which "
        f"should be {records[0]['alpha']:g}" + (f", and its power under {others}" if others else "")
    )
    notes = [
        _ERRORS
        + (" * marks the best test and its ties." if any(r["best"] for r in records) else ""),
        _off_level(comparison),
        _undefined(records, "count as not rejected"),
        "Warp speed is approximate." if any(r["calibration"] == "warp" for r in records) else "",
        _missing(records, "power"),
    ]
    return _lines(f"{sentence}."), _fitted(notes)


def critical_values_in_brief(records: Sequence[Record], design: Design) -> Brief:
    shown = [info for info in design.statistics if info.name in labels_of(records, "statistic")]
    sentence = (
        "Each figure is a critical value: a test at the level alpha rejects the null when its "
        "statistic lies beyond it."
    )
    notes = [
        _ERRORS + (f" {TWO_SIDED_NOTE}" if any(info.tail == "two-sided" for info in shown) else ""),
        "These hold at the true parameters, which a user does not know."
        if any(info.depends_on != "nothing" for info in shown)
        else "",
        _undefined(records, "are left out"),
        _missing(records, "critical_value"),
    ]
    return _lines(sentence), _fitted(notes)


def _off_level(comparison: Comparison) -> str:
    """The key to the arrows in the table, with the worst size behind each."""
    parts: list[str] = []
    for mark, side, reach, worst in ((ABOVE, "above", "up", max), (BELOW, "below", "down", min)):
        if any(record["off_level"] == mark for record in comparison.records):
            size = worst(s["power"] for s in comparison.sizes if s["off_level"] == mark)
            what = f"one {side}" if parts else f"marks a size {side} the level"
            parts.append(f"{mark} {what} ({reach} to {size:.2g})")
    return f"{', '.join(parts)}, so comparing is unfair." if parts else ""


def _undefined(records: Sequence[Record], fate: str) -> str:
    most = max((r["undefined"] for r in records if r["undefined"] > 0), default=0)
    return f"Undefined samples ({percent(most)} at most) {fate}." if most else ""


def _missing(records: Sequence[Record], value: str) -> str:
    return f"{MISSING} is no estimate." if any(math.isnan(r[value]) for r in records) else ""


def _fitted(notes: Sequence[str]) -> list[str]:
    """A line for each note, or else all run together. The last to come is the first to go."""
    lines = [line for note in notes for line in _lines(note)]
    if len(lines) > _NOTE_LINES:
        lines = _lines(" ".join(filter(None, notes)))
    return lines if len(lines) <= _NOTE_LINES else _fitted(notes[:-1])


def _lines(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, break_on_hyphens=False)
