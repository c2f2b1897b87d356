"""Signs that the times or the status do not mean what they were taken to mean."""

import re

import numpy as np

from gofdist.reading.formats.cells import quoted
from gofdist.reading.formats.units import UNITS
from gofdist.reading.language import Fate, known, phrases
from gofdist.reading.meaning.find_companions import limits
from gofdist.reading.meaning.roles import Roles, using
from gofdist.reading.meaning.status_offers import ALL_FAILED, code_offer, may_be_left_censored
from gofdist.reading.questions import Question, offer
from gofdist.reading.rows.observations import Observations
from gofdist.reading.rows.placeholders import doubt_placeholder, placeholder, run_out

_DATES = r"\d+([.:]\d+|([-/]\d+){2})+|\b(19|20)\d\d\b(?! ?[^\W\d])"
_NO_TALLY = re.compile(rf"{_DATES}|\d+ ?(°|%|(k?V|[kMG]Pa|k?N|k?Hz|mm|rpm|[CFK])\b)")
"""Dates, fractions and the conditions of a test."""
_COUNTED = re.compile(r"(?<![A-Za-z\d_#-])(\d{1,9}) ?([^\W\d]*)")
_CUT_SHORT = phrases.CENSORING_WORDS - {"operating"} | known.words("stopped terminated remaining")
_CUT_SHORT |= known.words("ten twelve fifteen twenty thirty forty fifty sixty hundred")


def check_used(roles: Roles, seen: Observations) -> None:
    _check_status(roles, seen)
    told = roles.status is None and roles.how.has_codes
    for column in [] if told or roles.time.kind != "numbers" else roles.times:
        doubt_placeholder(roles, column, column.values == placeholder(column.values), empty=False)
    if seen.failed.all() and not seen.removed.any() and roles.is_open("status"):
        _check_complete(roles, seen)


def _check_status(roles: Roles, seen: Observations) -> None:
    """A status may belong to another time, count survivors, or speak of earlier failures."""
    status, time, exact = roles.status, roles.time, seen.lower == seen.upper
    if status is None or roles.how.has_codes or (seen.failed != exact).any() or exact.all():
        return
    fates = dict.fromkeys(status.codes.shown, Fate.CENSORED)
    fates |= {code: Fate.FAILED for code in list(fates)[:200] if exact[status.holds(code)].any()}
    as_read = code_offer(status, fates)
    beside = [c for c in roles.free if c.name.time and c.position == status.position - 1]
    own = [c for c in roles.free if c.is_flags and c.position == time.position + 1]
    if beside and own and not roles.how.says("status"):
        roles.assume(f"{status.label} may be the status of {beside[0].label}, beside it.", as_read)
    if status.is_flags and status.name.has(known.TAKEN_OFF) and not roles.how.says("status"):
        roles.assume(f"{status.label} may count survivors.", as_read, using("removed", status))
    found = time.name.has(known.INSPECTED - {"tested"}) or status.name.has({"found"})
    moved = Fate.FAILED if found else Fate.CENSORED
    earlier = code_offer(status, {c: Fate.LEFT if f == moved else f for c, f in fates.items()})
    if found:
        raise Question("failures may have been found late, at an inspection.", [earlier, as_read])
    sideless = status.is_flags or status.code_set & (known.TICKS | {"censored"})
    if sideless and may_be_left_censored(roles) and not status.name.has({"right"}):
        finding = f"the values that {status.label} censors may be limits of detection."
        if known.CONCENTRATION & set(known.tokens(time.name.text)) or limits(roles) or roles.limit:
            raise Question(finding, [earlier, as_read])
        censored = seen.times[~exact]
        if len(set(censored)) < len(censored) and censored.max() <= np.median(seen.times[exact]):
            roles.assume(finding, as_read, earlier)


def _check_complete(roles: Roles, seen: Observations) -> None:
    """Every unit is read as a failure, though nothing says so."""
    time, listed = roles.time, int(seen.count.sum())
    if time.name.has({"censored", "suspended", "suspension", "suspensions"}):
        raise Question(f"{time.label} seems to list only censored units.", [ALL_FAILED])
    plain = (seen.lower == seen.upper).all() and not roles.counts_failures
    stop = run_out(np.repeat(seen.times, seen.count.clip(0, 3))) if plain else None
    if stop is not None and time.kind == "numbers" and not roles.start:
        ends = [f"{end:.15g}" for end in np.unique(seen.times[seen.times >= stop])]
        roles.assume(
            f"no status was found, and the test may have stopped at {stop:.15g}, where "
            f"{seen.count[seen.times >= stop].sum():,} of the times in {time.label} end.",
            ALL_FAILED._replace(meaning=f"the units at {stop:.15g} failed there"),
            offer("they are run-outs", censored_code=ends),
        )
    for note in roles.table.notes if roles.how.n is None else ():
        text = _NO_TALLY.sub(" ", re.sub(r"(?<=\d),(?=\d{3})", "", note[:2000]))
        found = [(int(number), word) for number, word in _COUNTED.findall(text)]
        more = [n for n, word in found if n > listed and word.lower() not in UNITS]
        # A small number that counts nothing is a label, as in `Lot 7`.
        counting = any(word and n != listed for n, word in found)
        if more or counting or not _CUT_SHORT.isdisjoint(known.tokens(note)):
            roles.assume(
                f"no status was found, and a note was skipped: {quoted(note, 100)}.",
                ALL_FAILED._replace(meaning="every unit is listed and failed, despite the note"),
                *(offer(f"{n:,} were on test, until the last failure", n=n) for n in more[:1]),
            )
            break
