"""Finding chunks that the ledger records and that cannot be read."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

from gofdist.store.chunks import Series
from gofdist.store.ledger import Work
from gofdist.store.locations import is_bucket
from gofdist.store.store import Store
from gofdist.study.design import Cell, Column

_READERS = 8
_BUCKET_READERS = 32
_ROUND = 512


class Damage(NamedTuple):
    cell: Cell
    column: Column
    block: int
    key: str
    fault: str


@dataclass(frozen=True)
class Verification:
    store: Store
    chunks: int
    """How many were read."""
    damage: list[Damage]
    metadata: list[str]
    """The keys of metadata that is missing, damaged or out of date."""
    unfinished_replications: int

    @property
    def sound(self) -> bool:
        return not (self.damage or self.metadata)

    def still_faulty(self) -> list[str]:
        """The keys among those found that cannot be read now either."""
        store, ledger = Store.open(self.store.location), self.store.ledger()
        return [
            *store.stale_metadata(),
            *(
                d.key
                for d in self.damage
                if self.store.series(ledger, d.cell, d.column).fault(d.block)
            ),
        ]

    def lost_work(self) -> list[Work]:
        columns: dict[tuple[Cell, int], list[Column]] = {}
        for damage in self.damage:
            start = damage.block * self.store.block_of(damage.cell)
            columns.setdefault((damage.cell, start), []).append(damage.column)
        block, end = self.store.block_of, self.store.design.replications
        return [
            Work(cell, tuple(lost), start, min(start + block(cell), end(cell)))
            for (cell, start), lost in columns.items()
        ]


def verify_store(
    store: Store, on_progress: Callable[[float], None] = lambda share: None
) -> Verification:
    """Reads every recorded chunk, and writes nothing."""
    ledger, design = store.ledger(), store.design
    total = sum(len(design.columns_of(cell)) * len(ledger.lengths(cell)) for cell in design.cells())

    def recorded() -> Iterator[tuple[Cell, Column, Series, int]]:
        for cell in design.cells():
            for column in design.columns_of(cell):
                series = store.series(ledger, cell, column)
                yield from ((cell, column, series, b) for b, n in enumerate(series.filled) if n)

    chunks, count, damage = recorded(), 0, []
    with ThreadPoolExecutor(_BUCKET_READERS if is_bucket(store.location) else _READERS) as readers:
        while some := list(itertools.islice(chunks, _ROUND)):
            faults = readers.map(lambda chunk: chunk[2].fault(chunk[3]), some)
            damage += [
                Damage(cell, column, block, f"{series.prefix}{block}", fault)
                for (cell, column, series, block), fault in zip(some, faults, strict=True)
                if fault
            ]
            count += len(some)
            on_progress(count / total)
    finished, wanted = ledger.progress()
    return Verification(store, count, damage, list(store.stale_metadata()), wanted - finished)
