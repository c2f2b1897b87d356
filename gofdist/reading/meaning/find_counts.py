"""Which columns count units."""

import numpy as np

from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Strength
from gofdist.reading.language.phrases import Fate
from gofdist.reading.meaning import pairs
from gofdist.reading.meaning.find_survivors import (
    could_be_times,
    find_survivors,
    is_gridded,
    is_tabulated,
    refuse_curve,
)
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Question, offer
from gofdist.reading.tables.column import Column


def find_counts(roles: Roles) -> None:
    _find_failure_counts(roles)
    refuse_curve(roles)
    find_survivors(roles)
    _find_row_counts(roles)


def _whole(roles: Roles, fate: Fate) -> list[Column]:
    """Columns of whole numbers that are named after the failures, or after the survivors."""
    return [
        column
        for column in roles.free
        if column.name.fate == fate
        and column.name.time < Strength.QUALIFIED
        and (column.name.status > Strength.WEAK or column.name.count)
        and column.is_whole
    ]


def _find_failure_counts(roles: Roles) -> None:
    """As in a life table. Under a name such as `event`, 0, 1 and 2 may be codes."""
    if roles.count is not None and not pairs.has_status(roles):
        rest = roles.removed or roles.at_risk or roles.inspected
        roles.counts_failures = roles.count.name.fate == Fate.FAILED or rest is not None
    at_risk = [column for column in roles.free if column.name.is_at_risk and column.is_whole]
    if roles.is_open("count") and roles.status is None and not roles.how.has_codes:
        found = _whole(roles, Fate.FAILED)
        found = [c for c in found if not c.name.has(known.CUMULATIVE)] or found
        survivors = [c for c in _whole(roles, Fate.CENSORED) if not c.is_flags or c.name.count]
        if all(column.is_flags for column in found):
            survivors = [column for column in survivors if not could_be_times(roles, column)]
        company = bool(at_risk or survivors or roles.removed or roles.at_risk or roles.inspected)
        others = [c for c in roles.free if c not in found + survivors and not c.name.count]
        coded = any(
            (c.name.status >= Strength.QUALIFIED and c.name.fate is None) or c.is_worded
            for c in others
        )
        counting = [c for c in found if _counts_failures(roles, c, company)]
        if counting and not coded:
            roles.take_one("count", counting)
            roles.counts_failures = True
    if roles.counts_failures:
        roles.take_one("at_risk", at_risk)


def _counts_failures(roles: Roles, column: Column, company: bool) -> bool:
    """Alone, a 0 may be a unit that survived, and not a period without failures."""
    name, tabulated = column.name, is_tabulated(roles)
    if company or column.is_flags:
        return company and (tabulated or bool(name.count))
    if column.present.min() == 0 and not (tabulated and is_gridded(roles.time.values)):
        return False
    plural = name.has({"failures", "deaths", "failed"}) and column.present.max() > 3
    return bool(name.count or (plural and tabulated))


def _find_row_counts(roles: Roles) -> None:
    numeric = [column for column in roles.free if column.kind == "numbers"]
    found = [
        column
        for column in numeric
        if column.name.count > Strength.WEAK and not column.name.has(known.CUMULATIVE)
    ]
    if roles.censored_time is not None:
        found += [column for column in numeric if column.name.count == Strength.WEAK]
        after = [c for c in found if c.position == roles.censored_time.position + 1]
        if len(found) == 2 and after and roles.is_open("removed"):
            roles.take("removed", after[0])
            found.remove(after[0])
    if not roles.is_open("count"):
        return
    if not pairs.has_status(roles):  # 0 failures may then mark a survivor: see `find_status`
        found = [c for c in found if c.name.fate is None or c.present.min(initial=1) > 0]
    found = found or [c for c in numeric if c.name.count == Strength.WEAK and not c.is_numbering]
    # A table lists no rows of no units, so an N from 0 to 3 is a tumour's stage.
    found = [
        c
        for c in found
        if c.name.count > Strength.WEAK or "0" not in c.code_set or c.present.max() > 3
    ]
    if len(found) == 1 and _is_doubtful(roles, found[0]):
        column = found[0]
        raise Question(
            f"{column.label} may say how many units each row stands for. {column.preview}",
            [
                roles.using("count", column),
                offer("each row is one unit", count="none", **roles.ignoring(column)),
            ],
        )
    roles.take_one("count", found)


def _is_doubtful(roles: Roles, column: Column) -> bool:
    """n may be the size of the sample, and a frequency may be in hertz."""
    name, values = column.name, column.present
    if roles.censored_time is not None or not len(values):
        return False
    if name.count == Strength.WEAK:
        tidy = (
            len(roles.free) <= 1 + pairs.has_status(roles)
            or (np.diff(roles.time.values) >= 0).all()
        )
        return not (column.is_whole and values.min() == 1 and column.variety < len(values) and tidy)
    if name.count == Strength.QUALIFIED:
        return bool(values.min() == 0)
    hertz = (
        name.has({"freq", "frequency"}) and values.min() > 1 and column.variety <= len(values) / 3
    )
    return bool(hertz or (name.has({"frequency"}) and not column.is_whole))
