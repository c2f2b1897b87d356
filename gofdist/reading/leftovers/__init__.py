"""The rule for unused columns: each is shown not to change the meaning, or is asked about."""

from gofdist.errors import InputError
from gofdist.reading.formats.cells import UNCALCULATED
from gofdist.reading.leftovers.ages import check_ages, check_dates, check_list
from gofdist.reading.leftovers.counts import check_counts
from gofdist.reading.leftovers.words import (
    check_flags,
    check_inspection,
    check_side,
    check_struck_out,
    check_units,
    check_words,
)
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.rows.observations import Observations


def refuse_formulas(roles: Roles) -> None:
    """A column that cannot be seen cannot be judged, unless by its name."""
    for column in roles.table.columns:
        covariate = column in roles.free and column.name.is_covariate and not column.name.time
        if covariate or column in roles.ignored or not column.cells.is_text:
            continue
        if (empty := column.cells.content == UNCALCULATED).any():
            raise InputError(
                f"row {column.rows[empty.argmax()]}: {column.label} holds a formula with no stored "
                "value. To calculate it, open the workbook in a spreadsheet program and save it."
            )


def check_leftovers(roles: Roles, seen: Observations) -> None:
    check_inspection(roles, seen)
    check_side(roles, seen)
    checks = {
        "text": (check_struck_out, check_flags, check_words, check_units),
        "numbers": (check_struck_out, check_flags, check_ages, check_list, check_counts),
        "dates": (check_dates,),
        "empty": (),
    }
    for column in roles.free:
        if not column.is_identifier or column.kind == "text":
            # In lists that stand side by side, a row is no unit.
            for check in checks[column.kind]:
                if check is check_counts or not roles.has_lists:
                    check(roles, column, seen)
