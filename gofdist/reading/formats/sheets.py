"""Each kind of workbook's sheets, with what a reader sees in them beyond the stored values."""

import datetime
import io
import itertools
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias
from xml.etree import ElementTree

from gofdist.reading.formats.cells import STRUCK, UNCALCULATED, Typed, cell_of
from gofdist.reading.formats.grid import MAX_CELLS, MAX_LINES, Grid, Row, require_size, too_large
from gofdist.reading.formats.numbers import is_number
from gofdist.reading.formats.units import UNITS


@dataclass
class Sheet:
    """Rows count from 1, and columns from 0."""

    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)
    looks: dict[tuple[int, int], str] = field(default_factory=dict)
    comments: dict[int, str] = field(default_factory=dict)
    size: int = 0

    def put(self, row: int, column: int, cell: str) -> None:
        if cell:
            cells = self.rows.setdefault(row, [])
            if (more := column + 1 - len(cells)) > 0:
                cells += [""] * more
                self.size += more
                if self.size > MAX_CELLS:
                    raise too_large()
            cells[column] = cell

    def comment(self, row: int, text: str) -> None:
        self.comments[row] = f"{self.comments.get(row, '')} {text.strip()}".strip()

    def merge_down(self, first: int, last: int, column: int) -> None:
        """A cell that spans several rows holds for each of them."""
        require_size(last - first, 1)
        cell = next(iter(self.rows.get(first, [])[column:]), "")
        for row in filter(self.rows.__contains__, range(first + 1, last + 1)):
            self.put(row, column, cell)

    def grid(self) -> Grid:
        grid = Grid.of_rows(Row(number, self.rows[number]) for number in sorted(self.rows))
        grid.hidden, grid.looks, grid.comments = self.hidden, self.looks, self.comments
        return grid


Sheets: TypeAlias = Iterator[tuple[str, Sheet]]


def _as_shown(cell: str, number_format: str) -> str:
    """With the + or the unit that a format such as 0.0"+" adds to a number."""
    positive = number_format.partition(";")[0].replace("General", "0")
    parts = re.fullmatch(r"([^#0?]*)[#0?][#0?., ]*([^#0?]*)", positive)
    if parts is None:
        return cell
    before, after = (re.sub(r'\[.*?\]|_.|["\\ ]', "", part) for part in parts.groups())
    before = before if before in ("<", ">", "≤", "≥") else ""
    known = after.lower() in UNITS or re.fullmatch(r"(?i)\(?([+*†cf]|s|susp\w*|cens\w*)\)?", after)
    if not before and not known:
        return cell
    # A fourth decimal keeps 1.234 from looking like thousands.
    zero = "0" if isinstance(cell, Typed) and re.search(r"\.\d{3}$", cell) else ""
    return before + cell + zero + (after if known else "")


def _look(bold: Any, italic: Any, struck: Any, ink: Any, fill: Any) -> str:
    traits = {"bold": bold, "italic": italic, STRUCK: struck}
    traits |= {f"ink {ink}": ink, f"fill {fill}": fill}
    return " ".join(name for name, present in traits.items() if present)


_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d+)"')
_COLUMN = re.compile(rb' r="([A-Z]{1,3})\d')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_NO_VALUE = re.compile(
    rb'<(?:\w+:)?c (?![^>]*\bt="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*>\s*<(?:\w+:)?f\b[^>]*?'
    rb"(?:/>|>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></[\w:]+>)?\s*</(?:\w+:)?c>"
)


