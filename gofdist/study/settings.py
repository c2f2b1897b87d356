"""The keys of a spec that say when units are watched, and the plan that they make of a cell."""

from dataclasses import replace
from typing import Any

from gofdist.core.families import Null, parse_null
from gofdist.core.field.schemes import STUDY_SCHEMES, Rounded
from gofdist.core.laws import Law, LawKind, parse_law
from gofdist.core.schemes import Scheme
from gofdist.core.schemes.censoring import CensoredBy, Timetabled
from gofdist.errors import InputError
from gofdist.study.spec import LAW_KEYS, SETTING_KEYS, Spec

SETTINGS: dict[str, tuple[str, ...]] = {
    "random": ("censoring",),
    "readouts": ("readouts",),
    "visits": ("censoring", "gaps"),
    "one-inspection": ("censoring",),
    "late-entry": ("entry", "censoring"),
    "detection-limit": ("limits",),
    "rounded": ("resolution", "rounded"),
}
_SHARE_DIGITS = 9


def null_of(spec: Spec, own: tuple[LawKind, ...] = ()) -> Null:
    return parse_null(spec.null, fit=spec.fit, fix=spec.fix, own=own)


def canonical_settings(spec: Spec, own: tuple[LawKind, ...]) -> dict[str, Any]:
    """With the scheme's defaults written out. `spec` must name its scheme canonically."""
    taken = SETTINGS.get(spec.scheme, ())
    for key in SETTING_KEYS:
        if getattr(spec, key) and key not in taken:
            schemes = ", ".join(name for name, keys in SETTINGS.items() if key in keys)
            raise InputError(f"{key} does not apply to {spec.scheme}: it belongs to {schemes}.")
    if spec.scheme == Rounded.name:
        if spec.resolution is None:
            raise InputError("rounded needs resolution, the step to which times are recorded.")
        whole = {} if spec.observed or spec.stop_time else {"observed": 1}
        return {"rounded": spec.rounded or "nearest", **whole}
    plan = timetable(spec, 1, own)
    if plan is None:
        return {}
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
    scheme = (
        CensoredBy if spec.scheme == "random" and spec.censoring else STUDY_SCHEMES[spec.scheme]
    )
    if not issubclass(scheme, Timetabled):
        return None
    given = {key: getattr(spec, key) for key in SETTINGS[spec.scheme] if getattr(spec, key)}
    laws = {key: parse_law(text, own) for key, text in given.items() if key in LAW_KEYS}
    return scheme(n, **given | laws)


def implied_shares(spec: Spec, own: tuple[LawKind, ...]) -> list[float]:
    """Where the spec gives times in place of `observed`: what they make it under the null."""
    null = null_of(spec, own).law
    if spec.stop_time:
        shares = [float(null.cdf(time)) for time in spec.stop_time]
    elif not spec.observed and (plan := timetable(spec, 1, own)):
        shares = [plan.share(null)]
    else:
        return []
    shares = [round(share, _SHARE_DIGITS) for share in shares]
    if extreme := [share for share in shares if not 0 < share < 1]:
        raise InputError(
            f"at these times {'every' if extreme[0] > 0 else 'no'} unit of the null, {null.name}, "
            'is seen to fail. Give the null the scale of your times: "exponential(scale=100)".'
        )
    if len(set(shares)) < len(shares):
        raise InputError("two stop times are so close that the null cannot tell them apart.")
    return shares


def plan_of(
    spec: Spec, n: int, observed: float, extra: int | str | None, law: Law, own: tuple[LawKind, ...]
) -> Scheme:
    """For samples from `law`. `spec` must be canonical."""
    reference = law if spec.cut == "own" else null_of(spec, own).law
    if written := timetable(spec, n, own):
        return written.scaled_to(reference, observed) if spec.observed else written
    plan = STUDY_SCHEMES[spec.scheme].planned(n, observed, reference, extra)
    if isinstance(plan, Rounded):
        assert spec.resolution and spec.rounded
        positive = null_of(spec, own).family.positive
        plan = replace(plan, resolution=spec.resolution, rounded=spec.rounded, positive=positive)
    # The very time that was given, and not the quantile at its rounded share.
    times = dict(zip(implied_shares(spec, own), spec.stop_time, strict=True))
    return replace(plan, stop_time=times[observed]) if observed in times else plan  # type: ignore[call-arg]
