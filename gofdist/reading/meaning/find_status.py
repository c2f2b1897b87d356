"""Which column says what became of each unit. With none, whatever could say so is asked about."""

from gofdist.reading.formats.cells import cell_of
from gofdist.reading.language import Fate, Strength, known, phrases
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.meaning.status import is_qualifier, key_of
from gofdist.reading.meaning.status_offers import ALL_FAILED, code_offers
from gofdist.reading.questions import Question, interleaved, many
from gofdist.reading.tables.column import Column, listed
from gofdist.reading.tables.notes import COMMENTS


def find_status(roles: Roles) -> None:
    if roles.how.status is not None or roles.counts_failures or roles.censored_time:
        return
    columns = [*roles.free, *roles.by, *filter(None, [roles.mode])]
    found = _named(roles, columns) or _by_content(roles, columns) or _by_habit(roles)
    # A failure mode that is named by --failure-code may have a column of its own.
    told = many(roles.how.failure_code) or many(roles.how.left_code)
    codes = {phrases.code_of(cell_of(code)) for code in told}
    if any(column.is_flags for column in found):
        codes -= known.TRUE | known.FALSE
    if codes and not any(codes <= column.code_set for column in found):
        holders = [column for column in columns if codes <= column.code_set]
        found = holders if len(holders) == 1 else found
    roles.other_statuses = found[1:]
    for column in reversed(found):
        roles.take("status", column)
    if not found and not _shows_survivors(roles):
        _ask_about_the_rest(roles)


def _could_be_codes(column: Column) -> bool:
    if column.kind == "numbers":
        small = (abs(column.present) <= 99).all() and not (column.present % 1).any()
        return bool(small and (column.is_coded or column.variety < 4) and not column.is_ordinal)
    return column.kind == "text" and bool(column.code_set)


def _are_akin(column: Column, time: Column) -> bool:
    """As status_b goes with time_b, and os_event with os_months."""
    endpoint = time.name.words & known.ENDPOINTS
    ends = [known.tokens(c.name.bare)[1:][-1:] for c in (column, time)]
    return column.name.has(endpoint) or (ends[0] == ends[1] and 0 < len("".join(ends[0])) <= 2)


def _named(roles: Roles, columns: list[Column]) -> list[Column]:
    """The most plainly named, less any that is about another endpoint than the time is."""
    named = [c for c in columns if c.name.status and _could_be_codes(c)]
    if len(paired := [column for column in named if _are_akin(column, roles.time)]) == 1:
        return paired
    endpoint = roles.time.name.words & known.ENDPOINTS
    named = [c for c in named if c.name.status >= Strength.QUALIFIED]
    named = [c for c in named if not (endpoint and c.name.has(known.ENDPOINTS - endpoint))]
    if any(column.is_flags or column.is_worded for column in named):
        named = [column for column in named if not _is_about_something_else(column)] or named
    left = [column for column in named if column.name.one_means == Fate.LEFT]
    rest = [column for column in named if column not in left]
    return ([column for column in rest if column.name.status == Strength.PLAIN] or rest) + left


def _is_about_something_else(column: Column) -> bool:
    """`state` may be Ohio, and `failure type` the mode."""
    hinted = any(len(c) > 2 and phrases.hinted_fate(c) is not None for c in column.code_set)
    plain = column.is_flags or column.is_worded or hinted or column.code_set <= known.TICKS
    return column.name.is_mode or (column.kind == "text" and not plain)


def _by_content(roles: Roles, columns: list[Column]) -> list[Column]:
    """Words that say it, a key that explains it, or a failure's date."""
    if worded := [column for column in columns if _speaks_for_itself(column)]:
        return [column for column in worded if column.is_worded] or worded
    coded = [c for c in columns if _could_be_codes(c) and 1 < c.variety <= 5]
    keyed = [c for c in coded if not c.name.is_covariate and key_of(roles, c).fates]
    dated = [c for c in columns if c.kind == "dates" != roles.time.kind and c.is_partly_blank]
    dated = [c for c in dated if c.name.fate == Fate.FAILED and not c.name.has(known.EARLIER)]
    return next((found for found in (keyed, dated) if len(found) == 1), [])


def _speaks_for_itself(column: Column) -> bool:
    codes = column.code_set
    if column.name.is_mode and column.kind == "text":
        return any(phrases.fate_of(code) == Fate.CENSORED and len(code) > 1 for code in codes)
    if not column.is_worded or column.name.is_covariate:
        return is_qualifier(column)
    if len(codes) > 1:
        return not codes <= {"left", "right", "s", "c", "none"}
    return codes <= {"<", ">", "+", "failed", "failure"}


def _by_habit(roles: Roles) -> list[Column]:
    """The E beside a T, and the only flags of a table that has no header."""
    flags = [column for column in roles.free if column.is_flags or column.code_set == {"1", "2"}]
    if any(column.name.text for column in roles.table.columns):
        symbolic = roles.time.name.text.lower() in ("t", "time", "x", "y")
        flags = [c for c in flags if symbolic and c.is_flags and c.name.text.lower() == "e"]
    return flags if len(flags) == 1 else []


def _shows_survivors(roles: Roles) -> bool:
    """Whether the times alone already tell the failures from the rest."""
    if roles.upper is not None:
        return not roles.upper.filled.all() or float("inf") in roles.upper.values
    if roles.time.is_partly_blank:
        return roles.time.name.fate == Fate.FAILED
    marks = (roles.marked or roles.time).numbers.marks if roles.time.kind == "numbers" else None
    return marks is not None and bool(((marks != "") & (marks != "<")).any())


def _ask_about_the_rest(roles: Roles) -> None:
    """A column of flags that went unnoticed would turn censored units into failures."""
    time, groups = roles.time, [*roles.by, *filter(None, [roles.mode])]
    found = [column for column in roles.free if _could_be_status(roles, column)]
    found += [c for c in groups if c.name.status or c.speaks_of_censoring]
    if not found:
        return
    # A status tends to be flags, to be named like its time, and to follow it.
    found.sort(key=lambda c: (not _are_akin(c, time), abs(c.position - time.position - 0.1)))
    found.sort(key=lambda c: (c.name.is_covariate, -c.name.status, not c.is_flags, c.variety))
    offers = interleaved(code_offers(roles, column) for column in found[:2])
    if not any(column.speaks_of_censoring for column in found):
        likely = found[0].name.status or found[0].is_flags or found[0].is_partly_blank
        offers.insert(3 if likely else 2 if time.numbers.marks is None else 0, ALL_FAILED)
    doubt = f"no status was found, and {listed(found)} may say which units failed."
    raise Question(f"{doubt} --status chooses.", offers)


def _could_be_status(roles: Roles, column: Column) -> bool:
    name, time = column.name, roles.marked or roles.time
    # Bounds and limits are a status of a kind, so any covariate or label may pass.
    bounded = roles.upper or roles.lower or roles.limit or time.numbers.marks is not None
    passes = name.is_covariate or name.is_identifier if bounded else name.is_setting
    labels = (name.names_units or column.is_ordinal) and column.filled.all()
    if passes or labels or name.has(known.LIMIT) or column.is_calendar or name.text == COMMENTS:
        return column.speaks_of_censoring
    if column.is_partly_blank or column.variety == 1:
        return column.is_partly_blank or column.speaks_of_censoring or bool(name.status)
    if column.is_coded or column.kind != "text" or name.is_identifier:
        return column.is_coded and not (name.is_identifier and column.variety > 2)
    remarks = [cell for cell in column.cells.sample[:50] if not any(map(str.isdigit, cell))]
    return bool(name.status) or any(len(cell) > 2 for cell in remarks)
