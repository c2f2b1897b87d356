"""The keys of a spec that give a test plan with covariates, and the laws of its levels.

The null, and any alternative that is a law, is the law in use. Two more kinds of alternative keep
the null's family. Their numbers go with the coefficients, and z is each one's term, standardised
over the units.
"""

import json
import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gofdist.core.covariates.relation import Relation
from gofdist.core.covariates.terms import columns_of, parse_terms
from gofdist.core.covariates.use import with_use
from gofdist.core.families import Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.regressed import Regressed
from gofdist.core.laws import LAWS, Law
from gofdist.core.laws.levelled import Levelled, mixed
from gofdist.core.names import hyphenated, parse_call, read_number, spell_call, spell_number
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import InputError
from gofdist.study.spec import STRESS_KEYS, Spec

SHAPE_SLOPE, SQUARE_TERM = "shape-slope", "square-term"
DEPARTURES = {
    SHAPE_SLOPE: "with covariates: ln shape gains Σ slope × z",
    SQUARE_TERM: "with covariates: ln scale gains Σ coefficient × z²",
}
SCHEMES = (
    *("complete", "type1", "type2", "progressive", "random", "readouts", "visits"),
    *("one-inspection", "late-entry", "detection-limit", "right-truncated"),
)
_SHARE, _FARTHEST = 0.1, 200.0


def is_departure(text: str) -> bool:
    return hyphenated(text.partition("(")[0]) in DEPARTURES


def departure_label(text: str) -> str:
    name, numbers = _departure(text)
    return spell_call(name, [*map(spell_number, numbers)])


def require_a_plan(spec: Spec) -> None:
    """`spec` must name its scheme canonically."""
    if not spec.covariates:
        for key in (key for key in STRESS_KEYS if getattr(spec, key)):
            raise InputError(f'{key} needs covariates, such as covariates = ["arrhenius(temp)"].')
        for name in filter(is_departure, spec.alternatives):
            raise InputError(f"the alternative {name} needs covariates.")
    elif spec.scheme not in SCHEMES:
        raise InputError(f"covariates do not apply to {spec.scheme}: use {', '.join(SCHEMES)}.")
    elif spec.r or not all(str(each).isalpha() for each in spec.removals):
        raise InputError("levels differ in size, so give observed, and removals only as a pattern.")
    elif "warp" in spec.calibration:
        raise InputError("covariates have no warp speed: leave out calibration, for nested.")


def relation_of(spec: Spec) -> Relation:
    return _relation(json.dumps([spec.covariates, spec.levels, spec.shares, spec.use]))


def with_stresses(null: Null, spec: Spec) -> Null:
    null = null.given(relation_of(spec))
    return replace(null, law=at_levels(null.law, spec))


def at_levels(law: Law, spec: Spec, departure: str = "") -> Law:
    """From the law in use."""
    return _at_levels(
        Law(law.kind, law.shapes, law.scale, law.loc),
        relation_of(spec),
        spec.coefficients,
        departure,
    )


@lru_cache(maxsize=256)
def pooled(law: Law, relation: Relation | None) -> Law:
    """That of a unit picked at random, on which `observed` sets the times that levels share."""
    if relation is None:
        return law
    return mixed(law, np.arange(len(relation.weights)), relation.weights)


def units_at_levels(n: int, relation: Relation) -> list[int]:
    """As near the shares as whole numbers come."""
    due = n * relation.weights / relation.weights.sum()
    units = np.floor(due + 1e-9).astype(int)
    units[np.argsort(units - due, kind="stable")[: n - units.sum()]] += 1
    if not units.all():
        raise InputError(
            f"n = {n} leaves no unit at {relation.label(relation.levels, units.argmin())}."
        )
    return list(map(int, units))


def estimated(null: Null) -> tuple[str, ...]:
    """The names of the estimates that a study keeps."""
    if null.relation is None:
        return null.free
    terms = ("".join(f"coef_{name}".lower().split()) for name in null.relation.names)
    return (*null.free, *terms, "b10", "log_b10")


