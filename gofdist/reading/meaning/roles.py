"""Which column holds what: first as the user says, then as each search finds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.errors import InputError
from gofdist.inference.user_data import Doubt
from gofdist.reading.formats.dates import is_date, is_datum
from gofdist.reading.language import Strength
from gofdist.reading.options import ONE_COLUMN, Reading
from gofdist.reading.questions import Assumption, Offer, Question, offer
from gofdist.reading.tables.column import Column, listed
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
    "limit": "the limits of non-detects are in {}",
    "truncated_at": "a unit is listed only if it failed by the time in {}",
}


class Run(NamedTuple):
    """Rows of the table, each with a `following` one that tells more of the same units."""

    rows: Ints
    following: Ints
    whole: str
    """What such rows make up."""
    remedy: str
    """For a covariate that differs between them."""


def using(role: str, column: Column) -> Offer:
    return offer(MEANINGS[role].format(column.label), **{role: column.reference})


def without(*columns: Column) -> Offer:
    meaning = f"{listed(columns)} {'have' if len(columns) > 1 else 'has'} no bearing on the lives"
    return offer(meaning, ignore=[column.reference for column in columns])


@dataclass(eq=False)
class Roles:
    table: Table
    how: Reading
    free: list[Column]
    """With no role so far."""
    times: list[Column] = field(default_factory=list)
    by: list[Column] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)
    covariates: dict[str, Column] = field(default_factory=dict)
    """By the names that the user gave."""
    runs: list[Run] = field(default_factory=list)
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
    limit: Column | None = None
    shipped: Column | None = None
    truncated_at: Column | None = None
    marked: Column | None = None
    """The times once more, but written as <0.5 or 12+."""
    counts_failures: bool = False
    """Whether `count` is of failures alone, as in a life table."""
    findings: list[str] = field(default_factory=list)
    """Sentences on what the columns were found to hold."""
    assumptions: list[Assumption] = field(default_factory=list)

    @classmethod
    def as_told(cls, table: Table, how: Reading) -> Self:
        roles = cls(table, how, [column for column in table.columns if column.filled.any()])
        roles.assumptions += table.assumptions
        if how.names("end") and how.names("time"):
            raise InputError("--time and --end both say when each unit was last seen: give one.")
        roles.times = list(map(table.find, how.names("time") + how.names("end")))
        roles.by_column = len(roles.times) > 1 and EACH_COLUMN in how.names("by")
        groups = [n for n in how.names("by") if not (roles.by_column and n == EACH_COLUMN)]
        roles.by = list(map(table.find, groups))
        roles.ignored = list(map(table.find, how.names("ignore")))
        chosen = [*roles.times, *roles.ignored]
        for option in ONE_COLUMN:
            for column in map(table.find, how.names(option) if option != "end" else ()):
                setattr(roles, option, column)
                if option != "mode":
                    chosen.append(column)
        if isinstance(how.as_of, str) and not is_date(how.as_of):
            roles.as_of = table.find(how.as_of)
            chosen.append(roles.as_of)
        if how.truncation is not None and not is_datum(how.truncation):
            roles.truncated_at = table.find(how.truncation)
            chosen.append(roles.truncated_at)
        roles.covariates = {name: table.find(name) for name in how.covariate_names}
        chosen += set(roles.covariates.values())
        if roles.mode in roles.covariates.values():
            raise InputError("how a unit failed is no covariate: give --mode a column of its own.")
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
    def believed(self) -> bool:
        """The user has named the time and the status, so no other column may stop the reading."""
        return any(map(self.how.names, ("time", "end", "upper"))) and self.how.says("status")

    @property
    def has_status(self) -> bool:
        """Before the status is sought in earnest."""
        named = (c for c in self.free if c.name.status >= Strength.QUALIFIED and c.is_coded)
        worded = any(column.is_worded and column.variety > 1 for column in self.free)
        return bool(self.status) or worded or any(c.is_flags or c.kind == "text" for c in named)

    @property
    def numeric(self) -> list[Column]:
        return [column for column in self.free if column.kind == "numbers"]

    @property
    def has_lists(self) -> bool:
        """Whether lists of units stand side by side."""
        return len(self.times) > 1 or self.censored_time is not None

    @property
    def shares_rows(self) -> bool:
        """Whether a row has units of several lists."""
        lists = [column.filled for column in (*self.times, self.censored_time) if column]
        return self.has_lists and bool(np.sum(lists, axis=0).max() > 1)

    @property
    def unused(self) -> list[Column]:
        spare = (*self.free, *self.ignored)
        return [
            column for column in self.table.columns if column in spare and not column.is_overlay
        ]

    def is_told_apart(self, column: Column) -> bool:
        """Named as having no part in the times or the status, whatever it looks like."""
        return column in (*self.ignored, *self.covariates.values(), self.truncated_at)

    def is_open(self, role: str) -> bool:
        """Neither found nor spoken of."""
        return getattr(self, role) is None and not self.how.says(role)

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
        if len(found) == 1 and self.is_open(role):
            self.take(role, found[0])
        elif found and self.is_open(role):
            finding = f"{listed(found)} could each serve as --{role.replace('_', '-')}."
            self.ask(finding, found, *(using(role, column) for column in found))

    def assume(self, finding: str, usual: Offer, *others: Offer) -> None:
        """Takes the usual answer, and says so. No other is offered that would undo an option."""
        possible = [other for other in others if self.how.added(other.options)]
        self.assumptions.append(Assumption(finding, usual, possible))

    def suspect(self, finding: str, columns: Sequence[Column], *others: Offer) -> None:
        """Leaves the columns unused, and says so."""
        self.assume(finding, without(*columns), *others)
        self.ignored += columns
        self.free = [column for column in self.free if column not in columns]

    def ask(self, finding: str, columns: Sequence[Column], *offers: Offer) -> None:
        """About further columns, where there is no usual answer."""
        if not self.believed:
            raise Question(finding, [*offers[:2], without(*columns), *offers[2:]])
        self.suspect(finding, columns, *offers)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        each = (Doubt(a.finding, a.usual.meaning, a.remedy) for a in self.assumptions)
        return tuple(dict.fromkeys(each))

    def account(self) -> list[str]:
        """Each decision so far, in a sentence."""
        said = []
        if self.start is not None:
            end = f" to {listed(self.times)}" if self.times else ""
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
