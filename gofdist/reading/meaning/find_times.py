"""Which columns hold the times. One that is not plainly named needs to be the only candidate."""

from itertools import permutations

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.formats.units import UNITS
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Strength
from gofdist.reading.language.phrases import Fate
from gofdist.reading.language.vocabulary import tokens
from gofdist.reading.meaning import pairs
from gofdist.reading.meaning.find_dates import date_offers, find_dates
from gofdist.reading.meaning.roles import EACH_COLUMN, Roles
from gofdist.reading.questions import Offer, Question, offer
from gofdist.reading.tables.column import Column, listed, previews

_SINGULAR = known.words("day week month year yr cycle")
_ARMS = known.GROUP | known.words("treated placebo drug male female")


def find_times(roles: Roles) -> None:
    _prefer_marked(roles)
    _find_bounds(roles)
    if not roles.times and not (roles.lower and roles.upper):
        _choose(roles)
        _prefer_marked(roles)
    if roles.times and roles.upper and not roles.lower:
        roles.lower = roles.times.pop()
    if roles.upper and not roles.lower:
        raise InputError("--upper needs the lower bounds too: name their column with --lower.")
    if roles.times and roles.upper:
        raise InputError("--lower and --upper give the times, so --time does not apply.")
    if roles.time.kind == "dates":
        find_dates(roles)
    elif roles.how.end is not None and roles.start is None:
        raise InputError("--end needs --start. For ages since new, use --time.")
    else:
        _find_unit(roles)


def _prefer_marked(roles: Roles) -> None:
    """Laboratories give each result twice: as <0.5, and as 0.5 or 0.25."""
    numeric = [c for c in (*roles.free, *roles.times[:1]) if c.kind == "numbers"]
    for marked in [c for c in numeric if c.numbers.marks is not None]:
        same = (marked.numbers.marks == "") & marked.filled
        for twin in numeric if same.sum() > 1 else ():
            if twin.numbers.marks is None and (twin.values == marked.values)[same].all():
                roles.ignored.append(twin)
                roles.free = [column for column in roles.free if column is not twin]
                if twin in roles.times:
                    roles.times.remove(twin)
                    roles.take("time", marked)


def _find_bounds(roles: Roles) -> None:
    def called(side: str) -> list[Column]:
        named = [c for c in roles.free if c.name.bound == side and c.kind in ("numbers", "dates")]
        return [column for column in named if not column.is_flags or len(column.name.text) > 1]

    lowers, uppers = called("lower"), called("upper")
    if roles.lower or roles.upper:
        if not roles.times:
            roles.take_one("lower", lowers)
            roles.take_one("upper", uppers)
        return
    if len(lowers) != 1 or not roles.is_open("lower"):
        return
    (lower,) = lowers
    if timed := roles.times or list(filter(_is_plain, _candidates(roles))):
        if len(uppers) == 1 and not roles.times:
            _ask_if_bracketed(roles, lower, timed[0], uppers[0])
        if lower.kind == "numbers" and lower.name.has(known.EARLIER):
            roles.take("lower", lower)
    elif len(uppers) == 1 and roles.is_open("upper"):
        # Left and right may be two wheels, unless they keep their order but for a slip.
        sure = lower.name.has({"lower"}) or lower.kind == "dates"
        if sure or pairs.disorder(lower.values, uppers[0].values) <= 0.1:
            roles.take("lower", lower)
            roles.take("upper", uppers[0])


def _ask_if_bracketed(roles: Roles, lower: Column, time: Column, upper: Column) -> None:
    """A time between two bounds may be only their midpoint."""
    if pairs.disorder(lower.values, time.values) == 0 == pairs.disorder(time.values, upper.values):
        meaning = f"each failure lies between {lower.label} and {upper.label}"
        bounds = {"lower": lower.reference, "upper": upper.reference}
        raise Question(
            f"{time.label} lies between {listed([lower, upper])}, which may be its bounds. "
            + previews([time, lower, upper]),
            [offer(meaning, **bounds, **roles.ignoring(time)), roles.without(lower, upper)],
        )


def _is_plain(column: Column) -> bool:
    """A clock that stays within a day may tell the time of day."""
    if column.numbers.units is not None:
        return column.is_duration
    return column.name.time >= Strength.QUALIFIED or column.is_duration


def _candidates(roles: Roles) -> list[Column]:
    """Numbers that are not spoken for as codes, counts, bounds or entries."""

    def is_spoken_for(column: Column) -> bool:
        name = column.name
        if column.is_flags and (len(column.cells) > 2 or name.status or not name.text):
            return True
        small = column.is_coded and column.code_set <= {"-1", "0", "1", "2", "3"}
        if small and len(column.cells) > 2 and (name.status or not name.time):
            return True
        if name.count == Strength.WEAK:  # in fatigue tests, N is the life
            return bool(column.present.max(initial=0) < 1000)
        return any((name.count, name.is_at_risk, name.is_entry, name.is_truncation, name.bound))

    return [c for c in roles.free if c.kind == "numbers" and not is_spoken_for(c)]


