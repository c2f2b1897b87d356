"""Rows that may be no units: hidden or struck-out ones, and totals and means."""

import re
from dataclasses import replace

import numpy as np

from gofdist.core.numerics.arrays import Flags
from gofdist.errors import InputError
from gofdist.reading.formats.cells import Texts, cell_of, quoted
from gofdist.reading.formats.grid import row_list
from gofdist.reading.language import code_of, fate_of, known, tokens, words
from gofdist.reading.options import NONE
from gofdist.reading.questions import Assumption, Question, offer
from gofdist.reading.tables.column import Column
from gofdist.reading.tables.table import Table

_LAST = 12
_MARKED = ("hidden", "struck")
_KINDS = {*_MARKED, "blank", "zero"}
"""Of rows, for --skip-rows. The last two are known only once the times are."""
_SUMMARY = re.compile(rf"(?i)(?<![^\W_])({'|'.join(known.SUMMARY | known.MILD_SUMMARY)})(?![^\W_])")
_SUMMARY_WORDS = known.SUMMARY | known.MILD_SUMMARY | known.TIME | known.FILLER | known.FAILED
_SUMMARY_WORDS |= words("dev standard grand value error err sample")
_LOSSES = words("loss failure")


def units_only(table: Table, told: list[str]) -> Table:
    """`told` are the parts of --skip-rows. Rows by number, or none, settle every doubt here."""
    settled = bool(set(told) - _KINDS)
    hidden, struck = (table.rows[np.isin(table.rows, table.marked.get(w, []))] for w in _MARKED)
    if len(hidden) and not (settled or "hidden" in told):
        offers = [offer("hidden rows are units too", skip_rows=NONE)]
        offers.append(offer("hidden rows are left out", skip_rows="hidden"))
        raise Question(f"the sheet hides or filters out {row_list(hidden.tolist())}.", offers)
    if len(struck) and not (settled or "struck" in told):
        usual = offer("rows that are struck out are no part of the sample", skip_rows="struck")
        others = [offer("they are units too", skip_rows=NONE)]
        finding = f"the sheet strikes out {row_list(struck.tolist())}."
        table = replace(table, assumptions=(Assumption(finding, usual, others),))
        told = [*told, "struck"]
    if (skipped := _told(table, told)).any():
        table = table.where(~skipped, f"Skipped: {row_list(table.rows[skipped].tolist())}.")
    if not table.is_file:
        return table
    named, doubtful = _summaries(table)
    if (doubtful & ~named).any() and not settled:
        rows = table.rows[doubtful | named].tolist()
        at = int((doubtful & ~named).argmax())
        cells = ", ".join(quoted(c.cells.text(at)) for c in table.columns[:8] if c.filled[at])
        offers = [offer(f"leave out {row_list(rows)}", skip_rows=",".join(map(str, rows)))]
        doubt = f"row {table.rows[at]} looks like a summary, not a unit: it holds {cells}."
        raise Question(doubt, [*offers, offer("it is a unit", skip_rows=NONE)])
    said = f"Skipped as summaries: {row_list(table.rows[named].tolist())}."
    return table.where(~named, said) if named.any() else table


def _told(table: Table, told: list[str]) -> Flags:
    skipped = np.isin(table.rows, [row for word in told for row in table.marked.get(word, [])])
    for part in set(told) - _KINDS - {NONE}:
        if not (span := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)):
            takes = f"rows such as 14,20-22, {', '.join(sorted(_KINDS))} or none"
            raise InputError(f"--skip-rows takes {takes}; not {quoted(part)}.")
        within = (table.rows >= int(span[1])) & (table.rows <= int(span[2] or span[1]))
        if not within.any():
            raise InputError(f"--skip-rows names row {part}, which holds no data.")
        skipped |= within
    return np.asarray(skipped)


def _summaries(table: Table) -> tuple[Flags, Flags]:
    """Rows that plainly are summaries, and rows that may be."""
    size = len(table.rows)
    columns = [column for column in table.columns[:50] if column.kind != "empty"]
    worded, mild = np.zeros(size, bool), np.zeros(size, bool)
    if size < 3 or not columns:
        return worded, mild
    for column in columns:
        if column.cells.is_text and not column.is_overlay:
            _mark_words(column, worded, mild)
    odd = _labelled_oddly(columns[0]) & (len(columns) > 1)
    block = np.logical_and.accumulate((worded | mild | odd)[::-1])[::-1]
    block &= np.arange(size) >= max(2, size - _LAST)
    if (worded & block).any():
        return block & (worded | mild), block | worded
    # A status beside a label such as Max or Spare shows that the row is a unit.
    coded = [column.filled for column in columns if column.is_coded]
    doubtful = worded | (block & ~(np.all(coded, axis=0) & bool(coded)))
    gaps = np.any([~column.filled & (column.filled.mean() > 0.6) for column in columns], axis=0)
    unusual = gaps | odd | mild | (np.diff(table.rows, prepend=0) > 1)
    for at in range(max(4, size - 4), size):
        doubtful[at:] |= any(_sums_up(column, at, bool(unusual[at])) for column in columns)
    return np.zeros(size, bool), doubtful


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
    """Last rows that are labelled by words, where those above are U1, U2, U3 or A, B, C."""
    labels = [first.cells.text(at) for at in range(len(first.cells))[-60:]]
    usual = [len(label) < 2 or re.fullmatch(r"\D*\d(\S*)", label) is not None for label in labels]
    above = usual.index(False) if False in usual else 0
    odd = np.zeros(len(first.cells), bool)
    if (first.kind == "text" or first.is_identifier) and above > max(2, len(usual) / 2):
        odd[-len(usual) :] = ~np.array(usual) & [fate_of(code_of(text)) is None for text in labels]
    return odd


def _sums_up(column: Column, at: int, unusual: bool) -> bool:
    """Whether a cell is the total, mean or deviation of those above, beyond coincidence."""
    if column.kind != "numbers" or not np.isfinite(value := column.values[at]):
        return False
    above, written = column.values[:at][np.isfinite(column.values[:at])], cell_of(float(value))
    if len(np.unique(above[:100])) < 4:
        return False
    step = 10.0 ** -len(written.partition(".")[2])
    # The chance that a unit would match is about the step over the spread.
    rare = step / above.std() < (0.02 if unusual else 0.0005)
    precise = len(written.replace(".", "").strip("-0")) >= (3 if unusual else 4)
    sums = [above.sum(), above.mean(), above.std(ddof=1)] if rare else [above.sum()]
    return bool(rare or precise) and any(abs(value - x) <= step / 2 + 1e-9 * abs(x) for x in sums)
