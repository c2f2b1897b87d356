"""A table as text, CSV, JSON or Markdown, and the list of all formats."""

import csv
import io
import json
import math
import re
import textwrap
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gofdist.report.formats.latex import as_latex
from gofdist.report.formats.mathematics import as_unicode, converted
from gofdist.report.formats.table import Entry, Panel, Table

_WIDTH = 100
_NARROWEST = 30


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        c.encode("unicode_escape").decode() if unicodedata.category(c) in ("Cc", "Cf", "Cs") else c
        for c in converted(text, str, as_unicode)
    )


def as_text(table: Table) -> str:
    notes = "\n".join(map(_paragraph, table.footnotes("*")))
    panels = [_text_panel(panel, framed=not table.continues) for panel in table.panels]
    if table.continues:
        return "\n" + "\n".join(filter(None, ["\n\n".join(panels), notes])) + "\n"
    parts = [_paragraph(table.title), *panels, notes]
    return "\n\n".join(part for part in parts if part) + "\n"


def _paragraph(text: str) -> str:
    return textwrap.fill(printable(text), _WIDTH, break_on_hyphens=False)


def _folded(panel: Panel) -> Panel:
    """A panel of words that is too wide, with its widest column run on over further lines."""
    rows = [list(map(Entry, panel.header)), *panel.rows]
    widths = [max(len(entry.text) for entry in column) for column in zip(*rows, strict=True)]
    widest = widths.index(max(widths))
    room = max(_WIDTH - sum(widths) - 2 * (len(widths) - 1) + max(widths), _NARROWEST)
    if panel.stubs < len(widths) or room >= max(widths):
        return panel
    folded = []
    for row in panel.rows:
        text = printable(row[widest].text)
        first, *rest = textwrap.wrap(
            text, room, break_long_words=False, break_on_hyphens=False
        ) or [""]
        folded.append([*row[:widest], replace(row[widest], text=first), *row[widest + 1 :]])
        folded += [[Entry(line if i == widest else "") for i in range(len(row))] for line in rest]
    return replace(panel, rows=folded)


def _text_panel(panel: Panel, *, framed: bool) -> str:
    panel, columns = _folded(panel), []
    for i, heading in enumerate(map(printable, panel.header)):
        cells = [printable(row[i].text) + ("*" if row[i].bold else "") for row in panel.rows]
        if i >= panel.stubs:
            pads = panel.padding(i)
            cells = _justified([" " * pad[0] + cell for cell, pad in zip(cells, pads, strict=True)])
        columns.append(_justified([heading, *cells], centred=i >= panel.stubs))
    spans, first = [], panel.stubs
    for heading, count in panel.spans():
        room = sum(_width(column[0]) + 2 for column in columns[first : first + count]) - 2
        text = printable(heading)
        if panel.groups:  # the columns make room, and a rule shows how far the heading reaches
            spare = " " * (_width(text) - room)
            columns[first] = [spare + cell for cell in columns[first]]
            text = f" {text} ".center(room, "_") if room > _width(text) + 3 else text
        spans.append(text.center(room))
        first += count
    head, *body = ("  ".join(row) for row in zip(*columns, strict=True))
    width = _width(head)
    lines = [_paragraph(panel.caption)] if panel.caption else []
    frame, rule = (["=" * width], ["-" * width]) if framed else ([], [])
    lines += frame
    if spans:
        indent = sum(_width(column[0]) + 2 for column in columns[: panel.stubs])
        lines.append(" " * indent + "  ".join(spans))
    lines += [head, *rule, *body, *frame]
    return "\n".join(line.rstrip() for line in lines)


def _justified(cells: list[str], *, centred: bool = False) -> list[str]:
    widths = list(map(_width, cells))
    widest, pad = max(widths, default=0), str.center if centred else str.ljust
    return [pad(cell, len(cell) + widest - own) for cell, own in zip(cells, widths, strict=True)]


def _width(text: str) -> int:
    """In a terminal, where an ideograph takes two columns and a combining accent none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def as_markdown(table: Table) -> str:
    """Pipe tables, as GitHub, Jupyter and Pandoc read them."""
    parts = [_markdown_paragraph(table.title)]
    for panel in table.panels:
        caption = "; ".join(
            filter(None, [panel.caption, panel.spanner and f"columns: {panel.spanner}"])
        )
        parts += [_markdown_paragraph(caption), _markdown_panel(panel)]
    parts += map(_markdown_paragraph, table.footnotes())
    return ("\n" if table.continues else "") + "\n\n".join(filter(None, parts)) + "\n"


def _markdown_panel(panel: Panel) -> str:
    columns = []
    for i, heading in enumerate(panel.header):
        if panel.groups and i >= panel.stubs:
            heading = f"{panel.groups[i - panel.stubs]}: {heading}"
        cells = [(_markdown(row[i].text.strip()), row[i].bold) for row in panel.rows]
        texts = [f"**{text}**" if bold and text else text for text, bold in cells]
        head, rule, *body = _justified([_markdown(heading), "---", *texts])
        dashes = "-" * (len(rule) - 1)
        columns.append([head, f":{dashes}" if i < panel.stubs else f"{dashes}:", *body])
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$^@]", r"\\\g<0>", printable(text))


def _markdown_paragraph(text: str) -> str:
    # At the start of a line, these would begin a heading or a list.
    return re.sub(r"^(\d*)([#+.):=-])", r"\1\\\2", _markdown(text.strip()))


def as_csv(table: Table) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_csv_field, table.columns))
    writer.writerows([_csv_field(record[c]) for c in table.columns] for record in table.records)
    return out.getvalue()


def _csv_field(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run text that starts like a formula.
        formula = re.match(r"\s*[=+@-]", value) and not re.fullmatch(r"-?[\d.]+", value)
        return ("'" if formula else "") + printable(value)
    return "" if isinstance(value, float) and math.isnan(value) else value


def as_json(table: Table) -> str:
    rows = ({c: _json_value(record[c]) for c in table.columns} for record in table.records)
    return "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in rows) + "\n]\n"


def _json_value(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


FORMATS: dict[str, Callable[[Table], str]] = {
    "text": as_text,
    "csv": as_csv,
    "json": as_json,
    "markdown": as_markdown,
    "latex": as_latex,
}


def as_part(table: Table, form: str, number: int, count: int) -> str:
    """Of `count` that follow each other. As CSV or JSON, they make one table."""
    if count > 1:
        table = replace(table, title=f"{table.title} (part {number} of {count})")
    text = FORMATS[form](table)
    if form == "json":
        text = text.removesuffix("\n]\n") + ",\n" if number < count else text
    if number == 1:
        return text
    return text.partition("\n")[2] if form in ("csv", "json") else f"\n{text}"
