"""Choosing cells and statistics by coordinate."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from gofdist.core.designs.failures import failures_of
from gofdist.errors import InputError, unknown
from gofdist.study.design import Design, Label
from gofdist.study.joint import STUDY
from gofdist.text import abridged

_SHOWN = 40


@dataclass(frozen=True)
class Selection:
    axes: dict[str, list[Label]]
    """dist, n, observed, any axis that the scheme adds, and statistic."""
    plans: frozenset[tuple[Label, ...]]
    holds: Callable[[tuple[Label, ...], str], bool]

    def points(self) -> Iterator[tuple[tuple[int, ...], tuple[Label, ...] | None, str]]:
        """Each position, with what `within` gives for it."""
        positions = np.ndindex(*map(len, self.axes.values()))
        for position, point in zip(positions, self.within(self.axes.values()), strict=True):
            yield position, *point

    def within(
        self, box: Iterable[Sequence[Label]]
    ) -> Iterator[tuple[tuple[Label, ...] | None, str]]:
        """For some labels of each axis: each cell (None if the study lacks it) and statistic."""
        *axes, statistics = box
        for labels in itertools.product(*axes):
            planned = labels[1:] in self.plans
            for statistic in map(str, statistics):
                yield labels if planned and self.holds(labels, statistic) else None, statistic


def select(design: Design, wanted: Mapping[str, Any]) -> Selection:
    """Numeric axes come out in ascending order, whatever order a study grew in."""
    axes: dict[str, list[Label]] = {
        name: list(axis) if isinstance(axis[0], str) else sorted(axis)
        for name, axis in (design.panel.axes | {"statistic": design.spec.statistics}).items()
    }
    plans, derived = design.panel.plans, _derived_axes(design)
    for written, values in wanted.items():
        name = written.strip().lower()
        if name in derived:
            chosen = match(name, values, sorted(set(map(derived[name], plans))))
            plans = tuple(plan for plan in plans if derived[name](plan) in chosen)
        elif name in axes:
            axes[name] = match(name, values, axes[name])
        else:
            raise unknown("coordinate", name, [*axes, *derived])
    names = list(design.panel.axes)[1:]
    allowed = [set(axes[name]) for name in names]
    kept = frozenset(p for p in plans if all(map(set.__contains__, allowed, p)))
    if not kept:
        existing = _listing(str(plan) for plan in design.panel.plans)
        raise InputError(f"no cell matches. The store has ({', '.join(names)}) = {existing}.")
    for name, used in zip(names, map(set, zip(*kept, strict=True)), strict=True):
        axes[name] = [label for label in axes[name] if label in used]
    selection = Selection(axes, kept, design.holds)
    if all(labels is None for labels, _ in selection.within(axes.values())):
        raise InputError("no study has that combination of dist and statistic.")
    return selection


def derived_labels(design: Design, plan: tuple[Label, ...]) -> dict[str, Label]:
    """Other terms for a plan's share `observed`: a number of failures, or a stop time."""
    return {name: label_of(plan) for name, label_of in _derived_axes(design).items()}


def _derived_axes(design: Design) -> dict[str, Callable[[Any], Label]]:
    if design.counts_failures:
        return {"r": lambda plan: int(failures_of(*plan[:2]))}
    times = dict(design.stop_times)
    return {"stop_time": lambda plan: times[plan[1]]} if times else {}


def match(name: str, values: Any, axis: Sequence[Label]) -> list[Label]:
    many = isinstance(values, Iterable) and not isinstance(values, str)
    chosen: list[Label] = []
    known = set(axis)
    for value in list(values) if many else [values]:
        if isinstance(value, str) and value in known and name != STUDY:
            found: list[Label] = [value]
        elif isinstance(axis[0], str):
            found = _text(name, str(value), axis)
        else:
            found = _number(value, axis, relative=name == "stop_time")
        if not found:
            raise InputError(f"no {name} matches {value!r}. The store has: {_listing(axis)}.")
        chosen += found
    if not chosen:
        raise InputError(f"no {name} is selected. The store has: {_listing(axis)}.")
    return list(dict.fromkeys(chosen))


def _number(value: Any, axis: Sequence[Label], *, relative: bool) -> list[Label]:
    try:
        gaps = np.abs(np.array(axis, dtype=float) - float(value))
    except (TypeError, ValueError):
        return []
    near = 5e-5 * (abs(float(value)) if relative else 1)  # 0.3333 finds a third
    return [axis[gaps.argmin()]] if gaps.min() <= near else []


def _text(name: str, value: str, axis: Sequence[Label]) -> list[Label]:
    """By any spelling; a family's bare name selects all its shapes."""
    if name == STUDY:
        return [label for label in axis if value in (label, str(label).partition("[")[0])]
    spelt = re.sub(r"\s", "", value.lower())
    if spelt in axis:
        return [spelt]
    from gofdist.core.laws import parse_law
    from gofdist.core.statistics import parse_statistic
    from gofdist.study.sweeps import expand_options, expand_sweep

    with suppress(InputError):
        if name == "statistic":
            named: list[Label] = [parse_statistic(each).name for each in expand_options(value)]
            if set(named) <= set(axis):
                return named
        if name == "dist" and "(" in spelt:
            laws: list[Label] = [parse_law(law).name for law in expand_sweep(value)]
            return laws if set(laws) <= set(axis) else []
    return [label for label in axis if str(label).startswith(f"{spelt}(")]


def _listing(labels: Iterable[Label]) -> str:
    spelt = [f"{label:g}" if isinstance(label, float) else str(label) for label in labels]
    return abridged(spelt, _SHOWN)
