"""Which column holds what."""

from collections.abc import Sequence
from dataclasses import dataclass

from gofdist.errors import InputError
from gofdist.reading.codes import code_of, in_words, looks_like_status
from gofdist.reading.formats.grid import quoted
from gofdist.reading.layout import Column
from gofdist.reading.vocabulary import role_of, tokens

NONE = "none"
_STATUS_ROLES = ("status", "opposite", "unclear")


@dataclass(frozen=True)
class Choices:
    """What the user says of the columns: a name, a position from 1, or `none`."""

    time: str | None = None
    status: str | None = None
    count: str | None = None
    removed: str | None = None
    by: tuple[str, ...] = ()
    entry: str | None = None
    lower: str | None = None
    upper: str | None = None

    @property
    def named(self) -> list[str]:
        given = (self.time, self.status, self.count, self.removed, *self.by)
        given += (self.entry, self.lower, self.upper)
        return [name for name in given if name is not None and name.casefold() != NONE]


@dataclass(frozen=True)
class Roles:
    time: Column
    statuses: list[Column]
    """Several only if each is named like a status; they must then agree."""
    count: Column | None
    removed: Column | None
    by: list[Column]
    unused: list[Column]
    entry: Column | None
    lower: Column | None
    upper: Column | None


def assign(columns: Sequence[Column], choices: Choices) -> Roles:
    chosen = {name: _find(columns, name) for name in choices.named}
    if len(set(chosen.values())) < len(choices.named):
        raise InputError("one column is named for two purposes: give each option its own.")
    free = [c for c in columns if c not in chosen.values() and any(c.cells)]

    def take(found: Sequence[Column]) -> list[Column]:
        free[:] = [column for column in free if column not in found]
        return list(found)

    def settle(option: str, given: str | None, found: Sequence[Column]) -> Column | None:
        if given is not None:
            return chosen.get(given)
        if len(found) > 1:
            raise _either(found, f"the {option}", f"--{option}")
        return next(iter(take(found)), None)

    def having(*roles: str) -> list[Column]:
        return [column for column in free if role_of(column.name) in roles]

    def called(*names: str) -> list[Column]:
        return [column for column in free if column.name.casefold() in names]

    entry = settle("entry", choices.entry, called("entry"))
    lower = settle("lower", choices.lower, called("lower", "left", "last inspected"))
    upper = settle("upper", choices.upper, called("upper", "right"))
    removed = settle("removed", choices.removed, [c for c in having("removed") if c.numeric])
    counts = having("count") or [
        c for c in having("weak count") if not choices.count and _counts(c)
    ]
    count = settle("count", choices.count, counts)
    named_status = having(*_STATUS_ROLES)
    if lower and upper:
        time: Column | None = lower
    else:
        time = settle("time", choices.time, [] if choices.time else _times(free, named_status))
    if time is None:
        raise InputError(
            f"no column holds the times, as far as can be seen: there are {_listed(columns)}. "
            "Choose one with --time."
        )
    if choices.status is not None:
        statuses = [chosen[choices.status]] if choices.status in chosen else []
    else:
        statuses = take([c for c in named_status if c in free] or _unnamed_status(free))
        empty = [c for c in columns if role_of(c.name) in _STATUS_ROLES and not any(c.cells)]
        if empty and not statuses and not any(cell.endswith("+") for cell in time.cells):
            raise InputError(
                f"{empty[0].label} is empty. Fill it in, or give --status none if all failed."
            )
    by = [chosen[name] for name in choices.by]
    return Roles(time, statuses, count, removed, by, free, entry, lower, upper)


def _find(columns: Sequence[Column], name: str) -> Column:
    for same in (str, str.casefold, tokens):
        found = [
            c for c in columns if c.name and same(c.name) and same(c.name) == same(name.strip())
        ]
        if len(found) == 1:
            return found[0]
        if found:
            places = " and ".join(str(column.position) for column in found)
            raise InputError(f"columns {places} are all named {quoted(name)}: give a position.")
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    raise InputError(f"there is no column {quoted(name)}: there are {_listed(columns)}.")


def _numbering(column: Column) -> bool:
    codes = [code_of(cell) for cell in column.cells]
    runs = (range(first, first + len(codes)) for first in (0, 1))
    return len(codes) > 2 and any(set(codes) == set(map(str, run)) for run in runs)


def _counts(column: Column) -> bool:
    """n may count the units in a row, or number the rows, or give the size of the sample."""
    if _numbering(column) or not column.numeric:
        return False
    codes = [code_of(cell) for cell in column.cells]
    if "1" in codes and len(set(codes)) < len(codes):
        return True
    raise InputError(
        f"{column.label} may say how many units each row stands for. "
        f"Settle it with --count {quoted(column.name)} or --count none."
    )


def _times(free: Sequence[Column], statuses: Sequence[Column]) -> list[Column]:
    named = [column for column in free if role_of(column.name) == "time"]
    if named:
        return [c for c in named if c.numeric and not _flags(c)] or named
    others = [c for c in free if c not in statuses] or list(statuses[:1])
    numeric = [column for column in others if column.numeric] or others
    if len(numeric) > 1:
        numeric = [c for c in numeric if role_of(c.name) != "label" and not _flags(c)] or numeric
    if len(numeric) > 1:
        numeric = [column for column in numeric if not _numbering(column)] or numeric
    return [column for column in numeric if tokens(column.name) == ("t",)] or numeric


def _flags(column: Column) -> bool:
    return len(column.cells) > 2 and looks_like_status(column.cells)


def _unnamed_status(free: Sequence[Column]) -> list[Column]:
    """A column of flags that went unnoticed would turn censored units into failures."""
    likely = [c for c in free if looks_like_status(c.cells) and role_of(c.name) != "label"]
    # One letter throughout, such as C, is as likely to be a grade or a batch.
    varied = [c for c in likely if len(set(map(code_of, c.cells))) > 1]
    worded = [column for column in varied if in_words(column.cells)]
    if len(worded) == 1:
        return worded
    unnamed = [column for column in likely if not column.name]
    if len(unnamed) == 1 and len(varied) <= 1:
        return unnamed
    doubtful = varied or [c for c in free if not c.name and c.numeric and not _numbering(c)]
    if doubtful:
        raise InputError(
            f"{_listed(doubtful)} may say which units failed. Choose with --status, or give "
            "--status none if every unit failed."
        )
    return []


def _either(found: Sequence[Column], what: str, option: str) -> InputError:
    advice = ""
    if option == "--time" and not any(column.name for column in found):
        advice = " by position. If all are times, put them in one column"
    return InputError(f"{_listed(found)} could each be {what}. Choose one with {option}{advice}.")


def _listed(columns: Sequence[Column]) -> str:
    labels = [column.label.removeprefix("column ") for column in columns[:20]]
    return f"column{'s' * (len(columns) > 1)} {', '.join(labels)}" + ", …" * (len(columns) > 20)


def unused_note(columns: Sequence[Column]) -> list[str]:
    return [f"Not used: {_listed(columns)}."] if columns else []
