"""Each kind of workbook's sheets, with what a reader sees in them beyond the stored values."""

import datetime
import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias
from xml.etree import ElementTree

from gofdist.reading.formats.cells import UNCALCULATED, Typed, cell_of
from gofdist.reading.formats.grid import MAX_CELLS, MAX_LINES, Grid, Row, require_size, too_large
from gofdist.reading.formats.numbers import is_number
from gofdist.reading.formats.units import UNITS


@dataclass
class Sheet:
    """Rows count from 1, and columns from 0."""

    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)
    looks: dict[tuple[int, int], str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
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

    def get(self, row: int, column: int) -> str:
        cells = self.rows.get(row, [])
        return cells[column] if column < len(cells) else ""

    def merge_down(self, first: int, last: int, column: int) -> None:
        """A cell that spans several rows holds for each of them."""
        require_size(last - first, 1)
        for row in range(first + 1, last + 1):
            if row in self.rows:
                self.put(row, column, self.get(first, column))

    def grid(self) -> Grid:
        grid = Grid.of_rows(Row(number, self.rows[number]) for number in sorted(self.rows))
        grid.hidden, grid.looks, grid.notes = self.hidden, self.looks, self.notes
        return grid


Sheets: TypeAlias = Iterator[tuple[str, Sheet]]


def _as_shown(cell: str, number_format: str) -> str:
    """With the + or the unit that a format such as 0.0"+" adds to a number."""
    parts = re.fullmatch(
        r"([^#0?]*)[#0?][#0?., ]*([^#0?]*)", number_format.partition(";")[0].replace("General", "0")
    )
    if parts is None:
        return cell
    before, after = (re.sub(r'\[.*?\]|_.|["\\ ]', "", part) for part in parts.groups())
    before = before if before in ("<", ">", "≤", "≥") else ""
    known = after.lower() in UNITS or re.fullmatch(r"(?i)\(?([+*†cf]|s|susp\w*|cens\w*)\)?", after)
    if not before and not known:
        return cell
    # A fourth decimal keeps 1.234 from looking like thousands.
    zero = "0" * (isinstance(cell, Typed) and re.search(r"\.\d{3}$", cell) is not None)
    return before + cell + zero + after * bool(known)


def _look(bold: Any, italic: Any, struck: Any, ink: Any, fill: Any) -> str:
    traits = {"bold": bold, "italic": italic, "struck out": struck}
    traits |= {f"ink {ink}": ink, f"fill {fill}": fill}
    return " ".join(name for name, present in traits.items() if present)


_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d+)"')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_NO_VALUE = re.compile(
    rb'<(?:\w+:)?c (?![^>]*\bt="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*>\s*<(?:\w+:)?f\b[^>]*?'
    rb"(?:/>|>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></[\w:]+>)?\s*</(?:\w+:)?c>"
)


