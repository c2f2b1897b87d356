"""Censoring each part of a sample as it was censored: each level of its covariates, and the units
that are truncated apart from those that are not."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gofdist.core.designs.field.mixed import Mixed
from gofdist.core.designs.registry import SCHEMES
from gofdist.core.designs.scheme import Scheme, Stated
from gofdist.core.laws import Law
from gofdist.core.laws.levelled import mixed
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.rounded import Cells
from gofdist.core.resampling.strata import Strata, Stratum
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError
from gofdist.inference.prepare.recognition import recognise
from gofdist.options import option

_FEWEST_UNITS, _MOST_LEVELS = 5, 40
"""Smaller levels, or all if there are more, show too little of their censoring, and are pooled."""
_OF_RESIDUALS = (
    *("right-truncated", "random", "late-entry", "detection-limit"),
    *("one-inspection", "readouts", "visits"),
)


class Part(NamedTuple):
    units: Lifetimes
    plan: Scheme
    level: int | None
    """If its units share one."""


def scheme_of_all(units: Lifetimes) -> type[Scheme]:
    """That of the parts taken together, in which no stop time or number of failures is common."""
    return next((SCHEMES[name] for name in _OF_RESIDUALS if SCHEMES[name].admits(units)), Mixed)


def parts_of(units: Lifetimes, stated: Stated) -> list[Part]:
    if stated.n not in (None, units.n):
        raise InputError(
            f"with covariates or truncation, list every unit and leave out {option('n')}."
        )
    stated = stated._replace(n=None)
    if stated == Stated() and units.right_censored:
        # A level whose units all failed does not show the stop time that it shared.
        stated = Stated(stop_time=recognise(units, stated).plan.fixed_stop)
    return [_part(own, stated, units) for own in _split(replace(units, removals=None), stated)]


def resampler_of(parts: list[Part], law: Law, mirrored: bool, cells: Cells | None = None) -> Strata:
    strata = [Stratum(_resampler(part, law), part.level) for part in parts]
    return Strata(sum(part.units.n for part in parts), strata, mirrored, cells)


def _split(units: Lifetimes, stated: Stated) -> Iterator[Lifetimes]:
    large = np.bincount(units.levels, units.count) >= (1 if stated.scheme else _FEWEST_UNITS)
    apart = large[units.levels] & (len(large) <= _MOST_LEVELS)
    keys = np.where(units.truncated, -2, np.where(apart, units.levels, -1))
    return (units.where(keys == key) for key in np.unique(keys))


def _part(units: Lifetimes, stated: Stated, whole: Lifetimes) -> Part:
    shared = units.level is not None and not np.ptp(units.level)
    if units.failures:
        plan = recognise(units, stated).plan
    elif whole.exact.any():
        plan = SCHEMES["late-entry" if units.late.any() else "random"](units.n)
    else:
        plan = SCHEMES["one-inspection"](units.n)
    return Part(units, plan, int(units.levels[0]) if shared else None)


def _resampler(part: Part, law: Law) -> Resampler:
    units, plan, level = part
    law = mixed(law, units.levels, units.count)
    if not units.failures or (level is None and units.level is not None):
        return plan.per_unit(units, law)
    return plan.counted(units) or plan.resampler(units, plan.observe(units), law)