def of_xlsx(content: bytes, archive: zipfile.ZipFile, wanted: str | None) -> Sheets:
    from openpyxl import load_workbook
    from openpyxl.utils import column_index_from_string

    paths = [path for path in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+", path)]
    vast = [path for path in paths if _is_too_large(archive.read(path))]
    if vast and (wanted is None or vast == paths):
        raise too_large()
    styles: dict[int, tuple[str, str]] = {}
    for page in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        if page._worksheet_path in vast:
            if page.title.casefold() == str(wanted).casefold():
                raise too_large()
            continue
        sheet, seen = Sheet(), 0
        for comment in _xlsx_comments(archive, page._worksheet_path):
            row = int(re.sub(r"\D", "", comment.get("ref", "")) or 0)
            sheet.comment(row, " ".join(comment.itertext()))
        page.reset_dimensions()  # some programs record a wrong extent, which would cut rows off
        for number, cells in enumerate(page.iter_rows(), start=1):
            if (seen := seen + len(cells) + 1) > 2 * MAX_CELLS:
                raise too_large()
            for column, cell in enumerate(cells):
                text = cell_of(cell.value)
                numeric = isinstance(text, Typed) or (text[:1].isdigit() and is_number(text))
                if numeric or (text and not column):  # a row's label may be struck out
                    if cell._style_id not in styles:
                        styles[cell._style_id] = cell.number_format, _xlsx_look(cell)
                    number_format, look = styles[cell._style_id]
                    text = text if number_format == "General" else _as_shown(text, number_format)
                    if look:
                        sheet.looks[number, column] = look
                sheet.put(number, column, text)
        # openpyxl streams a sheet without these, and to load it whole takes gigabytes.
        xml = archive.read(page._worksheet_path)
        sheet.hidden = list(map(int, _HIDDEN_ROW.findall(xml)))
        for letters, row in _NO_VALUE.findall(xml):
            sheet.put(int(row), column_index_from_string(letters.decode()) - 1, UNCALCULATED)
        for letters, first, last in _MERGED.findall(xml):
            sheet.merge_down(int(first), int(last), column_index_from_string(letters.decode()) - 1)
        yield page.title, sheet


def _is_too_large(xml: bytes) -> bool:
    """By its filled cells, as the extent that a sheet declares may be that of its formatting."""
    from openpyxl.utils import column_index_from_string

    rows, start, columns = 0, 0, {b"A"}
    for end in re.finditer(rb"</(\w+:|)row>", xml):
        if (last := xml.rfind(b"</%bc>" % end[1], start, end.start())) >= 0:
            rows += 1
            if cell := _COLUMN.search(xml, xml.rfind(b"<%bc" % end[1], start, last), last):
                columns.add(cell[1])
        start = end.end()
    width = max(column_index_from_string(letters.decode()) for letters in columns)
    return rows > MAX_LINES or max(rows * width, xml.count(b"</c>")) > MAX_CELLS


def _xlsx_comments(archive: zipfile.ZipFile, path: str) -> Iterator[ElementTree.Element]:
    folder, name = posixpath.split(path)
    if (links := f"{folder}/_rels/{name}.rels") in archive.namelist():
        for link in ElementTree.fromstring(archive.read(links)):
            if link.get("Type", "").endswith("/comments"):
                target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
                part = ElementTree.fromstring(archive.read(target.lstrip("/")))
                yield from part.iterfind(".//{*}comment")


def _xlsx_look(cell: Any) -> str:
    font, fill = cell.font, cell.fill
    ink = font.color.value if font.color and font.color.value not in (1, 8, "FF000000") else None
    colour = str(fill.fgColor.value) if getattr(fill, "patternType", None) else None
    return _look(font.b, font.i, font.strike, ink, colour)


def of_xls(content: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for page in book.sheets():
        sheet = Sheet()
        for (at, _), note in page.cell_note_map.items():
            sheet.comment(at + 1, note.text)
        for number, cells in enumerate(page.get_rows(), start=1):
            for column, cell in enumerate(cells):
                style = book.xf_list[cell.xf_index]
                shown = book.format_map[style.format_key].format_str
                sheet.put(number, column, _xls_cell(cell, shown, book.datemode))
                font, fill = book.font_list[style.font_index], style.background
                ink = font.colour_index not in (8, 0x7FFF) and font.colour_index
                colour = fill.fill_pattern and fill.pattern_colour_index
                look = _look(font.bold, font.italic, font.struck_out, ink, colour)
                if look and (cell.ctype == xlrd.XL_CELL_NUMBER or (cell.value and not column)):
                    sheet.looks[number, column] = look
        sheet.hidden = [at + 1 for at, row in sorted(page.rowinfo_map.items()) if row.hidden]
        for first, beyond, column, _ in page.merged_cells:
            sheet.merge_down(first + 1, beyond, column)
        yield page.name, sheet


def _xls_cell(cell: Any, number_format: str, date_mode: int) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        if re.search("[dy]", re.sub(r"\[[^\]]*\]", "", number_format.lower())):
            return cell_of(xlrd.xldate_as_datetime(cell.value, date_mode))
        return cell_of(datetime.timedelta(milliseconds=round(cell.value * 86_400_000)))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return _as_shown(cell_of(cell.value), number_format)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    return cell_of(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)


_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def of_ods(archive: zipfile.ZipFile) -> Sheets:
    sheet, number, struck = Sheet(), 1, set()
    merged: list[tuple[int, int, int]] = []
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == f"{_STYLE}style":
            if any(part.get(f"{_STYLE}text-line-through-style") == "solid" for part in element):
                struck.add(element.get(f"{_STYLE}name", ""))
        elif element.tag == f"{_TABLE}table":
            for span in merged:
                sheet.merge_down(*span)
            yield element.get(f"{_TABLE}name", ""), sheet
            sheet, merged, number = Sheet(), [], 1
        elif element.tag == f"{_TABLE}table-row":
            rows, columns = _repeated(element, "rows-repeated", number), range(0)
            for cell in element:
                columns = _repeated(cell, "columns-repeated", columns.stop)
                if text := _ods_cell(cell):
                    require_size(rows.stop, columns.stop)
                    for row, at in itertools.product(rows, columns):
                        sheet.put(row, at, text)
                    if cell.get(f"{_TABLE}style-name") in struck and (
                        is_number(text) or 0 in columns
                    ):
                        sheet.looks |= dict.fromkeys(itertools.product(rows, columns), STRUCK)
                    if len(spanned := _repeated(cell, "rows-spanned", number)) > 1:
                        merged.append((number, spanned[-1], columns.start))
                for paragraph in cell.iterfind(f"{_OFFICE}annotation/{{*}}p"):
                    sheet.comment(number, "".join(paragraph.itertext()))
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                sheet.hidden += rows[: MAX_LINES - min(len(sheet.hidden), MAX_LINES)]
            number = rows.stop
            element.clear()


def _repeated(element: ElementTree.Element, how: str, first: int) -> range:
    return range(first, first + int(element.get(f"{_TABLE}number-{how}", 1)))


def _ods_cell(cell: ElementTree.Element) -> str:
    text = cell_of(" ".join("".join(line.itertext()) for line in cell.findall("{*}p")))
    kind = cell.get(f"{_OFFICE}value-type")
    value = cell.get(f"{_OFFICE}{kind}-value") or cell.get(f"{_OFFICE}value")
    if cell.get(f"{_TABLE}formula") and (text.startswith(("#", "Err:")) or not (kind or text)):
        return "#" + text.lstrip("#") if text else UNCALCULATED
    if value is None or kind == "string":
        return text or cell_of(value)
    if parts := re.fullmatch(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?", value):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        return cell_of(datetime.timedelta(days, seconds, minutes=minutes, hours=hours))
    if kind in ("date", "boolean", "time"):
        return value.upper().removesuffix("T00:00:00")
    return _as_shown(cell_of(float(value)), re.sub(r"-?\d([\d., ]*\d)?", "0", text))
