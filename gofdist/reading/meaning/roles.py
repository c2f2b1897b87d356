"""Which column holds what: first as the user says, then as each search finds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from gofdist.errors import InputError
from gofdist.reading.formats.dates import is_date
from gofdist.reading.options import ONE_COLUMN, Reading, many
from gofdist.reading.questions import Offer, Question, offer
from gofdist.reading.tables.column import Column, listed, previews
from gofdist.reading.tables.table import Table

EACH_COLUMN = "column"
"""What --by calls the columns themselves, where several hold times."""
MEANINGS = {
    "lower": "lower bounds are in {}",
    "upper": "upper bounds are in {}",
    "as_of": "a unit with no time was still running at {}",
    "censored_time": "the times of further, censored units are in {}",
    "entry": "each unit came under watch at {}",
    "unit": "the unit of each time is in {}",
    "count": "each row stands for as many units as {} says",
    "removed": "survivors withdrawn at each time are in {}",
    "at_risk": "the units still under watch are in {}",
    "inspected": "the units that were inspected, once each, are in {}",
    "id": "rows that agree in {} are one unit",
}


@dataclass(eq=False)
class Roles:
    table: Table
    how: Reading
    free: list[Column]
    """With no role so far."""
    times: list[Column] = field(default_factory=list)
    by: list[Column] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)
    by_column: bool = False
    status: Column | None = None
    other_statuses: list[Column] = field(default_factory=list)
    entry: Column | None = None
    lower: Column | None = None
    upper: Column | None = None
    start: Column | None = None
    as_of: Column | None = None
    censored_time: Column | None = None
    count: Column | None = None
    removed: Column | None = None
    at_risk: Column | None = None
    inspected: Column | None = None
    mode: Column | None = None
    id: Column | None = None
    unit: Column | None = None
    counts_failures: bool = False
    """Whether `count` is of failures alone, as in a life table."""
    findings: list[str] = field(default_factory=list)
    """Sentences on what the columns were found to hold."""

    @classmethod
    def as_told(cls, table: Table, how: Reading) -> Self:
        roles = cls(table, how, [column for column in table.columns if column.filled.any()])
        if how.names("end") and how.names("time"):
            raise InputError("--time and --end both say when each unit was last seen: give one.")
        roles.times = list(map(table.find, how.names("time") + how.names("end")))
        roles.by_column = len(roles.times) > 1 and EACH_COLUMN in how.names("by")
        roles.by = [
            table.find(n) for n in how.names("by") if not (roles.by_column and n == EACH_COLUMN)
        ]
        roles.ignored = list(map(table.find, how.names("ignore")))
        chosen = [*roles.times, *roles.ignored]
        for option in ONE_COLUMN:
            for column in map(table.find, how.names(option) if option != "end" else ()):
                setattr(roles, option, column)
                chosen += [column] * (option != "mode")
        if isinstance(how.as_of, str) and not is_date(how.as_of):
            roles.as_of = table.find(how.as_of)
            chosen.append(roles.as_of)
        grouping = [column for column in roles.by if column is not roles.status]
        if len({*chosen, *grouping}) < len(chosen) + len(grouping):
            raise InputError("one column is named for two purposes: give each option its own.")
        roles.free = [c for c in roles.free if c not in (*chosen, *grouping, roles.mode)]
        return roles

    @property
    def time(self) -> Column:
        """The column that best stands for the times."""
        found = self.times[0] if self.times else self.upper or self.lower
        assert found is not None
        return found

    @property
    def has_lists(self) -> bool:
        """Whether lists of units stand side by side."""
        return len(self.times) > 1 or self.censored_time is not None

    def is_open(self, role: str) -> bool:
        """Neither found nor spoken of."""
        return getattr(self, role) is None and getattr(self.how, role, None) is None

    def note(self, *sentences: str) -> None:
        self.findings += [sentence for sentence in sentences if sentence not in self.findings]

    def take(self, role: str, column: Column) -> None:
        if role == "time":
            self.times.append(column)
        else:
            setattr(self, role, column)
        self.free = [other for other in self.free if other is not column]

    def take_one(self, role: str, found: Sequence[Column]) -> None:
        """The only one that was found, if the role is open."""
        if found and self.is_open(role):
            if len(found) > 1:
                flag = "--" + role.replace("_", "-")
                raise Question(
                    f"{listed(list(found))} could each serve as {flag}. {previews(list(found))}",
                    [
                        self.using(role, column, *(c for c in found if c is not column))
                        for column in found
                    ],
                )
            self.take(role, found[0])

    def ignoring(self, *columns: Column) -> dict[str, list[str]]:
        named = [*map(str, many(self.how.ignore)), *(column.reference for column in columns)]
        return {"ignore": named} if columns else {}

    def using(self, role: str, column: Column, *ignored: Column) -> Offer:
        meaning = MEANINGS[role].format(column.label)
        return offer(meaning, **{role: column.reference}, **self.ignoring(*ignored))

    def without(self, *columns: Column) -> Offer:
        verb = "have" if len(columns) > 1 else "has"
        return offer(
            f"{listed(list(columns))} {verb} no bearing on the lifetimes", **self.ignoring(*columns)
        )

    def account(self) -> list[str]:
        """Each decision so far, in a sentence."""
        said = []
        if self.start is not None:
            end = f" to {listed(self.times)}" * bool(self.times)
            said.append(f"a life runs from {self.start.label}{end}")
        elif self.times and (len(self.table.columns) > 1 or self.time.name.text):
            said.append(f"times are in {listed(self.times)}")
        for role, meaning in MEANINGS.items():
            if (column := getattr(self, role)) is not None:
                if role == "count" and (self.counts_failures or self.censored_time):
                    meaning = "the failures at each time are counted in {}"
                said.append(meaning.format(column.label))
        sentences = [f"{text[0].upper()}{text[1:]}." for text in said]
        return [*self.table.reading, *sentences, *self.findings]
