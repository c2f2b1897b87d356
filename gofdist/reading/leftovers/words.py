"""Unused flags and words that may say what became of a unit, or what its time is measured in."""

import numpy as np

from gofdist.reading.formats.cells import quoted
from gofdist.reading.formats.units import UNITS
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Strength
from gofdist.reading.language.phrases import (
    CENSORING_WORDS,
    FAILURE_WORDS,
    Fate,
    fate_of,
    speaks_of_censoring,
)
from gofdist.reading.language.vocabulary import tokens, words
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.meaning.status_offers import code_offer, code_offers, may_be_left_censored
from gofdist.reading.options import many
from gofdist.reading.questions import Question, offer
from gofdist.reading.rows.observations import Observations
from gofdist.reading.tables.column import Column, previews

_MOST_REMARKS = 20_000
_STRUCK_OUT = words("exclude excluded exclusion outlier invalid omit omitted discard discarded")
_MEASURES = words("ppm ppb mpa gpa ksi psi kn kv mm")


def check_side(roles: Roles, seen: Observations) -> None:
    """Among measurements, `censored` often means below a limit."""
    status, censored = roles.status, ~seen.failed
    if status is None or roles.how.has_codes or not may_be_left_censored(roles):
        return
    if censored.all() or not censored.any() or status.name.has({"right"}):
        return
    codes = [code for code in status.codes.shown if censored[status.holds(code)].all()]
    sideless = (code in known.TICKS or code.startswith("cens") for code in codes)
    if not status.is_flags and not all(sideless):
        return
    limits, exact = seen.times[censored], seen.times[~censored]
    lowest = len(limits) > 1 and limits.max() <= exact.min()
    few_and_low = len(limits) > len(np.unique(limits)) + 1 and limits.max() < np.median(exact)
    measured = not known.CONCENTRATION.isdisjoint(tokens(roles.time.name.text))
    measured |= any(column.name.has(known.LIMIT) for column in roles.free)
    if measured or ((lowest or few_and_low) and status.name.fate != Fate.FAILED):
        fates = dict.fromkeys(status.codes.shown, Fate.FAILED)
        sides = (fates | dict.fromkeys(codes, side) for side in (Fate.LEFT, Fate.CENSORED))
        raise Question(
            "the censored values may be limits that the true values lie below, or above. "
            + previews([roles.time, status]),
            [code_offer(roles, status, side) for side in sides],
        )


def check_inspection(roles: Roles, seen: Observations) -> None:
    """A unit that is found to have failed at its inspection failed earlier."""
    status, exact = roles.status, seen.lower == seen.upper
    if status is None or roles.how.has_codes or roles.lower or not exact.any():
        return
    if roles.time.name.has(known.INSPECTED - {"tested"}) or status.name.has({"found"}):
        if (seen.failed & ~exact).any():
            return
        fates = {
            code: Fate.FAILED if exact[status.holds(code)].any() else Fate.CENSORED
            for code in status.codes.shown
        }
        earlier: dict[str, Fate] = {
            code: Fate.LEFT if fate == Fate.FAILED else fate for code, fate in fates.items()
        }
        raise Question(
            "the failures may have been found at an inspection, and have happened before it. "
            + previews([roles.time, status]),
            [code_offer(roles, status, reading) for reading in (earlier, fates)],
        )


def check_words(roles: Roles, column: Column, seen: Observations) -> None:
    """A remark such as `still running` must not stand beside a failure."""
    if column.name.is_identifier or roles.counts_failures:
        return
    if column.variety > 200 and not any(" " in c or c.isalpha() for c in column.cells.sample):
        return
    remarks = list(column.codes.shown)[:_MOST_REMARKS]
    codes = [code for code in remarks if len(code) > 1 or code in ("<", ">")]
    censoring = [code for code in codes if code in ("<", ">") or speaks_of_censoring(code)]
    if column.code_set in ({"f", "s"}, {"f", "c"}) and not column.name.is_covariate:
        censoring = ["s", "c"]
    bounded = [code for code in censoring if fate_of(code) == Fate.LEFT]
    if column.is_worded and (column.name.status or not column.code_set <= {"left", "right"}):
        bounded = [code for code in codes if fate_of(code) in (Fate.LEFT, Fate.INTERVAL)]
    exact = seen.lower == seen.upper
    clash = column.holds(*bounded) & (exact | ~seen.failed)
    if not roles.how.has_codes and not roles.how.names("status"):
        clash |= column.holds(*censoring) & exact
        if column.is_worded and not column.name.is_mode:
            clash |= column.holds(*FAILURE_WORDS) & ~seen.failed
    if clash.any():
        at = int(clash.argmax())
        raise Question(
            f"row {column.rows[at]}: {column.label} says {quoted(column.cells.text(at))}, but the "
            f"unit is read as {'failed' if seen.failed[at] else 'censored'}. {column.preview}",
            [*code_offers(roles, column)[:4], roles.without(column)],
        )


def check_flags(roles: Roles, column: Column, seen: Observations) -> None:
    """A flag such as `withdrawn` is harmless where it marks only censored units."""
    name, marks = column.name, column.code_set & (known.TRUE | known.TICKS)
    telling = name.status >= Strength.QUALIFIED or name.has(
        CENSORING_WORDS - {"operating", "living"}
    )
    if not telling or name.fate not in (Fate.CENSORED, Fate.LEFT):
        return
    if roles.counts_failures or not (column.is_flags or column.code_set == marks):
        return
    chosen = roles.how.names("status") and name.fate == Fate.CENSORED
    if chosen and not name.has(known.TAKEN_OFF):
        return
    if (column.holds(*marks) & (seen.lower == seen.upper)).any():
        meaning = f"the status is in {column.label}"
        codes = {"left_code" if name.fate == Fate.LEFT else "censored_code": sorted(marks)}
        raise Question(
            f"{column.label} marks units that are read as failures. {column.preview}",
            [
                offer(meaning, status=column.reference, **codes),
                *[roles.using("removed", column)] * name.has(known.TAKEN_OFF),
                roles.without(column),
            ],
        )


def check_struck_out(roles: Roles, column: Column, seen: Observations) -> None:
    """Whoever marked rows as excluded did not mean them to be tested."""
    marks = column.code_set & (known.TRUE | known.TICKS)
    if column.name.has(_STRUCK_OUT) and marks and (column.is_flags or column.code_set == marks):
        skipped = ",".join(
            map(str, [*many(roles.how.skip_rows), *column.rows[column.holds(*marks)]])
        )
        raise Question(
            f"{column.label} marks rows that may not belong to the sample. {column.preview}",
            [offer("the marked rows are left out", skip_rows=skipped), roles.without(column)],
        )


def check_units(roles: Roles, column: Column, seen: Observations) -> None:
    """Such as mg/L and µg/L, which are not converted."""
    if not column.name.has(known.UNIT) or column.name.is_covariate or roles.time.name.unit:
        return
    measures = any(code in UNITS or code in _MEASURES or "/" in code for code in column.code_set)
    if measures and column.is_coded and column.variety > 1:
        raise Question(
            f"{column.label} gives units that cannot be converted: give all in one. "
            + column.preview,
            [roles.without(column)],
        )
