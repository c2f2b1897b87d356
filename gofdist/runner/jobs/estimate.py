"""What a run will take, found before anything is written."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gofdist.errors import InputError
from gofdist.runner.jobs.tasks import TASK_SECONDS, task_length, work_seconds
from gofdist.runner.jobs.tracker import SLOWEST_BEAT_SECONDS
from gofdist.store import Store, Work
from gofdist.store.ledger import NESTED_BLOCK
from gofdist.store.locations import is_bucket

MAX_CHUNKS = 100_000_000
CROWDED_FOLDER = 100_000
_FILE_BYTES = 4096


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
    chunks = _chunks(store, missing)
    small = _chunks(store, [work for work in missing if work.cell.nested])
    pages = (chunks - small) * math.ceil(store.chunk_bytes / _FILE_BYTES) + small
    records = _ledger_entries(store, missing, work_seconds(store, missing) / TASK_SECONDS)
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


def _chunks(store: Store, missing: Sequence[Work]) -> int:
    return sum(len(work.columns) * _blocks(store, work) for work in missing)


def _ledger_entries(store: Store, missing: Sequence[Work], tasks: float) -> int:
    """About one for each cell, and one more for each task that ends within a cell."""
    blocks = sum(_blocks(store, work) for work in missing)
    return min(blocks, len(missing) + int(tasks))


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


class Requests(NamedTuple):
    writes: int
    reads: int


def bucket_requests(
    store: Store, missing: Sequence[Work], core_seconds: float, workers: int, length: float | None
) -> Requests:
    """For tasks of that `length`, or the usual. Making the store takes a few dozen more."""
    if not missing:
        return Requests(0, 0)
    blocks = sum(_blocks(store, work) for work in missing)
    tasks = core_seconds / (length or task_length(store, core_seconds, workers))
    turns = max(min(tasks, blocks), core_seconds / TASK_SECONDS)
    reports = 2 + core_seconds / workers / SLOWEST_BEAT_SECONDS
    writes = _chunks(store, missing) + _ledger_entries(store, missing, tasks) + reports
    # A turn checks the store twice before it writes, and once after a cell's short last block.
    reads = 2 * turns + min(turns, len(missing)) + 2 * reports
    return Requests(math.ceil(writes), math.ceil(reads))


def spell_bytes(count: float) -> str:
    count = float(f"{count:.3g}")  # first, so that 999,900 is 1 MB and not 1e+03 kB
    power = min(int(math.log10(max(count, 1))) // 3, 5)
    return f"{count / 1000**power:.3g} {('B', 'kB', 'MB', 'GB', 'TB', 'PB')[power]}"
