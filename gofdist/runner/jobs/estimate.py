"""What a run will take, found before anything is written."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

from gofdist.core.numerics.streams import batch_size
from gofdist.errors import InputError
from gofdist.runner.jobs.tasks import keep_freed_memory, work_seconds
from gofdist.store import Store, Work
from gofdist.study.cost import CostModel
from gofdist.study.simulation import Simulator

MAX_CHUNKS = 100_000_000
_SUMMARY_BYTES = 80_000
_FILE_BYTES = 4096
_TIMED_CELLS = 8


@dataclass(frozen=True)
class Estimate:
    cells: int
    grid_cells: int
    replications: int
    """Over all cells."""
    missing_replications: int
    disk_bytes: int
    """Still to be written."""
    free_bytes: int | None

    def check_disk(self, location: str) -> None:
        if self.free_bytes is not None and self.disk_bytes > self.free_bytes:
            raise InputError(
                f"too little disk for {location}: the study needs {spell_bytes(self.disk_bytes)} "
                f"and {spell_bytes(self.free_bytes)} is free. Lower the replications, "
                'set keep = "summary", or choose another place with --store.'
            )


def estimate(store: Store, missing: Sequence[Work]) -> Estimate:
    design = store.design
    chunks = sum(len(work.columns) * math.ceil(work.replications / store.block) for work in missing)
    chunk_bytes = min(4 * store.block, _SUMMARY_BYTES) if store.summary else 4 * store.block
    result = Estimate(
        cells=len(design.panel),
        grid_cells=design.grid_size,
        replications=design.spec.replications * (len(design.panel) + design.grid_size),
        missing_replications=sum(work.replications for work in missing),
        disk_bytes=chunks * (chunk_bytes + _FILE_BYTES),
        free_bytes=store.objects.free_bytes(),
    )
    if chunks > MAX_CHUNKS:
        raise InputError(
            f"a run is limited to {MAX_CHUNKS:,} chunks, and this one has {chunks:,}, which need "
            f'{spell_bytes(result.disk_bytes)} of disk. Split it, or set keep = "summary".'
        )
    return result


def timed_core_seconds(store: Store, missing: Sequence[Work]) -> float:
    """The cost model, corrected by timing a few cells on this machine."""
    keep_freed_memory()
    simulator, costs = Simulator.of(store.design), CostModel(store.design)
    measured = modelled = 0.0
    for cell, columns, _, _ in missing[:: max(1, len(missing) // _TIMED_CELLS)]:
        each, size = costs.seconds(cell, columns), batch_size(cell.n)
        count = size * math.ceil(0.01 / each / size)
        simulator.simulate(cell, columns, 0, 1)  # compiles
        began = time.perf_counter()
        simulator.simulate(cell, columns, 0, count)
        measured += (time.perf_counter() - began) / count
        modelled += each
    return work_seconds(store, missing) * measured / modelled if missing else 0.0


def spell_bytes(count: float) -> str:
    count = float(f"{count:.3g}")  # first, so that 999,900 is 1 MB and not 1e+03 kB
    power = min(int(math.log10(max(count, 1))) // 3, 5)
    return f"{count / 1000**power:.3g} {('B', 'kB', 'MB', 'GB', 'TB', 'PB')[power]}"
