"""Columns with no role, whose content would suit one. Each test says what else a column may be."""

from typing import NamedTuple

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.formats.cells import UNCALCULATED, quoted
from gofdist.reading.language import Fate, Strength, known, phrases
from gofdist.reading.meaning import pairs
from gofdist.reading.meaning.find_companions import is_on_another_scale
from gofdist.reading.meaning.roles import Roles, using
from gofdist.reading.meaning.status_offers import CENSORED, FAILED, code_offer, code_offers
from gofdist.reading.questions import Offer, Question, interleaved, offer
from gofdist.reading.rows.observations import Observations
from gofdist.reading.tables.column import BLANK, Column

_TRUNCATED = (
    "speaks of right truncation, where only units that failed by some time are listed. Fitted as "
    "an ordinary sample, their lives would be too short: give that time with --truncated-at."
)
_MOMENTS = known.START | known.END | known.INSPECTED | {"in", "out"} | known.EARLIER
_STANDING = phrases.CENSORING_WORDS | known.words("survival reliability remaining working risk")


class Sign(NamedTuple):
    finding: str
    """To follow the column's label."""
    offers: list[Offer]
    is_open: bool = False
    """That the column means nothing is not even the usual answer."""


def check_readable(roles: Roles) -> None:
    """Before any column is judged: formulas with no value, and right truncation."""
    for column in [column for column in roles.table.columns if column not in roles.ignored]:
        unused = column in roles.free
        if not roles.is_told_apart(column) and (sign := _truncates(roles, column)):
            finding, offers = f"{column.label} {sign.finding}", sign.offers
        elif UNCALCULATED in column.cells.content and not (unused and column.name.is_setting):
            row = column.rows[column.cells.content == UNCALCULATED][0]
            finding = f"row {row}: {column.label} holds a formula with no stored value."
            finding, offers = f"{finding} To calculate it, open the workbook and save it.", []
        else:
            continue
        if not (unused and roles.believed):
            raise (
                Question(finding, offers, truncated_at="COLUMN") if offers else InputError(finding)
            )
        roles.suspect(finding, [column], *offers)


def _truncates(roles: Roles, column: Column) -> Sign | None:
    """It gives the ages of right truncation, or marks the rows that have one."""
    name, told = column.name, roles.how.truncation is not None
    right = name.is_truncation and (name.has({"right", "r"}) or name.text[:1] in "rR")
    if (right or name.text == "tr") and (
        column.present.max(initial=0) > 3 or column.kind == "dates"
    ):
        return Sign(_TRUNCATED, [] if told else [using("truncated_at", column)])
    marks = {c for c in column.code_set if "right" in c and (name.is_truncation or "trunc" in c)}
    if not (marks := marks | (column.code_set & known.TRUE if right else set())):
        return None
    if not told:
        ages = [c for c in roles.free if c.name.is_truncation and c.kind != "text"]
        return Sign(_TRUNCATED, [using("truncated_at", c) for c in ages if c is not column])
    limits = roles.truncated_at
    differs = column.holds(*marks) != (limits.filled & ~np.isinf(limits.values) if limits else True)
    if differs.any():
        finding = f"and --truncated-at disagree on whether row {column.rows[differs][0]} is "
        return Sign(finding + "right-truncated. Give an age only for the rows that are.", [])
    roles.free = [other for other in roles.free if other is not column]
    roles.ignored.append(column)
    return None


def check_unused(roles: Roles, seen: Observations) -> None:
    # In lists that stand side by side, a row is no unit.
    tests = [_counts] if roles.has_lists else [_selects, _contradicts, _survivors, _ages, _counts]
    for column in list(roles.free):
        if signs := [sign for test in tests if (sign := test(roles, column, seen))]:
            offers = interleaved(sign.offers for sign in signs)
            say = roles.ask if any(sign.is_open for sign in signs) else roles.suspect
            say(f"{column.label} {' Or it '.join(s.finding for s in signs)}", [column], *offers)
    for column in roles.table.columns:
        name = column.name
        status = name.status == Strength.PLAIN and seen.failed.all() and roles.is_open("status")
        count = (name.count or name.has(known.MAYBE_COUNT)) and roles.is_open("count")
        if column.kind == "empty" and not roles.is_told_apart(column) and (status or count):
            roles.suspect(f"{column.label} is empty.", [column])


def _selects(roles: Roles, column: Column, seen: Observations) -> Sign | None:
    """It says that the rows are not all alike."""
    name = column.name
    if column.ticks and name.has(known.EXCLUDED):
        kept = [t or BLANK for code, t in column.codes.shown.items() if code not in column.ticks]
        left_out = offer("the marked rows are left out", where={column.reference: kept})
        return Sign("marks rows that may not belong to the sample.", [left_out], True)
    measures = any(code in known.MEASURES or "/" in code for code in column.code_set)
    if name.has(known.UNIT) and measures and column.variety > 1 and not roles.time.name.unit:
        return Sign("gives units that cannot be converted: give all in one.", [], True)
    if name.only({"weights", "wts", "ipw", "sampling"}) and not column.is_whole:
        return Sign("may hold sampling weights, which are not supported.", [])
    return None


