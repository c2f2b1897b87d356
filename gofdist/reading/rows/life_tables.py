"""The survivors that a life table leaves unsaid."""

from dataclasses import replace

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.reading.language import Fate
from gofdist.reading.meaning.roles import Roles, Run
from gofdist.reading.rows.observations import Observations, whole


def with_survivors(roles: Roles, seen: Observations) -> Observations:
    """Adds the survivors that a column of units at risk, or of units inspected, implies."""
    everywhere = np.ones(len(seen.at), bool)
    if (column := roles.inspected) is not None:
        others = whole(column, "count", everywhere)
        sound = others if column.name.fate == Fate.CENSORED else others - seen.count
        column.refuse(sound < 0, "count", "is less than the failures.")
        roles.note("A failure came some time before its inspection.")
        return replace(seen, lower=np.full(len(sound), -np.inf), removed=sound)
    if (column := roles.at_risk) is None:
        return seen
    standing, leaving = whole(column, "number at risk", everywhere), seen.count + seen.removed
    last = np.append(np.diff(seen.times) <= 0, True)  # each group's table starts afresh
    for covariate in roles.covariates.values():
        last[:-1] |= (np.diff(covariate.codes.places) != 0) & (np.diff(standing) > 0)
    remedy = (
        "Give each group's table in turn; or count its survivors by --removed, with --at-risk none."
    )
    roles.runs.append(Run(seen.at[~last], seen.at[~last] + 1, "one life table", remedy))

    def unexplained(before: Ints) -> Ints:
        return np.asarray(before - leaving - np.where(last, 0, np.roll(before, -1)))

    # The column may count the units before each row's failures, or after them.
    readings = [unexplained(standing), unexplained(standing + leaving)]
    after = column.name.has({"remaining", "surviving", "survivors", "survived", "left"})
    if after and not column.name.is_at_risk:
        readings.reverse()
    exact = [lost for lost in readings if not lost[~last].any() and lost.min() >= 0]
    lost = (exact or readings)[0]
    complaint = "is too small for this row and the next. Units cannot join a life table."
    column.refuse(lost < 0, "number at risk", complaint)
    if lost.any():
        roles.note("Units that leave without failing are censored at their last row.")
    return replace(seen, removed=seen.removed + lost)
