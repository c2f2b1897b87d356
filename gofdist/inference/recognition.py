"""The censoring plan behind one sample: recognised from its times and flags, or stated."""

from typing import NamedTuple

import numpy as np

from gofdist.core.names import spell_number
from gofdist.core.schemes import (
    Complete,
    HybridI,
    HybridII,
    Progressive,
    Random,
    Scheme,
    TypeI,
    TypeII,
    TypeIILeft,
    find_scheme,
)
from gofdist.errors import InputError
from gofdist.inference.lifetimes import Lifetimes


class Stated(NamedTuple):
    """What the user says of the plan."""

    scheme: str | None = None
    n: int | None = None
    stop_time: float | None = None
    r: int | None = None


class Recognised(NamedTuple):
    plan: Scheme
    reason: str


def recognise(units: Lifetimes, stated: Stated) -> Recognised:
    """`units` must hold a failure. Refuses a stated plan that could not have produced them."""
    listed = units.n
    n = listed if stated.n is None else stated.n
    if n < listed:
        raise InputError(f"--n is {n:,}, but {listed:,} units are listed.")
    if n > listed and not units.exact.all():
        raise InputError(
            f"--n is {n:,}, but {listed:,} units are listed, censored ones among them. "
            "List every unit, or only the failures."
        )
    if stated.scheme is None:
        scheme, reason = _likeliest(units, stated, n)
    else:
        scheme, reason = find_scheme(stated.scheme), "as stated"
    if units.left.any() and scheme is not TypeIILeft:
        raise InputError(f"left-censored units need the scheme type2-left, not {scheme.name}.")
    if stated.stop_time is not None and not issubclass(scheme, TypeI):
        raise InputError(f"--stop-time does not apply to {scheme.name}, which has no fixed stop.")
    if stated.r is not None and scheme.extra_axis != "r":
        raise InputError("--r belongs to --scheme hybrid1 or hybrid2: name one, or leave it out.")
    if n > listed and scheme in (Complete, Random, Progressive):
        raise InputError(f"under {scheme.name} every unit must be listed, so --n does not apply.")
    return Recognised(_plan(scheme, units, stated, n), reason)


def _likeliest(units: Lifetimes, stated: Stated, n: int) -> tuple[type[Scheme], str]:
    failures, censored = units.failure_times, np.unique(units.times[~units.failed])
    if units.left.any():
        return TypeIILeft, "the censored units failed before the first time that was seen"
    if stated.stop_time is not None:
        return TypeI, "a stop time is given"
    if n > units.n:
        return TypeII, "only failures are listed, and no stop time is given"
    if not censored.size:
        return Complete, "nothing is censored"
    if censored[0] == censored[-1] == failures.max():
        return TypeII, "every censored time equals the last failure time"
    if censored[0] == censored[-1] > failures.max():
        return TypeI, "all censored times are equal, and later than the last failure"
    if units.removals is not None:
        return Progressive, "units are removed at failure times"
    # Among coarsely rounded times, such a coincidence says nothing of the plan.
    if np.isin(censored, failures).all() and len(np.unique(failures)) == len(failures):
        return Progressive, "every censored time equals a failure time"
    if len(censored) == 1:
        return Random, "failures were seen after a unit was censored"
    return Random, "units are censored at different times"


def _plan(scheme: type[Scheme], units: Lifetimes, stated: Stated, n: int) -> Scheme:
    times, censored = units.times, ~units.exact
    failures = units.failure_times
    instead = "Correct it, or leave out --scheme."
    if scheme is Random:
        return Random(n)
    if scheme is Progressive:
        units.refuse(
            censored & ~np.isin(times, failures),
            f"is no failure time, and progressive withdraws units only at failures. {instead}",
        )
        last_of_ties = np.searchsorted(failures, times[censored], "right") - 1
        counted = tuple(
            np.bincount(last_of_ties, units.count[censored], len(failures)).astype(int).tolist()
        )
        return Progressive(n, units.removals or counted)
    if issubclass(scheme, TypeI):
        return _timed_plan(scheme, units, stated, n)
    if scheme is Complete:
        units.refuse(censored, f"has no place in a complete sample. {instead}")
        return Complete(n, n)
    left = scheme is TypeIILeft
    edge, which = (failures[0], "first") if left else (failures[-1], "last")
    units.refuse(
        censored & (times != edge),
        f"is not the {which} failure time, {spell_number(edge)}, where {scheme.name} censors. "
        + ("No other left censoring is supported." if left else instead),
    )
    return (TypeIILeft if left else TypeII)(n, len(failures))


def _timed_plan(scheme: type[TypeI], units: Lifetimes, stated: Stated, n: int) -> Scheme:
    times, failed = units.times, units.failed
    failures, stop_time, r = units.failure_times, stated.stop_time, stated.r
    if scheme is TypeI:
        if stop_time is None and failed.all():
            raise InputError("no unit is censored, so type1 needs its stop time: give --stop-time.")
        stop = float(times[~failed].max()) if stop_time is None else stop_time
        plan = TypeI(n, stop)
    else:
        if stop_time is None or r is None:
            raise InputError(
                f"{scheme.name} needs both limits of its plan: the time, with --stop-time, "
                "and the number of failures, with --r."
            )
        if not 1 <= r <= n:
            raise InputError(f"r = {r} failures cannot come from n = {n} units.")
        early = scheme is HybridI
        if len(failures) > r if early else len(failures) < r:
            raise InputError(
                f"{scheme.name} with r = {r} sees {'at most' if early else 'at least'} {r} "
                f"failures, but {len(failures)} are listed."
            )
        rth = failures[r - 1] if len(failures) >= r else np.inf
        stop = min(rth, stop_time) if early else max(rth, stop_time)
        plan = (HybridI if early else HybridII)(n, stop_time, r)
    ending = f"{spell_number(stop)}, when this {scheme.name} test stopped."
    units.refuse(times > stop, f"is after {ending} Correct it, or the stated plan.")
    units.refuse(~failed & (times < stop), f"is before {ending} Use --scheme random.")
    return plan


def describe(plan: Scheme) -> str:
    """The scheme, with what sets this plan apart."""
    if isinstance(plan, HybridI | HybridII):
        return f"{plan.name} with T = {plan.stop_time:.10g} and r = {plan.r}"
    if isinstance(plan, TypeI):
        return f"{plan.name} with T = {plan.stop_time:.10g}"
    if isinstance(plan, Progressive):
        more = ", …" * (len(plan.removals) > 30)
        return f"{plan.name} with removals {', '.join(map(str, plan.removals[:30]))}{more}"
    if isinstance(plan, TypeII) and not isinstance(plan, Complete):
        return f"{plan.name} with r = {plan.r}"
    return plan.name
