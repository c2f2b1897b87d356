"""Splitting text into cells. csv.Sniffer is not used: it takes a decimal comma for a delimiter."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.formats.cells import Cells, Texts, as_texts, quoted, trimmed
from gofdist.reading.formats.grid import MAX_CELLS, MAX_LINES, Grid, row_list, too_large
from gofdist.reading.formats.numbers import is_number
from gofdist.reading.questions import Question, offer

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLED_LINES = 2_000
_LONGEST_LINE = 20_000_000
_CHUNK = 20_000
_QUOTED = re.compile(r'"[^"\n]*"')
_COMMENT = re.compile(r"\s*#(?![\d,;\t]|N/A|[A-Z/0]+[!?])")
_DRAWING = re.compile(r"```|---|===|[-:] ?\||[─━═│┃]")
_RULE = re.compile(r"\s*```\w*\s*|(?=.*(---|===|[─━═]|--.*\||\|.*--))[-=+|:\s\u2500-\u257f]+")
_TALLY = re.compile(r"\(\d+ rows?( affected)?\) *")
_STATED = re.compile(r"[^\W\d][^\d,]*[=:] ?[\d/]+")  # a note such as n = 20
_SPACE_GROUPED = re.compile(r"\d{1,3}( \d{3})*([.,]\d+)?\+?")
_COMMA_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})*(\.\d+)?\+?|0(\.\d+)?\+?")
_COMMA_DECIMAL = re.compile(r"[<>+-]?(\d+|\d{1,3}([. ]\d{3})+)(,\d+)?([eE][+-]?\d+)?\+?")


def split_text(text: str, decimal: str | None, separator: str | None) -> Grid:
    if max(text.count("\n"), text.count("\r")) > 3 * MAX_LINES:
        raise too_large()
    lines = (re.sub(r"\r{1,2}\n|\r", "\n", text) if "\r" in text else text).split("\n")
    if len(lines) > MAX_LINES and sum(1 for line in lines if line.strip(" ,;\t")) > MAX_LINES:
        raise too_large()
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"a line is limited to {_LONGEST_LINE:,} characters.")
    lines = _without_rules(lines, separator) if _DRAWING.search(text) else lines
    comments = {i: line for i, line in enumerate(lines) if "#" in line and _COMMENT.match(line)}
    for i in comments:
        lines[i] = ""
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0].strip("\ufeff "), re.IGNORECASE):
        separator, lines[0] = separator or declared[1], ""
    delimiter = separator or _delimiter(lines, decimal)
    reading = _restore_rows(lines, comments, delimiter) if comments else []
    if delimiter is None:
        cells = as_texts([_unquoted(trimmed(line)) for line in lines])
        grid = Grid(Cells(cells), np.ones(len(lines), np.int64), np.arange(1, len(lines) + 1))
    else:
        if text.count(delimiter) > MAX_CELLS * (4 if delimiter == " " else 1):
            raise too_large()
        grid = _split(lines, delimiter)
        reading.insert(0, f"Cells are separated by {_NAMES.get(delimiter, quoted(delimiter))}.")
    grid.reading, grid.delimiter = reading, delimiter
    grid.notes = [line.strip("# \t") for line in comments.values()]
    return grid


def _without_rules(lines: list[str], separator: str | None) -> list[str]:
    """A printed table, less its drawing. A rule in several pieces shows where the columns are."""
    rules = {i: line for i, line in enumerate(lines) if len(line) < 999 and _RULE.fullmatch(line)}
    drawn = {*rules, *(i for i, line in enumerate(lines) if rules and _TALLY.fullmatch(line))}
    lines = ["" if i in drawn else re.sub("[│┃]", "|", line) for i, line in enumerate(lines)]
    at = next((i for i, rule in rules.items() if re.fullmatch(r" *[-=]+( +[-=]+)+ *", rule)), None)
    if at is not None and separator is None:
        cuts = [gap.end() - 1 for gap in re.finditer(r"(?<=\S) +(?=\S)", rules[at])]
        first, spans = max(at - 1, 0), list(pairwise([0, *cuts, None]))
        if not any(line[cut : cut + 1].strip() for line in lines[first:] for cut in cuts):
            lines[first:] = ["\t".join(line[a:b] for a, b in spans) for line in lines[first:]]
    # Where runs of spaces part the columns, a single space belongs to its cell.
    cells = [re.split(" {2,}", line.strip()) for line in lines]
    widths = {len(row) for row in cells if row[0]}
    plain = separator is None and not any(map(re.compile("[\t|;,]").search, lines[:50]))
    plain &= len({len(line.split()) for line in lines} - {0}) > 1
    return list(map("\t".join, cells)) if plain and len(widths) == 1 and 1 not in widths else lines


def _restore_rows(lines: list[str], comments: dict[int, str], delimiter: str | None) -> list[str]:
    """Puts back lines that only start like comments: a unit called #A4, and NumPy's header."""

    def cells(line: str) -> list[str]:
        line = _QUOTED.sub("x", line)
        return line.split() if delimiter in (" ", None) else line.split(delimiter)

    first = next((i for i, line in enumerate(lines) if line.strip()), len(lines))
    top = [cells(line) for line in islice(filter(str.strip, lines), 50)]
    reading, units = [], []
    for i, line in comments.items():
        own = cells(line)
        fits = delimiter is not None and len(own) in map(len, top) and own[0].strip() != "#"
        is_prose = re.match(r"\s*#\s+\D", line) or re.search("[=:] ", line)
        if fits and not is_prose and any(is_number(cell.strip()) for cell in own[1:]):
            units.append(i)
    for i in units:
        lines[i] = comments.pop(i)
    if units:
        reading.append(f"Read as data, though # comes first: {row_list([i + 1 for i in units])}.")
    if first - 1 in comments and top and any(is_number(cell.strip()) for cell in top[0]):
        header = re.sub(r"^\s*#+\s*(?=(of )?)", lambda m: "# " if m[1] else "", comments[first - 1])
        header = re.sub(r"(?i)^(columns?|fields): *", "", header)
        spaced = re.split(r"[\s,;|]+", header.strip())
        names = cells(header) if len(cells(header)) == len(top[0]) else spaced
        has_numbers = re.search(r"(?<!\w)\d", re.sub(r"\(.*?\)", "", header))
        if len(names) == len(top[0]) and not has_numbers:
            lines[first - 1] = (delimiter or " ").join(names) if names is spaced else header
            del comments[first - 1]
    if comments:
        reading.append(f"Skipped as comments: {row_list([i + 1 for i in comments])}.")
    return reading