def _choose(roles: Roles) -> None:
    if roles.start and roles.start.kind == "dates":
        return find_dates(roles)
    numeric = _candidates(roles)
    dates = [column for column in roles.free if column.kind == "dates"]
    has_span = len(dates) + (roles.how.as_of is not None) >= 2
    timed = _named(numeric, pairs.has_status(roles))
    rivals = [c for c in numeric if c in timed or _could_be_time(c, numeric)]
    if _are_groups(roles, rivals):
        roles.times, roles.by_column = rivals, True
        roles.free = [column for column in roles.free if column not in rivals]
        return None
    if len(timed) == 1 and not _is_outshone(timed[0], rivals, has_span):
        return roles.take("time", timed[0])
    if not rivals and len(roles.free) > 1 and (has_span or (dates and not numeric)):
        return find_dates(roles)
    if not timed and not dates and (only := _only_candidate(roles, rivals)):
        return roles.take("time", only)
    rivals = timed if len(timed) > 1 else rivals
    rivals = rivals or [
        c for c in roles.free if c in numeric or (c.name.bound and c.kind == "numbers")
    ]
    if not rivals:
        return roles.take("time", _last_resort(roles))
    doubt = f"{listed(rivals)} could {'each ' * (len(rivals) > 1)}be the time"
    if dates:
        doubt += f", and so could the dates in {listed(dates)}"
    elif len(rivals) == 1:
        doubt += ", but looks like something else"
    raise Question(
        f"{doubt}. --time chooses. {previews(rivals + dates)}",
        [*date_offers(roles, dates), *_offers(roles, rivals)],
    )


def _is_outshone(column: Column, rivals: list[Column], has_span: bool) -> bool:
    """A name such as `curing days` holds a word of time, but may be a covariate's."""
    if column.name.time == Strength.PLAIN:
        return False
    if column.numbers.units is not None or column.cells.unit:
        return False
    if column.is_duration:  # a + in one of several lists does not make it the only one
        others = [c for c in rivals if c is not column and len(c.present) and not c.is_coded]
        lists = [c for c in others if not c.name.is_covariate or c.name.has(_ARMS)]
        return any(
            0.2 < np.median(c.present) / max(np.median(column.present), 1e-300) < 5 for c in lists
        )
    varied = [c for c in rivals if c is not column and not c.is_coded and c.name.fate is None]
    return has_span or any(
        column.is_coded or (c.name.time and not c.name.is_covariate) for c in varied
    )


def _named(numeric: list[Column], has_status: bool) -> list[Column]:
    """The columns that say they are times, less those that only accompany another."""
    timed = [column for column in numeric if _is_plain(column)]
    # Beside a plain time, `month` is the calendar's, and `Pulse (ms)` a setting.
    if worded := [c for c in timed if c.is_duration or c.name.has(known.TIME - _SINGULAR)]:
        moments = known.START | known.END | known.LAST_SEEN
        timed = [c for c in timed if c in worded or c.name.fate is not None or c.name.has(moments)]
    if starts := [c for c in numeric if c.name.has(known.START) and not c.name.is_span]:
        ends = [c for c in numeric if c.name.has(known.END) and not c.name.is_covariate]
        timed = [column for column in timed if column not in starts + ends] or ends
    failing = [column for column in numeric if column.name.fate == Fate.FAILED]
    surviving = [column for column in numeric if column.name.fate == Fate.CENSORED]
    if len(failing) == 1 and surviving and set(timed) <= set(surviving):
        others = [c for c in numeric if c not in failing + surviving and _could_be_time(c, [])]
        if not others or not failing[0].is_whole:
            return failing
    if has_status:  # "hours at removal" is then as likely as any to be the time
        plainly = known.UNCLEAR | known.CENSORED
        surviving = [c for c in surviving if c.is_partly_blank or c.name.has(plainly)]
    timed = [column for column in timed if column not in surviving] or timed
    ended = [column for column in timed if column in failing and column.is_partly_blank]
    watched = [c for c in timed if c not in failing and c.name.has(known.LAST_SEEN)]
    return ended if len(timed) == 2 and ended and watched else timed


def _could_be_time(column: Column, numeric: list[Column]) -> bool:
    """1, 2, 3 may be the periods of a table, and a varied load may be what units failed at."""
    if column.is_identifier and not column.name.time:
        whole = (c.present for c in numeric if c is not column and c.is_whole and not c.name.time)
        beside_counts = any((np.diff(v) < 0).any() and v.max() < 100 for v in whole)
        unknown = bool(column.name.text) and not column.name.is_identifier
        return unknown and column.is_numbering and beside_counts
    setting = column.name.is_covariate and column.is_coded
    return bool(column.name.time) or not (setting or column.name.has(known.LIMIT))


