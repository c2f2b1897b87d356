"""The keys of a spec that say when units are watched, and the plan that they make of a cell."""

from dataclasses import replace
from typing import Any

from gofdist.core.designs.at_levels import AtLevels
from gofdist.core.designs.registry import STUDY_SCHEMES
from gofdist.core.designs.scheme import Scheme
from gofdist.core.designs.timetable import Timetabled
from gofdist.core.families import Null, parse_null
from gofdist.core.families.gompertz import RISING, Gompertz
from gofdist.core.laws import Law, LawKind, parse_law
from gofdist.errors import InputError
from gofdist.study.local import law_at
from gofdist.study.spec import LAW_KEYS, SETTING_KEYS, Spec
from gofdist.study.stresses import at_levels, is_departure, pooled, units_at_levels, with_stresses

_SHARE_DIGITS = 9


def null_of(spec: Spec, own: tuple[LawKind, ...] = ()) -> Null:
    null = parse_null(spec.null, fit=spec.fit, fix=spec.fix, own=own).by(spec.estimator)
    null = with_stresses(null, spec) if spec.covariates else null
    if spec.may_fall:
        return null
    if not (isinstance(null.family, Gompertz) and null.law.shapes[0] > 0):
        raise InputError("may_fall = false applies only to a gompertz null whose shape is above 0.")
    return replace(null, family=RISING)


def law_of(spec: Spec, dist: str, n: int, own: tuple[LawKind, ...] = ()) -> Law:
    """Of an alternative, in a sample of n."""
    if is_departure(dist):
        return at_levels(null_of(spec, own).law, spec, dist)
    law = law_at(dist, n, own)
    return at_levels(law, spec) if spec.covariates else law


def canonical_settings(spec: Spec, own: tuple[LawKind, ...]) -> dict[str, Any]:
    """With the scheme's defaults written out. `spec` must name its scheme canonically."""
    scheme = STUDY_SCHEMES[spec.scheme]
    taken = scheme.settings
    for key in SETTING_KEYS:
        if getattr(spec, key) and key not in taken:
            schemes = ", ".join(
                name for name, other in STUDY_SCHEMES.items() if key in other.settings
            )
            raise InputError(f"{key} does not apply to {spec.scheme}: it belongs to {schemes}.")
    plan = timetable(spec, 1, own)
    if plan is None:
        return scheme.implied_keys(spec.model_dump())
    if not spec.observed and (lacking := [key for key in taken if not getattr(spec, key)]):
        raise InputError(
            f"{spec.scheme} needs observed, the share of units seen to fail; or else "
            f"{' and '.join(lacking)}, to be taken as written."
        )
    settings = {key: getattr(plan, key) for key in taken}
    for key, times in settings.items():
        least = float(times.quantile(0.0)) if isinstance(times, Law) else min(times)
        impossible = least < 0 if isinstance(times, Law) else least <= 0
        if impossible and (key != "limits" or null_of(spec, own).family.positive):
            raise InputError(f"{key} must give positive times.")
    return {key: times.name if key in LAW_KEYS else times for key, times in settings.items()}


def timetable(spec: Spec, n: int, own: tuple[LawKind, ...]) -> Timetabled | None:
    """The plan with its times as written, if the spec has such times."""
    given = _settings(spec, own)
    scheme = STUDY_SCHEMES[spec.scheme].drawn_as(given)
    return scheme(n, **given) if issubclass(scheme, Timetabled) else None


def _settings(spec: Spec, own: tuple[LawKind, ...]) -> dict[str, Any]:
    given = {key: getattr(spec, key) for key in STUDY_SCHEMES[spec.scheme].settings}
    return {k: parse_law(v, own) if k in LAW_KEYS else v for k, v in given.items() if v}


def implied_shares(spec: Spec, own: tuple[LawKind, ...]) -> list[float]:
    """Where the spec gives times in place of `observed`: what they make it under the null."""
    null = pooled((stated := null_of(spec, own)).law, stated.relation)
    if spec.stop_time:
        shares = [float(null.cdf(time)) for time in spec.stop_time]
    elif not spec.observed and (plan := timetable(spec, 1, own)):
        shares = [plan.share(null)]
    else:
        return []
    shares = [round(share, _SHARE_DIGITS) for share in shares]
    if extreme := [share for share in shares if not 0 < share < 1]:
        raise InputError(
            f"at these times {'every' if extreme[0] > 0 else 'no'} unit of the null, "
            f"{stated.law.name}, is seen to fail. Give the null the scale of your times: "
            '"exponential(scale=100)".'
        )
    if len(set(shares)) < len(shares):
        raise InputError("two stop times are so close that the null cannot tell them apart.")
    return shares


def plan_of(
    spec: Spec, n: int, observed: float, extra: int | str | None, law: Law, own: tuple[LawKind, ...]
) -> Scheme:
    """For samples from `law`. `spec` must be canonical."""
    null = null_of(spec, own)
    reference = pooled(law if spec.cut == "own" else null.law, null.relation)
    if null.relation is None:
        return _plan(spec, n, observed, extra, reference, own)
    sizes = units_at_levels(n, null.relation)
    return AtLevels(n, tuple(_plan(spec, m, observed, extra, reference, own) for m in sizes))


def _plan(
    spec: Spec,
    n: int,
    observed: float,
    extra: int | str | None,
    reference: Law,
    own: tuple[LawKind, ...],
) -> Scheme:
    if written := timetable(spec, n, own):
        return written.scaled_to(reference, observed) if spec.observed else written
    plan = STUDY_SCHEMES[spec.scheme].planned(n, observed, reference, extra)
    # The very time that was given, and not the quantile at its rounded share.
    times = dict(zip(implied_shares(spec, own), spec.stop_time, strict=True))
    settings = _settings(spec, own) | ({"stop_time": times[observed]} if observed in times else {})
    return plan.configured(settings, positive=null_of(spec, own).family.positive)
