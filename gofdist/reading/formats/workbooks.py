"""The sheet that holds the data, from an xlsx, xls or ods workbook."""

import io
import warnings
import zipfile

from gofdist.errors import InputError
from gofdist.reading.formats import sheets
from gofdist.reading.formats.cells import UNCALCULATED, quoted
from gofdist.reading.formats.dates import is_date
from gofdist.reading.formats.grid import Grid
from gofdist.reading.formats.numbers import is_number
from gofdist.reading.questions import Question, offer

MAX_UNPACKED_BYTES = 400_000_000
SAVE_AS = "Save it as xlsx or CSV."
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NOTES = 200


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def read_workbook(content: bytes, wanted: str | None) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and drawings
            pages = {name: sheet.grid() for name, sheet in _sheets(content)}
    except InputError:
        raise
    except Exception:  # the libraries let their parsers' own errors through
        raise InputError(
            "the file is no xlsx, xls or ods workbook, or is damaged, or is locked by a password. "
            + SAVE_AS
        ) from None
    name = _chosen(pages, wanted)
    grid = pages.pop(name)
    grid.reading.insert(0, f"Sheet {quoted(name)}.")
    for other in pages.values():  # a key to the codes often has a sheet of its own
        if len(other.numbers) <= _NOTES:
            rows = (list(filter(None, other.row(at).cells)) for at in range(len(other.numbers)))
            grid.notes += [
                " ".join(row)
                for row in rows
                if sum(map(is_number, row)) <= 1 and _is_prose(row, other)
            ]
    return grid


def _is_prose(row: list[str], sheet: Grid) -> bool:
    """Not a row of another table of data, such as `1, failed`."""
    return len(sheet.numbers) <= 8 or not any(map(is_number, row))


def _sheets(content: bytes) -> sheets.Sheets:
    if content.startswith(_XLS):
        return sheets.of_xls(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"a workbook is limited to {MAX_UNPACKED_BYTES // 10**6} MB when unpacked: "
            "save the sheet that is needed as CSV."
        )
    read = sheets.of_ods if "content.xml" in archive.namelist() else sheets.of_xlsx
    return read(content, archive)


def _chosen(pages: dict[str, Grid], wanted: str | None) -> str:
    if wanted is not None:
        names = [name for name in pages if name.casefold() == str(wanted).casefold()]
        if not names:
            listed = ", ".join(map(quoted, pages))
            raise InputError(f"there is no sheet {wanted!r}. The workbook has: {listed}.")
        return names[0]
    names = [name for name, grid in pages.items() if any(map(_is_datum, grid.cells.sample))]
    if len(names) > 1:
        raise Question(
            f"several sheets hold numbers: {', '.join(map(quoted, names))}. --sheet chooses one.",
            [offer(f"the data are on sheet {quoted(name)}", sheet=name) for name in names],
        )
    if not names:
        raise InputError("no sheet of the workbook holds any numbers.")
    return names[0]


def _is_datum(cell: str) -> bool:
    return cell == UNCALCULATED or is_number(cell) or is_date(cell)