def of_xlsx(content: bytes, archive: zipfile.ZipFile) -> Sheets:
    from openpyxl import load_workbook
    from openpyxl.utils import column_index_from_string

    styles: dict[int, tuple[str, str]] = {}
    comments = [
        " ".join(comment.itertext())
        for name in archive.namelist()
        if re.fullmatch(r"xl/(comments/)?comments?\d*\.xml", name)
        for comment in ElementTree.fromstring(archive.read(name)).iterfind(".//{*}comment")
    ]
    for page in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet, seen = Sheet(notes=list(comments)), 0
        page.reset_dimensions()  # some programs record a wrong extent, which would cut rows off
        for number, cells in enumerate(page.iter_rows(), start=1):
            if (seen := seen + len(cells) + 1) > 2 * MAX_CELLS:
                raise too_large()
            for column, cell in enumerate(cells):
                text = cell_of(cell.value)
                if isinstance(text, Typed) or (text[:1].isdigit() and is_number(text)):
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
        sheet = Sheet(notes=[note.text for note in page.cell_note_map.values()])
        for number, cells in enumerate(page.get_rows(), start=1):
            for column, cell in enumerate(cells):
                style = book.xf_list[cell.xf_index]
                shown = book.format_map[style.format_key].format_str
                sheet.put(number, column, _xls_cell(cell, shown, book.datemode))
                font, fill = book.font_list[style.font_index], style.background
                ink = font.colour_index not in (8, 0x7FFF) and font.colour_index
                colour = fill.fill_pattern and fill.pattern_colour_index
                look = _look(font.bold, font.italic, font.struck_out, ink, colour)
                if look and cell.ctype == xlrd.XL_CELL_NUMBER:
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
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def of_ods(content: bytes, archive: zipfile.ZipFile) -> Sheets:
    from python_calamine import CalamineWorkbook

    # First, so that a vast range of repeated cells is refused before calamine makes room for it.
    overlays = _ods_overlays(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name, (overlay, merged) in overlays.items():
        sheet = Sheet(hidden=overlay.hidden, notes=overlay.notes)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for number, values in enumerate(rows, start=1):
            for column, value in enumerate(values):
                cell, seen = cell_of(value), overlay.get(number, column)
                if isinstance(cell, Typed) and seen and not seen.startswith("#"):
                    cell, seen = _as_shown(cell, re.sub(r"-?\d([\d., ]*\d)?", "0", seen)), ""
                sheet.put(number, column, cell)
        for number, cells in overlay.rows.items():
            for column, seen in enumerate(cells):
                if seen.startswith(("#", "P")):
                    sheet.put(number, column, seen if seen[0] == "#" else _ods_clock(seen))
        for span in merged:
            sheet.merge_down(*span)
        yield name, sheet


def _ods_clock(duration: str) -> str:
    """calamine takes PT112H30M00S for text, or for a time of day."""
    parts = re.fullmatch(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?", duration)
    if parts is None:
        return duration
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
    return cell_of(datetime.timedelta(days, seconds, minutes=minutes, hours=hours))


def _ods_overlays(archive: zipfile.ZipFile) -> dict[str, tuple[Sheet, list[tuple[int, int, int]]]]:
    """What calamine leaves out: hidden rows, merged cells, errors and the text that is shown."""
    overlays = {}
    sheet, number, widest = Sheet(), 1, 0
    merged: list[tuple[int, int, int]] = []
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table":
            overlays[element.get(f"{_TABLE}name", "")] = sheet, merged
            sheet, merged, number, widest = Sheet(), [], 1, 0
        elif element.tag == f"{_TABLE}table-row":
            rows = range(number, number + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            column = 0
            for cell in element:
                columns = range(
                    column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                )
                if (seen := _ods_seen(cell)) or cell.get(f"{_OFFICE}value-type"):
                    require_size(rows.stop, widest := max(widest, columns.stop))
                    for row, at in itertools.product(rows, columns) if seen else ():
                        sheet.put(row, at, seen)
                    if (spanned := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                        merged.append((number, number + spanned - 1, column))
                sheet.notes += [
                    " ".join(n.itertext()) for n in cell.iterfind(f"{_OFFICE}annotation")
                ]
                column = columns.stop
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                sheet.hidden += rows[: MAX_LINES - min(len(sheet.hidden), MAX_LINES)]
            number = rows.stop
            element.clear()
    return overlays


def _ods_seen(cell: ElementTree.Element) -> str:
    """A cell's text, where it says more than its value does."""
    paragraphs = cell.findall("{*}p")
    text = "".join(piece for paragraph in paragraphs for piece in paragraph.itertext())
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_TABLE}formula") and kind is None and not paragraphs:
        return UNCALCULATED
    if kind == "time":
        return cell.get(f"{_OFFICE}time-value", "")
    if cell.get(f"{_TABLE}formula") and text.startswith(("#", "Err:")):
        return "#" + text.lstrip("#")
    return text if kind == "float" and re.fullmatch(r"[<>≤≥].*|\d.*[^\d]", text) else ""
