"""One sample for each group, or for each failure mode."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from gofdist.core.numerics.arrays import Ints
from gofdist.errors import InputError
from gofdist.reading.formats.cells import quoted
from gofdist.reading.language import Fate, fate_of
from gofdist.reading.meaning.roles import EACH_COLUMN, Roles
from gofdist.reading.options import NONE
from gofdist.reading.questions import Question, offer
from gofdist.reading.rows.bounds import refuse_rows
from gofdist.reading.rows.observations import Observations
from gofdist.reading.tables.column import Column

MAX_GROUPS = 200
Group = tuple[dict[str, str], Observations]
Divider = Callable[[Column, Observations], Iterator[tuple[str, Observations]]]


def split(roles: Roles, seen: Observations) -> list[Group]:
    """In the order of their labels, so that the order of the rows does not matter."""
    _find_mode(roles, seen)
    groups: list[Group] = [({}, seen)]
    if roles.by_column:
        roles.note("Each column is a group of its own.")
        labels = enumerate(column.name.text or column.label for column in roles.times)
        groups = [({EACH_COLUMN: label}, seen.take(seen.source == i)) for i, label in labels]
    for column in roles.by:
        if column is not roles.mode:
            groups = _each(groups, column, _by_label)
    if roles.mode is not None:
        each = f"Each failure mode in {roles.mode.label} is tested on all the units"
        roles.note(f"{each}, with failures of the other modes as censored.")
        groups = _each(groups, roles.mode, _by_mode)
    return groups


def _each(groups: list[Group], column: Column, divide: Divider) -> list[Group]:
    divided = []
    for group, seen in groups:
        for label, part in divide(column, seen):
            divided.append((group | {column.name.text or column.label: label}, part))
            if len(divided) > MAX_GROUPS:
                raise InputError(f"--by is limited to {MAX_GROUPS} groups, and makes more.")
    return divided


def _labels(column: Column, at: Ints, lacking: str) -> list[tuple[str, int]]:
    """Those of some rows, each with its place among the column's texts."""
    texts, places = column.cells.distinct
    found = [(texts[place], place) for place in np.unique(places[at])[: MAX_GROUPS + 1].tolist()]
    folded: dict[str, str] = {}
    for label, place in found:
        row = column.rows[at[(places[at] == place).argmax()]]
        if not label:
            raise InputError(f"row {row}: {column.label} is empty, so {lacking}.")
        if (other := folded.setdefault(label.casefold(), label)) != label:
            cause = f"row {row}: the group {quoted(label)} differs from {quoted(other)}"
            raise InputError(f"{cause} only in case. Spell them alike, or further apart.")
    return sorted(found, key=lambda pair: _natural(pair[0]))


def _by_label(column: Column, seen: Observations) -> Iterator[tuple[str, Observations]]:
    for label, place in _labels(column, seen.at, "the row has no group"):
        yield label, seen.take(column.cells.distinct.places[seen.at] == place)


def _by_mode(column: Column, seen: Observations) -> Iterator[tuple[str, Observations]]:
    complaint = "a failure that was not seen has no time at which to censor the other modes."
    refuse_rows(seen.failed & (seen.lower < seen.upper), column.rows[seen.at], complaint)
    for label, place in _labels(column, seen.at[seen.failed], "the failure has no mode"):
        own = column.cells.distinct.places[seen.at] == place
        yield label, replace(seen, upper=np.where(own, seen.upper, np.inf))


def _find_mode(roles: Roles, seen: Observations) -> None:
    """To group by how units failed would drop the survivors, and shorten every life."""
    for column in roles.by if roles.is_open("mode") else ():
        shown, places = column.codes
        failing, surviving = (set(places[seen.at[k]].tolist()) for k in (seen.failed, ~seen.failed))
        unfailed = [code for place, code in enumerate(shown) if place in surviving]
        apart = bool(surviving) and not failing & surviving
        spoken = all(not c or (fate_of(c) == Fate.CENSORED and len(c) > 1) for c in unfailed)
        name = column.name
        plainly = name.is_mode and (apart or (not surviving and name.words != {"mode"}))
        if column is roles.status or plainly or (apart and spoken):
            roles.mode = column
            return
        named = name.is_mode and (not surviving or name.words != {"mode"})
        if named or (apart and len(surviving) == 1 and len(failing) > 1):
            doubt = f"{column.label} may give groups of units, or the ways in which they failed."
            modes = offer("modes, each tested with the others as censored", mode=column.reference)
            raise Question(doubt, [modes, offer("separate groups", mode=NONE)], mode="COLUMN")


def _natural(label: str) -> tuple[float, list[str]]:
    plain = re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", label)
    parts = re.split(r"(\d+)", label.casefold())
    return float(label) if plain else np.inf, [p.zfill(20) if p.isdigit() else p for p in parts]