def _unquoted(line: str) -> str:
    return trimmed(line[1:-1]) if line[:1] == '"' and _QUOTED.fullmatch(line) else line


def _delimiter(lines: Sequence[str], decimal: str | None) -> str | None:
    """None for one cell to a line."""
    filled = [line.strip(" ") for line in islice(filter(str.strip, lines), _SAMPLED_LINES)]
    masked = [_QUOTED.sub(lambda m: "0" if re.search(r"\d", m[0]) else "x", s) for s in filled]
    start = re.compile(r"(^|[\s,;|])[<>+-]?[.,]?\d")
    wordy = re.compile(r"[^\W\d]{2,}( [^\W\d]+| \d+| \W)+")
    data = [line for line in masked if start.search(line)] or masked
    if not data:
        return None
    for candidate in "\t;|":
        if _is_in_remarks(candidate, masked, data):
            continue
        in_most = 2 * sum(candidate in line for line in masked) > len(masked)
        if in_most or all(candidate in line for line in data[len(data) // 2 :]):
            return candidate
    # A title may hold digits, spaces and commas of its own.
    data = [line for line in data if not (wordy.match(line) or _STATED.fullmatch(line))] or data
    above = masked.index(data[0]) - 1
    heading = masked[above] if above >= 0 else None
    commas = [line for line in data if "," in line]
    if 2 * len(commas) >= len(data) or any(line[0].isdigit() for line in commas):
        if _commas_are_in_numbers(data, heading, decimal):
            return None
        if heading is not None and heading.count(",") == data[0].count(","):
            return ","
        words = [word for line in commas for word in line.split() if "," in word]
        spaced = all(" " in line for line in data[:-1] or data)
        inside = spaced and decimal != "." and all(map(_COMMA_DECIMAL.fullmatch, words))
        return " " if inside else ","
    if all(map(_SPACE_GROUPED.fullmatch, data)) and _ragged([line.count(" ") for line in data]):
        return None
    if all(map(is_number, data)) and not any(re.search(r"\d +[\d.]", line) for line in data):
        return None
    return " " if any(" " in line for line in data) else None


def _is_in_remarks(candidate: str, lines: Sequence[str], data: Sequence[str]) -> bool:
    """Whether commas make a table of the lines, where the candidate only parts words in a cell."""
    widths = {line.count(",") for line in data[len(data) // 2 :]}
    if len(widths) > 1 or widths == {0}:
        return False
    headers = [line for line in lines[: lines.index(data[-1])] if line.count(",") in widths]
    if headers and candidate not in headers[0] and not re.search(r"\d,\d", headers[0]):
        return True
    in_prose = re.compile(rf"(?<=[^\W\d]){re.escape(candidate)} (?=[^\W\d])")
    return not any(candidate in in_prose.sub("", line) for line in lines)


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
    doubt = f"{quoted(numeric[0])} could be one number with a decimal comma, or two numbers."
    one = offer("each line is one number", decimal="comma")
    raise Question(doubt, [one, offer("commas separate cells", decimal="point")])


def _split(lines: Sequence[str], delimiter: str) -> Grid:
    source: Iterator[str] = iter(lines)
    if delimiter == " ":
        plus = re.compile(r"(?<=\d) \+(?= |$)")
        source = (plus.sub("+", line.replace("\t", " ").strip()) for line in lines)
    ended = (f"{line}\n" for line in source)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    chunks: list[Texts] = []
    cells: list[str] = []
    lengths, numbers = [], [1]
    try:
        for row in reader:
            if reader.line_num > numbers[-1]:
                spanned = lines[numbers[-1] - 1 : reader.line_num]
                _require_closed_quotes(spanned, delimiter, numbers[-1])
            cells += row
            lengths.append(len(row))
            numbers.append(reader.line_num + 1)
            if len(cells) > _CHUNK:
                chunks.append(_tidied(cells))
                cells = []
                if len(chunks) * _CHUNK > MAX_CELLS:
                    raise too_large()
    except csv.Error:
        cause = f"row {numbers[-1]}: a cell is longer than {csv.field_size_limit():,} characters."
        raise InputError(f"{cause} Look for a quotation mark that is never closed.") from None
    joined = Cells(np.concatenate([*chunks, _tidied(cells)]))
    return Grid(joined, np.array(lengths, np.int64), np.array(numbers[:-1], np.int64))


def _tidied(cells: list[str]) -> Texts:
    joined = "".join(cells)
    if joined.isascii() and not any(sign in joined for sign in "='\x1a"):
        return as_texts(list(map(str.strip, cells)))
    tidy = {cell: _plain(cell) for cell in set(cells)}
    return as_texts(list(map(tidy.__getitem__, cells)))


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
