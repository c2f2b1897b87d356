"""The columns that describe each unit: those that were asked for, and those that might be."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gofdist.core.numerics.arrays import Flags
from gofdist.errors import InputError
from gofdist.reading.formats.cells import quoted
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.tables.column import FEW, Column, EmptyCells
from gofdist.reading.tables.conditions import Conditions, conditions_of
from gofdist.text import abridged


def read_covariates(roles: Roles, used: Flags) -> dict[str, Conditions]:
    """`used` are the rows of the table that stand for units."""
    if roles.covariates and roles.shares_rows:
        raise InputError(
            "a covariate cannot serve lists that stand side by side, where a row is not one unit. "
            "Put all the times in one column, with a status and the covariates beside it."
        )
    found = {name: _read(roles, column, used) for name, column in roles.covariates.items()}
    for name, column in roles.covariates.items():
        roles.note(f"A covariate is in {column.label}: {_outline(found[name], used)}.")
        roles.note(*found[name].reading)
    return found


def possible_covariates(roles: Roles, used: Flags) -> dict[str, NDArray[Any]]:
    """Columns with no role and a few values, which would be read if they were asked for."""
    if roles.covariates or roles.shares_rows:
        return {}
    dismissed = list(map(roles.table.find, roles.how.names("ignore")))
    found = {}
    for column in roles.unused:
        # One value may have several spellings.
        if column not in dismissed and len(set(column.cells.sample)) <= 4 * FEW:
            with suppress(InputError):
                values = _read(roles, column, used).values
                if _are_few(column, values, used):
                    found[_term(roles, column)] = values
    return found


def _are_few(column: Column, values: NDArray[Any], used: Flags) -> bool:
    """A row of each spelling is enough, and a million words would be slow to sort."""
    texts, places = column.cells.distinct
    rows = np.full(len(texts), -1)
    rows[places[used]] = np.flatnonzero(used)
    return len(np.unique(values[rows[rows >= 0]])) <= FEW


def _term(roles: Roles, column: Column) -> str:
    """A name that could not pass for a function of a column, or for a product of two."""
    for name in (column.reference, column.name.bare.strip()):
        with suppress(InputError):
            if not re.search(r"[:()]", name) and roles.table.find(name) is column:
                return " ".join(name.split())
    return str(column.position)


def _read(roles: Roles, column: Column, used: Flags) -> Conditions:
    needed = used.copy()
    for run in roles.runs:
        needed[run.rows] = needed[run.following] = True
    if not needed.all() and column.cells.is_text:
        column = replace(column, cells=column.cells.emptied(~needed))
    found = conditions_of(column)
    # A gap in only some of a unit's rows is a change: to skip those rows would alter its life.
    require_constant(roles, column, found.values, found.missing)
    if (missing := found.missing & needed).any():
        raise EmptyCells(f"value in {column.label}", missing, column.rows)
    return found


def require_constant(roles: Roles, column: Column, values: NDArray[Any], missing: Flags) -> None:
    for before, after, whole, remedy in roles.runs:
        if (
            changes := (values[before] != values[after]) & ~(missing[before] & missing[after])
        ).any():
            first, second = before[changes][0], after[changes][0]
            old, new = (quoted(column.cells.text(at)) for at in (first, second))
            raise InputError(
                f"row {column.rows[second]}: {column.label} changes within {whole}, to {new} from "
                f"{old} in row {column.rows[first]}. Values that change over time are not "
                f"supported. {remedy}"
            )


def _outline(found: Conditions, used: Flags) -> str:
    values = found.values[used]
    if values.dtype.kind == "U":
        return f"the words {abridged(sorted(set(values.tolist())), 6, quoted)}"
    return f"numbers from {values.min():.6g} to {values.max():.6g} {found.unit}".strip()
