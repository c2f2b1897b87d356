"""The statistics that a list names: with sweeps of their options, and `all`."""

import warnings
from collections.abc import Iterable, Mapping

from gofdist.core.names import hyphenated
from gofdist.core.statistics import Declaration, Statistic, parse_statistic
from gofdist.errors import GofdistWarning
from gofdist.study.sweeps import expand_options

ALL = "all"


def is_all(text: str, known: Mapping[str, Declaration]) -> bool:
    return hyphenated(text) == ALL and ALL not in known


def named(text: str, known: Mapping[str, Declaration]) -> list[Statistic]:
    return [parse_statistic(each, known) for each in expand_options(text)]


def warn_of_unchosen(statistics: Iterable[Statistic]) -> None:
    parts = (part for statistic in statistics for part in statistic.parts)
    for name in dict.fromkeys(part.declaration.name for part in parts if part.unchosen):
        warnings.warn(
            f"{name} is computed on the spacings, which is not the test that other packages call "
            f"{name}, and often has far less power. Write {name}(of=times) for theirs, or "
            f"{name}(of=spacings) for this one.",
            GofdistWarning,
            stacklevel=4,
        )
