"""A table as a fragment of HTML, for a page or a notebook."""

import html
import re

from gofdist.report.formats.mathematics import as_markup, converted
from gofdist.report.formats.plain import printable
from gofdist.report.formats.table import Panel, Table

# Colours are inherited, so that a table suits a notebook's light or dark theme.
TABLE_CSS = """
.gofdist .panels { display: flex; flex-wrap: wrap; gap: .8em 2.5em; align-items: flex-start }
.gofdist .scroll { overflow-x: auto; max-width: 100% }
.gofdist table { border-collapse: collapse; margin: 0; font-variant-numeric: tabular-nums;
  border-top: 2px solid; border-bottom: 2px solid; table-layout: auto }
.gofdist caption { caption-side: top; text-align: left; padding: .3em 0; color: inherit }
.gofdist table th, .gofdist table td { padding: .15em .6em; text-align: left; vertical-align: top }
.gofdist table th { font-weight: 600 }
.gofdist thead { border-bottom: 1px solid }
.gofdist table .figure { text-align: center; white-space: nowrap }
.gofdist table .short { white-space: nowrap }
.gofdist table .long { min-width: 16em }
.gofdist table .spanner { text-align: center; border-bottom: 1px solid }
.gofdist .group td { border-top: 1px solid #8884 }
.gofdist .title { font-weight: 600; margin: 1em 0 .4em }
.gofdist .note { font-size: .87em; opacity: .85; margin: .4em 0; max-width: 58em }
"""
_SHORT = 30
_DIGIT_WIDE = "\N{FIGURE SPACE}"


def escape(text: str) -> str:
    return html.escape(printable(text))


def _marked_up(text: str) -> str:
    return converted(text, escape, as_markup)


def as_html(table: Table, *, with_css: bool = True) -> str:
    # The two MathJax classes stop a notebook from reading a user's $...$ as mathematics.
    lines = ['<div class="gofdist tex2jax_ignore mathjax_ignore">']
    if with_css:
        lines.append(f"<style>{TABLE_CSS}</style>")
    if table.title:
        lines.append(f'<p class="title">{_marked_up(table.title)}</p>')
    lines += ['<div class="panels">', *map(_panel, table.panels), "</div>"]
    lines += [f'<p class="note">{_marked_up(note)}</p>' for note in table.footnotes()]
    return "\n".join([*lines, "</div>"])


def _panel(panel: Panel) -> str:
    count = len(panel.header)
    lines = ['<div class="scroll" tabindex="0"><table>']
    if panel.caption:
        lines.append(f"<caption>{_marked_up(panel.caption)}</caption>")
    lines.append("<thead>")
    if spans := panel.spans():
        over = "".join(f'<th class="spanner" colspan="{k}">{_marked_up(s)}</th>' for s, k in spans)
        lines.append(f"<tr>{'<td></td>' * panel.stubs}{over}</tr>")
    head, *body = map("".join, zip(*(_column(panel, i) for i in range(count)), strict=True))
    lines += [f"<tr>{head}</tr>", "</thead><tbody>"]
    for i, row in enumerate(body):
        lines.append(('<tr class="group">' if panel.opens_group(i) else "<tr>") + row + "</tr>")
    return "\n".join([*lines, "</tbody></table></div>"])


def _column(panel: Panel, column: int) -> list[str]:
    figures = column >= panel.stubs
    longest = max((len(row[column].text) for row in panel.rows), default=0)
    kind = "figure" if figures else "short" if longest <= _SHORT else "long"
    cells = [f'<th scope="col" class="{kind}">{_marked_up(panel.header[column])}</th>']
    for row, (left, right) in zip(panel.rows, panel.padding(column), strict=True):
        entry = row[column]
        text = f"<b>{_marked_up(entry.text)}</b>" if entry.bold else _marked_up(entry.text)
        if figures and re.match(r"-?\d", entry.text):
            text = _DIGIT_WIDE * left + text + _DIGIT_WIDE * right
        cells.append(f'<td class="{kind}">{text}</td>')
    return cells
