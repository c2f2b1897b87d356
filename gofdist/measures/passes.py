"""Passes over the blocks of a series, which many workers can share if it is vast.

A measure is plain code that calls `total` for each pass. To share its passes out, it is run once
for each: it is given the totals that are known, and stopped where it asks for the next.
"""

import itertools
import operator
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gofdist.store import Series

_PART_BYTES = 1 << 28
_PART_BLOCKS = 256

Total = TypeVar("Total")


@dataclass(frozen=True)
class Pass:
    read: Callable[..., Any]
    series: tuple[Series, ...]
    """With the same blocks."""


class _Replay(NamedTuple):
    known: Iterator[Any]
    stops: bool


class _UnknownPassError(Exception):
    """Holds the pass."""


_REPLAY: ContextVar[_Replay | None] = ContextVar("replay", default=None)


def total(read: Callable[..., Total], *series: Series) -> Total:
    """`read(*series)`, where that is a sum over their blocks, or a tuple of such sums."""
    if (replay := _REPLAY.get()) is not None:
        for known in replay.known:
            return known  # type: ignore[no-any-return]
        if replay.stops:
            raise _UnknownPassError(Pass(read, series))
    return read(*series)


def parts_of(series: Series) -> int:
    """Into how many tasks a pass is worth dividing."""
    if len(series.filled) == 1:
        return 1
    blocks = len(series.filled) - series.filled.count(0)
    each = max(1, min(_PART_BLOCKS, _PART_BYTES // series.chunk_bytes))
    return max(1, -(-blocks // each))


def next_pass(work: Callable[..., Any], inputs: Sequence[Any], *totals: Any) -> Pass | None:
    """The pass that follows those whose `totals` are known, if any does."""
    try:
        _replayed(work, inputs, totals, stops=True)
    except _UnknownPassError as unknown:
        found: Pass = unknown.args[0]
        return found
    return None


def result(work: Callable[..., Any], inputs: Sequence[Any], *totals: Any) -> Any:
    """Any further pass is made here."""
    return _replayed(work, inputs, totals, stops=False)


def read_part(part: int, parts: int, asked: Pass | None) -> Any:
    """None if there is nothing in it."""
    if asked is None:
        return None
    filled = np.array(asked.series[0].filled)
    own = np.array_split(np.flatnonzero(filled), parts)[part]
    if not own.size:
        return None
    kept = np.zeros_like(filled)
    kept[own] = filled[own]
    return asked.read(*(replace(series, filled=kept.tolist()) for series in asked.series))


def added(*totals: Any) -> Any:
    found = [each for each in totals if each is not None]
    if found and isinstance(found[0], tuple):
        return tuple(itertools.starmap(added, zip(*found, strict=True)))
    return reduce(operator.add, found) if found else None


def _replayed(
    work: Callable[..., Any], inputs: Sequence[Any], totals: Sequence[Any], *, stops: bool
) -> Any:
    token = _REPLAY.set(_Replay(iter(totals), stops))
    try:
        return work(*inputs)
    finally:
        _REPLAY.reset(token)
