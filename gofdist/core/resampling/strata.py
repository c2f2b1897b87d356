"""Samples whose parts are each drawn and censored in a way of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.resampling.resampler import Resampler
from gofdist.core.resampling.rounded import Cells
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows


class Stratum(NamedTuple):
    resampler: Resampler
    level: int | None = None
    """If all its units share one. Otherwise the resampler gives each unit its own."""

    def law(self, law: Law) -> Law:
        return law if self.level is None else law.at(self.level)


@dataclass(frozen=True)
class Strata(Resampler):
    n: int
    parts: Sequence[Stratum]
    mirrored: bool = False
    cells: Cells | None = None
    """The intervals in which failures are recorded, if their times are rounded."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", sum(part.resampler.rows for part in self.parts))

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch:
        drawn = [(part.resampler.draw_rows(part.law(law), rng, size), part) for part in self.parts]
        rows = joined([(own, part.level) for own, part in drawn])
        rows = rows if self.cells is None else self.cells.around(rows)
        if rows.level is None:
            return RowBatch.of(self.n, rows, mirrored=self.mirrored)
        return replace(RowBatch.unsorted(self.n, rows), mirrored=self.mirrored)

    def unbroken(self, law: Law) -> Self:
        parts = [Stratum(p.resampler.unbroken(p.law(law)), p.level) for p in self.parts]
        return replace(self, parts=parts)


def joined(parts: Sequence[tuple[Rows, int | None]]) -> Rows:
    """Each with its level, unless its rows have their own."""
    held = [rows.arrays() | ({} if level is None else {"level": level}) for rows, level in parts]
    ends = np.cumsum([0, *(len(rows.count) for rows, _ in parts)]).tolist()
    whole = {}
    for name in {name for own in held for name in own}:
        # The solvers take a sample at a time.
        shape, kind = (ends[-1], parts[0][0].count.shape[1]), np.int64 if name == "level" else float
        whole[name] = np.empty(shape, kind, order="F")
        for own, first, last in zip(held, ends, ends[1:], strict=False):
            whole[name][first:last] = own.get(name, np.inf)  # only `until` can be lacking
    return Rows(**whole)
