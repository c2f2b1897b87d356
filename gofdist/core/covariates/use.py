"""The conditions of use, and whether a design reaches them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gofdist.core.covariates.relation import Relation, spell_value
from gofdist.core.names import read_number
from gofdist.errors import InputError, unknown
from gofdist.text import abridged


def with_use(relation: Relation, use: Mapping[str, Any], key: str) -> Relation:
    """`key` is what messages call the conditions."""
    columns, given = {_plain(name): name for name in relation.levels}, dict[str, Any]()
    for written, value in use.items():
        if (name := columns.get(_plain(written))) is None:
            raise unknown(f"covariate in {key}", str(written), relation.levels)
        if name in given:
            raise InputError(f"{key} gives {name} twice.")
        given[name] = _value(relation, name, value, f"{name} in {key}")
    if lacking := [name for name in relation.levels if name not in given]:
        raise InputError(f"{key} needs a value for each covariate, and lacks {', '.join(lacking)}.")
    used = replace(relation, use={name: np.array([given[name]]) for name in relation.levels})
    used.design  # noqa: B018 (a fault of the levels is not one of use)
    try:
        used.reference  # noqa: B018
    except InputError as error:
        raise InputError(f"in {key}, {error}") from None
    return used


def untested(relation: Relation) -> str:
    """How the conditions of use lie outside those that were run, if they do."""
    if relation.use is None:
        return ""
    outside = [
        f"{name} = {relation.spelt(name, value)} is outside the {spell_value(own.min())} to "
        f"{relation.spelt(name, own.max())} that were tested"
        for name, (value,) in relation.use.items()
        if (own := relation.levels[name]).dtype.kind != "U" and not own.min() <= value <= own.max()
    ]
    farthest = (relation.design**2).sum(axis=1).max()
    if not outside and (relation.reference**2).sum() > farthest * (1 + 1e-9):
        return "no units ran near that combination of conditions"
    return ", and ".join(outside)


def _plain(text: Any) -> str:
    return " ".join(str(text).split()).casefold()


def _value(relation: Relation, name: str, value: Any, meaning: str) -> Any:
    choices = relation.values_of(name)
    if relation.levels[name].dtype.kind == "U":
        value = next((word for word in choices if _plain(word) == _plain(value)), value)
    else:
        text = str(value).strip().removesuffix(relation.units.get(name, ""))
        value = read_number(text, meaning)
    if choices and value not in choices:
        run = abridged(choices, 12, spell_value)
        raise InputError(
            f"{meaning} must be one of the values that were run, {run}; not {value!r}."
        )
    return value
