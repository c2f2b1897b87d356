"""Splitting text into cells. csv.Sniffer is not used: it takes a decimal comma for a delimiter."""

import csv
import io
import re
from collections.abc import Sequence

from gofdist.errors import InputError
from gofdist.reading.formats.grid import MAX_CELLS, MAX_ROWS, Grid, Row, quoted, trimmed
from gofdist.reading.formats.numbers import is_number
from gofdist.text import abridged

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLED_LINES = 2_000
_LONGEST_LINE = 2_000_000
_QUOTED = re.compile(r'"[^"\n]*"')
_COMMENT = re.compile(r"\s*#(?![\d,;\t]|N/A|[A-Z/0]+[!?])")
_SPACE_GROUPED = re.compile(r"\d{1,3}( \d{3})*([.,]\d+)?\+?")
_COMMA_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})*(\.\d+)?\+?|0(\.\d+)?\+?")
_COMMA_DECIMAL = re.compile(r"[>+-]?(\d+|\d{1,3}([. ]\d{3})+)(,\d+)?([eE][+-]?\d+)?\+?")


def split_text(text: str, decimal: str | None) -> Grid:
    if max(text.count("\n"), text.count("\r")) > MAX_CELLS:
        raise InputError(f"a file is limited to {MAX_CELLS:,} lines, empty ones included.")
    lines = re.sub(r"\r{1,2}\n|\r", "\n", text).split("\n")
    if len(lines) > MAX_ROWS and sum(1 for line in lines if line.strip(" ,;\t")) > MAX_ROWS:
        raise InputError(f"a file is limited to {MAX_ROWS:,} rows.")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"a line is limited to {_LONGEST_LINE:,} characters.")
    if "```" in text:  # pasted from Markdown
        lines = ["" if re.fullmatch(r"\s*```\w*\s*", line) else line for line in lines]
    reading = _blank_comments(lines)
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0].strip("\ufeff "), re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter(lines, decimal)
    if delimiter is None:
        cells = ([_unquoted(trimmed(line))] for line in lines)
        rows = [Row(number, row) for number, row in enumerate(cells, start=1) if any(row)]
    else:
        if (len(text.split()) if delimiter == " " else text.count(delimiter)) > MAX_CELLS:
            raise InputError(f"a file is limited to {MAX_CELLS:,} cells: keep the needed columns.")
        rows = _split(lines, delimiter)
        reading.insert(0, f"Cells are separated by {_NAMES.get(delimiter, quoted(delimiter))}.")
    return Grid(rows, reading, delimiter)


def _blank_comments(lines: list[str]) -> list[str]:
    """Blanks lines that start with #, but for a header written so, as numpy.savetxt does."""
    comments = [i for i, line in enumerate(lines) if "#" in line and _COMMENT.match(line)]
    if not comments:
        return []
    skipped = set(comments)
    first = next((i for i, line in enumerate(lines) if line.strip() and i not in skipped), 0)
    if first - 1 in skipped and not re.search(r"\d", lines[first - 1]):
        above, below = (re.split(r"[\s,;|]+", lines[i].strip("# \t")) for i in (first - 1, first))
        if len(above) == len(below) and any(map(is_number, below)):
            lines[first - 1] = lines[first - 1].lstrip("# \t")
            comments.remove(first - 1)
    for i in comments:
        lines[i] = ""
    return [f"Skipped as comments: {row_list([i + 1 for i in comments])}."] if comments else []


