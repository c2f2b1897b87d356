"""The scheme behind one sample: recognised from its rows, or stated."""

from typing import NamedTuple

from gofdist.core.designs.field.rounded import Rounded
from gofdist.core.designs.registry import LIFE_TESTS, SCHEMES, find_scheme
from gofdist.core.designs.scheme import PLAN_KEYS, Scheme, Stated
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError
from gofdist.options import option

AS_STATED = "as stated"


class Recognised(NamedTuple):
    plan: Scheme
    reason: str


def recognise(units: Lifetimes, stated: Stated) -> Recognised:
    """`units` must hold a failure. Refuses a stated plan that could not have produced them."""
    if stated.n is not None and stated.n < units.n:
        raise InputError(f"{option('n')} is {stated.n:,}, but {units.n:,} units are listed.")
    unlisted = units.exact.all() and (stated.hidden or stated.removals)
    if stated.n == units.n and not unlisted:
        stated = stated._replace(n=None)
    if stated.n is not None and not units.exact.all():
        raise InputError(
            f"{option('n')} is {stated.n:,}, but {units.n:,} units are listed, censored ones "
            "among them. List every unit, or only the failures."
        )
    if stated.scheme in (None, Rounded.name):
        scheme, reason = _likeliest(units, stated)
    else:
        scheme, reason = find_scheme(str(stated.scheme), SCHEMES), AS_STATED
        if not scheme.admits(units):
            likeliest, why = _likeliest(units, stated)
            raise InputError(
                f"these rows are {likeliest.name}, not {scheme.name}, because {why}. "
                f"Leave out {option('scheme')}."
            )
    for key in PLAN_KEYS:
        if getattr(stated, key) is not None and key not in scheme.takes:
            takers = ", ".join(name for name, other in LIFE_TESTS.items() if key in other.takes)
            raise InputError(
                f"{option(key)} does not apply to {scheme.name}. It belongs to {takers}: name one "
                f"with {option('scheme')}, or list every unit and leave it out."
            )
    if units.late.any() and scheme.records == "bounds" and reason != AS_STATED:
        reason += ", and some units entered late"
    return Recognised(scheme.behind(units, stated), reason)


def _takes(scheme: type[Scheme], stated: Stated) -> bool:
    return all(getattr(stated, key) is None or key in scheme.takes for key in PLAN_KEYS)


def _likeliest(units: Lifetimes, stated: Stated) -> tuple[type[Scheme], str]:
    def order(scheme: type[Scheme]) -> tuple[bool, bool]:
        return not _takes(scheme, stated), scheme.last_resort

    for scheme in sorted(SCHEMES.values(), key=order):
        if reason := scheme.suggested(units, stated):
            return scheme, reason
    raise InputError(f"these rows look like no known scheme: name one with {option('scheme')}.")
