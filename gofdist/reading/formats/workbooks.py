"""The sheet that holds the data, from an xlsx, xls or ods workbook, or from a web page."""

import io
import warnings
import zipfile

from gofdist.errors import InputError
from gofdist.reading.formats import sheets
from gofdist.reading.formats.cells import quoted
from gofdist.reading.formats.dates import is_datum
from gofdist.reading.formats.grid import MAX_UNPACKED_BYTES, Grid, too_bulky
from gofdist.reading.formats.html import html_tables, is_html
from gofdist.reading.formats.numbers import is_number
from gofdist.reading.questions import Question, offer

SAVE_AS = "Save it as xlsx or CSV."
ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NOTES = 200


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, _XLS)) or is_html(content)


def read_workbook(content: bytes, wanted: str | None) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and drawings
            pages = {name: sheet.grid() for name, sheet in _sheets(content, wanted)}
    except InputError:
        raise
    except Exception:  # the libraries let their parsers' own errors through
        cause = "the file is no xlsx, xls or ods workbook, or is damaged or locked by a password."
        raise InputError(f"{cause} {SAVE_AS}") from None
    name = _chosen(pages, wanted)
    grid = pages.pop(name)
    grid.reading.insert(0, f"Sheet {quoted(name)}.")
    for other in pages.values():  # a key to the codes often has a sheet of its own
        if len(other.numbers) <= _NOTES:
            rows = (list(filter(None, other.row(at).cells)) for at in range(len(other.numbers)))
            most = 1 if len(other.numbers) <= 8 else 0  # in a long sheet, `1, failed` is data
            grid.notes += [" ".join(row) for row in rows if sum(map(is_number, row)) <= most]
    return grid


def _sheets(content: bytes, wanted: str | None) -> sheets.Sheets:
    if content.startswith(_XLS):
        return sheets.of_xls(content)
    if not content.startswith(ZIP):
        return html_tables(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise too_bulky("a workbook")
    if "content.xml" in archive.namelist():
        return sheets.of_ods(archive)
    return sheets.of_xlsx(content, archive, wanted)


def _chosen(pages: dict[str, Grid], wanted: str | None) -> str:
    if wanted is not None:
        names = [name for name in pages if name.casefold() == str(wanted).casefold()]
        if not names:
            listed = ", ".join(map(quoted, pages))
            raise InputError(f"there is no sheet {wanted!r}. The workbook has: {listed}.")
        return names[0]
    names = [name for name, grid in pages.items() if any(map(is_datum, grid.cells.sample))]
    if len(names) > 1:
        doubt = f"several sheets hold numbers: {', '.join(map(quoted, names))}. --sheet chooses."
        raise Question(doubt, [offer(f"the data are on sheet {quoted(n)}", sheet=n) for n in names])
    if not names:
        raise InputError("no sheet of the workbook holds any numbers.")
    return names[0]
