"""Which columns hold the times: the one with the best claim, by its name and by what it holds."""

from enum import IntEnum
from itertools import permutations

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.language import Fate, Strength, known
from gofdist.reading.meaning import pairs
from gofdist.reading.meaning.find_dates import date_offers, find_dates
from gofdist.reading.meaning.roles import EACH_COLUMN, Roles
from gofdist.reading.questions import Offer, Question, offer
from gofdist.reading.tables.column import Column, listed

_OF_A_LIFE = known.TIME - known.words("hour day week month year yr cycle")
_OF_A_LIFE |= known.END | known.LAST_SEEN | {"survival"}


class Claim(IntEnum):
    NONE = 0
    HINTED = 1  # such as `x`, or a `Month` that may be the calendar's
    IN_UNITS = 2  # by a unit alone, as `Pulse (ms)` is
    MARKED = 3  # by cells such as <0.5 or 12+
    QUALIFIED = 4  # by a word of time among unknown words
    PLAIN = 5


def find_times(roles: Roles) -> None:
    _find_bounds(roles)
    if not roles.times and not (roles.lower and roles.upper):
        _choose(roles)
    if roles.times and roles.upper and not roles.lower:
        roles.lower = roles.times.pop()
    if roles.times and roles.upper:
        raise InputError("--lower and --upper give the times, so --time does not apply.")
    if roles.time.kind == "dates":
        find_dates(roles)
    elif roles.how.end is not None and roles.start is None:
        raise InputError("--end needs --start. For ages since new, use --time.")


def _claim(column: Column) -> Claim:
    name = column.name
    if column.numbers.units is not None or column.cells.unit:
        return Claim.PLAIN if column.is_duration else Claim.HINTED  # or else the time of day
    if name.time >= Strength.QUALIFIED and (name.is_span or not name.has(known.START)):
        if name.has(_OF_A_LIFE) or name.fate is not None:
            return Claim.PLAIN if name.time == Strength.PLAIN else Claim.QUALIFIED
        return Claim.HINTED if column.is_calendar else Claim.IN_UNITS
    if column.numbers.marks is not None or column.undetected.any():
        return Claim.MARKED
    staged = column.is_coded and column.present.max(initial=0) < 5  # as a tumour's T is
    weak = name.time == Strength.WEAK and not name.is_covariate and not staged
    return Claim.HINTED if weak else Claim.NONE


def _find_bounds(roles: Roles) -> None:
    usable = [c for c in roles.free if c.kind in ("numbers", "dates")]
    usable = [c for c in usable if not c.is_flags or len(c.name.text) > 1]
    lowers, uppers = ([c for c in usable if c.name.bound == side] for side in ("lower", "upper"))
    if roles.lower or roles.upper:
        roles.take_one("lower", [] if roles.times else lowers)
        roles.take_one("upper", [] if roles.times else uppers)
    elif roles.times or any(c.name.time >= Strength.QUALIFIED for c in _candidates(roles)):
        earlier = [column for column in lowers if column.name.has(known.EARLIER)]
        roles.take_one("lower", [column for column in earlier if column.kind == "numbers"])
    elif len(lowers) == len(uppers) == 1:
        # Left and right may be two wheels, unless they keep their order but for a slip.
        ends = np.where(uppers[0].values < 0, np.nan, uppers[0].values)
        sure = lowers[0].name.has({"lower"}) or lowers[0].kind == "dates"
        if sure or pairs.disorder(lowers[0].values, ends) <= 0.1:
            roles.take_one("lower", lowers)
            roles.take_one("upper", uppers)


def _candidates(roles: Roles) -> list[Column]:
    """Numbers that are not spoken for as labels, settings, codes, counts, bounds or entries."""

    def is_spoken_for(column: Column) -> bool:
        name = column.name
        small = column.is_coded and column.code_set <= set("0123") | {"-1"}
        untimed = len(column.cells) > 2 and (column.is_flags or not name.time)
        if (small and (name.status or untimed)) or (column.is_flags and not name.text):
            return True
        if name.count == Strength.WEAK:  # in fatigue tests, N is the life
            return bool(column.present.max(initial=0) < 1000)
        setting = name.has(known.LIMIT) or (name.is_covariate and column.is_coded)
        year = name.has({"year"}) and column.is_calendar
        other = name.count or name.is_at_risk or name.is_entry or name.is_truncation or name.bound
        return bool(other or year or ((setting or column.is_identifier) and not name.time))

    return [column for column in roles.numeric if not is_spoken_for(column)]


def _contenders(roles: Roles) -> list[Column]:
    """Less twins, the counts of a life table, and survivors' times beside those of failures."""
    found = _candidates(roles)
    found = [c for c in found if not any(pairs.is_twin(c, other) for other in found)]
    ages = [c for c in found if c.name.fate is None]
    tabled = any(c.name.time and (_claim(c) or (np.diff(c.values) > 0).all()) for c in ages)
    fated = [c for c in found if c not in ages and c.is_whole and not _claim(c)]
    found = [c for c in found if c not in fated or not (tabled or (ages and c.is_coded))]
    surviving = [c for c in found if c.name.fate == Fate.CENSORED]
    if roles.has_status:  # "hours at removal" is then as likely as any to be the time
        plainly = known.UNCLEAR | known.CENSORED
        surviving = [c for c in surviving if c.is_partly_blank or c.name.has(plainly)]
    if any(c.name.fate == Fate.FAILED and c.is_partly_blank for c in found):
        surviving += [c for c in ages if c.name.has(known.LAST_SEEN)]
    rest = [c for c in found if c not in surviving]
    return rest if any(_claim(c) or c.name.fate is not None for c in rest) else found


