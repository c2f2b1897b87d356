"""A job as rounds of tasks. There is one, unless `precision` makes each depend on the last."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

from gofdist.measures.precision import decide
from gofdist.runner.jobs.tasks import TASK_SECONDS, Backlog, work_seconds
from gofdist.store import Ledger, Store, Work, Writer
from gofdist.study.design import Group

_CHUNK_SECONDS = 5e-4
_VALUE_SECONDS = 3e-8


@dataclass(frozen=True)
class Review:
    """A task that reads some groups of cells, and records how far each cell is to go."""

    store: Store
    groups: tuple[Group, ...]
    seconds: float
    replications = 0

    @property
    def writer(self) -> Writer:
        return self.store.writer()

    def run(self, seconds: float = math.inf) -> None:
        writer = self.writer
        writer.check_identity()
        ledger = self.store.ledger()
        for group in self.groups:
            targets, settled = decide(self.store, ledger, self.store.design.groups[group])
            before = ledger.aimed()
            raised = {cell: stop for cell, stop in targets.items() if stop > before.expected(cell)}
            writer.record_targets(raised, group if settled else None)


@dataclass(frozen=True)
class Rounds:
    store: Store
    missing: Sequence[Work]
    """The most that may be needed."""
    workers: int = 1
    task_seconds: float | None = None
    reviewed: bool = True
    """If not, `missing` is done as it stands, even under `precision`."""

    def __call__(
        self,
        expect: Callable[[int, float], None] = lambda replications, seconds: None,
        read_ledger: Callable[[], Ledger] | None = None,
    ) -> Iterator[Backlog]:
        """Each round must have ended before the next is asked for. `expect` is told its size."""
        design = self.store.design
        if design.spec.precision is None or not self.reviewed:
            yield self._tasks(self.missing)
            return
        own = dict.fromkeys(design.group_of(work.cell) for work in self.missing)
        cells = [cell for cell in design.cells() if design.group_of(cell) in own]
        while True:
            ledger = (read_ledger or self.store.ledger)()
            if due := list(ledger.aimed().missing(cells)):
                expect(sum(w.replications for w in due), work_seconds(self.store, due))
                yield self._tasks(due)
            if not (unsettled := [group for group in ledger.unsettled() if group in own]):
                return
            yield Backlog(self.store, ready=self._reviews(ledger.aimed(), unsettled))

    def _tasks(self, missing: Sequence[Work]) -> Backlog:
        return Backlog(self.store, missing, workers=self.workers, task_seconds=self.task_seconds)

    def _reviews(self, ledger: Ledger, groups: Collection[Group]) -> Iterator[Review]:
        design = self.store.design
        costs = {
            group: sum(
                len(design.columns_of(cell))
                * (_CHUNK_SECONDS * len(lengths) + _VALUE_SECONDS * int(lengths.sum()))
                for cell in design.groups[group]
                for lengths in [ledger.lengths(cell)]
            )
            for group in groups
        }
        each = min(TASK_SECONDS, sum(costs.values()) / self.workers)
        some, seconds = list[Group](), 0.0
        for i, (group, cost) in enumerate(costs.items(), 1):
            some, seconds = [*some, group], seconds + cost
            if seconds >= each or i == len(costs):
                yield Review(self.store, tuple(some), seconds)
                some, seconds = [], 0.0
