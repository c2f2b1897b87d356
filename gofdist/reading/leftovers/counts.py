"""Unused whole numbers that may count units."""

import numpy as np

from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Name, Strength
from gofdist.reading.meaning.find_survivors import is_gridded, table_offers
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Question, offer
from gofdist.reading.rows.observations import Observations
from gofdist.reading.tables.column import Column


def check_counts(roles: Roles, column: Column, seen: Observations) -> None:
    if column.name.only({"weights", "wts", "w", "ipw", "sampling"}) and not column.is_whole:
        doubt = f"{column.label} may hold sampling weights, which are not supported."
        raise Question(f"{doubt} {column.preview}", [roles.without(column)])
    if not column.is_whole or len(roles.times) > 1 or _is_no_count(column.name):
        return
    if roles.censored_time is not None:
        offers = [roles.using(role, column) for role in ("count", "removed") if roles.is_open(role)]
    elif roles.counts_failures or (roles.count and seen.failed.all() and not roles.status):
        falling = bool((np.diff(column.present) <= 0).all()) and not column.is_flags
        complete = roles.at_risk or roles.inspected or (roles.removed and not falling)
        offers = [] if complete else table_offers(roles, column)
    elif roles.is_open("count") and _looks_like_counts(roles, column, seen):
        offers = [roles.using("count", column)]
        if roles.status is None and column.present.min() == 0 and roles.is_open("removed"):
            offers.append(roles.using("removed", column))
    else:
        return
    if offers:
        raise Question(
            f"{column.label} may count units. {column.preview}",
            [*offers, offer(f"{column.label} counts no units", **roles.ignoring(column))],
        )


def _is_weight(name: Name) -> bool:
    """With a unit, it is a mass."""
    return name.only(known.WEIGHT | {"case", "freq", "sampling"}) and name.text == name.bare


def _is_no_count(name: Name) -> bool:
    sized = name.has({"size"}) and name.has({"group", "batch", "lot", "sample", "cohort"})
    if name.is_covariate and not _is_weight(name) and not sized:
        return True
    timed = name.time >= Strength.QUALIFIED or name.is_entry
    coded = name.is_mode or (name.status >= Strength.QUALIFIED and not name.count)
    return timed or coded or name.has(known.CUMULATIVE | {"%"})


def _looks_like_counts(roles: Roles, column: Column, seen: Observations) -> bool:
    """Counts are mostly small, large for the survivors, and stand in tables that are in order."""
    if column.name.has(known.MAYBE_COUNT) and column.present.max() > 1:
        return True
    if column.is_flags or column.variety < 2:
        return False
    counts, failed = np.nan_to_num(column.values, nan=1), seen.failed
    ones, varied = float((counts == 1).mean()), column.variety > 2
    if ones and (_is_weight(column.name) or column.name.has(known.COUNT)):
        return True
    if failed.any() and not failed.all():
        survivors, failures = counts[~failed], counts[failed]
        if (
            survivors.max() >= max(10, 4 * failures.max())
            and np.median(survivors) > failures.mean()
        ):
            return True
    others = (other.name for other in roles.free if other.name.text and other is not column)
    if any(name.is_identifier or name.has({"age", "sex", "gender"}) for name in others):
        return False  # each row is one unit
    if ones >= 0.5 and counts.max() > 2 * column.variety:
        return True
    if not _is_a_table(seen):
        return ones >= 0.5 and varied
    if roles.status is None or ones >= 0.7:
        return True
    if is_gridded(seen.times[failed]):
        return varied
    # Among many irregular times, or beside other covariates, true counts are mostly 1.
    if len(counts) > 15 or len(roles.free) > 1:
        return varied and ones >= 0.45
    return varied and bool(0 < counts.min() <= 20 and (ones or counts.max() >= 4 * counts.min()))


def _is_a_table(seen: Observations) -> bool:
    """Whether the failures, and the survivors, each come in order and with no row twice."""
    for kind in (seen.take(seen.failed), seen.take(~seen.failed)):
        repeated = (np.diff(kind.lower.clip(-1e300)) == 0) & (np.diff(kind.times) == 0)
        if (np.diff(kind.times) < 0).any() or repeated.any():
            return False
    return True
