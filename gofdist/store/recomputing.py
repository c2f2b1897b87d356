"""Whether code that has been edited still computes what a store holds.

A hash changes with any edit, such as a second function in the file. So stored values are computed
again, and the code is refused only if they come out otherwise.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import add
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gofdist.core.laws.notation import law_names
from gofdist.core.numerics.streams import TILE, batch_size
from gofdist.errors import InputError
from gofdist.plugins.loading import Plugin
from gofdist.stages import stage
from gofdist.store.chunks import Series
from gofdist.study.design import NULL, Cell, Column, Design
from gofdist.study.simulation import Simulator
from gofdist.study.spec import LAW_KEYS
from gofdist.study.summaries import Summary, Values, defined
from gofdist.study.validation import design_study

if TYPE_CHECKING:
    from gofdist.store.store import Store

_LIFETIMES = 1 << 23
"""Once so many have been drawn, a cell is recomputed only for code that is still untried."""
_PIECE = 64 * TILE
_OF_SPREAD, _OF_VALUE = 1e-4, 3e-7
"""The same formula in another order differs in its last digits, and so does another processor."""
_PASSED: set[tuple[object, ...]] = set()


class _Held(NamedTuple):
    """A series that has values."""

    column: Column
    series: Series
    involved: set[str]
    """The edited statistics and laws that went into them."""


def edited(stored: Design, now: Design) -> list[str]:
    """The statistics and laws of a stored study whose hash is now another."""
    pairs = zip(stored.statistics, now.statistics, strict=False)
    names = [old.name for old, new in pairs if old.code_hash != new.code_hash]
    return names + [law for law, old in stored.law_hashes.items() if now.law_hashes[law] != old]


def require_same_values(store: "Store", now: Design) -> None:
    """`now` is the store's study, or an extension of it, with the code that is to go on."""
    key = (store.identity, store.revision, *(plugin.code_hash for plugin in now.plugins))
    if not (names := edited(store.design, now)) or key in _PASSED:
        return
    _require_same_declarations(store.design, now.plugins, names)
    untried, drawn, simulator = set(names), 0, Simulator(store.design.spec, now.plugins)
    with_values = set[str]()
    with stage("comparing the code with the stored values"):
        for cell, held in _stored(store, names):
            if drawn > _LIFETIMES:
                if not untried:
                    break
                held = [each for each in held if untried & each.involved]
            for column, series, involved in held:
                with_values |= involved
                if cell.nested or _first_block(series) < 0:
                    continue
                count, difference = compare(simulator, cell, column, series, store.block)
                if difference:
                    raise InputError(
                        f"the code of {' or '.join(sorted(involved))} has changed since its values "
                        f"were stored: under {cell.dist} with n = {cell.n}, {difference}."
                    )
                untried -= involved
                drawn += count * cell.n
    if unjudged := sorted(untried & with_values):
        raise InputError(
            f"the code of {unjudged[0]} has been edited, and none of its stored values can be read "
            "to see whether it still gives them."
        )
    if not untried:
        _PASSED.add(key)


def unproven(store: "Store", now: Design) -> list[str]:
    """The edited code that has stored no values yet, and so cannot be judged."""
    names = edited(store.design, now)
    held = (each for _, series in _stored(store, names) for each in series) if names else ()
    return sorted(set(names).difference(*(involved for _, _, involved in held)))


def compare(
    simulator: Simulator, cell: Cell, column: Column, series: Series, length: int
) -> tuple[int, str]:
    """How many replications were recomputed, and how they differ from those stored, if they do.

    `length` is that of a block.
    """
    if (block := _first_block(series)) < 0:
        return 0, "none of them can be read"
    start = block * length
    if series.summary:
        stored = series.read_summary(block)
        stop = start + stored.replications
        pieces = (
            Summary.of(simulator.simulate(cell, [column], at, min(at + _PIECE, stop))[0])
            for at in range(start, stop, _PIECE)
        )
        return stored.replications, _of_summaries(stored, reduce(add, pieces))
    values = series.read_values(block)[: batch_size(cell.n)]
    fresh = simulator.simulate(cell, [column], start, start + len(values))[0]
    return len(values), _of_values(values, fresh)


