"""Finding, among a study's laws, the runs that differ in one number and so make a curve."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from gofdist.core.laws.compound import COMPOUNDS
from gofdist.core.laws.notation import bind_law, find_kind, law_call, split_weight
from gofdist.core.names import spell_call, spell_number
from gofdist.errors import InputError

_DEFAULTS = {"loc": 0.0, "scale": 1.0}


class Swept(NamedTuple):
    """A law's place in a run."""

    run: str
    """The law with a name in place of the number that varies: beta(a,2)."""
    name: str
    value: float


class _Place(NamedTuple):
    """Of a number: the positions of the parts that lead to it, and its name."""

    path: tuple[int, ...]
    name: str


def find_sweeps(laws: Iterable[str]) -> dict[str, Swept]:
    """Among canonical names. They are only read, so a plugin's law needs no plugin."""
    alike: dict[str, dict[str, dict[_Place, float]]] = defaultdict(dict)
    for law in laws:
        try:
            numbers = _numbers(law)
        except ValueError:  # a law that changes with n has an expression in place of a number
            continue
        alike[_spell(law, dict.fromkeys(numbers, ""))][law] = numbers
    found: dict[str, Swept] = {}
    for members in alike.values():
        places = list(next(iter(members.values())))
        counts = {place: len({own[place] for own in members.values()}) for place in places}
        # One weight is whatever the others leave: the larger, as a rule.
        weights = [place for place in places if place.name == "weight" and counts[place] > 1]
        rest = sorted(weights, key=lambda w: sum(own[w] for own in members.values()))[-1:]
        swept = max((place for place in places if place not in rest), key=counts.__getitem__)
        blanks = {swept: swept.name} | dict.fromkeys(rest * (swept.name == "weight"), "")
        runs = defaultdict(list)
        for law in members:
            runs[_spell(law, blanks)].append(law)
        for run, inside in runs.items():
            if len(inside) > 1:
                found |= {law: Swept(run, swept.name, members[law][swept]) for law in inside}
    return found


def _own_numbers(law: str) -> dict[str, float]:
    """Shapes, then loc and scale."""
    call = law_call(law)
    shapes: tuple[str, ...] = ()
    if call.name in COMPOUNDS:
        given = call.named
    else:
        try:
            shapes = find_kind(call.name).shapes
        except InputError:
            shapes = ()
        if len(shapes) != len(call.positional):
            shapes = tuple(f"shape{i + 1 if i else ''}" for i in range(len(call.positional)))
        given = bind_law(call, shapes)
    return {name: float(given.get(name) or _DEFAULTS[name]) for name in (*shapes, *_DEFAULTS)}


def _inner(law: str) -> list[tuple[str | None, str]]:
    call = law_call(law)
    return list(map(split_weight, call.positional)) if call.name in COMPOUNDS else []


def _numbers(law: str, path: tuple[int, ...] = ()) -> dict[_Place, float]:
    numbers = {}
    for i, (weight, part) in enumerate(_inner(law)):
        if weight is not None:
            numbers[_Place((*path, i), "weight")] = float(weight)
        numbers |= _numbers(part, (*path, i))
    return numbers | {_Place(path, name): value for name, value in _own_numbers(law).items()}


def _spell(law: str, blanks: Mapping[_Place, str], path: tuple[int, ...] = ()) -> str:
    """With other text at some places. A weight that is blanked out is dropped."""
    arguments = []
    for i, (written, part) in enumerate(_inner(law)):
        weight = blanks.get(_Place((*path, i), "weight"), written)
        arguments.append((f"{weight}*" if weight else "") + _spell(part, blanks, (*path, i)))
    for name, value in _own_numbers(law).items():
        if _Place(path, name) in blanks:
            arguments.append(blanks[_Place(path, name)])
        elif value != _DEFAULTS.get(name):
            arguments.append((f"{name}=" if name in _DEFAULTS else "") + spell_number(value))
    return spell_call(law_call(law).name, arguments)