def _only_candidate(roles: Roles, rivals: list[Column]) -> Column | None:
    if len(roles.table.columns) == 1 and roles.free:
        return roles.free[0]
    # In a life table the ages rise, and the columns that are named after a fate count units.
    ages = [c for c in rivals if c.name.time and c.name.fate is None]
    tabled = any((np.diff(column.values) > 0).all() for column in ages)
    fated = [column for column in rivals if column.name.fate is not None and column.is_whole]
    rivals = [c for c in rivals if c not in fated or not (tabled or c.is_coded)] or rivals
    if len(rivals) == 1:
        name, values = rivals[0].name, rivals[0].present
        calendar = name.has({"year"}) and ((values > 1800) & (values < 2200)).all()
        return None if calendar or name.has(known.NOT_LIFETIME) else rivals[0]
    # As in lifelines, T is the time beside E, and beside nothing but ordinary covariates.
    has_e = any(tokens(c.name.text) == ("e",) and c.is_flags for c in roles.free)
    rivals = [c for c in rivals if not c.name.is_covariate and (c.name.time or not has_e)]
    is_t = len(rivals) == 1 and tokens(rivals[0].name.text) == ("t",) and not rivals[0].is_coded
    return rivals[0] if is_t else None


def _last_resort(roles: Roles) -> Column:
    """A column whose reader will say what is wrong with it."""
    columns = [column for column in roles.table.columns if column not in roles.ignored]
    named = [column for column in columns if column.name.time >= Strength.QUALIFIED]
    unnamed = [c for c in roles.free if c.kind == "numbers" and not c.name.is_known]
    if len(columns) == 1 or named or len(roles.free) == len(unnamed) == 1:
        return (named or unnamed or columns)[0]
    raise InputError(
        f"no column holds the times, as far as can be seen: there are "
        f"{listed(roles.table.columns)}. Choose one with --time. {previews(roles.free)}".strip()
    )


def _are_groups(roles: Roles, columns: list[Column]) -> bool:
    """Lot A, Lot B and Lot C, and nothing else."""
    if len(columns) < 2 or roles.status:
        return False
    if not all(column in columns or column.is_identifier for column in roles.free):
        return False
    shared = frozenset.intersection(*(column.name.words for column in columns))
    labels = [set(tokens(column.name.bare)) - shared for column in columns]
    if not shared & known.GROUP or len(set(map(frozenset, labels))) < len(columns):
        return False
    lettered = all(len(own) == 1 and (len(min(own)) < 3 or min(own).isdigit()) for own in labels)
    numbering = any(label & {"no", "id", "n"} for label in labels)
    return lettered and not numbering and all(map(pairs.is_top_packed, columns))


def _offers(roles: Roles, columns: list[Column]) -> list[Offer]:
    shown = sorted(columns, key=lambda column: (column.is_coded, -column.name.time))[:5]
    unknown = [column for column in shown if not column.name.is_covariate]
    flagged = pairs.has_status(roles) or any(c.is_flags and c.variety > 1 for c in roles.free)
    are_lists = len(columns) > 1 and not flagged
    offers = []
    for first, second in permutations(unknown[:3], 2):
        ordered = pairs.disorder(first.values, second.values) == 0
        by_chance = (
            len(first.cells) > 5 and pairs.chance_of_order(first.values, second.values) > 0.3
        )
        if ordered and not by_chance:
            offers += pairs.ordered_offers(roles, first, second)
        if are_lists and len(columns) == 2:
            offers.append(pairs.side_by_side(first, second))
            if ordered and first.is_partly_blank:
                offers.append(pairs.failed_or_last_seen(first, second))
    for column in shown:
        # Whole numbers stay, as they may be counts.
        others = [c for c in shown if c is not column and (c.name.time or not c.is_whole)]
        meaning = f"the times are in {column.label}"
        offers.append(offer(meaning, time=column.reference, **roles.ignoring(*others)))
    if are_lists and all(c in unknown or c.name.has(_ARMS) or c not in shown for c in columns):
        every, by = [column.reference for column in columns], [*roles.how.names("by"), EACH_COLUMN]
        offers.append(offer("each column is a group of its own", time=every, by=by))
        offers.append(offer("the columns together are one sample", time=every))
    return offers


def _find_unit(roles: Roles) -> None:
    def holds_units(column: Column) -> bool:
        codes = {code.rstrip(".") for code in column.code_set}
        units = codes & set(UNITS)
        if not units or 2 * len(units) < len(codes) or column.name.is_covariate:
            return False
        if column.name.has(known.UNIT):
            return column.is_coded or len(units) == len(codes)
        # Letters such as S and D are units only under a name that says so.
        spelt_out = any(len(code) > 1 for code in units) or codes == {"h", "d"}
        return spelt_out and units != {"day"} and (len(units) > 1 or is_beside(column))

    def is_beside(column: Column) -> bool:
        return column.position == roles.time.position + 1

    if found := [column for column in roles.free if column.kind == "text" and holds_units(column)]:
        roles.take("unit", max(found, key=is_beside))
