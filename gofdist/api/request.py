"""The keywords of `gofdist.test`, checked before any data are."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from numbers import Real
from typing import Any, TypeAlias

from gofdist.core.covariates.terms import Term
from gofdist.core.designs.life_tests.progressive import (
    MAX_LISTED,
    PATTERNS,
    read_removals,
    removal_label,
)
from gofdist.core.designs.registry import SCHEMES, find_scheme
from gofdist.core.designs.scheme import Stated
from gofdist.core.families import FAMILIES, Null, find_family, parse_null
from gofdist.core.families.estimators import MLE
from gofdist.core.families.family import LOCATIONS
from gofdist.core.laws import LawKind
from gofdist.core.laws.notation import bind_law
from gofdist.core.names import hyphenated, parse_call, read_number, split_list
from gofdist.core.samples.lifetimes import MAX_UNITS
from gofdist.core.samples.rounding import STEPS_BELOW, Direction
from gofdist.core.statistics import STATISTICS, Declaration, Statistic
from gofdist.core.statistics.declaration import COMBINED, built_ins
from gofdist.errors import InputError, unknown
from gofdist.inference.request import DEFAULT_SHARES, LISTED, Request, StoredNulls
from gofdist.options import option
from gofdist.study.choice import is_all, named, warn_of_unchosen

Held: TypeAlias = Mapping[str, float] | str | Iterable[str] | None
"""Parameters with their values, or texts such as `shape=2`."""

Numbers: TypeAlias = float | Iterable[float] | None

METHODS = ("auto", "exact", "bootstrap", "asymptotic")
MAX_REPLICATIONS = 10_000_000
MAX_STATISTICS = 100
MAX_ESTIMATES, MAX_INSPECTIONS = 100, 10_000


def make_request(
    *,
    null: str | Iterable[str] | None,
    fit: bool,
    fix: Held = (),
    estimator: str = MLE,
    statistics: str | Iterable[str],
    stated: Stated,
    method: str,
    replications: int | None,
    seed: int,
    alpha: float,
    resolution: float | None,
    rounded: str | None = None,
    store: StoredNulls | None = None,
    known: Mapping[str, Declaration] = STATISTICS,
    own: tuple[LawKind, ...] = (),
    quantile: Numbers = None,
    at: Numbers = None,
    confidence: float = 0.95,
    given: float | None = None,
    inspections: str | Numbers = None,
    terms: tuple[Term, ...] = (),
    use: Any = None,
) -> Request:
    method = str(method).strip().lower()
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if not 0 < _finite("alpha", alpha) < 1:
        raise InputError(f"alpha lies between 0 and 1, such as 0.05 for 5%; {alpha:g} does not.")
    if resolution is not None:
        if _finite(option("resolution"), resolution) <= 0:
            raise InputError(f"{option('resolution')} must be positive, not {resolution:g}.")
        if method in ("exact", "asymptotic"):
            raise InputError(f"rounded times have no {method} test: leave out {option('method')}.")
    if store is not None and (method in ("bootstrap", "asymptotic") or resolution is not None):
        raise InputError(
            f"{option('store')} gives exact p-values for unrounded times: leave out "
            f"{option('method')} and {option('resolution')}."
        )
    if inspections is not None and resolution is not None:
        raise InputError(f"give {option('inspections')} or {option('resolution')}, not both.")
    given = None if given is None else _finite(option("given"), given)
    nulls = _all_nulls("exponential" if null is None else null, fit, held_values(fix), own)
    return Request(
        _by(
            str(estimator),
            nulls,
            every=null is not None and "all" in map(hyphenated, _several(null)),
        ),
        _statistics(texts := _several(statistics), known),
        Stated(
            None if stated.scheme is None else find_scheme(str(stated.scheme), SCHEMES).name,
            _count(option("n"), stated.n, MAX_UNITS),
            None if stated.stop_time is None else _finite(option("stop_time"), stated.stop_time),
            _count(option("r"), stated.r, MAX_UNITS),
            None if resolution is None else float(resolution),
            _direction(rounded, resolution),
            _count(option("hidden"), stated.hidden, MAX_UNITS),
            _removals(stated.removals),
        ),
        method,
        _count(option("replications"), replications, MAX_REPLICATIONS),
        _count(option("seed"), seed, 2**63 - 1, least=0) or 0,
        float(alpha),
        store,
        checked_shares(quantile) or DEFAULT_SHARES,
        checked_ages(option("at"), at, given),
        _confidence(confidence),
        given,
        _inspections(inspections),
        null_named=null is not None,
        if_suited=tuple(built_ins(known)) if any(is_all(text, known) for text in texts) else (),
        terms=terms,
        use=_conditions(use),
    )


def _conditions(use: Any) -> dict[str, Any]:
    """From a mapping, or from texts such as `temp=55`."""
    if hasattr(use, "items"):
        return {str(name): value for name, value in use.items()}
    found: dict[str, Any] = {}
    for text in _several(() if use is None else use):
        name, equals, value = map(str.strip, text.partition("="))
        if not equals:
            raise InputError(f"{option('use')} takes COLUMN=VALUE, such as temp=55; not {text!r}.")
        if name in found:
            raise InputError(f"{option('use')} gives {name} twice.")
        found[name] = value
    return found


def checked_ages(name: str, ages: Numbers, given: float | None) -> tuple[float, ...]:
    found = checked_numbers(name, ages)
    if given is not None and found and min(found) <= given:
        raise InputError(
            f"{name} is an age since new, so it must be above {option('given', given)}; "
            f"{min(found):g} is not."
        )
    return found


def _inspections(given: str | Numbers) -> tuple[float, ...] | None:
    name = option("inspections")
    if isinstance(given, str):
        parts = [] if given.strip().lower() == LISTED else split_list(given)
        given = [read_number(part, f"{name}, unless it is {LISTED},") for part in parts]
    return None if given is None else checked_numbers(name, given, MAX_INSPECTIONS)


def checked_numbers(name: str, given: Numbers, most: int = MAX_ESTIMATES) -> tuple[float, ...]:
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    listed: Any = given if several else [given]
    numbers = [_finite(name, each) for each in islice(listed, most + 1)]
    if len(numbers) > most:
        raise InputError(f"{name} is limited to {most:,} values.")
    return tuple(dict.fromkeys(numbers))


def checked_shares(given: Numbers) -> tuple[float, ...]:
    for share in (shares := checked_numbers(option("quantile"), given)):
        if not 0 < share < 1:
            raise InputError(
                f"{option('quantile')} is the share that has failed, between 0 and 1, such as 0.1 "
                f"for the B10 life; {share:g} is not."
            )
    return shares


def _confidence(level: float) -> float:
    if not 0.5 <= _finite(option("confidence"), level) <= 0.9999:
        raise InputError(
            f"{option('confidence')} lies from 0.5 to 0.9999, such as 0.9 for 90%; {level:g} does "
            "not."
        )
    return float(level)


def _direction(name: str | None, resolution: float | None) -> Direction | None:
    if name is None:
        return None
    if resolution is None:
        raise InputError(
            f"{option('rounded')} needs the step too: give it with {option('resolution')}."
        )
    for direction in STEPS_BELOW:
        if direction == str(name).strip().lower():
            return direction
    raise unknown("direction of rounding", str(name), STEPS_BELOW)


def _pairs(fix: Held) -> Iterator[tuple[Any, Any]]:
    if isinstance(fix, Mapping):
        yield from fix.items()
        return
    for text in _several(() if fix is None else fix):
        for part in split_list(text):
            name, equals, value = part.partition("=")
            if not equals:
                raise InputError(
                    f"{option('fix')} takes NAME=VALUE, such as shape=2; not {part!r}."
                )
            yield name, value.strip()


def _several(given: Any) -> list[str]:
    many = isinstance(given, Iterable) and not isinstance(given, str)
    return [str(each) for each in (given if many else [given])]


def held_values(fix: Held) -> dict[str, float]:
    held: dict[str, float] = {}
    for written, value in _pairs(fix):
        name = str(written).strip().lower()
        if name in held:
            raise InputError(f"{option('fix')} gives {name} twice.")
        held[name] = (
            read_number(value, f"{option('fix')} {name}")
            if isinstance(value, str)
            else _finite(f"{option('fix')} {name}", value)
        )
    return held


def _all_nulls(
    given: str | Iterable[str], fit: bool, held: dict[str, float], own: tuple[LawKind, ...]
) -> tuple[Null, ...]:
    if not (texts := _several(given)):
        raise InputError("name a null to test, such as weibull.")
    if held and any(parse_call(text).name == "all" for text in texts):
        raise InputError(
            f"{option('fix')} holds parameters of a family: name it with {option('null')}, in "
            "place of all."
        )
    nulls = tuple(
        dict.fromkeys(null for text in texts for null in _nulls(text, fit, own, "loc" in held))
    )
    if held and (stated := [null for null in nulls if not null.fit]):
        raise InputError(
            f"{stated[0].name} has nothing to fit, and so nothing for {option('fix')} to hold: "
            f"give {option('null', stated[0].family.name)} to fit the other parameters."
        )
    return tuple(null.holding(held) for null in nulls) if held else nulls


def _by(estimator: str, nulls: Sequence[Null], *, every: bool) -> tuple[Null, ...]:
    """`every` family means every one that the estimator suits."""
    suited = []
    for null in nulls:
        try:
            suited.append(null.by(estimator))
        except InputError:
            if not (every and suited):
                raise
    return tuple(suited)


def _nulls(text: str, fit: bool, own: tuple[LawKind, ...], shifted: bool) -> tuple[Null, ...]:
    """A family's bare name is fitted. With every parameter stated, nothing is left to fit."""
    call = parse_call(text)
    if not fit:
        if call.name == "all":
            raise InputError(
                f"{option('null', 'all')} compares fitted families: leave out "
                f"{option('fit', False)}."
            )
        return (parse_null(text, fit=False, own=own),)
    if not (call.positional or call.named):
        families = (
            [family for family in FAMILIES.values() if family.ranked]
            if call.name == "all"
            else [find_family(call.name, own, shifted=shifted)]
        )
        return tuple(map(Null.of, families))
    null = parse_null(text, fit=False, own=own)
    names = null.family.parameter_names
    stated = bind_law(call, null.law.kind.shapes)
    if any(("loc" if name in LOCATIONS else name) not in stated for name in names):
        spelt = ", ".join(f"{name}=..." for name in names)
        raise InputError(
            f"{text!r} states only some parameters. Write {null.family.name} to fit them all, "
            f"or {null.family.name}({spelt}) to fit none. {option('fix', 'NAME=VALUE')} holds "
            f"some and fits the rest; {option('fit', False)} takes the rest as standard."
        )
    return (null,)


