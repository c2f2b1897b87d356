"""Columns of numbers, durations or dates as ages, all in one unit."""

import re
from collections import Counter
from functools import cached_property

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.errors import InputError
from gofdist.reading.formats.cells import TEXT, Cells, Texts, cell_of, quoted
from gofdist.reading.formats.dates import ORDERS, could_be_dates, is_date, parse_dates, spell_day
from gofdist.reading.formats.numbers import CLOCK, parse_numbers
from gofdist.reading.formats.units import UNITS, factor
from gofdist.reading.language import Fate, fate_of
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.questions import Question, offer
from gofdist.reading.rows.placeholders import doubt_placeholder, far_date
from gofdist.reading.tables.column import Column

_NO_END = ("present", "current", "now", "today", "open", "0000-00-00")


class Ages:
    def __init__(self, roles: Roles) -> None:
        self._roles = roles
        self.dated = any(c is not None and c.kind == "dates" for c in (roles.start, roles.time))

    def of(self, column: Column, what: str) -> Floats:
        """NaN for a blank. `what` names a cell in messages."""
        start = self._roles.start
        if self.dated and (column.kind == "dates" or column is self._roles.time):
            return self._since_start(self._days(column), column, what)
        if column.kind == "dates":
            raise InputError(f"{column.label} holds dates, and the times do not: give both alike.")
        values = column.read(what, column.undetected if self._roles.times == [column] else None)
        self._roles.note(*column.numbers.reading)
        values = self.in_unit(column, values)
        return values if start is None or self.dated else self._since_start(values, column, what)

    def as_of(self) -> Floats | None:
        """The age of each unit when watching ended."""
        roles, given = self._roles, self._roles.how.as_of
        if roles.as_of is not None:
            return self.of(roles.as_of, "end of watch")
        if given is None:
            return None
        day = parse_dates(self._as_of_cell, self._order).days[0]
        if not self.dated or not np.isfinite(day):
            takes = "a column or, beside other dates, one such as 2024-12-31"
            raise InputError(f"--as-of takes {takes}; not {quoted(cell_of(given))}.")
        self._roles.note(f"A unit with no end was still running on {spell_day(day)}.")
        assert roles.start is not None
        return self._since_start(np.full(len(roles.start.cells), day), None, "--as-of")

    def truncation(self) -> Floats:
        """The age by which each unit had to fail; NaN or ∞ where there was none."""
        roles, column = self._roles, self._roles.truncated_at
        if column is None:
            limits, text = self._one_truncation(), self._truncation_cell.text(0)
            bare = not is_date(text) and text[-1].isdigit()
        else:
            limits = self.of(column, "truncation age")
            bare = column.kind == "numbers" and not (column.name.unit or column.is_duration)
        if bare and self.dated and roles.start and could_be_dates(limits, self._days(roles.start)):
            raise InputError(
                f"--truncated-at gives {np.nanmin(limits):.15g}, which could be a date or an age. "
                "Write a date as 2024-12-31, and an age with its unit, as 2000 days."
            )
        return limits

    def _one_truncation(self) -> Floats:
        roles, cell = self._roles, self._truncation_cell
        text, size = cell.text(0), len(roles.table.rows)
        if self.dated and is_date(text):
            limit = parse_dates(cell, self._order).days[0]
        else:
            number = parse_numbers(cell, roles.how.decimal_mark, ",")
            plain = number.doubtful is None and number.marks is None and number.ends is None
            unit = self.unit if number.units is None else number.units[0].replace(CLOCK, "h")
            limit = number.values[0] * (factor(unit, self.unit) or np.nan) if plain else np.nan
        if np.isnan(limit):
            takes = "a column, a plain number in the unit of the times or, beside other dates, one"
            raise InputError(
                f"--truncated-at takes {takes} such as 2024-12-31; not {quoted(text)}."
            )
        if limit == np.inf:
            return np.full(size, limit)
        listed = "A unit is listed only if it failed by"
        if roles.start is None or (self.dated and not is_date(text)):
            roles.note(f"{listed} the age of {limit:.15g}.")
            return np.full(size, limit)
        when = (
            spell_day(limit) if self.dated else f"{limit:.15g}, on the scale of its start and end"
        )
        roles.note(f"{listed} {when}.")
        return self._since_start(np.full(size, limit), None, "--truncated-at")

    def no_end(self, row: int) -> Question:
        """No date is offered that the file does not give."""
        words = (w for note in self._roles.table.notes for w in re.findall(r"[\d./-]{8,10}", note))
        days = {parse_dates(Cells.of_texts([w]), self._order).days[0] for w in words if is_date(w)}
        dates = map(spell_day, sorted(filter(np.isfinite, days)))
        offers = [offer(f"they ran until {day}, a date in the notes", as_of=day) for day in dates]
        doubt = f"row {row}: {self._roles.time.label} has no date, so the unit may be running."
        remedy = "Add --as-of YYYY-MM-DD, the day until which such units were watched."
        return Question(f"{doubt} {remedy}", offers, as_of="DATE")

    @cached_property
    def _as_of_cell(self) -> Cells:
        return Cells.of_texts([cell_of(self._roles.how.as_of)])

    @cached_property
    def _truncation_cell(self) -> Cells:
        return Cells.of_texts([self._roles.how.truncation or ""])

    def _since_start(self, values: Floats, column: Column | None, what: str) -> Floats:
        start = self._roles.start
        assert start is not None
        start.require(~np.isnan(values) | start.cells.blank, "start")
        origin = self._days(start) if self.dated else self.in_unit(start, start.read("start"))
        start.refuse(~np.isfinite(origin), "start", "is no date.")
        ages = values - origin
        if column is None:
            start.refuse(ages < 0, "start", f"is after {what}.")
        elif column is self._roles.entry:
            ages = np.maximum(ages, 0)  # installed after the records began
        else:
            column.refuse(ages < 0, what, f"is before the start, in {start.label}.")
        if self.dated:
            self._roles.note("Lifetimes are in days.")
            return np.asarray(np.round(ages * 86_400, 3) / 86_400)
        return _rounded(ages, values)

    @cached_property
    def _order(self) -> str:
        roles = self._roles
        if roles.how.date_order is not None:
            return roles.how.date_order
        used = (roles.start, *roles.times, roles.entry, roles.lower, roles.upper, roles.as_of)
        columns = [
            column for column in (*used, roles.truncated_at) if column and column.kind == "dates"
        ]
        cells = [column.cells for column in columns] + ([] if roles.as_of else [self._as_of_cell])
        cells += [self._truncation_cell] if is_date(self._truncation_cell.text(0)) else []
        if not any(parse_dates(own, "dmy").ordered for own in cells):
            return "dmy"
        unread = {o: sum(np.isnan(parse_dates(own, o).days).sum() for own in cells) for o in ORDERS}
        best = [order for order in ORDERS if unread[order] == min(unread.values())]
        if len(best) > 1:
            offers = [offer(f"dates have the {ORDERS[order]}", date_order=order) for order in best]
            raise Question("the order of day and month is not clear.", offers)
        self._roles.note(f"Dates have the {ORDERS[best[0]]}.")
        return best[0]

    def _days(self, column: Column) -> Floats:
        """NaN for a blank, for a word such as `running`, and for 9999-12-31."""
        days = parse_dates(column.cells, self._order).days
        if (unread := np.isnan(days) & column.filled).any():
            words = [c for c in column.codes.shown if c[:1].isalpha()]
            unread &= ~column.holds(*_NO_END, *(w for w in words if fate_of(w) == Fate.CENSORED))
            column.refuse(unread, "date", "is not understood. Write it as 2024-12-31.")
        far = days == far_date(days)
        far &= doubt_placeholder(self._roles, column, far, empty=True)
        return np.where(np.isinf(days) | far, np.nan, days)

    @cached_property
    def unit(self) -> str:
        """That of most times; empty if nothing says."""
        if self.dated:
            return "days"
        time = self._roles.time
        if (units := self._units(time)) is None:
            return time.cells.unit or time.name.unit
        uses = Counter(units[time.filled].tolist())
        return str(max(sorted(uses), key=uses.__getitem__, default=""))

    def _units(self, column: Column) -> Texts | None:
        """Each cell's own unit, where cells have one."""
        listed, written = self._roles.unit, column.numbers.units
        if written is None and listed and (column is self._roles.time or not column.name.unit):
            listed.require(column.filled, "unit")
            known = [UNITS.get(code.rstrip("."), "") for code in listed.codes.shown]
            units = np.array(known, TEXT)[listed.codes.places]
            listed.refuse(column.filled & (units == ""), "unit", "is not known. Give all in one.")
            return units
        if written is None:
            return None
        bare = column.filled & (written == "")
        if (clock := written == CLOCK).any():
            column.refuse(bare & (column.values != 0), "time", "has no unit, among clock times.")
            self._roles.note("Durations are in hours: 112:30 and 112:30:00 are both 112.5.")
            return np.where(clock | bare, "h", written)
        if not bare.any():
            return written
        # A unit may be written once, at the top. But an s may also mean suspended.
        usual, used = column.name.unit or str(written[column.filled][0]), set(written.tolist())
        if not usual or ("s" in used and usual != "s") or (len(used) > 2 and not column.name.unit):
            complaint = "has a unit, where others have none. Write all alike; + marks a survivor."
            column.refuse(written != "", "time", complaint)
        return np.where(bare, usual, written)

    def in_unit(self, column: Column, values: Floats) -> Floats:
        if not self.unit:
            return values
        units, own = self._units(column), column.cells.unit or column.name.unit or self.unit
        used = {own} if units is None else set(units[column.filled].tolist())
        for unit in sorted(used - {self.unit}):
            at = column.filled if units is None else column.filled & (units == unit)
            scale = factor(unit, self.unit) or 0.0
            complaint = f"is in {unit}, which cannot be turned into {self.unit}."
            column.refuse(at & (not scale), "time", complaint)
            values = np.where(at, _rounded(values * scale, values[at] * scale), values)
            self._roles.note(f"Times in {unit} are turned into {self.unit}, at {scale:.6g} to one.")
        return values


def _rounded(values: Floats, operands: Floats) -> Floats:
    """Without the noise of arithmetic, which would part times that are tied."""
    largest = np.abs(operands[np.isfinite(operands)]).max(initial=0)
    return np.round(values, 13 - int(np.log10(largest))) if 1e-100 < largest < 1e100 else values
