"""The censoring plans that a spec asks for, as labels (n, observed, and any further one)."""

import itertools
import re
from collections.abc import Sequence

from gofdist.core.designs.life_tests.life_test import LifeTest
from gofdist.core.designs.life_tests.progressive import PATTERNS, read_removals, spell_removals
from gofdist.core.designs.scheme import Scheme
from gofdist.errors import InputError, unknown
from gofdist.study.design import Label
from gofdist.study.spec import MAX_N, Spec

MAX_CELLS = 1_000_000
_REMOVALS_LABEL = re.compile(r"\d{1,6}(x[1-9]\d{0,5})?(-\d{1,6}(x[1-9]\d{0,5})?)*")


def removal_label(removals: tuple[int, ...] | str) -> str:
    if isinstance(removals, str):
        label = removals.strip().lower()
        if label in PATTERNS:
            return label
        if not _REMOVALS_LABEL.fullmatch(label):
            raise unknown("pattern of removals", label, PATTERNS)
        if sum(map(int, re.findall(r"x(\d+)", label))) > MAX_N:
            raise InputError(f"these removals make n larger than the limit of {MAX_N:,}.")
        removals = read_removals(label)
    if not 0 < len(removals) + sum(removals) <= MAX_N:
        raise InputError(f"a list of removals must account for between 1 and {MAX_N:,} units.")
    return spell_removals(removals)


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


def refuse_unused_keys(spec: Spec, scheme: type[Scheme]) -> None:
    if spec.removals and scheme.extra_axis != "removals":
        raise InputError(f"removals belongs to the progressive scheme, not to {scheme.name}.")
    if spec.r and not (scheme.observed_is == "count" or scheme.extra_axis == "r"):
        raise InputError(f"r does not apply to {scheme.name}, which fixes no number of failures.")
    if spec.cut == "own" and scheme.observed_is not in ("time", "chance"):
        raise InputError(f"cut does not apply to {scheme.name}, which censors at no set time.")
    if spec.cut == "own" and not spec.fit:
        raise InputError('cut = "own" needs a fitted null: a fully specified one fixes the times.')
    if spec.stop_time and "stop_time" not in scheme.takes:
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
        raise InputError(f"progressive needs removals: a list, or one of {', '.join(PATTERNS)}.")
    patterns = [str(label) for label in spec.removals if label in PATTERNS]
    labels: list[tuple[Label, ...]] = []
    for label in (str(label) for label in spec.removals if label not in PATTERNS):
        removals = read_removals(label)
        n = len(removals) + sum(removals)
        if spec.n and n not in spec.n:
            raise InputError(
                f"{len(removals)} failures and {sum(removals)} removals make n = {n}, "
                f"but the spec has n = {list(spec.n)}."
            )
        labels.append((n, round(len(removals) / n, 12), label))
    if patterns:
        return labels + [(*pair, p) for pair in _sizes_and_shares(spec, scheme) for p in patterns]
    if spec.observed or spec.r:
        raise InputError("a list of removals fixes the number of failures: remove observed and r.")
    if unused := set(spec.n) - {plan[0] for plan in labels}:
        raise InputError(f"no list of removals accounts for n = {min(unused)}.")
    return labels
