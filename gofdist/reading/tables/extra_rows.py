"""Rows that may be no units: hidden ones, and totals and means."""

import re

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.errors import InputError
from gofdist.reading.formats.cells import Texts, cell_of, quoted
from gofdist.reading.formats.grid import row_list
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.phrases import code_of, fate_of
from gofdist.reading.language.vocabulary import tokens, words
from gofdist.reading.options import NONE, many
from gofdist.reading.questions import Question, offer
from gofdist.reading.tables.column import Column
from gofdist.reading.tables.table import Table

_LAST = 12
_SUMMARY = re.compile(rf"(?i)(?<![^\W_])({'|'.join(known.SUMMARY | known.MILD_SUMMARY)})(?![^\W_])")
_SUMMARY_WORDS = known.SUMMARY | known.MILD_SUMMARY | known.TIME | known.FILLER | known.FAILED
_SUMMARY_WORDS |= words("dev standard grand value error err sample")
_LOSSES = words("loss failure")


def units_only(table: Table, skip_rows: object) -> Table:
    """With `skip_rows`, the user has settled every doubt but that about hidden rows."""
    told = [part.strip().lower() for item in many(skip_rows) for part in str(item).split(",")]
    hidden = np.isin(table.rows, table.hidden)
    if hidden.any() and not told:
        raise Question(
            f"the sheet hides {row_list(table.rows[hidden].tolist())}, by a filter or by hand.",
            [
                offer("hidden rows are units too", skip_rows=NONE),
                offer("hidden rows are left out", skip_rows="hidden"),
            ],
        )
    if (skipped := _told(table, told, hidden)).any():
        table = table.where(~skipped, f"Skipped as told: {row_list(table.rows[skipped].tolist())}.")
    if not table.is_file:
        return table
    named, doubtful = _summaries(table)
    if (doubtful & ~named).any() and not set(told) - {"hidden"}:
        rows = table.rows[doubtful | named].tolist()
        at = int((doubtful & ~named).argmax())
        cells = ", ".join(quoted(c.cells.text(at)) for c in table.columns[:8] if c.filled[at])
        raise Question(
            f"row {table.rows[at]} looks like a summary, not a unit: it holds {cells}.",
            [
                offer(f"leave out {row_list(rows)}", skip_rows=",".join([*told, *map(str, rows)])),
                offer("it is a unit", skip_rows=",".join([*told, NONE])),
            ],
        )
    if named.any():
        table = table.where(
            ~named, f"Skipped as summaries: {row_list(table.rows[named].tolist())}."
        )
    return table


def _told(table: Table, told: list[str], hidden: Flags) -> Flags:
    skipped = hidden & ("hidden" in told)
    for part in set(told) - {NONE, "hidden"}:
        span = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        if span is None:
            raise InputError(
                f"--skip-rows takes rows such as 14,20-22, hidden or none; not {quoted(part)}."
            )
        within = (table.rows >= int(span[1])) & (table.rows <= int(span[2] or span[1]))
        if not within.any():
            raise InputError(f"--skip-rows names row {part}, which holds no data.")
        skipped |= within
    return np.asarray(skipped)


def _summaries(table: Table) -> tuple[Flags, Flags]:
    """Rows that plainly are summaries, and rows that may be."""
    size = len(table.rows)
    columns = [column for column in table.columns[:50] if column.kind != "empty"]
    named, doubtful = np.zeros(size, bool), np.zeros(size, bool)
    if size < 3 or not columns:
        return named, doubtful
    worded, mild = np.zeros(size, bool), np.zeros(size, bool)
    for column in columns:
        if column.cells.is_text and not column.is_formatting:
            _mark_words(column, worded, mild)
    gaps = np.zeros(size, bool)
    for column in columns:
        gaps |= ~column.filled & (column.filled.mean() > 0.6)
    odd = _labelled_oddly(columns[0]) & (len(columns) > 1)
    last = size
    while last > max(2, size - _LAST) and (worded | mild | odd)[last - 1]:
        last -= 1
    block = np.arange(size) >= last
    if not (worded & block).any():
        for first in range(max(4, size - 4), size):
            set_apart = table.rows[first] > table.rows[first - 1] + 1
            unusual = set_apart or (gaps | odd | mild)[first]
            if any(_sums_up(column, first, bool(unusual)) for column in columns):
                doubtful[first:] = True
                break
    # A status beside a label such as Max or Spare shows that the row is a unit.
    coded = [column for column in columns if column.is_coded]
    complete = np.logical_and.reduce([c.filled for c in coded]) if coded else np.zeros(size, bool)
    doubtful |= block & ~complete
    if (worded & block).any():
        named = block & (worded | mild)
        doubtful |= block
    return named, doubtful | worded


