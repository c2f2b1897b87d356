"""A table as LaTeX: ASCII that needs only booktabs, in pieces that fit an article's page."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from gofdist.report.formats.mathematics import (
    COMMANDS,
    as_tex,
    converted,
    glyph_of,
    is_mathematical,
)
from gofdist.report.formats.table import Entry, Panel, Table

_LINE = 86
"""Characters across the text block of the article class, in footnote type."""
_GAP = 2
_PAGE = 46
"""Lines down it, with room left for a caption."""
_WRAPPED = 14
"""A column of labels is never squeezed to fewer characters."""
_ARTICLE, _JOURNAL = 345, 468
"""Points across the text block of the article class, and across a journal's whole page."""
_DIGIT = {"footnotesize": 4.25, "scriptsize": 4.0}
"""Its width in points."""
_TIGHT_GAP, _USUAL_GAP = 3, 8
_SMALL_PRINT = 0.8
"""The width of a heading's later lines, beside that of its first."""

_SPELT = {
    **{c: f"\\{c}" for c in "#%&_{}"},
    **{c: f"{{{c}}}" for c in "[]*"},  # a row's first character could be read as an option of \\
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"$\\{name}$" for c, name in (COMMANDS | {"µ": "mu"}).items()},
    **{c: f"$^{digit}$" for digit, c in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{c: f"$_{digit}$" for digit, c in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{
        c: f"{{\\{name}}}"
        for c, name in zip("ßæÆœŒøØłŁı", "ss ae AE oe OE o O l L i".split(), strict=True)  # noqa: SIM905
    },
    "\\": r"$\backslash$",
    "$": r"{\char36}",  # \$ would call for a bitmap font
    "^": r"\^{}",
    "~": r"\~{}",
    "`": "{`}",
    '"': r"\texttt{\char34}",
    "–": "{--}",
    "—": "{---}",
    "−": "$-$",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "↑": r"$\uparrow$",
    "↓": r"$\downarrow$",
    "∝": r"$\propto$",
    "§": r"$\S$",
    "°": r"$^\circ$",
    "\xa0": "~",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)


def escape(text: str) -> str:
    """Text that prints as itself. A character that pdfLaTeX lacks prints as its code point."""
    return converted(text, _escape_words, as_tex)


def _escape_words(text: str) -> str:
    letters: list[str] = []
    for c in _settable(text):
        if c in _ACCENTS:
            letters[-1] = f"\\{_ACCENTS[c]}{{{letters[-1]}}}"
        else:
            letters.append(_SPELT.get(c, c))
    spelt = "".join(letters).replace("{]}{[}", "{]}\\allowbreak{[}")
    return re.sub(r"(?<![{-])-{2,}", lambda run: "{}".join(run[0]), spelt)


def _settable(text: str) -> str:
    """With accents apart from their letters, and code points for what cannot be set."""
    kept: list[str] = []
    for c in text:
        base, *accents = list(c if c in _SPELT else unicodedata.normalize("NFD", c))
        letter = base in _SPELT or (base.isascii() and base.isprintable())
        known = (letter or (kept and base in _ACCENTS)) and set(accents) <= _ACCENTS.keys()
        kept.append(base + "".join(accents) if known or is_mathematical(c) else f"[U+{ord(c):04X}]")
    return "".join(kept)


def as_latex(table: Table) -> str:
    """Nothing floats: any number of panels compiles, and each can go into a user's own float."""
    parts, title = ["% Needs \\usepackage{booktabs}."], table.title
    for panel in table.panels:
        rows = [[Entry(_settable(e.text), e.bold) for e in row] for row in panel.rows]
        settable = replace(panel, header=list(map(_settable, panel.header)), rows=rows)
        settable = replace(settable, whole=panel.whole and _points(settable) <= _JOURNAL)
        narrow = [settable] if settable.whole else _by_width(settable)
        for piece in (short for each in narrow for short in _by_height(each)):
            parts.append(_tabular(piece, title))
            title = ""
    if notes := list(filter(None, [title, *table.footnotes()])):
        parts.append("{\\footnotesize\\raggedright " + "\n".join(map(escape, notes)) + "\\par}")
    return "\n\n".join(parts) + "\n"


def _has_formula(text: str) -> bool:
    return any(map(is_mathematical, text))


def _line(panel: Panel) -> int:
    """Fewer characters fit where they are mathematics."""
    texts = [*panel.header, *(entry.text for row in panel.rows for entry in row[: panel.stubs])]
    return _LINE - 2 * _GAP if any(map(_has_formula, texts)) else _LINE


def _natural_widths(panel: Panel) -> list[int]:
    return [
        max([len(heading), *(len(row[i].text) for row in panel.rows)])
        for i, heading in enumerate(panel.header)
    ]


def _points(panel: Panel, size: str = "scriptsize", gap: int = _TIGHT_GAP) -> float:
    """About how wide it is when set whole."""
    digits = 0.0
    for i, heading in enumerate(panel.header):
        first, *later = _heading_lines(heading) if i >= panel.stubs else [heading]
        cells = (_digits(row[i].text) * (1.15 if row[i].bold else 1) for row in panel.rows)
        digits += max([_digits(first), *(_SMALL_PRINT * _digits(s) for s in later), *cells])
    grouped = sum(_digits(heading) for heading, _ in panel.spans())
    return max(digits, grouped) * _DIGIT[size] + gap * (len(panel.header) - 1)


def _digits(text: str) -> float:
    """Its width, in those of a digit."""
    return sum(
        (1.5 if c.isupper() or c in "mw+=%√" else 0.65 if c in " .,()-fijlrst" else 1)
        * (0.85 if script else 1)
        for script, _, c in map(glyph_of, text)
    )


def _heading_lines(heading: str) -> list[str]:
    """Broken at spaces and before options, so that its column can be narrow."""
    return re.split(r" +|(?=\([a-z]{2})", heading.strip())


def _widths(panel: Panel) -> list[int]:
    """With the longest labels squeezed, so that they wrap, until the panel fits a line."""
    widths = _natural_widths(panel)
    while panel.stubs and not panel.whole and sum(widths) + _GAP * len(widths) > _line(panel):
        widest = max(range(panel.stubs), key=widths.__getitem__)
        if widths[widest] <= _WRAPPED:
            break
        widths[widest] -= 1
    return widths


def _by_width(panel: Panel) -> Iterator[Panel]:
    """Each piece repeats the labels; in a panel of labels alone, the first."""
    natural = _natural_widths(panel)
    all_labels = panel.stubs == len(natural)
    stubs = 1 if all_labels else panel.stubs
    needs = [_GAP + min(width, _WRAPPED if all_labels else _LINE // 2) for width in natural]
    for i in range(stubs):  # a sum breaks well between its terms
        if any(_has_formula(row[i].text) and row[i].text.count(" ") > 3 for row in panel.rows):
            needs[i] = min(needs[i], _GAP + _WRAPPED)
    for i, heading in enumerate(panel.groups, stubs):
        needs[i] = max(needs[i], _GAP + len(heading) // panel.groups.count(heading))
    room = _line(panel) - sum(needs[:stubs])
    rest = range(stubs, len(natural))
    for pieces in range(1, len(rest) + 2):
        each = max(1, math.ceil(len(rest) / pieces))
        groups = [rest[start : start + each] for start in range(0, max(1, len(rest)), each)]
        if all(sum(needs[i] for i in group) <= room for group in groups):
            break
    for group in groups:
        kept = [*range(stubs), *group]
        yield replace(
            panel,
            header=[panel.header[i] for i in kept],
            rows=[[row[i] for i in kept] for row in panel.rows],
            stubs=len(kept) if all_labels else stubs,
            groups=[panel.groups[i - stubs] for i in group] if panel.groups else (),
        )


def _by_height(panel: Panel) -> Iterator[Panel]:
    """Breaks between groups of rows where it can; a piece starts with all its labels."""
    widths = _widths(panel)
    heights = [
        max(
            len(textwrap.wrap(entry.text, width or 1))
            for entry, width in zip(row, widths, strict=True)
        )
        + panel.opens_group(i) / 2
        for i, row in enumerate(panel.rows)
    ]
    start = 0
    while start == 0 or start < len(heights):
        stop = start + 1
        while stop < len(heights) and sum(heights[start : stop + 1]) <= _PAGE:
            stop += 1
        if stop < len(heights):
            stop = next((i for i in range(stop, start, -1) if panel.opens_group(i)), stop)
        rows = list(panel.rows[start:stop])
        if start:
            rows[0] = _with_labels(panel, start)
        caption = f"{panel.caption} (continued)".strip() if start else panel.caption
        yield replace(panel, caption=caption, rows=rows)
        start = stop


def _with_labels(panel: Panel, index: int) -> Sequence[Entry]:
    row = list(panel.rows[index])
    for i in range(panel.stubs - 1):
        if row[i].text:
            break
        row[i] = next((r[i] for r in panel.rows[index::-1] if r[i].text), row[i])
    return row


def _tabular(panel: Panel, title: str) -> str:
    kinds = "l" * panel.stubs + ("r" if panel.whole else "c") * (len(panel.header) - panel.stubs)
    size, gap, kind, lines = "footnotesize", 4, "tabular", []
    begin = f"\\begin{{tabular}}{{{kinds}}}"
    if panel.whole and _points(panel, size, _USUAL_GAP) > _ARTICLE - _USUAL_GAP:
        # TeX shares out between the columns whatever room the line has.
        size = size if _points(panel, size, _TIGHT_GAP + 1) <= _ARTICLE else "scriptsize"
        gap, kind = 0, "tabular*"
        begin = f"\\begin{{tabular*}}{{\\linewidth}}{{@{{\\extracolsep{{\\fill}}}}{kinds}}}"
        centimetres = math.ceil(_points(panel, size) * 2.54 / 72.27)
        lines.append(f"% Needs a line of about {centimetres} cm.")
    lines.append(f"\\begin{{center}}\\{size}\\setlength{{\\tabcolsep}}{{{gap}pt}}\\samepage")
    lines += [f"{escape(text)}\\\\*[3pt]" for text in (title, panel.caption) if text.strip()]
    lines += [begin, "\\toprule"]
    if spans := panel.spans():
        ends = list(accumulate((count for _, count in spans), initial=panel.stubs))
        over = (f"\\multicolumn{{{count}}}{{c}}{{{escape(text)}}}" for text, count in spans)
        lines += [
            "& " * panel.stubs + " & ".join(over) + " \\\\",
            "".join(f"\\cmidrule(l){{{left + 1}-{right}}}" for left, right in pairwise(ends)),
        ]
    columns = [_column(panel, i, width) for i, width in enumerate(_widths(panel))]
    # A row that began with "(" would be read as an option of the rule above it.
    head, *body = (
        re.sub(r"^\s*\(", "{(}", " & ".join(row)) + " \\\\" for row in zip(*columns, strict=True)
    )
    lines += [head, "\\midrule"]
    for i, row in enumerate(body):
        lines += ["\\addlinespace", row] if panel.opens_group(i) else [row]
    return "\n".join([*lines, "\\bottomrule", f"\\end{{{kind}}}", "\\end{center}"])


def _column(panel: Panel, column: int, width: int) -> list[str]:
    cells = [_wrapped(panel.header[column], width)]
    first, *later = _heading_lines(panel.header[column])
    if panel.whole and column >= panel.stubs and later:
        small = "".join(f" \\\\[-2pt] \\tiny {escape(line)}" for line in later)
        cells = [f"\\begin{{tabular}}[t]{{@{{}}r@{{}}}}{escape(first)}{small}\\end{{tabular}}"]
    for row, pads in zip(panel.rows, panel.padding(column), strict=True):
        entry = row[column]
        figure = column >= panel.stubs and re.match(r"-?\d", entry.text)
        text = escape(entry.text).replace("-", "$-$") if figure else _wrapped(entry.text, width)
        if entry.bold:
            text = f"\\textbf{{{text}}}"
        if figure:
            left, right = (f"\\phantom{{{'0' * pad}}}" if pad else "" for pad in pads)
            text = ("" if panel.whole else left) + text + right
        cells.append(text)
    return cells


def _wrapped(text: str, width: int) -> str:
    if len(text) <= width:
        return escape(text)
    lines = " \\\\ ".join(map(escape, textwrap.wrap(text, width, replace_whitespace=False)))
    return f"\\begin{{tabular}}[t]{{@{{}}l@{{}}}}{lines}\\end{{tabular}}"
