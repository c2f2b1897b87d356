"""Carrying out a task, for as long as its turn on a worker lasts.

The cost model can be far out, as for a plugin or on a slow machine, and one block of summaries can
take minutes. So a task watches the clock, and hands back what it has not done.
"""

import math
import operator
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from gofdist.core.numerics.streams import TILE, Generators, batch_size
from gofdist.store import Work, Writer
from gofdist.store.transfers import in_background
from gofdist.study.simulation import Simulator
from gofdist.study.summaries import Summary, Values

LONGEST_TURN_SECONDS = 12.0
"""With a last slice and the writing, that is under the 15 s promised of a task."""
_SLICE_SECONDS = 1.5
_STRIDE = 1 << 18
_STRIDE_SECONDS = 2.0
_LIGHT_BYTES, _HEAVY_BYTES = 1 << 20, 16 << 20


class Piece(NamedTuple):
    work: Work
    each: float
    """The seconds of one replication, by the cost model."""


class Begun(NamedTuple):
    """The first replications of a block. Summaries are made a stride of values at a time."""

    summaries: tuple[Summary, ...] = ()
    slices: tuple[Values, ...] = ()

    @property
    def summarised(self) -> int:
        return self.summaries[0].replications if self.summaries else 0

    @property
    def replications(self) -> int:
        return self.summarised + sum(rows.shape[1] for rows in self.slices)

    def column(self, index: int) -> Values:
        parts = [rows[index] for rows in self.slices]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


@dataclass(frozen=True)
class Task:
    """Deterministic and idempotent: it writes whole chunks of its own, and may run twice."""

    simulator: Simulator
    writer: Writer
    pieces: tuple[Piece, ...]
    begun: Begun = Begun()  # noqa: RUF009
    """Of the first block."""
    generators: Generators = field(default_factory=dict)
    """As that left them."""
    pace: float | None = None
    """Of the turn that handed it back: the seconds taken for each that the cost model gave."""

    @property
    def replications(self) -> int:
        return sum(work.replications for work, _ in self.pieces) - self._ahead

    @property
    def seconds(self) -> float:
        """By the cost model."""
        whole = sum(work.replications * each for work, each in self.pieces)
        return whole - self._ahead * self.pieces[0].each

    @property
    def _ahead(self) -> int:
        return min(self.begun.replications, self.pieces[0].work.replications)

    def run(self, seconds: float = math.inf) -> "Task | None":
        """Stops at a convenient point after about so long, and returns the rest, if any."""
        return _Turn(self, seconds).take()


class _Turn:
    def __init__(self, task: Task, seconds: float) -> None:
        self._task, self._writer, self._seconds = task, task.writer, seconds
        self._began, self._generators = time.monotonic(), deepcopy(task.generators)
        self._pace: float | None = None
        """Seconds taken for each that the model gave the last slice."""
        self._slices = 0
        self._extended = self._writer.check()
        self._short: list[Piece] = []
        """The blocks written that an extension would lengthen."""

    def take(self) -> Task | None:
        done: list[Work] = []
        with self._writing() as write:
            rest = self._advance(done, write)
        self._lengthen()
        with in_background(self._writer.location) as write:
            for work in done:
                write(self._writer.record, work)
        return rest

    def _advance(self, done: list[Work], write: Callable[..., None]) -> Task | None:
        pieces, begun = self._task.pieces, self._task.begun
        for index, (work, each) in enumerate(pieces):
            for start in range(work.start, work.stop, self._writer.of(work.cell).block):
                left = Piece(work._replace(start=start), each)
                if (paused := self._fill_block(left, begun, write)) is not None:
                    if start > work.start:
                        done.append(work._replace(stop=start))
                    return replace(
                        self._task,
                        pieces=(left, *pieces[index + 1 :]),
                        begun=paused,
                        generators=self._generators,
                        # A first slice may have compiled, unless it goes on from another.
                        pace=self._pace if self._slices > 1 or self._task._ahead else None,
                    )
                begun, self._generators = Begun(), {}
            done.append(work)
        return None

    def _lengthen(self) -> None:
        """A late task must not leave a short last block where an extension has put a longer one.

        Looking before the writes avoids that; looking after them mends the case of a dead heat.
        """
        self._seconds = math.inf
        while self._short and (extended := self._writer.extended_replications()) > self._extended:
            short, self._short, self._extended = self._short, [], extended
            with self._writing() as write:
                for piece in short:
                    if piece.work.stop < extended:
                        self._fill_block(piece, Begun(), write)

    def _writing(self) -> AbstractContextManager[Callable[..., None]]:
        return in_background(self._writer.location, self._writer.chunk_bytes)

    def _fill_block(self, piece: Piece, begun: Begun, write: Callable[..., None]) -> Begun | None:
        """The piece's first block. Returns what there is of it, if the turn ends first."""
        (cell, columns, start, stop), writer = piece.work, self._writer.of(piece.work.cell)
        length = min(writer.block, max(stop, self._extended) - start)
        if cell.nested:  # always whole, so that no extension need lengthen it
            length = writer.block
        # Not by the clock: the rounding of the moments depends on it.
        stride = min(_STRIDE, _tiles(_STRIDE_SECONDS / piece.each)) if writer.summary else length
        while (reached := begun.replications) < length:
            goal = min(length, begun.summarised + stride)
            if self._is_over(begun, (goal - reached) * piece.each):
                return begun
            rows = self._slice(piece, start + reached, start + goal)
            begun = begun._replace(slices=(*begun.slices, rows))
            if writer.summary and begun.replications == goal:
                more = [Summary.of(begun.column(i)) for i in range(len(columns))]
                begun = Begun(
                    tuple(map(operator.add, begun.summaries, more) if begun.summaries else more)
                )
        for i, column in enumerate(columns):
            if writer.summary:
                write(writer.write_summary, cell, column, start, begun.summaries[i])
            else:
                write(writer.write_values, cell, column, start, begun.column(i))
        if length < writer.block:
            self._short.append(piece)
        return None

    def _is_over(self, begun: Begun, next_seconds: float) -> bool:
        if self._pace is None:
            return False
        elapsed = time.monotonic() - self._began
        if not begun.slices:
            return elapsed + self._pace * next_seconds > self._seconds
        # Values in hand must travel through the scheduler. Many mean a cheap cell, soon finished.
        held = sum(rows.nbytes for rows in begun.slices)
        if held <= _LIGHT_BYTES:
            return elapsed > self._seconds
        return held <= _HEAVY_BYTES and elapsed > max(self._seconds, LONGEST_TURN_SECONDS)

    def _slice(self, piece: Piece, start: int, stop: int) -> Values:
        cell, columns, _, _ = piece.work
        if self._seconds < math.inf:
            step = 1 if cell.nested else batch_size(cell.n)
            seconds = min(_SLICE_SECONDS, self._seconds)
            steps = int(seconds / piece.each / self._pace / step) if self._pace else 1
            stop = min(stop, start + step * max(1, steps))
        began = time.perf_counter()
        rows = self._task.simulator.simulate(cell, columns, start, stop, self._generators)
        self._pace = (time.perf_counter() - began) / (stop - start) / piece.each
        self._slices += 1
        return rows


def _tiles(replications: float) -> int:
    return TILE * max(1, int(replications / TILE))


@cache
def use_one_thread() -> None:
    """Each core has a worker, so BLAS and OpenMP must not spread out, whoever started it."""
    threadpool_limits(1)