def _contradicts(roles: Roles, column: Column, seen: Observations) -> Sign | None:
    """A remark such as `still running`, or a flag such as `withdrawn`, beside a failure."""
    name, exact, chosen = column.name, seen.lower == seen.upper, roles.how.names("status")
    if column.is_overlay and seen.failed.all() and roles.is_open("status"):
        at = int(column.filled.argmax())
        finding = f"says {quoted(column.cells.text(at))} in row {column.rows[at]}, with no status."
        marked = code_offer(column, {c: CENSORED if c else FAILED for c in column.codes.shown})
        return Sign(finding, [marked])
    prose = column.variety <= 200 or any(" " in c or c.isalpha() for c in column.cells.sample)
    if name.is_identifier or roles.counts_failures or not prose:
        return None
    if column.ticks:
        # Beside a status that was chosen, `censored` is that of another endpoint.
        other = chosen and name.fate == Fate.CENSORED and not name.has(known.TAKEN_OFF)
        telling = name.status >= Strength.QUALIFIED or name.has(known.TAKEN_OFF | {"lost"})
        marks = telling and name.fate in (Fate.CENSORED, Fate.LEFT) and not other
        clash = column.holds(*column.ticks) & exact & marks
    else:
        codes = [c for c in list(column.codes.shown)[:20_000] if len(c) > 1 or c in ("<", ">")]
        worded = column.is_worded and not name.is_covariate and not name.is_mode
        said = column.code_set if worded else filter(phrases.speaks_of_censoring, codes)
        fates = {code: phrases.hinted_fate(code) for code in said}
        if chosen or roles.how.has_codes:
            fates = {code: fate for code, fate in fates.items() if fate == Fate.LEFT}
        failing = column.holds(*(code for code in fates if fates[code] == Fate.FAILED))
        clash = np.where(failing, ~seen.failed, column.holds(*fates) & exact)
    if not clash.any():
        return None
    at = int(clash.argmax())
    finding = f"says {quoted(column.cells.text(at))} in row {column.rows[at]}, but the unit is "
    finding += "read as failed." if seen.failed[at] else "read as censored."
    return Sign(finding, code_offers(roles, column)[:2], roles.status is None)


def _survivors(roles: Roles, column: Column, seen: Observations) -> Sign | None:
    """With no status, numbers may give the survivors: by name, or by being like the times."""
    name, time, steps = column.name, roles.time, np.diff(column.present)
    if not len(column.present) or roles.status or roles.count or not roles.times or roles.start:
        return None
    # Equal steps are only the ranks of the failures.
    falls = len(steps) > 1 and steps.max() <= 0 and np.ptp(steps) > -0.15 * steps.min()
    if falls and column.filled.all() and name.has(_STANDING - known.TAKEN_OFF):
        return Sign("looks like a survival curve: give the `Number failed` instead.", [], True)
    offers = [pairs.side_by_side(time, column), using("removed", column), using("as_of", column)]
    if name.fate == Fate.CENSORED and not roles.removed:
        return Sign("may count survivors, or give their times.", offers, roles.is_open("status"))
    other = name.is_covariate or name.has(known.LIMIT) or column.is_identifier or column.is_calendar
    if other or not roles.is_open("status") or (same := seen.times == column.values).all():
        return None
    if same.any() and pairs.disorder(seen.times, column.values) == 0:
        return Sign("may be the end of watch.", offers[2:], True)
    alike = 0.3 < np.median(column.present) / np.median(seen.times) < 10 and not column.is_coded
    paired = pairs.is_twin(column, time) or pairs.is_below(column, time) or name.bound
    return Sign("may hold times too.", offers[:1]) if alike and not paired else None


def _ages(roles: Roles, column: Column, seen: Observations) -> Sign | None:
    """Numbers that keep to one side of the time, in every row, may be entries or bounds."""
    time, name = (roles.lower if roles.upper else None) or roles.time, column.name
    called = name.is_entry or bool(name.bound and len(name.text) > 2)
    if column.kind == time.kind == "dates" and called:
        role = "entry" if name.is_entry else "lower"
        return Sign("may change the meaning of the other dates.", [using(role, column)])
    if column.kind == time.kind == "dates" and name.is_truncation:
        return Sign(_TRUNCATED, [using("truncated_at", column)], True)
    if pairs.is_twin(time, column):
        return Sign("has the same values, but marks some as limits or as censored.", [])
    if time.kind != "numbers" or roles.start or not _could_be_ages(roles, column, called):
        return None
    if name.is_truncation and pairs.disorder(time.values, column.values) == 0:
        return Sign(_TRUNCATED, [using("truncated_at", column)], True)
    called |= name.has(_MOMENTS) and bool(name.time or name.only(_MOMENTS | known.FILLER))
    # As time1 is beside time2, and `age out` beside `age in`.
    called |= name.only(time.name.words) or (name.has(_MOMENTS) and name.has(time.name.words))
    sizeable = column.present.max() > np.nanmedian(time.values) / 2 and column.variety > 2
    if pairs.is_below(column, time) and roles.is_open("entry") and (called or sizeable):
        offers = [] if roles.upper else pairs.ordered_offers(roles, column, time)
        for upper in [c for c in roles.numeric if name.bound and c.name.bound == "upper"]:
            offers = pairs.ordered_offers(roles, column, upper)[:1] + offers
        finding = f"is never above {time.label}, as an entry or a bound would be."
        return Sign(finding, offers or [using("entry", column)])
    if pairs.is_below(time, column) and roles.is_open("upper") and called:
        offers = pairs.ordered_offers(roles, time, column)
        return Sign(f"is never below {time.label}, as an exit or a bound would be.", offers)
    if name.is_entry and roles.is_open("entry"):
        return Sign("is no age at entry on the scale of the times, as it is often above them.", [])
    return None