def row_list(numbers: Sequence[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {abridged(numbers, 8)}"


def _unquoted(line: str) -> str:
    return trimmed(line[1:-1]) if _QUOTED.fullmatch(line) else line


def _delimiter(lines: Sequence[str], decimal: str | None) -> str | None:
    """None for one cell to a line."""
    filled = [line.strip(" ") for line in lines if line.strip()][:_SAMPLED_LINES]
    masked = [_QUOTED.sub(lambda m: "0" if re.search(r"\d", m[0]) else "x", s) for s in filled]
    start = re.compile(r"(^|[\s,;|])[>+-]?[.,]?\d")
    wordy = re.compile(r"[^\W\d]{2,}( [^\W\d]+| \d+| \W)+")
    data = [line for line in masked if start.search(line)] or masked
    if not data:
        return None
    for candidate in "\t;|":
        if 2 * sum(candidate in line for line in masked) > len(masked) or all(
            candidate in line for line in data[len(data) // 2 :]
        ):
            return candidate
    # A title may hold digits, spaces and commas of its own.
    data = [line for line in data if not wordy.match(line)] or data
    above = masked.index(data[0]) - 1
    heading = masked[above] if above >= 0 else None
    commas = [line for line in data if "," in line]
    if 2 * len(commas) >= len(data) or any(line[0].isdigit() for line in commas):
        if _commas_are_in_numbers(data, heading, decimal):
            return None
        words = [word for line in commas for word in line.split() if "," in word]
        spaced = all(" " in line for line in data[:-1] or data)
        inside = spaced and decimal != "." and all(map(_COMMA_DECIMAL.fullmatch, words))
        return " " if inside else ","
    if all(map(_SPACE_GROUPED.fullmatch, data)) and _ragged([line.count(" ") for line in data]):
        return None
    if all(map(is_number, data)) and not any(re.search(r"\d +[\d.]", line) for line in data):
        return None
    return " " if any(" " in line for line in data) else None


def _ragged(widths: Sequence[int]) -> bool:
    """A table, or a list of several to a line, has lines of one width but for its last."""
    return min(widths[:-1], default=1) == 0 and max(widths) > 0


def _commas_are_in_numbers(data: Sequence[str], heading: str | None, decimal: str | None) -> bool:
    """Whether lines such as 12,5 are one number each."""
    numeric = [line for line in data if line[0].isdigit()] or data
    fractions = all(map(_COMMA_DECIMAL.fullmatch, numeric))
    thousands = all(map(_COMMA_GROUPED.fullmatch, numeric))
    if not (fractions or thousands) or (heading is not None and "," in heading):
        return False
    if decimal is not None:
        return fractions if decimal == "," else thousands
    if thousands or _ragged([line.count(",") for line in numeric]):
        return True
    seconds = {line.partition(",")[2] for line in numeric}
    if seconds <= {"0", "1"} or seconds <= {"1", "2"}:
        return False
    if any(re.fullmatch(r"0\d+|\d+[eE].*", second) for second in seconds):
        return True
    if heading is not None and len(re.sub(r"[(\[].*", "", heading).split()) == 1:
        return True
    raise InputError(
        f"{quoted(numeric[0])} could be one number with a decimal comma, or two numbers. "
        "Settle it with --decimal comma or --decimal point."
    )


def _split(lines: Sequence[str], delimiter: str) -> list[Row]:
    if delimiter == " ":
        lines = [
            re.sub(r"(?<=\d) \+(?= |$)", "+", line.replace("\t", " ").strip()) for line in lines
        ]
    stream = io.StringIO("\n".join(lines), newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    rows, number = [], 1
    try:
        for cells in reader:
            if reader.line_num > number:
                _require_closed_quotes(lines[number - 1 : reader.line_num], delimiter, number)
            if any(row := [_plain(cell) for cell in cells]):
                rows.append(Row(number, row))
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"row {number}: a cell is longer than {csv.field_size_limit():,} characters. "
            "Look for a quotation mark that is never closed."
        ) from None
    return rows


def _plain(cell: str) -> str:
    """Without the =\"...\" or the apostrophe that keeps a spreadsheet from changing it."""
    cell = trimmed(cell)
    if cell[:1] in ("=", "'") and (inner := re.fullmatch(r"""="(.*)"|'(.*?)'?""", cell)):
        return trimmed(inner[1] or inner[2] or "")
    return cell


def _require_closed_quotes(lines: Sequence[str], delimiter: str, number: int) -> None:
    """A cell may span lines, but a stray quotation mark would swallow whole rows."""
    before = lines[0][: lines[0].rfind('"')].count(delimiter)
    rowlike = [line for line in lines[1:] if line.count(delimiter) >= max(before, 1)]
    swallowed = any(is_number(line.split(delimiter)[0].strip()) for line in rowlike)
    if swallowed or sum(line.count('"') for line in lines) % 2:
        raise InputError(f"row {number}: a quotation mark is not closed, and hides later rows.")
