"""Warranty (Nevada) charts: a row for each shipment, with its size and its returns by period."""

import re

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.errors import InputError
from gofdist.reading.language import known
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.rows.observations import Observations, whole
from gofdist.reading.tables.column import Column, listed


def read_chart(roles: Roles) -> Observations | None:
    """A return in a row's k-th period failed in (k − 1, k]. None if the table is no such chart."""
    told, columns = roles.shipped, roles.table.columns
    other = any(map(roles.how.says, ("time", "status", "upper", "end", "shipped")))
    if told is None and (other or not 1 < len(roles.table.rows) <= len(columns)):
        return None
    sizes = [c for c in roles.numeric if c.is_whole and not (c.name.is_identifier or _are_years(c))]
    for size in [told] if told else sizes[:3] + sizes[-1:]:
        periods = [c for c in columns if c is not size and _could_be_period(roles, c)]
        periods = [c for c in periods if c.position > size.position] or periods
        periods = periods[::-1] if _are_ages(periods[::-1]) else periods
        returns, named = np.array([c.values for c in periods]).T, size.name.has(known.SHIPPED)
        if not periods or not (told or (min(returns.shape) > (1 if named else 2))):
            continue
        spans = _spans(returns, named or size is told, _are_ages(periods), size is told)
        fits = not (np.nansum(returns, 1) > size.values).any() and (named or size.filled.all())
        if spans is not None and (told or fits):
            roles.free = [c for c in roles.free if c is not size and c not in periods]
            roles.note(
                f"A warranty chart: {size.label} has the size of each shipment, and "
                f"{listed(periods)} its returns. One in a shipment's k-th period failed between "
                "k − 1 and k periods, and the rest are censored at its last."
            )
            return _observations(size, periods, *spans)
    if told is not None:
        needs = "a column of returns for each period, empty before each shipment's first"
        raise InputError(f"no warranty chart follows {told.label}: it needs {needs}.")
    return None


def _could_be_period(roles: Roles, column: Column) -> bool:
    name = column.name
    derived = name.has(known.SUMMARY | known.CUMULATIVE | {"%", "rate", "remaining"})
    other = derived or _are_years(column) or column.is_overlay
    other |= roles.is_told_apart(column) or column in roles.by
    return not other and (column.is_whole or (column.kind == "empty" and bool(name.text)))


def _are_years(column: Column) -> bool:
    """Or other numbers of shipments, which run on by one."""
    return column.is_serial and bool(np.ptp(column.present) < len(column.present))


def _are_ages(periods: list[Column]) -> bool:
    """Numbered 1, 2, 3. By shape alone, they could be a calendar that runs backwards."""
    return all(re.findall(r"\d+", c.name.text) == [str(i)] for i, c in enumerate(periods, start=1))


def _spans(returns: Floats, named: bool, by_age: bool, told: bool) -> tuple[Ints, Ints] | None:
    """Each row's first period, and the one after its last, if these make a staircase."""
    rows, width = returns.shape
    filled, ends = ~np.isnan(returns), np.full(rows, width)
    firsts = np.where(filled.any(1), filled.argmax(1), width)
    lasts = np.where(filled.any(1), width - filled[:, ::-1].argmax(1), 0)
    if len(set(firsts)) == rows and (filled.sum(1) == width - firsts).all():
        return firsts, ends
    if named and by_age and len(set(lasts)) == rows and (filled.sum(1) == lasts).all():
        return np.zeros(rows, np.int64), lasts
    # Zeros may stand for blanks, or blanks for zeros: each row then starts a period later.
    for order in (np.arange(rows), np.arange(rows)[::-1]):
        diagonal = np.minimum(order + (1 if firsts[order[0]] == 1 else 0), width)
        early, returned = np.arange(width) < diagonal[:, None], returns > 0
        plain = named or (rows > 3 and returned[~early].mean() > 0.5)
        if plain and rows <= width + 1 and not returned[early].any():
            return diagonal, ends
    return (firsts, ends) if told and (filled.sum(1) == width - firsts).all() else None


def _observations(size: Column, periods: list[Column], firsts: Ints, ends: Ints) -> Observations:
    rows = np.arange(len(firsts))
    returns = np.array([whole(column, "count", rows < 0) for column in periods]).T
    left = whole(size, "shipment's size", rows >= 0) - returns.sum(1)
    size.refuse(left < 0, "shipment's size", "is less than its returns.")
    at, period = np.nonzero(returns)
    ages, watched = period - firsts[at], ends > firsts
    lower = np.append(ages, (ends - firsts)[watched]).astype(float)
    upper = np.append(ages + 1, np.full(watched.sum(), np.inf))
    count, none = np.append(returns[at, period], left[watched]), np.zeros(len(lower), np.int64)
    entry = np.full(len(lower), -np.inf)
    return Observations(np.append(at, rows[watched]), lower, upper, entry, count, none, none)