def _first_block(series: Series) -> int:
    """The first that can be read; else −1."""
    sound = (i for i, length in enumerate(series.filled) if length and not series.fault(i))
    return next(sound, -1)


def _of_values(stored: Values, fresh: Values) -> str:
    known = defined(stored).astype(float)
    spread = np.ptp(np.quantile(known, [0.25, 0.75])) if known.size else 0.0
    same = np.isclose(fresh, stored, rtol=_OF_VALUE, atol=_OF_SPREAD * spread, equal_nan=True)
    if same.all():
        return ""
    at = np.argmin(same)
    return (
        f"{(~same).sum():,} of {len(same):,} values differ, such as {fresh[at]:.7g} for "
        f"{stored[at]:.7g}"
    )


def _of_summaries(stored: Summary, fresh: Summary) -> str:
    old, new = stored.moments, fresh.moments
    count = old.sums[0]
    if new.sums[0] != count:
        return f"{new.sums[0]:,.0f} values are defined, and not {count:,.0f}"
    allowed = _OF_SPREAD * math.sqrt(old.sums[2] / max(count, 1)) + _OF_VALUE * abs(old.mean)
    if abs(new.mean - old.mean) > allowed:
        return f"their mean is {new.mean:.7g}, and not {old.mean:.7g}"
    _, here, there = np.intersect1d(stored.bins, fresh.bins, return_indices=True)
    moved = count - np.minimum(stored.counts[here], fresh.counts[there]).sum()
    # Rounding alone takes a few values across the edge of a bin.
    return f"{moved:,.0f} of {count:,.0f} values differ" if moved > 2 + 0.002 * count else ""


def _require_same_declarations(
    stored: Design, plugins: tuple[Plugin, ...], names: Sequence[str]
) -> None:
    """These decide how values are read, and so can change while the values stay."""
    fresh = design_study(stored.spec, plugins).statistics
    for old, new in zip(stored.statistics, fresh, strict=True):
        if old.name in names and old.tail != new.tail:
            raise InputError(f"the tail of {old.name} has changed from {old.tail} to {new.tail}.")
        if old.name in names and old.depends_on != new.depends_on:
            raise InputError(f"whether {old.name} is invariant has changed since it was stored.")


def _stored(store: "Store", names: Sequence[str]) -> Iterator[tuple[Cell, list[_Held]]]:
    design, ledger, spec = store.design, store.ledger(), store.design.spec
    settings = filter(None, (spec.null, *(getattr(spec, key) for key in LAW_KEYS)))
    everywhere = {name for law in settings for name in law_names(law)}
    for cell in _most_varied_first(filter(ledger.begun, design.cells())):
        laws = everywhere | (set() if cell.dist == NULL else law_names(cell.dist))
        laws &= design.law_hashes.keys()
        held = []
        for column in design.columns_of(cell):
            tested = column.variable in ("value", "bootstrap")
            own = {design.statistics[column.statistic].name} if tested else set()
            if involved := (own | laws).intersection(names):
                series = store.series(ledger, cell, column)
                held += [_Held(column, series, involved)] if series.replications else []
        yield cell, held


def _most_varied_first(cells: Iterable[Cell]) -> list[Cell]:
    """Every law and every part of a plan comes once before any comes again."""
    seen: set[tuple[int, object]] = set()
    first, rest = list[Cell](), list[Cell]()
    for cell in cells:
        labels = set(enumerate((cell.dist, cell.n, cell.observed, cell.extra)))
        (rest if labels <= seen or cell.nested else first).append(cell)
        seen |= labels
    return first + rest
