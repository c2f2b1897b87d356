"""A file, a named example or standard input, as cells. Its content tells its format."""

import importlib
import io
import os
import re
import sys
import unicodedata
import zipfile
from pathlib import Path

from gofdist.errors import InputError
from gofdist.reading.examples import EXAMPLES, example_path
from gofdist.reading.formats.delimited import split_text
from gofdist.reading.formats.grid import Frame, Grid
from gofdist.reading.formats.records import read_json
from gofdist.reading.formats.typed_files import read_typed
from gofdist.reading.formats.workbooks import SAVE_AS, ZIP, is_workbook, read_workbook
from gofdist.text import abridged, decode

MAX_BYTES = 200_000_000
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257)]
_CODE_PAGES += ["cp932", "gbk", "cp949", "cp950"]
_PACKERS = ((b"\x1f\x8b", "gzip"), (rb"BZh\d1AY", "bz2"), (b"\xfd7zXZ", "lzma"))


class File:
    """Read once, since standard input cannot be read again."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        name, self._credit = os.fspath(path), []
        if name in EXAMPLES and not Path(name).is_file():
            self._credit = [f"Example: {EXAMPLES[name].summary}. From {EXAMPLES[name].citation}."]
            path = example_path(name)
        self.name = "standard input" if name == "-" else name
        self._content = _unpacked(_unzipped(_content(path)))

    def cells(
        self, sheet: str | None, decimal: str | None, encoding: str | None, separator: str | None
    ) -> Grid | Frame:
        found: Grid | Frame | None
        if is_workbook(self._content):
            found = read_workbook(self._content, sheet)
        elif sheet is not None:
            raise InputError(f"{self.name} is not an xlsx, xls or ods file, so has no --sheet.")
        elif (found := read_typed(self._content)) is None:
            text, guess = _text(self._content, encoding)
            found = read_json(text) or split_text(text, decimal, separator)
            found.reading[:0] = guess
        found.reading[:0] = self._credit
        return found


def _content(path: str | os.PathLike[str]) -> bytes:
    try:
        if path == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with Path(os.path.expanduser(path)).open("rb") as file:  # noqa: PTH111
                content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        examples = f"The named examples are: {', '.join(EXAMPLES)}."
        raise InputError(f"there is no file {os.fspath(path)}. {examples}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {os.fspath(path)}: {cause}.") from None
    return _limited(content)


def _limited(content: bytes) -> bytes:
    if len(content) > MAX_BYTES:
        limit = f"a file is limited to {MAX_BYTES // 10**6} MB, packed or not"
        raise InputError(f"{limit}: keep only the columns that are needed.")
    return content


def _unzipped(content: bytes) -> bytes:
    """The only file in a zip archive. A workbook is a zip archive too, and is left as it is."""
    if not content.startswith(ZIP):
        return content
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        names = [n for n in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", n)]
        if {"[Content_Types].xml", "content.xml"} & set(names):
            return content
        if len(names) == 1:
            content = archive.open(names[0]).read(MAX_BYTES + 1)
    except Exception:  # each way of packing has errors of its own
        raise InputError("the workbook or zip is damaged, cut short or locked.") from None
    if len(names) != 1:
        raise InputError(f"the zip archive must hold one file, but has {abridged(names, 5, repr)}.")
    return _limited(content)


def _unpacked(content: bytes) -> bytes:
    module = next((name for magic, name in _PACKERS if re.match(magic, content)), None)
    if module is None:
        return content
    try:
        with importlib.import_module(module).open(io.BytesIO(content)) as file:
            content = bytes(file.read(MAX_BYTES + 1))
    except Exception:  # each module has errors of its own
        raise InputError(f"the file is packed by {module}, but is damaged or cut short.") from None
    return _limited(content)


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
        raise InputError(f"the file is neither text nor a workbook. {SAVE_AS}")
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
