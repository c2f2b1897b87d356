"""One self-contained HTML page. It runs no script and fetches nothing; all text is escaped."""

import base64
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from gofdist.report.formats.html import TABLE_CSS, as_html, escape
from gofdist.report.formats.output import MAKER, destination, write_whole
from gofdist.report.formats.table import Table
from gofdist.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Caution:
    """A warning that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Code:
    """Lines to copy: a command or a spec."""

    text: str


@dataclass(frozen=True)
class Picture:
    figure: "Figure"
    caption: str


@dataclass(frozen=True)
class Folded:
    """Blocks that show when the reader opens them."""

    summary: str
    blocks: Sequence["Block"]


Block: TypeAlias = Union[str, Heading, Caution, Code, Picture, Folded, Table, "Figure"]
"""A string is a paragraph."""

_CONTENTS_FROM = 4
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; margin: 0 auto;
  padding: 1rem 1rem 3rem; max-width: 72rem; overflow-wrap: break-word }
h1 { font-size: 1.7rem; line-height: 1.25 }
h2 { font-size: 1.3rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc }
p, figcaption { max-width: 50rem }
a, summary { color: #005a8d }
nav { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem }
table { font-size: .9rem }
.caution { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .5rem .8rem }
pre { background: #f4f4f4; padding: .7rem; white-space: pre-wrap; font-size: .85rem }
figure { margin: 1.2rem 0 }
figure div { overflow-x: auto }
img { max-width: 100%; display: block }
figcaption, footer { font-size: .87rem; color: #444 }
footer { margin-top: 3rem }
details { margin: .8rem 0 }
summary { cursor: pointer }
@media print { nav { display: none } img { min-width: 0 !important } table { break-inside: avoid } }
"""


def page_destination(path: str | os.PathLike[str]) -> Path:
    """Call it before long work, to refuse a bad path at once."""
    return destination(path, (".html", ".htm"))


def write_page(path: str | os.PathLike[str], title: str, blocks: Iterable[Block]) -> Path:
    target = page_destination(path)
    write_whole(target, _page(title, list(blocks)).encode())
    return target


def _page(title: str, blocks: Sequence[Block]) -> str:
    body, links = [], []
    for i, block in enumerate(blocks):
        if isinstance(block, Heading):
            links.append(f'<a href="#part-{i}">{escape(block.text)}</a>')
            body.append(f'<h2 id="part-{i}">{escape(block.text)}</h2>')
        else:
            body.append(_block(block))
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta name="generator" content="{MAKER} {__version__}">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>",
        f"<style>{_CSS}{TABLE_CSS}</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>",
        f"<nav>{' '.join(links)}</nav>" if len(links) >= _CONTENTS_FROM else "",
        "<main>",
        *body,
        f"</main>\n<footer>{MAKER} {__version__}.</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _block(block: Block) -> str:
    match block:
        case str():
            return f"<p>{escape(block)}</p>"
        case Heading(text):
            return f"<h3>{escape(text)}</h3>"
        case Caution(text):
            return f'<p class="caution"><b>Warning:</b> {escape(text)}</p>'
        case Code(text):
            return "<pre>" + "\n".join(map(escape, text.rstrip().split("\n"))) + "</pre>"
        case Table():
            return as_html(block, with_css=False)
        case Folded(summary, blocks):
            inside = "\n".join(map(_block, blocks))
            return f"<details><summary>{escape(summary)}</summary>\n{inside}\n</details>"
        case Picture(figure, caption):
            return _picture(figure, caption)
        case _:
            return _picture(block, "")


def _picture(figure: "Figure", caption: str) -> str:
    from gofdist.report.formats.style import rendered

    source = base64.b64encode(rendered(figure, "svg")).decode()
    description = escape(figure.get_suptitle() or caption or "Figure")
    # On a narrow screen a figure scrolls, rather than shrink until it cannot be read.
    inches = figure.get_figwidth()
    size = f"width: {110 * inches:.0f}px; min-width: {72 * inches:.0f}px"
    image = f'<img alt="{description}" style="{size}" src="data:image/svg+xml;base64,{source}">'
    below = f"<figcaption>{escape(caption)}</figcaption>" if caption else ""
    return f'<figure><div tabindex="0">{image}</div>{below}</figure>'
