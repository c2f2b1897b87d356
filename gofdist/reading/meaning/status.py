"""What each code in a status column means: as told, by a key, by its words, or by the name."""

from contextlib import suppress

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.errors import InputError
from gofdist.reading.formats.cells import cell_of, quoted
from gofdist.reading.language import Fate, code_of, fate_of, known, phrases
from gofdist.reading.language.keys import Key, find_key
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.meaning.status_offers import OPTIONS, code_offers, spell_key, worded_fates
from gofdist.reading.options import Reading
from gofdist.reading.questions import Question, many, offer
from gofdist.reading.tables.column import BLANK, Column, EmptyCells, listed
from gofdist.text import abridged

_R_NAMES = {"status", "event", "state", "outcome", "fustat"}
"""Under another name, such as failures, 1 and 2 may well be counts."""
_ALIASES = {"true": "1", "1": "true", "false": "0", "0": "false", BLANK: ""}
_NO_MODES = known.words(
    "sold scrapped replaced scheduled planned preventive preventative pm maintenance overhaul "
    "upgrade moved transferred end ended test spare"
)
_OPPOSITE = {Fate.FAILED: Fate.CENSORED, Fate.CENSORED: Fate.FAILED, Fate.LEFT: Fate.FAILED}


def read_status(roles: Roles, column: Column) -> Ints:
    """The fate of each row. Further columns that are named like a status must agree."""
    flags = [other for other in roles.other_statuses if other.name.one_means == Fate.LEFT]
    rivals = [other for other in roles.other_statuses if other not in flags]
    column, meaning = _agreed(roles, [column, *rivals])
    fates = spread(column, meaning)
    roles.note(f"The status is in {column.label}: {spell_key(column, meaning)}.")
    for other in flags:
        fates = np.where(spread(other, decode(roles, other)) == Fate.LEFT, Fate.LEFT, fates)
        roles.note(f"Units that failed before their time are marked in {other.label}.")
    return fates


def _agreed(roles: Roles, columns: list[Column]) -> tuple[Column, dict[str, Fate]]:
    """One whose sense is unknown agrees with another if it parts the units in the same way."""
    if len(columns) == 1:
        return columns[0], decode(roles, columns[0])
    meanings, fates = {}, []
    for column in columns:
        with suppress(InputError):
            fates.append(spread(column, meaning := decode(roles, column)))
            meanings[column] = meaning
    if fates and all((other == fates[0]).all() for other in fates):
        unknown = (column.codes.places for column in columns if column not in meanings)
        if all(len(set(4 * p + fates[0])) == len(set(p)) >= len(set(fates[0])) for p in unknown):
            return next(iter(meanings.items()))
    offers = [offer(f"the status is in {c.label}", status=c.reference) for c in columns]
    raise Question(f"{listed(columns)} could each be the status. --status chooses.", offers)


def spread(column: Column, meaning: dict[str, Fate]) -> Ints:
    shown, places = column.codes
    fates = np.array([meaning.get(code, -1) for code in shown], np.int64)[places]
    if (fates < 0).any():
        raise EmptyCells("status", fates < 0, column.rows)
    return fates


def decode(roles: Roles, column: Column) -> dict[str, Fate]:
    """A blank is left out, unless something gives it a meaning."""
    told, codes = _as_told(roles.how, column), set(column.codes.shown)
    rest = codes - set(told) - {""}
    if many(roles.how.failure_code) or many(roles.how.censored_code):
        otherwise = Fate.CENSORED if many(roles.how.failure_code) else Fate.FAILED
        meaning = dict.fromkeys(rest or {""}, otherwise)
        meaning |= {c: f for c in rest if (f := fate_of(c)) is not None and f > Fate.FAILED}
        if column.name.is_mode or column is roles.mode:
            meaning[""] = Fate.CENSORED
        return meaning | told
    if column.kind == "dates" and column.name.fate == Fate.FAILED and "" in codes:
        return dict.fromkeys(rest, Fate.FAILED) | {"": Fate.CENSORED}
    key = key_of(roles, column)
    found = _as_written(column, rest, key)
    r_style = column.name.one_means == Fate.FAILED and column.name.has(_R_NAMES)
    r_style = (r_style or not column.name.text) and not (told or key.fates or key.unclear)
    if r_style and {"2"} <= column.code_set <= {"1", "2"}:
        found = {"1": Fate.CENSORED, "2": Fate.FAILED}
        roles.assume(
            f"{column.label} holds 1 and 2, and either may be the failure.",
            offer(f"in {column.label}, 2 = failed and 1 = censored, as in R", failure_code="2"),
            offer("1 is the failure", failure_code="1"),
        )
    # Beside codes that are told to be below a limit, one other code or qualifiers are detects.
    detects = told and ((not found and len(rest) < 2) or (rest and rest <= known.QUALIFIERS))
    if is_qualifier(column) or (detects and not column.is_flags):
        found = {code: Fate.LEFT if code in known.UNDETECTED else Fate.FAILED for code in codes}
    # A blank beside one code is as likely to be the other code as a gap.
    telling = len(codes) == 2 or column.name.is_mode
    if found is None or (telling and "" in codes - set(found) - set(told)):
        doubt = f"{column.label} {_doubt(column, key)}. --failure-code says which mean failure."
        raise Question(doubt, code_offers(roles, column))
    return found | told


