"""Timing a few cells on this machine, since the cost model knows nothing of a plugin's time."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.streams import batch_size
from gofdist.runner.jobs.tasks import work_seconds
from gofdist.store import Store, Work
from gofdist.study.cost import LONGEST_BLOCK_SECONDS, CostModel
from gofdist.study.design import Column, Design
from gofdist.study.simulation import Simulator

_RANKS = (1, 0, 0.5, 0.75, 0.25, 0.875, 0.375, 0.625, 0.125)
"""Which cells are timed, from the cheapest to the dearest, in an order that may be cut short."""


class Timing(NamedTuple):
    core_seconds: float
    pace: float
    """That, for each second that the cost model gives."""
    slowest: float
    """The seconds of one replication, in the slowest cell that is not nested."""


def time_study(store: Store, missing: Sequence[Work], seconds: float = 1.0) -> Timing:
    """The cost model, corrected by each kind of cell's cheapest and dearest, and for about so many
    `seconds` by others."""
    design, costs, kinds = store.design, CostModel(store.design), defaultdict(list)
    for work in missing:
        own_laws = (name in work.cell.dist for name in design.law_hashes)
        kinds[work.cell.nested, work.cell.grid, *own_laws].append(work)
    core_seconds = untimed = work_seconds(store, missing)
    slowest = 0.0
    for (nested, *_), works in kinds.items():
        works.sort(key=lambda work: costs.seconds(work.cell, work.columns))
        modelled = np.array([costs.seconds(work.cell, work.columns) for work in works])
        timed, deadline = dict[int, float](), time.perf_counter() + seconds
        for rank in dict.fromkeys(round(share * (len(works) - 1)) for share in _RANKS):
            if len(timed) < 2 or time.perf_counter() < deadline:
                timed[rank] = _replication(design, works[rank], modelled[rank])
        # Not by ratios: a plugin may add the same time to a cheap cell as to a dear one.
        ranks = sorted(timed)
        each = np.interp(modelled, modelled[ranks], [timed[rank] for rank in ranks])
        core_seconds += float((each - modelled) @ [work.replications for work in works])
        slowest = slowest if nested else max(slowest, float(each.max()))
    return Timing(core_seconds, core_seconds / untimed if missing else 1.0, slowest)


def fitting_block(store: Store, timing: Timing) -> int:
    """For a new store: the usual block, unless that would be far too slow to fill.

    Under `precision` it stays, as it decides where cells stop.
    """
    design = store.design
    seconds = timing.slowest * min(store.block, design.spec.replications)
    if design.spec.precision or seconds <= LONGEST_BLOCK_SECONDS:
        return store.block
    return min(store.block, CostModel(design).block_length(timing.slowest))


def _replication(design: Design, work: Work, modelled: float) -> float:
    """The seconds that one takes."""
    simulator, (cell, columns, _, _) = Simulator.of(design), work
    size = 1 if cell.nested else batch_size(cell.n)
    count = size if design.plugins else size * math.ceil(0.01 / modelled / size)
    # This compiles. A plugin has been tried already, and one batch of it may be slow.
    built_in = [column for column in columns if not _is_plugged(design, column)]
    simulator.simulate(cell, columns if cell.nested else built_in, 0, 1)
    began = time.perf_counter()
    simulator.simulate(cell, columns, 0, count)
    return (time.perf_counter() - began) / count


def _is_plugged(design: Design, column: Column) -> bool:
    tested = column.variable in ("value", "bootstrap")
    return tested and design.statistics[column.statistic].code_hash is not None
