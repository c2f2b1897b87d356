"""A table as text, CSV or JSON."""

import csv
import io
import json
import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

from gofdist.report.table import Panel, Table

_WIDTH = 100


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(
        c.encode("unicode_escape").decode() if unicodedata.category(c) in ("Cc", "Cf", "Cs") else c
        for c in text
    )


def as_text(table: Table) -> str:
    parts = [textwrap.fill(printable(table.title), _WIDTH), *map(_text_panel, table.panels)]
    if table.notes:
        parts.append("\n".join(textwrap.fill(printable(note), _WIDTH) for note in table.notes))
    return "\n\n".join(part for part in parts if part) + "\n"


def _text_panel(panel: Panel) -> str:
    columns = []
    for i, heading in enumerate(map(printable, panel.header)):
        cells = [printable(row[i].text) + "*" * row[i].bold for row in panel.rows]
        cells = cells if i < panel.stubs else _on_the_point(cells)
        width = max(map(len, [heading, *cells]))
        pad = str.ljust if i < panel.stubs else str.center
        columns.append([pad(cell, width) for cell in (heading, *cells)])
    head, *body = ("  ".join(row) for row in zip(*columns, strict=True))
    lines = [printable(panel.caption)] if panel.caption else []
    lines.append("=" * len(head))
    if panel.spanner:
        indent = sum(len(column[0]) + 2 for column in columns[: panel.stubs])
        lines.append(" " * indent + printable(panel.spanner).center(len(head) - indent))
    lines += [head, "-" * len(head), *body, "=" * len(head)]
    return "\n".join(line.rstrip() for line in lines)


def _on_the_point(cells: Sequence[str]) -> list[str]:
    leads = [len(re.split(r"[.(]", cell)[0]) for cell in cells]
    shifted = [" " * (max(leads) - lead) + cell for cell, lead in zip(cells, leads, strict=True)]
    width = max(map(len, shifted), default=0)
    return [cell.ljust(width) for cell in shifted]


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
        return "'" * bool(formula) + printable(value)
    return "" if isinstance(value, float) and math.isnan(value) else value


def as_json(table: Table) -> str:
    rows = ({c: _json_value(record[c]) for c in table.columns} for record in table.records)
    return "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in rows) + "\n]\n"


def _json_value(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


FORMATS: dict[str, Callable[[Table], str]] = {"text": as_text, "csv": as_csv, "json": as_json}