def is_qualifier(column: Column) -> bool:
    named, codes = column.name.has({"qualifier", "qualifiers", "qual"}), column.code_set
    return named and bool(codes & known.UNDETECTED) and codes <= known.QUALIFIERS


def _doubt(column: Column, key: Key) -> str:
    if key.unclear:
        return f"has a key that is not understood, {quoted(key.unclear)}"
    if column.is_partly_blank and (column.variety == 1 or column.name.is_mode):
        return "is partly blank, and a blank may be a status or a gap"
    if column.is_flags:
        return "is ambiguous: some flag the failures, and others the censored units"
    places = column.codes.places
    row = column.rows[(places == np.bincount(places).argmin()).argmax()]
    return f"holds {_listed(column)}, whose meaning is not clear (the rarest is in row {row})"


def _as_told(how: Reading, column: Column) -> dict[str, Fate]:
    told: dict[str, Fate] = {}
    codes = column.codes.shown
    for fate, option in OPTIONS.items():
        for code in map(code_of, map(cell_of, many(getattr(how, option)))):
            meant = code if code in codes else _ALIASES.get(code)
            if meant is None or meant not in codes:
                named = f"no status is {quoted(code)}, which --{option.replace('_', '-')} names."
                raise InputError(f"{named} The codes are {_listed(column)}.")
            if told.setdefault(meant, fate) != fate:
                raise InputError(f"the code {quoted(code)} is given two meanings: choose one.")
    return told


def key_of(roles: Roles, column: Column) -> Key:
    codes = set(column.code_set)
    blanks = {BLANK, "empty"} - codes if column.is_partly_blank else set()
    spoken = codes | blanks | ({"0", "1"} if codes <= {"0", "1"} else set())
    others = [other.name.text for other in roles.table.columns if other is not column]
    key = find_key(column.name.text, sorted(spoken), roles.table.notes, others)
    return key._replace(fates={"" if c in blanks else c: fate for c, fate in key.fates.items()})


def _as_written(column: Column, codes: set[str], key: Key) -> dict[str, Fate] | None:
    """The meaning of `codes`; None if the file does not settle it."""
    if len(codes) > len(column.code_set):
        return None
    worded = worded_fates(column)
    if key.unclear and not codes <= {*worded, *key.fates}:
        return None
    if key.fates and (meaning := _by_key(column, worded | key.fates)):
        return meaning
    if codes <= set(worded):
        return _by_words(column, worded)
    if column.name.is_mode and column.kind == "text" and Fate.CENSORED in worded.values():
        modes = codes - set(worded)
        doubtful = any(phrases.idiomatic(mode) & _NO_MODES for mode in modes)
        doubtful |= Fate.CENSORED in map(phrases.hinted_fate, modes)
        return None if doubtful else dict.fromkeys(modes, Fate.FAILED) | worded
    return None if key.fates else _by_name(column, codes)


def _by_key(column: Column, meaning: dict[str, Fate]) -> dict[str, Fate] | None:
    """Of two codes, one that is explained gives the other."""
    rest = set(column.codes.shown if column.variety == 1 else column.code_set) - set(meaning)
    if not rest:
        return meaning
    if len(rest) == len(meaning) == 1 and (fate := min(meaning.values())) in _OPPOSITE:
        return meaning | {rest.pop(): _OPPOSITE[fate]}
    return None


def _by_words(column: Column, worded: dict[str, Fate]) -> dict[str, Fate] | None:
    fates = set(worded.values())
    if len(worded) > 1 and fates == {Fate.CENSORED}:
        return None  # of Removed and In service, one is likely to mean failure
    if set(worded) <= {"+", "<", ">"} and worded:
        return worded | {"": Fate.FAILED}
    if len(worded) == 1 and (fate := fates.pop()) == column.name.fate and fate in _OPPOSITE:
        return worded | {"": _OPPOSITE[fate]}
    return worded


def _by_name(column: Column, codes: set[str]) -> dict[str, Fate] | None:
    name, one = column.name, column.name.one_means
    if one is None or one not in _OPPOSITE:
        return None
    undetected = one == Fate.FAILED and name.has(known.DETECTED)
    zero = Fate.LEFT if undetected else _OPPOSITE[one]
    ticked = column.variety == 1 and codes <= known.TICKS | known.TRUE
    if ticked and column.is_partly_blank and name.fate is not None:
        return dict.fromkeys(codes, one) | {"": zero}
    if codes <= known.TRUE | known.FALSE | ({"f"} if codes <= {"t", "f"} else set()):
        return {code: one if code in known.TRUE else zero for code in codes}
    return None


def _listed(column: Column) -> str:
    return abridged(sorted(set(column.codes.shown.values()) - {""})[:1000], 8, quoted)