def _statistics(texts: Sequence[str], known: Mapping[str, Declaration]) -> tuple[Statistic, ...]:
    """Of `all`, only `combined` is sure to suit. The others wait for the sample."""
    parsed: list[Statistic] = []
    for text in texts:
        parsed += named(COMBINED if is_all(text, known) else text, known)
        if len(parsed) > MAX_STATISTICS:
            raise InputError(f"a test is limited to {MAX_STATISTICS} statistics.")
    warn_of_unchosen(parsed)
    return tuple({statistic.name: statistic for statistic in parsed}.values())


def _removals(given: Any) -> tuple[int, ...] | str | None:
    if given is None:
        return None
    name = option("removals")
    if isinstance(given, str) and re.search(r"\d[,\s]", given):
        given = [read_number(part, name) for part in given.replace(",", " ").split()]
    if not isinstance(given, str):
        listed = islice(given, MAX_LISTED + 1) if isinstance(given, Iterable) else [given]
        given = tuple(_count(name, each, MAX_LISTED, least=0) for each in listed)
    label = removal_label(given)
    return label if label in PATTERNS else read_removals(label)


def _finite(name: str, value: Any) -> float:
    if isinstance(value, bool) or not (isinstance(value, Real) and abs(float(value)) < math.inf):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def _count(name: str, value: Any, most: int, least: int = 1) -> int | None:
    if value is None:
        return None
    number: Any = value
    if not (isinstance(value, Real) and least <= number <= most and number == int(number)):
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(number)
