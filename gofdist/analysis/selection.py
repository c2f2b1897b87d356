"""Choosing cells and statistics by coordinate."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from gofdist.core.failures import failures_of
from gofdist.errors import InputError, unknown
from gofdist.study.design import Design, Label
from gofdist.text import abridged

_SHOWN = 40


@dataclass(frozen=True)
class Selection:
    axes: dict[str, list[Label]]
    """dist, n, observed, any axis that the scheme adds, and statistic."""
    plans: frozenset[tuple[Label, ...]]

    def points(self) -> Iterator[tuple[tuple[int, ...], tuple[Label, ...] | None, str]]:
        """Each position, its cell's labels (None if the study has no such cell) and statistic."""
        axes = list(self.axes.values())
        for position in np.ndindex(*map(len, axes)):
            *labels, statistic = (axis[i] for axis, i in zip(axes, position, strict=True))
            yield (
                position,
                tuple(labels) if tuple(labels[1:]) in self.plans else None,
                str(statistic),
            )


def select(design: Design, wanted: Mapping[str, Any]) -> Selection:
    """Numeric axes come out in ascending order, whatever order a study grew in."""
    axes: dict[str, list[Label]] = {
        name: list(axis) if isinstance(axis[0], str) else sorted(axis)
        for name, axis in (design.panel.axes | {"statistic": design.spec.statistics}).items()
    }
    plans = design.panel.plans
    for written, values in wanted.items():
        name = written.strip().lower()
        if name == "r" and design.counts_failures:
            counts = [int(failures_of(*plan[:2])) for plan in plans]
            chosen = _match(name, values, sorted(set(counts)))
            plans = tuple(plan for plan, r in zip(plans, counts, strict=True) if r in chosen)
        elif name in axes:
            axes[name] = _match(name, values, axes[name])
        else:
            raise unknown("coordinate", name, [*axes, *["r"] * design.counts_failures])
    names = list(design.panel.axes)[1:]
    allowed = [set(axes[name]) for name in names]
    kept = frozenset(p for p in plans if all(map(set.__contains__, allowed, p)))
    if not kept:
        existing = _listing(str(plan) for plan in design.panel.plans)
        raise InputError(f"no cell matches. The store has ({', '.join(names)}) = {existing}.")
    for name, used in zip(names, map(set, zip(*kept, strict=True)), strict=True):
        axes[name] = [label for label in axes[name] if label in used]
    return Selection(axes, kept)


def _match(name: str, values: Any, axis: Sequence[Label]) -> list[Label]:
    many = isinstance(values, Iterable) and not isinstance(values, str)
    chosen: list[Label] = []
    for value in list(values) if many else [values]:
        found = _text(name, str(value), axis) if isinstance(axis[0], str) else _number(value, axis)
        if not found:
            raise InputError(f"no {name} matches {value!r}. The store has: {_listing(axis)}.")
        chosen += found
    if not chosen:
        raise InputError(f"no {name} is selected. The store has: {_listing(axis)}.")
    return list(dict.fromkeys(chosen))


def _number(value: Any, axis: Sequence[Label]) -> list[Label]:
    try:
        gaps = np.abs(np.array(axis, dtype=float) - float(value))
    except (TypeError, ValueError):
        return []
    return [axis[gaps.argmin()]] if gaps.min() <= 5e-5 else []  # 0.3333 finds a third


def _text(name: str, value: str, axis: Sequence[Label]) -> list[Label]:
    """By any spelling; a family's bare name selects all its shapes."""
    spelt = re.sub(r"\s", "", value.lower())
    if spelt in axis:
        return [spelt]
    from gofdist.core.laws import expand_sweep, parse_law
    from gofdist.core.statistics import parse_statistic

    with suppress(InputError):
        if name == "statistic" and (canonical := parse_statistic(value).name) in axis:
            return [canonical]
        if name == "dist" and "(" in spelt:
            laws: list[Label] = [parse_law(law).name for law in expand_sweep(value)]
            return laws if set(laws) <= set(axis) else []
    return [label for label in axis if str(label).startswith(f"{spelt}(")]


def _listing(labels: Iterable[Label]) -> str:
    spelt = [f"{label:g}" if isinstance(label, float) else str(label) for label in labels]
    return abridged(spelt, _SHOWN)
