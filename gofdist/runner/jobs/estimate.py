"""What a run will take, found before anything is written."""

import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gofdist.core.numerics.allocator import keep_freed_memory
from gofdist.core.numerics.streams import batch_size
from gofdist.errors import InputError
from gofdist.runner.jobs.tasks import TASK_SECONDS, work_seconds
from gofdist.store import Store, Work
from gofdist.store.ledger import NESTED_BLOCK
from gofdist.store.locations import is_bucket
from gofdist.study.cost import CostModel
from gofdist.study.simulation import Simulator

MAX_CHUNKS = 100_000_000
CROWDED_FOLDER = 100_000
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
    files: int
    """Still to be written."""
    free_files: int | None
    fullest_folder: int
    """The entries that it will have at the end; 0 in a bucket, which has no folders."""

    def cautions(self) -> Iterator[str]:
        if self.files and self.fullest_folder > CROWDED_FOLDER:
            yield (
                f"one folder of the store will hold {self.fullest_folder:,} files, and many "
                f"shared disks slow down beyond {CROWDED_FOLDER:,}. Consider splitting the study, "
                "or a store in a bucket."
            )

    def check_disk(self, location: str) -> None:
        if self.free_bytes is not None and self.disk_bytes > self.free_bytes:
            raise InputError(
                f"too little disk for {location}: the study needs {spell_bytes(self.disk_bytes)} "
                f"and {spell_bytes(self.free_bytes)} is free. Lower the replications, "
                'set keep = "summary", or choose another place with --store.'
            )
        if self.free_files is not None and self.files > self.free_files:
            raise InputError(
                f"too few inodes for {location}: the study needs {self.files:,} files and its disk "
                f"has room for {self.free_files:,}. Split it, or choose another place with --store."
            )


def estimate(store: Store, missing: Sequence[Work]) -> Estimate:
    design = store.design
    chunks = sum(len(work.columns) * _blocks(store, work) for work in missing)
    small = sum(len(work.columns) * _blocks(store, work) for work in missing if work.cell.nested)
    pages = (chunks - small) * math.ceil(store.chunk_bytes / _FILE_BYTES) + small
    records = _ledger_entries(store, missing)
    result = Estimate(
        cells=len(design.panel),
        grid_cells=design.grid_size,
        replications=store.ledger().wanted if design.spec.precision else design.most_replications,
        missing_replications=sum(work.replications for work in missing),
        disk_bytes=pages * _FILE_BYTES,
        free_bytes=store.objects.free_bytes(),
        files=chunks + records,
        free_files=store.objects.free_files(),
        fullest_folder=0 if is_bucket(store.location) else max(records, _fullest_array(store)),
    )
    if chunks > MAX_CHUNKS:
        raise InputError(
            f"a run is limited to {MAX_CHUNKS:,} chunks, and this one has {chunks:,}, which need "
            f'{spell_bytes(result.disk_bytes)} of disk. Split it, or set keep = "summary".'
        )
    return result


def _blocks(store: Store, work: Work) -> int:
    return math.ceil(work.replications / store.block_of(work.cell))


def _ledger_entries(store: Store, missing: Sequence[Work]) -> int:
    """About one for each cell, and one more for each task that ends within a cell."""
    blocks = sum(_blocks(store, work) for work in missing)
    return min(blocks, len(missing) + int(work_seconds(store, missing) / TASK_SECONDS))


def _fullest_array(store: Store) -> int:
    design = store.design
    series = (
        cells * count
        for grid, cells in ((False, len(design.panel)), (True, design.grid_size))
        for count in Counter(column.variable for column in design.columns(grid)).values()
    )
    nested = (
        len(design.panel)
        * len(design.nested)
        * math.ceil(design.nested_replications / NESTED_BLOCK)
    )
    return max(max(series) * math.ceil(design.spec.replications / store.block), nested)


def timed_core_seconds(store: Store, missing: Sequence[Work]) -> float:
    """The cost model, corrected by timing a few cells on this machine."""
    keep_freed_memory()
    kinds = ([work for work in missing if work.cell.nested == nested] for nested in (False, True))
    return sum(_timed(store, works) for works in kinds if works)


def _timed(store: Store, missing: Sequence[Work]) -> float:
    simulator, costs = Simulator.of(store.design), CostModel(store.design)
    measured = modelled = 0.0
    for cell, columns, _, _ in missing[:: max(1, len(missing) // _TIMED_CELLS)]:
        each, size = costs.seconds(cell, columns), 1 if cell.nested else batch_size(cell.n)
        count = size * math.ceil(0.01 / each / size)
        simulator.simulate(cell, columns, 0, 1)  # compiles
        began = time.perf_counter()
        simulator.simulate(cell, columns, 0, count)
        measured += (time.perf_counter() - began) / count
        modelled += each
    return work_seconds(store, missing) * measured / modelled


def spell_bytes(count: float) -> str:
    count = float(f"{count:.3g}")  # first, so that 999,900 is 1 MB and not 1e+03 kB
    power = min(int(math.log10(max(count, 1))) // 3, 5)
    return f"{count / 1000**power:.3g} {('B', 'kB', 'MB', 'GB', 'TB', 'PB')[power]}"
