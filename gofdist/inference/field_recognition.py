"""The design behind rows with bounds or late entry, and how to resample it."""

from typing import NamedTuple

import numpy as np

from gofdist.core.batch import Rows
from gofdist.core.field import plans
from gofdist.core.field.recorders import AtLimits, AtReadouts, AtVisits, exactly
from gofdist.core.field.tables import InspectionTable, ReadoutTable
from gofdist.core.field.watches import Recorder, Watches
from gofdist.core.numerics.arrays import Floats
from gofdist.core.rows import LimitBatch, RowBatch
from gofdist.errors import InputError
from gofdist.inference.lifetimes import MAX_ROWS, Lifetimes


class Field(NamedTuple):
    plan: plans.FieldPlan
    reason: str
    batch: RowBatch


def recognise_field(units: Lifetimes, stated: str | None = None) -> Field:
    """Own visits may be `stated` for rows that happen to line up like readouts."""
    sample, bounded = units.columns, units.failed & ~units.exact
    kind: type[RowBatch] = RowBatch
    resampler: plans.Resampler | None = None
    design: type[plans.FieldPlan]
    record = recorder(units)
    if not bounded.any():
        design, reason = plans.LateEntry, "some units came under watch when they were not new"
    elif units.exact.any():
        design, reason = plans.Mixed, plans.Mixed.summary
        if (bounded == units.left).all() and units.failed.all() and not units.late.any():
            design, reason = plans.DetectionLimit, "some values are known only to be below a limit"
            kind = LimitBatch
    elif (bounded == units.left).all() and stated in (None, plans.OneInspection.name):
        design, reason = plans.OneInspection, "each unit was seen once, and had then failed or not"
        resampler = InspectionTable(sample)
    elif (readouts := _readouts(units)) is not None and stated != plans.Visits.name:
        design, reason = plans.Readouts, "failures lie between ages that all units share"
        record = AtReadouts(readouts)
        resampler = None if units.late.any() else ReadoutTable(sample, readouts)
    else:
        design, reason = plans.Visits, "failures lie between ages that differ from unit to unit"
    if stated not in (None, design.name):
        raise InputError(
            f"these rows are {design.name}, not {stated}, because {reason}. Leave out --scheme."
        )
    if units.late.any() and design is not plans.LateEntry:
        reason += ", and some units entered late"
    plan = design(units.n, resampler or watches(sample, record, kind))
    return Field(plan, reason, kind.of(units.n, *sample))


def recorder(units: Lifetimes) -> Recorder:
    """For designs in which each unit is watched in its own way."""
    bounded = units.failed & ~units.exact
    if not bounded.any():
        return exactly
    if units.exact.any() and (bounded == units.left).all():
        return AtLimits(units.columns)
    return AtVisits(units.columns)


def watches(sample: Rows, record: Recorder, kind: type[RowBatch] = RowBatch) -> Watches:
    require_few_enough(int(sample.count[sample.upper < np.inf].sum()))
    return Watches(sample, record, kind)


def require_few_enough(failures: int) -> None:
    if failures > MAX_ROWS:
        raise InputError(
            f"this design is resampled failure by failure, which is limited to {MAX_ROWS:,}, and "
            f"there are {failures:,}. Tables of readouts, single inspections or rounded times "
            "(--resolution with --rounded) have no such limit, if every unit was watched from new."
        )


def inspection_times(units: Lifetimes) -> Floats:
    times = np.concatenate([units.lower[~units.left], units.upper])
    return np.unique(times[np.isfinite(times)])


def _readouts(units: Lifetimes) -> Floats | None:
    """The common ages, unless some unit was inspected inside another's interval."""
    ages = inspection_times(units)
    lower, upper = units.lower[units.failed], units.upper[units.failed]
    inside = np.searchsorted(ages, upper) - np.searchsorted(ages, lower, "right")
    return None if inside.any() else ages
