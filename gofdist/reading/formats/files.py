"""A file, a named example or standard input, as a grid of cells."""

import io
import os
import sys
import unicodedata
import warnings
import zipfile
from pathlib import Path
from typing import Any

from gofdist.errors import InputError
from gofdist.reading.examples import EXAMPLES, example_path
from gofdist.reading.formats.delimited import split_text
from gofdist.reading.formats.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Grid,
    Row,
    cell_of,
    quoted,
)
from gofdist.reading.formats.numbers import is_number
from gofdist.text import decode

MAX_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 100_000_000
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257)]
_CODE_PAGES += ["cp932", "gbk", "cp949", "cp950"]
_SAVE_AS = "Save it as xlsx or CSV."


def read_file(
    path: str | os.PathLike[str], sheet: str | None, decimal: str | None, encoding: str | None
) -> tuple[str, Grid]:
    """What to call the source, and its cells."""
    name, credit = os.fspath(path), []
    if name in EXAMPLES and not Path(name).is_file():
        credit = [f"Example: {EXAMPLES[name].summary}. From {EXAMPLES[name].citation}."]
        path = example_path(name)
    content = _content(path)
    if content.startswith(b"PK\x03\x04"):
        grid = _workbook(content, sheet)
    elif content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old xls workbook, or is locked by a password. {_SAVE_AS}")
    elif sheet is not None:
        raise InputError(f"{name} is not an xlsx workbook, so --sheet does not apply.")
    else:
        text, guess = _text(content, encoding)
        grid = split_text(text, decimal)
        grid.reading[:0] = guess
    grid.reading[:0] = credit
    return "standard input" if name == "-" else name, grid


def _content(path: str | os.PathLike[str]) -> bytes:
    try:
        if path == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with Path(os.path.expanduser(path)).open("rb") as file:  # noqa: PTH111
                content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(
            f"there is no file {os.fspath(path)}. The named examples are: {', '.join(EXAMPLES)}."
        ) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {os.fspath(path)}: {cause}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(
            f"a file is limited to {MAX_BYTES // 10**6} MB: keep only the columns that are needed."
        )
    return content


def _text(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    text, guess = None, []
    if encoding is not None:
        try:
            text = content.decode(encoding)
        except LookupError:
            raise InputError(f"{encoding!r} is no text encoding: try utf-8 or cp1252.") from None
        except ValueError:
            raise InputError(f"the file is not in {encoding}: correct --encoding.") from None
    elif (text := decode(content)) is None and 0 not in content:
        encoding = _code_page(content)
        text = content.decode(encoding, "replace")
        guess = [f"The text is not Unicode, and is read as {encoding}; --encoding changes that."]
    if text is None or "\0" in text:
        raise InputError(f"the file is neither text nor an xlsx workbook. {_SAVE_AS}")
    return text, guess


def _code_page(content: bytes) -> str:
    """A few letters are too little for detection, so Western text is taken at its word."""
    from charset_normalizer import from_bytes

    foreign = b"\n".join(line for line in content[:200_000].splitlines() if not line.isascii())
    western = foreign.decode("cp1252", "replace")
    unusual = [c > "\x7f" and unicodedata.category(c) != "Zs" for c in western]
    in_runs = any(map(all, zip(unusual, unusual[1:], unusual[2:], strict=False)))
    if "\ufffd" not in western and not in_runs:
        return "cp1252"
    best = from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
    return "cp1252" if best is None else best.encoding


def _workbook(content: bytes, sheet: str | None) -> Grid:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"a workbook is limited to {MAX_UNPACKED_BYTES // 10**6} MB when unpacked: "
                    "save the sheet that is needed as CSV."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and drawings
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return _sheet({page.title: page for page in book.worksheets}, sheet)
    except InputError:
        raise
    except Exception:  # openpyxl lets its parsers' own errors through
        raise InputError(f"the file is not an xlsx workbook, or is damaged. {_SAVE_AS}") from None


def _sheet(pages: dict[str, Any], wanted: str | None) -> Grid:
    if wanted is not None:
        names = [name for name in pages if name.casefold() == str(wanted).casefold()]
        if not names:
            listed = ", ".join(map(quoted, pages))
            raise InputError(f"there is no sheet {wanted!r}. The workbook has: {listed}.")
        name, rows = names[0], _rows(pages[names[0]])
    else:
        numeric = {
            name: rows
            for name, page in pages.items()
            if (rows := _rows(page)) and any(is_number(c) for row in rows for c in row.cells)
        }
        if len(numeric) > 1:
            listed = ", ".join(map(quoted, numeric))
            raise InputError(f"several sheets hold numbers: {listed}. Choose one with --sheet.")
        if not numeric:
            raise InputError("no sheet of the workbook holds any numbers.")
        name, rows = numeric.popitem()
    return Grid(rows, [f"Sheet {quoted(name)}."])


def _rows(page: Any) -> list[Row]:
    page.reset_dimensions()  # some programs record a wrong extent, which would cut rows off
    rows: list[Row] = []
    cells = 0
    for number, values in enumerate(page.iter_rows(values_only=True), start=1):
        cells += len(values) + 1
        if len(rows) > MAX_ROWS or cells > MAX_CELLS:
            raise InputError(f"a sheet is limited to {MAX_ROWS:,} rows and {MAX_CELLS:,} cells.")
        if any(row := [cell_of(value) for value in values]):
            if any(row[MAX_COLUMNS:]):
                raise InputError(f"row {number}: a sheet is limited to {MAX_COLUMNS:,} columns.")
            rows.append(Row(number, row[:MAX_COLUMNS]))
    return rows
