"""Which column says what became of each unit. With none, whatever could say so is asked about."""

from itertools import permutations

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.formats.cells import cell_of
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Strength
from gofdist.reading.language.phrases import (
    Fate,
    code_of,
    fate_of,
    hinted_fate,
    speaks_of_censoring,
)
from gofdist.reading.language.vocabulary import tokens
from gofdist.reading.meaning import pairs
from gofdist.reading.meaning.find_survivors import is_gridded, is_tabulated
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.meaning.status import key_of
from gofdist.reading.meaning.status_offers import code_offers
from gofdist.reading.options import NONE, many
from gofdist.reading.questions import Offer, Question, offer
from gofdist.reading.tables.column import FEW, Column, listed, previews


def find_status(roles: Roles) -> None:
    if roles.how.status is not None:
        return
    columns, found = [*roles.free, *roles.by, *filter(None, [roles.mode])], []
    if not roles.counts_failures and not roles.censored_time:
        found = _named(roles, columns) or _by_content(roles, columns) or _by_habit(roles)
    # A failure mode that is named by --failure-code may have a column of its own.
    codes = {code_of(cell_of(code)) for code in many(roles.how.failure_code)}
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
    if not found and roles.how.has_codes and roles.time.numbers.marks is None:
        raise InputError("codes need a status column: choose it with --status.")


def _could_be_codes(column: Column) -> bool:
    if column.kind == "numbers":
        small = (abs(column.present) <= 99).all() and not (column.present % 1).any()
        return bool(small and column.variety <= FEW)
    return column.kind == "text" and bool(column.code_set)


def _named(roles: Roles, columns: list[Column]) -> list[Column]:
    """The most plainly named, less any that is about another endpoint than the time is."""
    # As time_b goes with status_b.
    suffix = tokens(roles.time.name.bare)[1:][-1:]
    paired = [
        c
        for c in columns
        if suffix
        and tokens(c.name.bare)[1:][-1:] == suffix
        and c.name.status
        and _could_be_codes(c)
    ]
    if len(paired) == 1 and len(suffix[0]) <= 2:
        return paired
    endpoint = roles.time.name.words & known.ENDPOINTS
    named = [
        column
        for column in columns
        if column.name.status >= Strength.QUALIFIED
        and _could_be_codes(column)
        and not (endpoint and column.name.has(known.ENDPOINTS - endpoint))
    ]
    if any(column.is_flags or column.is_worded for column in named):
        named = [column for column in named if not _is_about_something_else(column)] or named
    left = [column for column in named if column.name.one_means == Fate.LEFT]
    rest = [column for column in named if column not in left]
    own = [column for column in rest if column.name.has(endpoint)]
    plainest = own or [column for column in rest if column.name.status == Strength.PLAIN] or rest
    return plainest + left


def _is_about_something_else(column: Column) -> bool:
    """`state` may be Ohio, and `failure type` the mode."""
    if column.kind != "text" or column.is_flags or column.is_worded:
        return column.name.is_mode
    hinted = any(len(code) > 2 and hinted_fate(code) is not None for code in column.code_set)
    return column.name.is_mode or not (hinted or column.code_set <= known.TICKS)


def _by_content(roles: Roles, columns: list[Column]) -> list[Column]:
    """Words that say it, a key that explains it, or a failure's date."""
    if worded := [column for column in columns if _speaks_for_itself(column)]:
        return [column for column in worded if column.is_worded] or worded
    coded = [c for c in columns if _could_be_codes(c) and 1 < c.variety <= 5]
    keyed = [c for c in coded if not c.name.is_covariate and key_of(roles, c).fates]
    if len(keyed) == 1:
        return keyed
    dated = [c for c in columns if c.kind == "dates" and c.is_partly_blank]
    dated = [c for c in dated if c.name.fate == Fate.FAILED and not c.name.has(known.EARLIER)]
    return dated if len(dated) == 1 and roles.time.kind == "numbers" else []


def _speaks_for_itself(column: Column) -> bool:
    codes = column.code_set
    if column.name.is_mode and column.kind == "text":
        return any(fate_of(code) == Fate.CENSORED and len(code) > 1 for code in codes)
    if not column.is_worded or column.name.is_covariate:
        return False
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
    if roles.counts_failures or roles.censored_time:
        return True
    if roles.upper is not None:
        return not roles.upper.filled.all() or bool(np.isinf(roles.upper.values).any())
    if roles.time.is_partly_blank:
        return roles.time.name.fate == Fate.FAILED
    marks = roles.time.numbers.marks if roles.time.kind == "numbers" else None
    return marks is not None and bool(((marks != "") & (marks != "<")).any())


