"""The censoring plans that a spec asks for, as labels (n, observed, and any further one)."""

import itertools
from collections.abc import Sequence

from gofdist.core.designs.life_tests.life_test import LifeTest
from gofdist.core.designs.life_tests.progressive import PATTERNS, read_removals
from gofdist.core.designs.registry import find_scheme
from gofdist.core.designs.scheme import Scheme
from gofdist.errors import InputError
from gofdist.study.design import Label
from gofdist.study.spec import SETTING_KEYS, Spec

MAX_CELLS = 1_000_000


def plan_labels(
    spec: Spec, scheme: type[Scheme], implied: Sequence[float]
) -> list[tuple[Label, ...]]:
    """`spec` must have canonical removals. `implied` are the shares that its times amount to."""
    if implied:
        spec = spec.model_copy(update={"observed": tuple(implied)})
    extras = max(len(spec.removals), 1) * max(len(spec.r), 1)
    if len(spec.n) * max(len(spec.observed), 1) * extras * (1 + len(spec.alternatives)) > MAX_CELLS:
        raise InputError(f"a study is limited to {MAX_CELLS:,} cells: split this one.")
    if scheme.extra_axis == "removals":
        return _progressive_labels(spec, scheme)
    pairs = _sizes_and_shares(spec, scheme)
    if scheme.extra_axis == "r":
        if not spec.r:
            raise InputError(f"{scheme.name} needs r, the failure at which the test may stop.")
        return [(*pair, r) for pair in pairs for r in spec.r]
    return pairs


def unused_keys(spec: Spec) -> set[str]:
    """Those that its scheme does not take."""
    scheme = find_scheme(spec.scheme)
    takes = {
        "observed": scheme.observed_is != "one",
        "r": scheme.observed_is == "count" or "r" in scheme.takes,
        "removals": scheme.extra_axis == "removals",
        "stop_time": "stop_time" in scheme.takes,
        "cut": scheme.observed_is in ("time", "chance"),
    }
    return {key for key in (*takes, *SETTING_KEYS) if not takes.get(key, key in scheme.settings)}


def refuse_unused_keys(spec: Spec, scheme: type[Scheme]) -> None:
    unused = unused_keys(spec)
    if spec.removals and "removals" in unused:
        raise InputError(f"removals belongs to the progressive schemes, not to {scheme.name}.")
    if spec.r and "r" in unused:
        raise InputError(f"r does not apply to {scheme.name}, which fixes no number of failures.")
    if spec.cut == "own" and "cut" in unused:
        raise InputError(f"cut does not apply to {scheme.name}, which censors at no set time.")
    if spec.cut == "own" and not spec.fit:
        raise InputError('cut = "own" needs a fitted null: a fully specified one fixes the times.')
    if spec.stop_time and "stop_time" in unused:
        raise InputError(f"stop_time does not apply to {scheme.name}, which has no fixed stop.")
    if spec.stop_time and spec.observed:
        raise InputError("observed and stop_time both say when the test stops: give only one.")
    if spec.cut == "own" and not spec.observed:
        raise InputError('cut = "own" sets the times from observed, so it needs that key.')
    if "warp" in spec.calibration and not issubclass(scheme, LifeTest):
        raise InputError(f"{scheme.name} has no warp speed: leave out calibration, for nested.")
    if spec.estimates and not spec.fit:
        raise InputError("a fully specified null has no estimates: remove estimates, or fit it.")


def _sizes_and_shares(spec: Spec, scheme: type[Scheme]) -> list[tuple[Label, ...]]:
    if not spec.n:
        raise InputError("the key 'n', the sample sizes, is missing or empty.")
    if scheme.observed_is == "one":
        if set(spec.observed) - {1.0}:
            raise InputError("a complete sample is wholly observed: remove observed, or use type2.")
        return [(n, 1.0) for n in spec.n]
    if scheme.observed_is == "count" and spec.r:
        if spec.observed:
            raise InputError("observed and r both set the number of failures: give only one.")
        if max(spec.r) > min(spec.n):
            raise InputError(
                f"r = {max(spec.r)} failures cannot come from n = {min(spec.n)} units."
            )
        return [(n, round(r / n, 12)) for n in spec.n for r in spec.r]
    if not spec.observed:
        other = {"count": " (or r)", "time": " (or stop_time)"}.get(scheme.observed_is, "")
        raise InputError(f"{scheme.name} needs observed{other}: the share of units seen to fail.")
    if scheme.observed_is == "time" and 1.0 in spec.observed:
        raise InputError("observed = 1 puts the stop time at infinity: use the complete scheme.")
    return list(itertools.product(spec.n, spec.observed))


def _progressive_labels(spec: Spec, scheme: type[Scheme]) -> list[tuple[Label, ...]]:
    if not spec.removals:
        raise InputError(f"{scheme.name} needs removals: a list, or one of {', '.join(PATTERNS)}.")
    patterns = [str(label) for label in spec.removals if label in PATTERNS]
    labels: list[tuple[Label, ...]] = []
    timed = scheme.observed_is == "time"
    for label in (str(label) for label in spec.removals if label not in PATTERNS):
        removals = read_removals(label)
        n = len(removals) + sum(removals)
        if spec.n and n not in spec.n:
            raise InputError(
                f"{len(removals)} failures and {sum(removals)} removals make n = {n}, "
                f"but the spec has n = {list(spec.n)}."
            )
        if timed:
            own = _sizes_and_shares(spec.model_copy(update={"n": (n,)}), scheme)
            labels += [(*pair, label) for pair in own]
        else:
            labels.append((n, round(len(removals) / n, 12), label))
    if patterns and timed:
        if not spec.r:
            raise InputError(f"under {scheme.name} a pattern needs r, the failures planned.")
        patterns = [f"{pattern}(r={r})" for pattern in patterns for r in spec.r]
    if patterns:
        return labels + [(*pair, p) for pair in _sizes_and_shares(spec, scheme) for p in patterns]
    if spec.r or (spec.observed and not timed):
        keys = "r" if timed else "observed and r"
        raise InputError(f"a list of removals fixes the number of failures: remove {keys}.")
    if unused := set(spec.n) - {plan[0] for plan in labels}:
        raise InputError(f"no list of removals accounts for n = {min(unused)}.")
    return labels