def _could_be_ages(roles: Roles, column: Column, called: bool) -> bool:
    name = column.name
    label = column.is_flags or column.is_identifier or column.is_calendar or name.has(known.LIMIT)
    tallied = roles.counts_failures and (column.is_whole or column.present.max(initial=0) <= 1)
    covariate = is_on_another_scale(column, roles.time) if name.has({"age"}) else name.is_covariate
    # When each unit would have been censored, or the time of what befell only some.
    other = name.has(known.UNCLEAR | known.CENSORED) or (name.time and column.is_partly_blank)
    covariate &= not name.has(roles.time.name.words & known.COVARIATE)
    if label or tallied or covariate or (other and not called) or not column.present.any():
        return False
    # A start or an end, where the time is already the one less the other.
    rest = [c for c in roles.table.columns[:30] if c.kind == "numbers" and c is not roles.time]
    gaps = (abs(c.values[:500] - column.values[:500]) for c in rest)
    return called or not any(np.allclose(gap, roles.time.values[:500], 1e-3) for gap in gaps)


def _counts(roles: Roles, column: Column, seen: Observations) -> Sign | None:
    name, finding = column.name, "may count units."
    weight = name.only(known.WEIGHT) and "1" in column.code_set
    stage = name.count == Strength.WEAK and "0" in column.code_set <= set("0123")  # N, of a tumour
    named = bool(name.count or name.has(known.MAYBE_COUNT) or weight)
    numbering = column.is_ordinal and (name.is_ordinal or name.count <= Strength.WEAK)
    other = name.is_covariate or name.is_mode or name.is_entry or name.bound or name.time
    derived = name.has(known.CUMULATIVE | {"%"})
    unlikely = numbering or derived or stage or ((other or column.is_identifier) and not named)
    if unlikely or not column.is_whole:
        return None
    if roles.counts_failures or (roles.count and seen.failed.all() and not roles.status):
        falling = bool((np.diff(column.present) <= 0).all()) and not column.is_flags
        likely = ["inspected"] if name.has(known.INSPECTED) else ["at_risk"] if falling else []
        ways = filter(roles.is_open, [*likely, "removed", "at_risk", "inspected"])
        complete = roles.at_risk or roles.inspected or (roles.removed and not falling)
        return None if complete else Sign(finding, [using(w, column) for w in ways], True)
    if not roles.is_open("count") or column.is_flags or len(roles.times) > 1:
        return None
    if named or roles.has_lists or _looks_like_counts(roles, column, seen):
        tabled = roles.is_open("status") and pairs.is_gridded(seen.times)
        is_open = bool(name.count or weight or tabled) and not column.is_ordinal
        return Sign(finding, [using("count", column)], is_open)
    return None


def _looks_like_counts(roles: Roles, column: Column, seen: Observations) -> bool:
    """Counts are mostly 1, or large for the survivors, or all that a table adds to its times."""
    counts, failed = np.nan_to_num(column.values, nan=1), seen.failed
    others = [c for c in roles.free if c is not column and c.variety > 1 and not c.is_numbering]
    if gridded := pairs.is_gridded(seen.times) and len(others) < 3:
        others = [c for c in others if not c.is_whole or c.name.is_covariate or c.is_identifier]
    others += roles.covariates.values()
    # Whatever describes single units shows that a row is one, and so do rows that are equal.
    if counts.max() < 3 or any(not c.is_coded or c.name.has({"age", "sex"}) for c in others):
        return False
    rows = np.array([seen.lower, seen.upper, *(c.cells.distinct.places for c in others + roles.by)])
    merged = len(np.unique(rows[:, :1000].T, axis=0)) >= 0.9 * len(counts[:1000])
    uses = np.unique(counts, return_counts=True)[1]
    balanced = uses.min() == uses.max() > 1  # as the groups of a design are
    large = not failed.all() and np.median(counts[~failed]) > 2 * counts[failed].max(initial=1)
    tabled = len(counts) <= 100 and (gridded or 0 < counts.min() < 20)
    return bool(merged and not balanced and (large or tabled or (counts == 1).mean() >= 0.5))
