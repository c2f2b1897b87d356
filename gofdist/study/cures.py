"""Refusing a study that would wait for units that never fail."""

from collections.abc import Iterable

import numpy as np

from gofdist.core.designs.life_tests.adaptive_progressive import AdaptiveProgressive
from gofdist.core.designs.registry import STUDY_SCHEMES
from gofdist.core.laws import Law
from gofdist.errors import InputError
from gofdist.study.spec import Spec


def require_an_end(spec: Spec, null: Law, alternatives: Iterable[Law]) -> None:
    """`spec` must be canonical."""
    for law in (null, *alternatives):
        if not (share := float(law.cdf(np.inf))) < 1 - 1e-9:
            continue
        opening = f"under {law.name} only {100 * share:.4g}% of units ever fail, so "
        sets_the_times = law is null or spec.cut == "own"
        scheme = STUDY_SCHEMES[spec.scheme]
        to_the_last = scheme.observed_is == "one" or (scheme.mirrored and scheme.records == "times")
        unending = to_the_last or spec.scheme == AdaptiveProgressive.name or 1 in spec.observed
        if unending or (sets_the_times and max(spec.observed, default=0) >= share):
            raise InputError(f"{opening}a test must stop sooner: give observed below {share:.4g}.")
        if sets_the_times and spec.scheme == "random" and not spec.censoring:
            raise InputError(f'{opening}it cannot set the censoring: add censoring = "uniform".')