def further_estimates(fitted: Fitted) -> Floats:
    """Those that follow the family's parameters, in use."""
    assert isinstance(fitted, Regressed)
    b10 = fitted.law.from_hazard(np.full(fitted.as_given.size, -math.log1p(-_SHARE)))
    return np.vstack([fitted.coefficients[1:], b10, np.log(b10)])


def further_truths(null: Null, spec: Spec, law: Law, dist: str) -> dict[str, float]:
    """B10 in use has a true value under any law, and so a wrong model's bias shows."""
    *names, life, log_life = estimated(null)[len(null.free) :]
    found = {} if dist.startswith(SQUARE_TERM) else dict(zip(names, spec.coefficients, strict=True))
    with suppress(ValueError):
        found[life] = float(law.quantile(_SHARE))
        found[log_life] = math.log(found[life])
    return found


def _departure(text: str) -> tuple[str, list[float]]:
    call = parse_call(text)
    if call.named or not call.positional:
        raise InputError(f"{text!r} takes a number for each coefficient, as in {call.name}(0.3).")
    return hyphenated(call.name), [
        read_number(x, f"each number of {text!r}") for x in call.positional
    ]


@lru_cache(maxsize=64)
def _relation(keys: str) -> Relation:
    covariates, levels, shares, use = json.loads(keys)
    terms, columns = parse_terms(covariates), {}
    for name in columns_of(terms):
        if not (values := levels.get(name)):
            raise InputError(f"levels lacks {name}: write levels = {{ {name} = [60, 80, 100] }}.")
        if len({isinstance(value, str) for value in values}) > 1:
            raise InputError(f"the levels of {name} must be all numbers or all words.")
        columns[name] = np.array(values)
    if spare := [name for name in levels if name not in columns]:
        raise InputError(f"levels has {spare[0]}, which no term of covariates uses.")
    count = len(values)
    if len({*map(len, columns.values()), len(shares) or count}) > 1:
        raise InputError("each list in levels, and shares, must have one entry for each level.")
    if len(set(zip(*levels.values(), strict=True))) < count:
        raise InputError("two levels have the same conditions: make them one, with both shares.")
    if not use:
        raise InputError("covariates need use, the conditions under which the null's law holds.")
    return with_use(Relation(terms, columns, np.array(shares or [1.0] * count)), use, "use")


@lru_cache(maxsize=256)
def _at_levels(
    law: Law, relation: Relation, coefficients: tuple[float, ...], departure: str
) -> Law:
    names = relation.names
    if len(coefficients) != len(names):
        raise InputError(f"coefficients needs one number for each of: {', '.join(names)}.")
    # The terms less their means, at each level and then in use.
    rows = np.vstack([relation.design, relation.reference])[:, 1:]
    terms = rows @ np.linalg.inv(relation.to_terms[1:, 1:])
    shift, shapes = (terms - terms[-1]) @ coefficients, law.shapes
    if departure:
        kind, numbers = _departure(departure)
        if len(numbers) > len(names):
            raise InputError(
                f"{departure} takes at most one number for each of: {', '.join(names)}."
            )
        z = terms / np.sqrt(np.average(terms[:-1] ** 2, axis=0, weights=relation.weights))
        z = z[:, : len(numbers)]
        if kind == SQUARE_TERM:
            shift = shift + z**2 @ numbers
        else:
            if law.kind.name == "exponential":
                law = replace(law, kind=LAWS["weibull"], shapes=(1.0,))
            if not (law.shapes and law.shapes[0] > 0):
                raise InputError(f"{departure} needs a null with a shape above 0.")
            shapes = (law.shapes[0] * np.exp(np.clip(z @ numbers, -20, 20)), *law.shapes[1:])
    if not abs(shift).max() < _FARTHEST:
        raise InputError(
            f"these coefficients change life over e^{_FARTHEST:g} times: check their units."
        )
    each = replace(law, shapes=shapes).stretched(np.exp(shift))
    return Levelled.of(Levelled.of(law, each).at(-1), each)