def _ask_about_the_rest(roles: Roles) -> None:
    """A column of flags that went unnoticed would turn censored units into failures."""
    doubtful = [column for column in roles.free if _could_be_status(roles, column)]
    doubtful += [c for c in (*roles.by, roles.mode) if c and _may_hold_survivors(c)]
    if not doubtful and _is_regular(roles) and len(_as_life_table(roles)) > 1:
        doubtful = [column for column in roles.free if column.is_whole]
    if doubtful:
        doubtful.sort(
            key=lambda c: (c.name.is_covariate, -c.name.status, not c.is_flags, c.variety)
        )
        raise Question(
            f"no status was found, and {listed(doubtful)} may say which units failed. "
            f"--status chooses. {previews(doubtful)}",
            _offers(roles, doubtful),
        )
    all_failed = [offer("every unit listed failed", status=NONE)]
    for column in roles.table.columns:
        named = column.name.status == Strength.PLAIN and column not in roles.ignored
        if named and column.kind == "empty":
            raise Question(f"{column.label} is empty.", all_failed)
    if roles.times and (nines := _placeholder(roles.time)):
        doubt = f"the time {nines} seems to stand for a survivor, who needs a time and a status."
        raise Question(doubt, all_failed)
    name = roles.time.name
    if name.fate == Fate.CENSORED and name.has(
        {"censored", "suspended", "suspension", "suspensions"}
    ):
        doubt = f"{roles.time.label} seems to list censored units, and no column lists failures."
        raise Question(doubt, all_failed)


def _placeholder(time: Column) -> str:
    """Such as 9999, far above the other times."""
    largest = f"{time.present.max(initial=0):.15g}"
    if len(largest) < 3 or set(largest) != {"9"}:
        return ""
    others = time.present[time.present < float(largest)]
    return largest if len(others) > 1 and 3 * others.max() < float(largest) else ""


def _may_hold_survivors(group: Column) -> bool:
    worded = any(map(speaks_of_censoring, group.code_set))
    return worded or group.name.is_mode or group.name.status >= Strength.QUALIFIED


def _could_be_status(roles: Roles, column: Column) -> bool:
    name, time = column.name, roles.time
    # Bounds, limits and open ends are a status of a kind, so plain covariates may pass.
    limits = time.kind == "numbers" and time.numbers.marks is not None
    if (roles.upper or roles.lower or limits or time.is_partly_blank) and (
        name.is_covariate or name.is_identifier
    ):
        return False
    if column.is_partly_blank or any(map(speaks_of_censoring, column.code_set)):
        return True
    if column.variety == 1:
        return column.is_flags and bool(name.status)
    if column.is_coded or column.kind != "text" or name.is_identifier:
        return column.is_coded
    remarks = [cell for cell in column.cells.sample[:50] if not any(map(str.isdigit, cell))]
    return bool(name.status) or any(len(cell) > 2 for cell in remarks)


def _offers(roles: Roles, doubtful: list[Column]) -> list[Offer]:
    offers: list[Offer] = []
    likely = [column for column in doubtful if not column.name.is_covariate]
    for column in likely[:3]:
        offers += _as_times(roles, column) + code_offers(roles, column)
    tables = _as_life_table(roles)
    offers = tables + offers if _is_regular(roles) else offers + tables
    if any(speaks_of_censoring(code) for column in doubtful for code in column.code_set):
        return offers
    offers.append(offer("every unit listed failed", status=NONE))
    if not likely and (group := doubtful[0]) in roles.free and group.filled.all():
        by = [*roles.how.names("by"), group.reference]
        offers.append(
            offer(f"every unit failed, and {group.label} makes groups", status=NONE, by=by)
        )
    return offers


def _as_times(roles: Roles, column: Column) -> list[Offer]:
    if column.kind != "numbers" or column.is_flags or column.filled.all() or not roles.times:
        return []
    offers = [pairs.side_by_side(roles.time, column)]
    for low, high in permutations((roles.time, column)):
        if pairs.disorder(low.values, high.values) == 0:
            offers += pairs.ordered_offers(roles, low, high)[:2]
    return offers


def _is_regular(roles: Roles) -> bool:
    return roles.time.kind == "numbers" and is_gridded(roles.time.values)


def _as_life_table(roles: Roles) -> list[Offer]:
    counts = [c for c in roles.free if c.is_whole and not (c.name.is_covariate or c.is_identifier)]
    if not is_tabulated(roles) or not roles.is_open("count") or all(c.is_flags for c in counts):
        return []
    if len(counts) == 1 and "0" in counts[0].code_set and roles.is_open("removed"):
        meaning = f"every row is a failure, and {counts[0].label} counts the survivors withdrawn"
        return [offer(meaning, status=NONE, removed=counts[0].reference)]
    return [
        offer(
            f"{failures.label} counts the failures, and {survivors.label} the survivors withdrawn",
            status=NONE,
            count=failures.reference,
            removed=survivors.reference,
        )
        for failures, survivors in permutations(counts[:3], 2)
    ]
