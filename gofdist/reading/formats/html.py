"""The tables of a web page, which many programs save under the name of a workbook."""

import re
from html.parser import HTMLParser

from gofdist.errors import InputError
from gofdist.reading.formats.cells import trimmed
from gofdist.reading.formats.grid import MAX_COLUMNS, require_size
from gofdist.reading.formats.sheets import Sheet, Sheets
from gofdist.text import decode

MAX_BYTES = 30_000_000
_OPENING = re.compile(
    rb"(?i)(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*"
    rb"(<(!doctype|!--|\?xml|html|head|body|meta|style|div|table|h\d|p>)|mime-version:)"
)


def is_html(content: bytes) -> bool:
    return _OPENING.match(content[:1000].replace(b"\0", b"")) is not None


def html_tables(content: bytes) -> Sheets:
    if len(content) > MAX_BYTES:
        raise InputError(f"an HTML file is limited to {MAX_BYTES // 10**6} MB: save it as CSV.")
    page = _Page()
    if b"quoted-printable" not in content[:5000]:
        page.feed(decode(content) or content.decode("cp1252", "replace"))
    if not any(table.rows for table in page.tables):
        cause = "the file is HTML or XML, whatever its name, and has no table that can be read."
        raise InputError(f"{cause} Open it in a spreadsheet program, and save it as xlsx or CSV.")
    return ((f"HTML table {i}", table) for i, table in enumerate(page.tables, start=1))


class _Page(HTMLParser):
    """End tags are optional, so a cell ends at the next tag of the table."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[Sheet] = []
        self._row = self._column = 0
        self._text: list[str] | None = None
        self._spans = (1, 1)
        self._above: dict[int, tuple[int, str]] = {}
        """By column: the last row that a cell spans, and its text."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_endtag(tag)
        if tag == "table":
            self.tables.append(Sheet())
            self._row, self._above = 0, {}
        elif tag in ("tr", "caption") and self.tables:
            self._row, self._column = self._row + 1, 0
            require_size(self._row, 1)
            for column, (last, text) in self._above.items():
                self.tables[-1].put(self._row, column, text if last >= self._row else "")
        if tag in ("td", "th", "caption") and self.tables:
            down, across = (dict(attrs).get(key) or "" for key in ("rowspan", "colspan"))
            self._text, self._spans = [], (_span(down), _span(across))
        elif tag == "br":
            self.handle_data(" ")

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "caption", "table") and self._text is not None:
            while self._above.get(self._column, (0, ""))[0] >= self._row > 0:
                self._column += 1
            text = trimmed(" ".join("".join(self._text).split()))
            self.tables[-1].put(self._row, self._column, text)
            self._above[self._column] = (self._row + self._spans[0] - 1, text)
            self._column, self._text = self._column + self._spans[1], None


def _span(text: str) -> int:
    return min(max(int(text), 1), MAX_COLUMNS) if re.fullmatch("[0-9]{1,9}", text) else 1
