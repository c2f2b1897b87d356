"""How many replications each cell needs to reach a standard error.

Cells grow in rounds, and each round is decided by the values of the one before and nothing else.
So the counts can be found again from the start at any time, and come out the same whatever the
workers, however often the run was stopped, and whatever more the store happens to hold.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gofdist.measures.points import Point, Snapshot, Step, usual_method
from gofdist.measures.power import rate_variance
from gofdist.store import Ledger, Store
from gofdist.study.design import NULL, Cell
from gofdist.study.spec import TABLE_LEVELS

_MARGIN = 1.05
_FASTEST_GROWTH = 8
"""In one round: errors that are read off few values are rough."""


class Decision(NamedTuple):
    targets: dict[Cell, int]
    settled: bool
    """If not, the targets must be met before more can be said."""


def decide(store: Store, ledger: Ledger, cells: Sequence[Cell]) -> Decision:
    """For one group of cells."""
    design, start = store.design, ledger.aimed({})
    targets = {cell: start.expected(cell) for cell in cells}
    while not any((aimed := ledger.aimed(targets)).missing(cells)):
        grown = dict(targets)
        for cell, needed in _needs(Snapshot(store, aimed), targets):
            block = ledger.block_of(cell)
            wanted = min(_MARGIN * needed, _FASTEST_GROWTH * targets[cell])
            whole = min(block * math.ceil(wanted / block), design.replications(cell))
            grown[cell] = max(grown[cell], whole)
        if grown == targets:
            return Decision(targets, True)
        targets = grown
    return Decision(targets, False)


def _needs(snapshot: Snapshot, counts: dict[Cell, int]) -> Iterator[tuple[Cell, float]]:
    """For each figure whose error is too large, the replications that would mend it."""
    design = snapshot.design
    allowed = (design.spec.precision or 0) ** 2

    @cache
    def result(step: Step) -> Any:
        return step.work(*map(result, step.inputs))

    laws = [cell for cell in counts if not (cell.grid or cell.nested)]
    for name in design.spec.statistics:
        method = usual_method(design, name)
        for cell in laws:
            point = Point(snapshot, design.labels_of(cell), name)
            if design.is_of_rates:
                step = point.power(TABLE_LEVELS, method)
                yield from _rate_needs(snapshot, step, result(step), counts, len(laws))
            elif cell.dist == NULL:
                for variance in result(point.critical(TABLE_LEVELS)).se.ravel() ** 2:
                    if variance > allowed:
                        yield cell, counts[cell] * variance / allowed


def _rate_needs(
    snapshot: Snapshot, step: Step, rates: Any, counts: dict[Cell, int], sharing: int
) -> Iterator[tuple[Cell, float]]:
    """A rate's variance is a/N + b/M, from its own N samples and the M behind critical values.

    With k cells sharing the latter, the cost kN + M is least where N : M = √(a/k) : √b.
    """
    design, own = snapshot.design, counts[step.cell]
    allowed, most = (design.spec.precision or 0) ** 2, design.replications(step.cell)
    others = {critical.cell for critical in step.inputs} - {step.cell}
    for rate, se in zip(*np.broadcast_arrays(rates["power"], rates["se"]), strict=True):
        if not se**2 > allowed:
            continue
        binomial = min(float(rate_variance(rate * own, own)), se**2)
        if not others:
            yield step.cell, own * se**2 / allowed
            continue
        a, b = binomial * own, (se**2 - binomial) * min(counts[cell] for cell in others)
        k = sharing / len(others)
        n = min(most, (a + math.sqrt(a * b / k)) / allowed)
        # Where one is held at its cap, the other makes up for it, if it can.
        m = min(most, b / max(allowed - a / n, 1e-300))
        yield step.cell, a / max(allowed - b / m, 1e-300) if m else n
        yield from ((cell, m) for cell in others)
