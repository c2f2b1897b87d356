"""Right truncation: the age by which each unit had to fail, to be listed at all."""

import numpy as np

from gofdist.core.names import spell_number
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.rows.ages import Ages
from gofdist.reading.rows.covariates import require_constant


def read_truncation(roles: Roles) -> Floats | None:
    """For each row of the table: ∞ where it is not truncated."""
    if roles.how.truncation is None:
        return None
    if not roles.times and roles.upper is None:
        raise InputError("a warranty chart counts its survivors, so --truncated-at does not apply.")
    if (column := roles.truncated_at) and roles.shares_rows:
        cause = "a column of truncation ages cannot serve lists that stand side by side"
        raise InputError(f"{cause}: give each unit a row.")
    limits = Ages(roles).truncation()
    limits = np.where(np.isnan(limits), np.inf, limits)
    if column:
        require_constant(roles, column, limits, limits == np.inf)
    if free := (limits == np.inf).sum():
        roles.note(f"Not truncated, as they have no such time: {free:,} of {len(limits):,} rows.")
    return limits


def checked_truncation(roles: Roles, units: Lifetimes, limits: Floats) -> Floats:
    """`limits` are those of the rows of `units`."""
    cause = "such a list holds only units that failed by then."
    remedy = "Leave its truncation age empty, or drop --truncated-at if all survivors are listed."
    if roles.mode is not None:
        remedy = "With --mode, failures of the other modes are censored too."
    units.refuse(~units.failed & (limits < np.inf), f"has a truncation age, but {cause} {remedy}")
    # Converting units can leave a failure at the limit a hair beyond it.
    late = (units.upper > limits) & ~np.isclose(units.upper, limits, 1e-12, 0)
    if late.any():
        limit = spell_number(limits[late][units.rows[late].argmin()])
        units.refuse(late, f"goes beyond its truncation age, {limit}, but {cause} Correct either.")
    return np.maximum(limits, units.upper)