def _choose(roles: Roles) -> None:
    dates, found = [c for c in roles.free if c.kind == "dates"], _contenders(roles)
    has_span = len(dates) + roles.how.says("as_of") >= 2
    if (roles.start and roles.start.kind == "dates") or (has_span and not found):
        return find_dates(roles)
    if _are_groups(roles, found):
        roles.times, roles.by_column = found, True
        roles.free = [column for column in roles.free if column not in found]
        return None
    # A column that has to be the time is taken, so that its reader can say what is wrong with it.
    columns = [column for column in roles.table.columns if not roles.is_told_apart(column)]
    named = [c for c in columns if len(columns) == 1 or c.name.time >= Strength.QUALIFIED]
    unnamed = [c for c in roles.numeric if len(roles.free) == 1 and not c.name.is_known]
    if not found and len(only := named or unnamed) == 1:
        return roles.take("time", only[0])
    found.sort(key=lambda c: (-_claim(c), not c.name.text, c.name.is_covariate, c.is_coded))
    claim = _claim(found[0]) if found else Claim.NONE
    rivals = [c for c in found[1:] if _is_rival(c, found[0], roles)]
    dated = has_span and claim not in (Claim.PLAIN, Claim.MARKED)
    spans = date_offers(roles, dates) if dated else []
    tied = any(_claim(c) == claim or c.name.has(known.START) for c in rivals)
    tied |= bool(rivals) and not roles.has_status and any(c.is_partly_blank for c in found)
    sole = len(found) == 1 and not dates and not found[0].name.has(known.NOT_LIFETIME)
    if sole or (claim and not tied and not (spans and claim == Claim.HINTED)):
        if rivals or spans:
            finding = f"{listed(rivals or dates)} could give the times too."
            roles.assume(finding, _as_time(found[0]), *map(_as_time, rivals), *spans)
        return roles.take("time", found[0])
    found = found or [column for column in roles.numeric if not column.is_flags]
    where = f"may be in {listed(found + dates)}" if found + dates else "were found in no column"
    raise Question(f"the times {where}. --time chooses.", [*spans, *_offers(roles, found)])


def _is_rival(other: Column, best: Column, roles: Roles) -> bool:
    """Only a time can rival a plain time, but any varied numbers can rival a weaker claim."""
    claim = _claim(best)
    is_start = other.name.has(known.START) and best.name.has(known.END)
    if is_start or _claim(other) >= min(claim, Claim.QUALIFIED):
        return True
    # As in lifelines, T is the time beside E.
    has_e = any(c.name.text.lower() == "e" and c.is_flags for c in roles.free)
    settled = has_e or claim == Claim.PLAIN or (claim == Claim.MARKED and not best.is_duration)
    return not (settled or other.is_coded or other.name.is_covariate)


def _are_groups(roles: Roles, columns: list[Column]) -> bool:
    """Lot A, Lot B and Lot C, and nothing else."""
    alone = all(c.is_list if c in columns else c.is_identifier for c in roles.free)
    if len(columns) < 2 or roles.status or not alone:
        return False
    shared = frozenset.intersection(*(column.name.words for column in columns))
    labels = [" ".join(set(known.tokens(column.name.bare)) - shared) for column in columns]
    lettered = all(label.isdigit() or 0 < len(label) < 3 for label in labels)
    apart = len(set(labels) - {"no", "id", "n"}) == len(columns)
    return bool(shared & known.GROUP) and lettered and apart


def _as_time(column: Column) -> Offer:
    return offer(f"the times are in {column.label}", time=column.reference)


def _offers(roles: Roles, columns: list[Column]) -> list[Offer]:
    """The likeliest first. Two columns belong together if they keep their order, yet overlap."""
    singles, ordered = list(map(_as_time, columns[:5])), []
    shared = [c for c in columns if sum(c.name.has(o.name.words) for o in columns[:30]) > 1]
    varied = [c for c in columns if c.variety > 2 and (not c.name.is_setting or c in shared)]
    for low, high in permutations(varied[:3], 2):
        if pairs.is_below(low, high) and np.nanmax(low.values) >= np.nanmin(high.values):
            ordered += pairs.ordered_offers(roles, low, high)
    if len(columns) < 2 or roles.has_status or any(c.is_coded for c in roles.free):
        return [*ordered[:2], *singles]
    every = [column.reference for column in columns]
    lists = [offer("each column is a group of its own", time=every, by=[EACH_COLUMN])]
    if len(columns) == 2:
        lists += [pairs.side_by_side(*pair) for pair in permutations(columns)]
    ragged = all(c.is_list for c in columns) and any(c.is_partly_blank for c in columns)
    return [*ordered[:1], *(lists + singles if ragged else singles[:2] + lists)]
