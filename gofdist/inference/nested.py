"""The p-values that a test would give one simulated sample, from no more resamples than it needs.

Resampling stops once h values have been as extreme as the sample's; after l resamples, the p-value
is then h/l (Besag and Clifford 1991). At any level alpha, the verdict is just that of a Monte Carlo
test of h/alpha − 1 resamples, or of all that are allowed if those are fewer.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gofdist.core.families import Null
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import batch_size, generator
from gofdist.core.statistics import Statistic, evaluate
from gofdist.errors import InputError
from gofdist.inference.lifetimes import Lifetimes
from gofdist.inference.outcome import Outcome, tie_margin
from gofdist.inference.p_values import Case, method_for, worth_counting
from gofdist.inference.request import Request
from gofdist.inference.setting import Setting, arrange, by_case


def _enough(resamples: int) -> int:
    """h: 20, or more if the resamples are many. It is less only if a 10% test would need more."""
    return max(1, min(20, (resamples + 1) // 10), (resamples + 1) // 50)


def nested_p_values(units: Lifetimes, null: Null, request: Request, key: str) -> list[float]:
    """One for each statistic of the request; NaN where a test would refuse the sample.

    `key` seeds the resamples. No p-value depends on which other statistics are asked for.
    Resampling also stops once a p-value is sure to be at most the request's alpha.
    """
    found = dict.fromkeys(request.statistics, math.nan)
    for case, statistics in _cases(units, null, request):
        values = evaluate(statistics, case.fitted)[:, 0].tolist()
        waiting: dict[str, dict[Statistic, float]] = {}
        for statistic, value in zip(statistics, values, strict=True):
            if not math.isnan(value):
                waiting.setdefault(method_for(case, statistic), {})[statistic] = value
        for method, group in waiting.items():
            found |= _resample(case, method, group, generator(f"{key}|{method}"))
    return list(found.values())


def _cases(
    units: Lifetimes, null: Null, request: Request
) -> Iterator[tuple[Case, Sequence[Statistic]]]:
    """A large sample is resampled as counts only if every statistic of a request can take those,
    so the two kinds are arranged apart. They share their resamples where that makes no odds."""
    kinds: dict[bool, list[Statistic]] = {}
    for statistic in request.statistics:
        counted = worth_counting(units.n, 0) and "counts" in statistic.declaration.records
        kinds.setdefault(counted, []).append(statistic)
    settings: dict[object, tuple[Setting, list[Statistic]]] = {}
    for own in kinds.values():
        with suppress(InputError):
            setting = arrange(units, null, replace(request, statistics=tuple(own)))
            form = tuple(type(case.plan) for case in setting.cases)
            settings.setdefault(form, (setting, []))[1].extend(own)
    for setting, statistics in settings.values():
        chosen: dict[Statistic, Case] = {}
        for statistic in statistics:
            with suppress(InputError):
                chosen[statistic] = setting.case_for(statistic)
        yield from by_case(chosen)


def _resample(
    case: Case, method: str, values: dict[Statistic, float], rng: np.random.Generator
) -> dict[Statistic, float]:
    most = case.request.replications or 0
    enough = _enough(most)
    if case.request.alpha * (most + 1) > enough:
        most = math.ceil(enough / case.request.alpha) - 1
    drawn = {statistic: np.empty(0) for statistic in values}
    found: dict[Statistic, float] = {}
    done = 0
    while drawn:
        # Most samples of a true null stop within the first round.
        size = min(3 * enough + 4 + done, batch_size(case.rows), most - done)
        batch = case.begin(method, rng, size, list(drawn))()
        rows, done = case.values(list(drawn), batch), done + size
        for statistic, row in zip(list(drawn), rows, strict=True):
            value, so_far = values[statistic], np.append(drawn[statistic], row[~np.isnan(row)])
            stop = _stop(statistic, value, so_far, enough)
            drawn[statistic] = so_far
            if stop is not None or done == most:
                # Without the last, (b + 1)/(B + 1) is h/l.
                found[statistic] = Outcome.simulated(
                    statistic, value, so_far[:stop], method
                ).p_value
                del drawn[statistic]
    return found


def _stop(statistic: Statistic, value: float, values: Floats, enough: int) -> int | None:
    """The position of the value by which each tail of the test has had enough that are extreme."""
    margin = tie_margin(value, values)
    tails = {"upper": [values >= value - margin], "lower": [values <= value + margin]}
    places = list(map(np.flatnonzero, tails.get(statistic.tail, tails["upper"] + tails["lower"])))
    if min(map(len, places)) < enough:
        return None
    return max(int(extreme[enough - 1]) for extreme in places)
