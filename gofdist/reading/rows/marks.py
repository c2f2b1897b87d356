"""Marks on the times themselves, such as 12+ and <0.5."""

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.errors import InputError
from gofdist.reading.formats.cells import Cells, cell_of, quoted
from gofdist.reading.language import Fate, fate_of
from gofdist.reading.language.keys import find_key
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Question, many, offer
from gofdist.reading.tables.column import Column

_WORDS = {Fate.CENSORED: "is censored", Fate.FAILED: "is a failure"}
_WORDS[Fate.LEFT] = "is a limit, with the failure below it"


def with_marks(roles: Roles, column: Column, fates: Ints | None) -> Ints | None:
    """`fates` are those of the status, with which the marks must agree."""
    column = roles.marked or column
    if (marks := column.numbers.marks) is None:
        return _as_coded(roles, column) if fates is None and roles.how.has_codes else fates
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
        status = quoted(roles.status.cells.text(int(clash.argmax())))
        complaint = f"and the status {status} disagree: + marks a censored time, and < a limit."
        column.refuse(clash, "time", complaint)
    return np.where(below, Fate.LEFT, fates)


def _as_coded(roles: Roles, column: Column) -> Ints:
    """With no status, a code is a time at which every unit was censored, as run-outs are."""
    fates, how = np.full(len(column.cells), Fate.FAILED), roles.how
    for fate, codes in ((Fate.CENSORED, how.censored_code), (Fate.LEFT, how.left_code)):
        for code in map(cell_of, many(codes)):
            if not (own := column.matches(code)).any():
                raise InputError(f"no time is {quoted(code)}, so that code needs --status.")
            fates[own] = fate
            roles.note(f"A time of {code} {_WORDS[fate]}.")
    if many(how.failure_code):
        raise InputError("--failure-code needs a status column: choose it with --status.")
    return fates


def _fate_of_mark(roles: Roles, column: Column, mark: str) -> Fate:
    how = roles.how
    if roles.status is None and mark in many(how.failure_code) + many(how.censored_code):
        return Fate.FAILED if mark in many(how.failure_code) else Fate.CENSORED
    keyed = find_key(column.name.text, [mark], roles.table.notes, []).fates
    if (fate := keyed.get(mark, fate_of(mark))) is not None and fate in _WORDS:
        return fate
    censored = offer(f"{mark} marks a censored time", censored_code=[mark])
    failed = offer(f"{mark} marks a failure, and the other times are censored", failure_code=[mark])
    doubt = f"some times are marked {mark}, and nothing says what that means."
    raise Question(doubt, [censored, failed], censored_code="CODE")
