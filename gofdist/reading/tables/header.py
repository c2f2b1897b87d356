"""Finding the header among a grid's first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from gofdist.errors import InputError
from gofdist.reading.formats.cells import MISSING
from gofdist.reading.formats.dates import is_date, is_datum
from gofdist.reading.formats.grid import Row
from gofdist.reading.formats.numbers import is_number
from gofdist.reading.formats.units import UNITS
from gofdist.reading.language import Name, Strength, code_of, fate_of, known, tokens

_UNIT = re.compile(r"[(\[].*[)\]]|°.|%|[kM](Pa|V|N|Hz|g)|mm|Hz|(?i:date|[ymd./-]{8,10})")


class Top(NamedTuple):
    titles: list[Row]
    names: list[str]
    size: int
    """How many rows stand above the data."""


def data_in(row: Row) -> int:
    return sum(map(is_datum, row.cells[:200]))


def is_status_code(cell: str) -> bool:
    code = code_of(cell)
    return code in known.TRUE | known.FALSE or fate_of(code) is not None


def opens_like_data(row: Row) -> bool:
    """Also a mistyped or missing first time, which must not pass for a heading."""
    first = next(cell for cell in row.cells if cell)
    mistyped = re.fullmatch(r"[<>+-]?\d[^\s/:-]*", first) and len(re.findall(r"[^\W\d]", first)) < 3
    is_error = re.fullmatch(r"#[A-Z/0]+[!?]", first)
    return is_datum(first) or first.lower() in MISSING or bool(mistyped or is_error)


def find_top(top: list[Row], named: set[str]) -> Top:
    """`named` are the columns that the user chose, in lower case."""
    holding = [i for i, row in enumerate(top) if data_in(row)]
    if not holding:
        if len(top) == 1:
            raise InputError(f"there are no data: row {top[0].number} is all, and has no number.")
        return Top([], top[0].cells, 1)  # the column's reader will say what is wrong, with the row
    usual = Counter(len(row.cells) for row in top[holding[0] :]).most_common(1)[0][0]
    if _names_groups(top):
        return Top([], top[0].cells, 1)
    if holding[0] + 1 < len(top) and _names_periods(*top[holding[0] : holding[0] + 2]):
        return Top(top[: holding[0]], top[holding[0]].cells, holding[0] + 1)
    merits = [_merit(top[i], named, usual, i > holding[0]) for i in range(holding[-1])]
    at = merits.index(max(filter(None, merits))) if any(merits) else None
    if at is None or _is_title(top[at], usual):
        start = _first_data(top, usual, holding)
        at = start - 1 if start and not _is_title(top[start - 1], usual) else None
    elif usual == 1 and len(top[at].cells) == 1:
        # Above one column, a title and a header look alike.
        start = at + 1
        while start < holding[0] and _is_heading(top[start]):
            at = start if merits[start] and not top[start].cells[0].startswith(("(", "[")) else at
            start += 1
    else:
        start = at + 1
    names, used = [] if at is None else top[at].cells, {at}
    if at is not None and len(names) > 1:
        followed = start + 1 < len(top)
        if followed and _is_units(top[start]):
            units = (cell.strip("()[]-") for cell in top[start].cells)
            pairs = zip_longest(names, units, fillvalue="")
            names = [f"{name} ({unit})" if unit else name for name, unit in pairs]
            used, start = {at, start}, start + 1
        elif followed and _has_gaps(top[at], top[start]) and _spans(top[at], top[start]):
            names, used, start = _joined(names, top[start].cells), {at, start}, start + 1
        elif at and _spans(top[at - 1], top[at]):
            names, used = _joined(top[at - 1].cells, names), {at - 1, at}
    titles = [row for i, row in enumerate(top[:start]) if i not in used]
    for row in titles:
        cells = list(filter(None, row.cells))
        is_key = len(cells) == 2 and cells[0] in ("0", "1", "2") and cells[1][0].isalpha()
        is_data = all(is_number(cell) or (is_status_code(cell) and cell != "=") for cell in cells)
        if data_in(row) and is_data and not is_key:
            raise InputError(f"row {row.number} looks like data, but is above the header: move it.")
    return Top(titles, list(names), start)


def _names_groups(top: Sequence[Row]) -> bool:
    """A header such as 170C, 200C, 220C, above plain numbers."""
    cells = top[0].cells
    labelled = len(cells) > 1 and all(re.fullmatch(r"\d[\d.]* ?°?[^\W\d]+", cell) for cell in cells)
    return labelled and len(top) > 2 and not re.search(r"[^\W\d]", "".join(top[1].cells))


def _names_periods(row: Row, below: Row) -> bool:
    """A header such as Shipped, 2024-02, 2024-03, 2024-04: a word above a number, then periods."""
    first = next((at for at, cell in enumerate(row.cells[:5]) if is_datum(cell)), 0)
    periods = row.cells[first:]
    if not 0 < first <= len(below.cells) or sum(map(is_datum, periods[:3])) < 3:
        return False
    names = [row.cells[at] for at in range(first) if is_number(below.cells[at])]
    names = [name for name in names if name.lower() not in MISSING and not re.search(r"\d", name)]
    dated = all(is_date(cell) or re.fullmatch(r"(19|20)\d\d", cell) for cell in periods[:3])
    is_size = any(dated or Name(name).has(known.SHIPPED | known.WEAK_COUNT) for name in names)
    return is_size and not any(map(is_date, below.cells[first:]))


def _has_gaps(upper: Row, lower: Row) -> bool:
    """As merged cells leave. Below a full row, words are a unit whose time is missing."""
    return len(set(filter(None, upper.cells))) < max(len(upper.cells), len(lower.cells))


def _spans(upper: Row, lower: Row) -> bool:
    """Whether two rows are one header, whose upper cells may each cover several columns."""
    above, below = list(filter(None, upper.cells)), list(filter(None, lower.cells))
    if lower.number != upper.number + 1 or len(below) < 2 or len(upper.cells) < 2:
        return False
    if data_in(upper) or data_in(lower):
        return False
    if any(cell.endswith(":") or "=" in cell for cell in above) or opens_like_data(lower):
        return False
    repeated = len(set(below)) < len(below)
    columns = zip_longest(upper.cells, lower.cells, fillvalue="")
    unnamed = _has_gaps(upper, lower) and any(a and b in ("", a) for a, b in columns)
    over, under = ([Name(cell).is_known for cell in cells] for cells in (above, below))
    return repeated or unnamed or (any(over) and any(under) and (not upper.cells[0] or all(over)))


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    names, over = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        over = above or (over if below else "")
        names.append(" ".join(dict.fromkeys(filter(None, (over, below)))))
        over = over if below not in ("", above) else ""
    return names


def _merit(row: Row, named: set[str], usual: int, below_data: bool) -> tuple[int, ...] | None:
    """As a header: whether it spans the `usual` width and names a time, and its known names."""
    cells, data = [cell for cell in row.cells[:200] if cell], data_in(row)
    is_key = any(re.match(r"\d ?=", cell) for cell in cells)
    if opens_like_data(row) or 2 * data >= len(cells) or is_key:
        return None
    names = sum(2 * (cell.casefold() in named) + Name(cell).is_known for cell in cells)
    if not names or (data and (len(cells) - data > names or not _names_time(cells, named))):
        return None
    if below_data and not _names_time(cells, named):
        return None
    spans = len(row.cells) >= usual - 1 and len(cells) >= min(usual, 2)
    return spans, _names_time(cells, named), names


def _names_time(cells: list[str], named: set[str]) -> bool:
    """Beside a number, `hours` is its unit."""
    words = [cell for cell in cells if not is_datum(cell)]
    for name in (Name(word) for word in words if words == cells or word.lower() not in UNITS):
        bound = name.bound == "upper" and len(name.text) > 4
        if name.time >= Strength.QUALIFIED or name.has(known.DATE) or bound:
            return True
    return any(cell.casefold() in named and not is_number(cell) for cell in cells)


def _is_title(row: Row, usual: int) -> bool:
    return len(row.cells) == 1 < usual


def _is_heading(row: Row) -> bool:
    """A single unknown word may stand for a time that was lost, and `about 110` is one."""
    if opens_like_data(row) or re.fullmatch(r"\S+ (\d+[.,]\d+|\d{3,})", row.cells[0]):
        return False
    return _is_units(row) or Name(row.cells[0]).time > 0 or len(tokens(row.cells[0])) > 1


def _is_units(row: Row) -> bool:
    """Dashes stand for columns that have none."""
    cells = [cell for cell in row.cells if cell.strip("-")]
    return not data_in(row) and all(c.lower() in UNITS or _UNIT.fullmatch(c) for c in cells)


def _first_data(top: Sequence[Row], usual: int, holding: Sequence[int]) -> int:
    for i, row in enumerate(top):
        full = i in holding and len(row.cells) == usual
        mostly = 2 * data_in(row) >= min(len(row.cells), 200)
        if opens_like_data(row) and (full or mostly or i not in holding):
            return i
        if full and (i + 1 == len(top) or i + 1 in holding):
            return i
        # Below a row of words, a shorter row that holds a number is data with empty last cells.
        if i in holding and i and len(top[i - 1].cells) >= max(usual, 2) and i - 1 not in holding:
            return i
    return holding[0]
