"""Columns that qualify each time: its unit, its age at entry, and its twin with marks."""

import numpy as np

from gofdist.reading.formats.units import UNITS, factor
from gofdist.reading.language import known
from gofdist.reading.meaning.pairs import disorder, is_twin
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.tables.column import Column

_OF_ENTRY = known.ENTRY | known.START | known.TIME | known.FILLER | known.TIME_FILLER
_OF_ENTRY |= known.words("age left late obs t h d")


def find_companions(roles: Roles) -> None:
    if (time := roles.time).kind == "dates":
        return
    if units := [c for c in roles.free if c.kind == "text" and _holds_units(c, time)]:
        roles.take("unit", max(units, key=lambda c: c.position == time.position + 1))
    roles.take_one("entry", [column for column in roles.numeric if _is_entry(roles, column)])
    twins = [c for c in roles.free if is_twin(time, c) and np.array_equal(c.values, time.values)]
    if twins and not roles.how.says("status"):
        roles.take("marked", twins[0])


def limits(roles: Roles) -> list[Column]:
    return [column for column in roles.numeric if column.name.has(known.LIMIT)]


def _holds_units(column: Column, time: Column) -> bool:
    codes = {code.rstrip(".") for code in column.code_set}
    units = codes & set(UNITS)
    if not units or 2 * len(units) < len(codes) or column.name.is_covariate:
        return False
    if column.name.has(known.UNIT):
        return column.is_coded or len(units) == len(codes)
    # Letters such as S and D are units only under a name that says so.
    spelt_out = any(len(code) > 1 for code in units) or codes == {"h", "d"}
    is_beside = column.position == time.position + 1
    return spelt_out and units != {"day"} and (len(units) > 1 or is_beside)


def is_on_another_scale(column: Column, time: Column) -> bool:
    """Beside a time since entry, the age at entry is a covariate like any other."""
    aged = column.name.has({"age", "year"}) and 0 not in column.present
    return aged and not time.name.has({"age", "exit", "stop"})


def _is_entry(roles: Roles, column: Column) -> bool:
    """Plainly named, and before the time but for a slip, which is then refused with its row."""
    name, time = column.name, roles.lower or roles.time
    named = name.is_truncation or (name.is_entry and name.words <= _OF_ENTRY)
    if not named or column.is_identifier or (column.is_flags and column.variety > 1):
        return False
    values = column.values * (factor(name.unit, time.name.unit) or 1.0)
    late = disorder(values, np.fmax(time.values, roles.time.values))
    return late <= 0.2 and not is_on_another_scale(column, roles.time)
