"""Which column gives the age at entry. Right truncation is refused here, by name."""

import numpy as np

from gofdist.errors import InputError
from gofdist.reading.formats.units import factor
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.vocabulary import tokens
from gofdist.reading.meaning import pairs
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.options import NO_RIGHT_TRUNCATION
from gofdist.reading.questions import Question
from gofdist.reading.tables.column import Column


def refuse_right_truncation(roles: Roles) -> None:
    for column in filter(None, (*roles.free, roles.entry, roles.status)):
        name = column.name
        called = name.is_truncation and (
            name.has({"right", "r", "upper"}) or name.text.lower().startswith("rtrun")
        )
        limits = (
            (called or tokens(name.text) == ("tr",))
            and len(column.present)
            and not column.code_set <= {"0"}
        )
        if tokens(name.text) == ("tr",) and column.is_coded and column.present.max(initial=0) < 4:
            limits = False
        worded = [code for code in column.code_set if "right" in code]
        if (
            limits
            or (called and column.code_set & known.TRUE)
            or any(name.is_truncation or "trunc" in code for code in worded)
        ):
            raise _refusal(column)


def _refusal(column: Column) -> InputError:
    return InputError(
        f"{column.label} says that the data are right-truncated, and {NO_RIGHT_TRUNCATION}"
    )


def find_entry(roles: Roles) -> None:
    time = roles.lower or roles.time
    if time.kind != "numbers":
        return
    last = np.fmax(time.values, roles.time.values)
    found = []
    for column in [c for c in roles.free if c.kind == "numbers" and not c.is_identifier]:
        name = column.name
        if name.is_entry or name.is_truncation:
            scale = factor(name.unit, time.name.unit) or 1.0
            late = pairs.disorder(column.values * scale, last)
            if name.is_truncation and not name.is_entry and late > 0.5:
                raise _refusal(column)
            if roles.is_open("entry") and _is_entry(roles, column, late):
                found.append(column)
    roles.take_one("entry", found)


def _is_entry(roles: Roles, column: Column, late: float) -> bool:
    """`late` is the share of rows in which it exceeds the time."""
    name = column.name
    # Beside a time since entry, the age at entry is a covariate like any other.
    other_scale = name.has({"age", "year"}) and not roles.time.name.has({"age", "exit", "stop"})
    by_chance = (
        column.present.min(initial=1) > 0
        and pairs.chance_of_order(column.values, roles.time.values) > 0.05
    )
    if other_scale and (late or by_chance):
        return False
    rest = name.words - known.ENTRY - known.START - known.TIME - known.FILLER - known.TIME_FILLER
    plain = name.is_truncation or not rest - {"age", "left", "late", "obs", "t", "h", "d"}
    if not plain and (late or name.is_covariate):
        return False
    if plain and late <= 0.2 and not other_scale and not (column.is_flags and column.variety > 1):
        return True
    doubt = "may be the age at which each unit came under watch"
    if late:
        row = column.rows[(column.values > roles.time.values).argmax()]
        doubt = (
            f"is above the time, first in row {row}, so it is no age at entry on that scale. If "
            "the time counts from entry, add the two to give the last age"
        )
    raise Question(
        f"{column.label} {doubt}. {column.preview}",
        [roles.using("entry", column), roles.without(column)],
    )
