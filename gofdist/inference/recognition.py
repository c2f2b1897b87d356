"""The designed test behind one sample: recognised from its times, or stated."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gofdist.core.field.plans import FIELD_PLANS
from gofdist.core.names import spell_number
from gofdist.core.rounding import apparent_resolution
from gofdist.core.schemes import (
    Complete,
    HybridI,
    HybridII,
    Plan,
    Progressive,
    Random,
    Scheme,
    TypeI,
    TypeII,
    TypeIILeft,
    find_scheme,
)
from gofdist.errors import InputError
from gofdist.inference.field_recognition import require_few_enough
from gofdist.inference.lifetimes import Lifetimes
from gofdist.text import abridged

_LAST_TIMES = 5


class Stated(NamedTuple):
    """What the user says of the plan."""

    scheme: str | None = None
    n: int | None = None
    stop_time: float | None = None
    r: int | None = None


class Recognised(NamedTuple):
    plan: Scheme
    reason: str


def is_designed(units: Lifetimes, stated: Stated) -> bool:
    """Whether the rows are of a kind that a life test in a laboratory gives."""
    if (
        stated.scheme in FIELD_PLANS
        and not (units.left.any() or units.late.any())
        and (units.exact == units.failed).all()
    ):
        raise InputError(f"{stated.scheme} needs bounds or entry ages, and these rows have none.")
    if units.late.any() or not units.exact.any() or stated.scheme in FIELD_PLANS:
        return False
    if not units.left.any():
        return bool((units.exact == units.failed).all())
    at_first = (units.upper[units.left] == units.upper[units.exact].min()).all()
    return bool((units.exact | units.left).all() and (at_first or stated.scheme == TypeIILeft.name))


def in_full(units: Lifetimes, plan: Scheme) -> Lifetimes:
    """With the censored units as the plan has them, whether or not they were listed."""
    if not isinstance(plan, TypeIILeft) and plan.n == units.n:
        return units
    seen = units.where(units.exact)
    if isinstance(plan, TypeIILeft):
        bounds = (-np.inf, seen.upper.min())
    else:
        stop = _stop(plan, seen) if isinstance(plan, TypeI) else seen.upper.max()
        bounds = (stop, np.inf)
    more = zip(
        ("entry", "lower", "upper", "count", "rows"),
        (-np.inf, *bounds, plan.n - seen.n, 0),
        strict=True,
    )
    added = {name: np.append(getattr(seen, name), value) for name, value in more}
    return replace(seen, **added) if plan.n > seen.n else seen  # type: ignore[arg-type]


def recognise(units: Lifetimes, stated: Stated, resolution: float | None = None) -> Recognised:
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
        scheme, reason = _likeliest(units, stated, n, resolution)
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


def _likeliest(
    units: Lifetimes, stated: Stated, n: int, resolution: float | None
) -> tuple[type[Scheme], str]:
    failures, censored = np.unique(units.times[units.exact]), np.unique(units.times[~units.failed])
    if units.left.any():
        return TypeIILeft, "the censored units failed before the first time that was seen"
    if stated.stop_time is not None:
        return TypeI, "a stop time is given"
    if n > units.n:
        return TypeII, "only failures are listed, and no stop time is given"
    if not censored.size:
        return Complete, "nothing is censored"
    if censored[0] == censored[-1] == failures.max():
        if units.removals is None and _coarse(units, resolution):
            return TypeI, (
                "all censored times are equal, and times are so coarse that a failure may share "
                "theirs by chance (if the test stopped at a failure, give --scheme type2)"
            )
        return TypeII, "every censored time equals the last failure time"
    if censored[0] == censored[-1] > failures.max():
        return TypeI, "all censored times are equal, and later than the last failure"
    if units.removals is not None:
        return Progressive, "units are removed at failure times"
    # Among coarsely rounded times, such a coincidence says nothing of the plan.
    if (
        np.isin(censored, failures).all()
        and len(failures) == units.failures
        and not _coarse(units, resolution)
    ):
        return Progressive, "every censored time equals a failure time"
    if len(censored) == 1:
        return Random, "failures were seen after a unit was censored"
    return Random, "units are censored at different times"


def _coarse(units: Lifetimes, resolution: float | None) -> bool:
    """Whether times are rounded, and the last failures come at least one in every ten steps."""
    seen = units.where(units.exact).merged()
    if resolution is None and len(seen.count) == seen.n:
        return False
    step = resolution or apparent_resolution(seen.upper)
    last = seen.upper[-_LAST_TIMES:]
    return bool(10 * step * (seen.count[-_LAST_TIMES:].sum() - 1) > np.ptp(last) + step)


def _plan(scheme: type[Scheme], units: Lifetimes, stated: Stated, n: int) -> Scheme:
    times, censored = units.times, ~units.exact
    seen, listed = times[units.exact], int(units.count[units.exact].sum())
    instead = "Correct it, or leave out --scheme."
    if scheme is Random:
        return Random(n)
    if scheme is Progressive:
        require_few_enough(listed)
        failures = units.failure_times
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
    edge, which = (seen.min(), "first") if left else (seen.max(), "last")
    units.refuse(
        censored & (times != edge),
        f"is not the {which} failure time, {spell_number(edge)}, where {scheme.name} censors. "
        + instead,
    )
    return (TypeIILeft if left else TypeII)(n, listed)


def _timed_plan(scheme: type[TypeI], units: Lifetimes, stated: Stated, n: int) -> Scheme:
    times, failed = units.times, units.failed
    failures, stop_time, r = units.failures, stated.stop_time, stated.r
    if scheme is TypeI:
        if stop_time is None and failed.all():
            raise InputError("no unit is censored, so type1 needs its stop time: give --stop-time.")
        plan = TypeI(n, float(times[~failed].max()) if stop_time is None else stop_time)
    else:
        if stop_time is None or r is None:
            raise InputError(
                f"{scheme.name} needs both limits of its plan: the time, with --stop-time, "
                "and the number of failures, with --r."
            )
        if not 1 <= r <= n:
            raise InputError(f"r = {r} failures cannot come from n = {n} units.")
        early = scheme is HybridI
        if failures > r if early else failures < r:
            raise InputError(
                f"{scheme.name} with r = {r} sees {'at most' if early else 'at least'} {r} "
                f"failures, but {failures} are listed."
            )
        plan = (HybridI if early else HybridII)(n, stop_time, r)
    stop = _stop(plan, units.where(failed))
    ending = f"{spell_number(stop)}, when this {scheme.name} test stopped."
    units.refuse(times > stop, f"is after {ending} Correct it, or the stated plan.")
    units.refuse(~failed & (times < stop), f"is before {ending} Use --scheme random.")
    return plan


def _stop(plan: TypeI, seen: Lifetimes) -> float:
    if not isinstance(plan, HybridI | HybridII):
        return plan.stop_time
    seen = seen.merged()
    rth = np.append(seen.upper, np.inf)[np.searchsorted(np.cumsum(seen.count), plan.r)]
    return float((min if isinstance(plan, HybridI) else max)(rth, plan.stop_time))


def describe(plan: Plan) -> str:
    """The scheme, with what sets this plan apart."""
    if isinstance(plan, HybridI | HybridII):
        return f"{plan.name} with T = {plan.stop_time:.10g} and r = {plan.r}"
    if isinstance(plan, TypeI):
        return f"{plan.name} with T = {plan.stop_time:.10g}"
    if isinstance(plan, Progressive):
        return f"{plan.name} with removals {abridged(plan.removals, 30)}"
    if isinstance(plan, TypeII) and not isinstance(plan, Complete):
        return f"{plan.name} with r = {plan.r}"
    return plan.name
