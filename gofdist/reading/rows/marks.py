"""Marks on the times themselves, such as 12+ and <0.5."""

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.errors import InputError
from gofdist.reading.formats.cells import Cells, quoted
from gofdist.reading.language.keys import find_key
from gofdist.reading.language.phrases import Fate, fate_of
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.options import many
from gofdist.reading.questions import Question, offer
from gofdist.reading.tables.column import Column

_WORDS = {
    Fate.CENSORED: "is censored",
    Fate.FAILED: "is a failure",
    Fate.LEFT: "is a limit, with the failure below it",
}


def with_marks(roles: Roles, column: Column, fates: Ints | None) -> Ints | None:
    """`fates` are those of the status, with which the marks must agree."""
    if (marks := column.numbers.marks) is None:
        return fates
    texts, places = Cells(marks).distinct
    meaning = {mark: _fate_of_mark(roles, column, mark) for mark in sorted(texts) if mark}
    for fate, words in _WORDS.items():
        if own := [mark for mark in meaning if meaning[mark] == fate]:
            roles.note(f"A time marked {' or '.join(own)} {words}.")
    unmarked = Fate.CENSORED if set(meaning.values()) == {Fate.FAILED} else Fate.FAILED
    marked = np.array([meaning.get(mark, unmarked) for mark in texts], np.int64)[places]
    if fates is None or roles.status is None:
        return marked
    below, censored = marked == Fate.LEFT, fates == Fate.CENSORED
    clash = (marks != "") & ~below & (marked != fates)
    if (below & censored).any():  # then the status may mean left censoring throughout
        clash |= (marks == "") & censored
    if clash.any():
        at = int(clash.argmax())
        raise InputError(
            f"row {column.rows[at]}: the time {quoted(column.cells.text(at))} and the status "
            f"{quoted(roles.status.cells.text(at))} disagree, as + marks a censored time and < a "
            "limit. Correct one."
        )
    return np.where(below, Fate.LEFT, fates)


def _fate_of_mark(roles: Roles, column: Column, mark: str) -> Fate:
    how = roles.how
    if roles.status is None and mark in many(how.failure_code) + many(how.censored_code):
        return Fate.FAILED if mark in many(how.failure_code) else Fate.CENSORED
    keyed = find_key(column.name.text, [mark], roles.table.notes, []).fates
    if (fate := keyed.get(mark, fate_of(mark))) is not None and fate in _WORDS:
        return fate
    raise Question(
        f"some times are marked {mark}, and nothing says what that means. {column.preview}",
        [
            offer(f"{mark} marks a censored time", censored_code=[mark]),
            offer(f"{mark} marks a failure, and the other times are censored", failure_code=[mark]),
        ],
    )
