"""Sharing a study among processes that never speak to each other."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

from gofdist.errors import InputError
from gofdist.store import Work
from gofdist.store.ledger import block_of
from gofdist.study.design import NULL, Cell, Design

MAX_SHARDS = 100_000


class Shard(NamedTuple):
    number: int
    """From 1."""
    total: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
        if match is None or not 1 <= int(match[1]) <= int(match[2]) <= MAX_SHARDS:
            raise InputError(
                f"a shard is I/N, with I from 1 to N and N at most {MAX_SHARDS:,}, such as 3/10; "
                f"not {text!r}."
            )
        return cls(int(match[1]), int(match[2]))

    def __str__(self) -> str:
        return f"{self.number}/{self.total}"

    def share(self, wanted: Design, block: int, missing: Iterable[Work]) -> Iterator[Work]:
        """Blocks are dealt like cards, cells of like cost one after another.

        The deal depends on the spec alone, never on what is stored by now, so shards agree
        whenever they start.
        """
        ranks = {kind: rank for rank, kind in enumerate(sorted(map(_kind, wanted.cells())))}
        for work in missing:
            length = block_of(work.cell, block)
            blocks = -(-wanted.replications(work.cell) // length)
            # A cell that only the store's study has keeps its position for ever.
            dealt = ranks.get(_kind(work.cell), sum(work.cell.position)) * blocks
            skipped = (self.number - 1 - dealt - work.start // length) % self.total
            for start in range(work.start + skipped * length, work.stop, self.total * length):
                yield work._replace(start=start, stop=min(start + length, work.stop))

    def share_groups(self, design: Design, missing: Iterable[Work]) -> Iterator[Work]:
        """Under `precision`, where the cells of a group must see each other's values."""
        own = set(sorted(design.groups)[self.number - 1 :: self.total])
        return (work for work in missing if design.group_of(work.cell) in own)


def _kind(cell: Cell) -> tuple[bool, int, bool, bool, float, str, str]:
    plan = (cell.observed, cell.dist, str(cell.extra))
    return (cell.nested, cell.n, cell.grid, cell.dist == NULL, *plan)
