"""Timing a few cells on this machine, since the cost model knows nothing of a plugin's time."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from gofdist.core.numerics.streams import batch_size
from gofdist.runner.jobs.tasks import work_seconds
from gofdist.store import Store, Work
from gofdist.study.cost import LONGEST_BLOCK_SECONDS, CostModel
from gofdist.study.design import Column, Design
from gofdist.study.simulation import Simulator

_CELLS = 8
_SECONDS = 1.0
"""No further cell of a kind is timed after so long."""


class Timing(NamedTuple):
    core_seconds: float
    slowest: float
    """The seconds of one replication, in the slowest cell that is not nested."""


def time_study(store: Store, missing: Sequence[Work]) -> Timing:
    """The cost model, corrected for each kind of cell."""
    costs, kinds = CostModel(store.design), defaultdict(list)
    for work in missing:
        own_laws = (name in work.cell.dist for name in store.design.law_hashes)
        kinds[work.cell.nested, work.cell.grid, *own_laws].append(work)
    core_seconds, slowest = work_seconds(store, missing), 0.0
    for (nested, *_), works in kinds.items():
        modelled, measured = zip(*_sample(store.design, costs, works), strict=True)
        simulating = sum(costs.seconds(w.cell, w.columns) * w.replications for w in works)
        core_seconds += simulating * (sum(measured) / sum(modelled) - 1)
        slowest = slowest if nested else max(slowest, *measured)
    return Timing(core_seconds, slowest)


def fitting_block(store: Store, timing: Timing) -> int:
    """For a new store: the usual block, unless that would be far too slow to fill.

    Under `precision` it stays, as it decides where cells stop.
    """
    design = store.design
    seconds = timing.slowest * min(store.block, design.spec.replications)
    if design.spec.precision or seconds <= LONGEST_BLOCK_SECONDS:
        return store.block
    return min(store.block, CostModel(design).block_length(timing.slowest))


def _sample(design: Design, costs: CostModel, works: Sequence[Work]) -> list[tuple[float, float]]:
    """The modelled and the measured seconds of a replication, in cells spread over the works."""
    simulator, found, spent = Simulator.of(design), [], 0.0
    for cell, columns, _, _ in works[:: max(1, len(works) // _CELLS)]:
        each, size = costs.seconds(cell, columns), 1 if cell.nested else batch_size(cell.n)
        count = size if design.plugins else size * math.ceil(0.01 / each / size)
        # This compiles. A plugin has been tried already, and one batch of it may be slow.
        built_in = [column for column in columns if not _is_plugged(design, column)]
        simulator.simulate(cell, columns if cell.nested else built_in, 0, 1)
        began = time.perf_counter()
        simulator.simulate(cell, columns, 0, count)
        seconds = time.perf_counter() - began
        found.append((each, seconds / count))
        if (spent := spent + seconds) > _SECONDS:
            break
    return found


def _is_plugged(design: Design, column: Column) -> bool:
    tested = column.variable in ("value", "bootstrap")
    return tested and design.statistics[column.statistic].code_hash is not None