def _mark_words(column: Column, worded: Flags, mild: Flags) -> None:
    """Cells such as Total, unless they are one of the column's usual values."""
    size = len(worded)
    texts: Texts = column.cells.content
    looked_at = np.ones(size, bool)
    if size > 5_000:  # only the ends, and subtotals
        looked_at[_LAST:-_LAST] = np.strings.find(texts[_LAST:-_LAST], "otal") >= 0
    at = np.flatnonzero(looked_at)
    spellings, places = column.cells.take(at).distinct
    for place, text in enumerate(spellings):
        if len(text) > 40 or not _SUMMARY.search(text):
            continue
        said, uses = set(tokens(text)), int((texts == text).sum())
        is_total = bool(said & {"total", "subtotal"}) and len(said) <= 3 and not said & _LOSSES
        if uses < 0.4 * size if is_total else uses == 1 and said <= _SUMMARY_WORDS:
            (worded if said & known.SUMMARY else mild)[at[places == place]] = True


def _labelled_oddly(first: Column) -> Flags:
    """Last rows whose labels break the pattern of those above, such as U1, U2, U3 or A, B, C."""
    size = len(first.cells)
    odd, start = np.zeros(size, bool), max(0, size - 60)
    if first.kind != "text" and not first.is_identifier:
        return odd
    labels = [first.cells.text(at) for at in range(start, size)]
    shapes = [re.sub(r" ?\d+|^\w$", "9", label) for label in labels]
    if len(set(shapes[:3])) > 1:  # such as serial numbers of letters and digits
        shapes = ["9" * any(map(str.isdigit, label)) for label in labels]
    usual = next((at for at, shape in enumerate(shapes) if shape != shapes[0]), len(shapes))
    rest = shapes[usual:]
    if (
        "9" in shapes[0]
        and usual >= max(3, len(rest))
        and shapes[0] not in rest
        and len(rest) <= _LAST
    ):
        # B1 and B2 after A1 to A8 are a second series.
        for at, shape in enumerate(rest, start=usual):
            serial = "9" in shape and rest.count(shape) > 1
            odd[start + at] = not serial and fate_of(code_of(labels[at])) is None
    return odd


def _sums_up(column: Column, at: int, unusual: bool) -> bool:
    """Whether a cell is the total, mean or deviation of those above, beyond coincidence."""
    if column.kind != "numbers" or column.is_flags or np.isnan(value := column.values[at]):
        return False
    above = column.values[:at][np.isfinite(column.values[:at])]
    if len(above) < 4 or len(np.unique(above[:100])) < 4:
        return False
    written = cell_of(float(value))
    digits, step = (
        len(written.replace(".", "").strip("-0")),
        10.0 ** -len(written.partition(".")[2]),
    )
    # The chance that a unit would match is about the step over the spread.
    rare = step / above.std() < (0.02 if unusual else 0.0005)
    if abs(value - above.sum()) < step / 2 + 1e-9 * abs(value) and digits >= (3 if unusual else 4):
        return True
    return bool(
        rare and any(abs(value - x) <= step / 2 + 1e-9 * abs(x) for x in _statistics(above))
    )


def _statistics(values: Floats) -> tuple[float, ...]:
    return float(values.mean()), float(values.std(ddof=1))
