"""One statistic in one cell of a store, and the steps that give its critical values and power."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from gofdist.core.names import parse_call
from gofdist.errors import InputError, unknown
from gofdist.measures.critical import critical_values, used_tails
from gofdist.measures.passes import parts_of
from gofdist.measures.power import power_at, power_of_p_values, power_on_grid
from gofdist.store import Ledger, ReadAhead, Series, Store
from gofdist.study.design import NULL, Cell, Column, Design, Label, StatisticInfo, Variable

CALIBRATIONS = ("plugin", "oracle", "nested", "warp")
Labels = tuple[Label, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Step:
    """`work` reads one cell, and is called with the results of `inputs`."""

    cell: Cell
    work: Callable[..., Any]
    inputs: tuple["Step", ...] = ()
    parts: int = 1
    """How many tasks may share each of its first `passes` over the blocks."""
    passes: int = 1


def reading(
    cell: Cell, work: Callable[..., Any], series: Series, inputs: Sequence[Step], passes: int = 1
) -> Step:
    """A step that makes so many passes over raw values. One reads all of a summary."""
    return Step(cell, work, tuple(inputs), parts_of(series), 1 if series.summary else passes)


class Tail(NamedTuple):
    """How far out a critical value or a p-value must reach."""

    expected: float
    """The number of simulated values beyond it."""
    alpha: float
    mass: float
    simulated: int
    nested: bool


class Snapshot:
    """The blocks of a store that were finished at one moment, and what has been asked of them."""

    def __init__(self, store: Store, ledger: Ledger) -> None:
        self.store, self.design, self.ledger = store, store.design, ledger
        self.positions = {info.name: i for i, info in enumerate(self.design.statistics)}
        self.criticals: dict[tuple[Any, ...], Step] = {}
        self.cell = lru_cache(maxsize=8)(self.design.cell)
        """Points come cell by cell, and each asks for its own and the null's."""
        self._ahead = ReadAhead(store.location)
        self.found = self.wanted = 0
        self.thinnest: dict[bool, Tail] = {}
        """Among critical values, and among nested p-values."""

    def series(self, cell: Cell, column: Column) -> Series:
        series = self.store.series(self.ledger, cell, column, self._ahead)
        self.found += series.replications
        self.wanted += self.ledger.expected(cell)
        return series

    def reach(self, alphas: Sequence[float], tail: str, count: int, *, nested: bool) -> None:
        mass = min(alphas) * used_tails(tail).max()
        reached = Tail(mass * count, min(alphas), mass, count, nested)
        if count:
            self.thinnest[nested] = min(reached, self.thinnest.get(nested, reached))


@dataclass(frozen=True)
class Point:
    snapshot: Snapshot
    labels: Labels
    statistic: str

    @property
    def design(self) -> Design:
        return self.snapshot.design

    @property
    def info(self) -> StatisticInfo:
        return self.design.statistics[self.snapshot.positions[self.statistic]]

    @property
    def cell(self) -> Cell:
        return self.snapshot.cell(self.labels)

    def series(self, variable: Variable = "value", cell: Cell | None = None) -> Series:
        position = 0 if variable == "nuisance" else self.snapshot.positions[self.statistic]
        return self.snapshot.series(cell or self.cell, Column(variable, position))

    def step(
        self,
        work: Callable[..., Any],
        *arguments: Any,
        inputs: Sequence[Step] = (),
        passes: int = 1,
    ) -> Step:
        """`work` gets this point's values, the arguments, and the results of the inputs."""
        series = self.series()
        return reading(self.cell, partial(work, series, *arguments), series, inputs, passes)

    def critical(
        self,
        alphas: Sequence[float],
        variable: Variable = "value",
        cell: Cell | None = None,
        *,
        grouped: bool = False,
    ) -> Step:
        """Points that ask for the same critical values share the step."""
        cell, known = cell or self.cell, self.snapshot.criticals
        label = (cell, self.statistic, tuple(alphas), variable, grouped)
        if label not in known:
            series, tail = self.series(variable, cell), self.info.tail
            self.snapshot.reach(alphas, tail, series.replications, nested=False)
            work = partial(critical_values, series, tail, alphas, grouped)
            known[label] = reading(cell, work, series, (), passes=2 + grouped)
        return known[label]

    def power(self, alphas: Sequence[float], method: str, *, grouped: bool = False) -> Step:
        """With `grouped`, its result has `swings`."""
        tail, critical_at = self.info.tail, partial(self.critical, alphas, grouped=grouped)
        if method == "nested":
            cell = self.design.cell(self.labels, nested=True)
            self.snapshot.reach(alphas, tail, self.design.spec.resamples + 1, nested=True)
            series = self.series(cell=cell)
            return reading(cell, partial(power_of_p_values, series, alphas), series, ())
        if method == "plugin":
            by_shape = self.info.depends_on == "shape"
            nodes, cells = self._grid(by_shape)
            grid = [critical_at(cell=self.design.cell(c, grid=True)) for c in cells]
            nuisance = self.series("nuisance")
            return self.step(power_on_grid, nuisance, tail, np.array(nodes), by_shape, inputs=grid)
        if method == "warp":
            return self.step(power_at, tail, inputs=[critical_at("bootstrap")])
        critical = critical_at(cell=self.snapshot.cell((NULL, *self.labels[1:])))
        rate = partial(power_at, same_sample=True) if self.labels[0] == NULL else power_at
        return self.step(rate, tail, inputs=[critical])

    def _grid(self, by_shape: bool) -> tuple[list[float], list[Labels]]:
        axes = self.design.panel_of(True).axes
        _, n, observed, *extra = self.labels
        if by_shape:
            shapes = [float(parse_call(str(dist)).positional[0]) for dist in axes["dist"]]
            return shapes, [(dist, n, observed, *extra) for dist in axes["dist"]]
        return list(map(float, axes["observed"])), [(NULL, n, p, *extra) for p in axes["observed"]]


def method_of(design: Design, statistic: str, calibration: str | None) -> str:
    """How a statistic is calibrated: exact, oracle, plugin, nested or warp.

    With no `calibration`, it is the nearest that the store has to the test that a user runs.
    """
    if calibration is not None and calibration not in CALIBRATIONS:
        raise unknown("calibration", calibration, CALIBRATIONS)
    position = design.spec.statistics.index(statistic)
    info, nested = design.statistics[position], position in design.nested
    if nested and calibration in (None, "nested"):
        return "nested"
    if info.depends_on == "nothing":
        return "exact"
    if calibration == "oracle":
        return "oracle"
    if calibration == "nested" or (calibration == "warp" and not (info.gridded or design.warped)):
        raise InputError(
            f"{design.spec.name} has no {calibration} calibration of {statistic}: put "
            f'calibration = "{calibration}" in its spec, and run that again.'
        )
    if not info.gridded and (nested or design.warped):
        return "nested" if nested and calibration != "warp" else "warp"
    if design.grid is not None:
        return "plugin"
    if not design.spec.alternatives:
        raise InputError(
            "this study has no alternatives, so it has no plugin calibration: add some to the "
            "spec and run it again, or use --calibration oracle."
        )
    if design.spec.keep == "summary":
        raise InputError(
            'plugin power needs every replication, and this study has keep = "summary": '
            'use --calibration oracle, or run it with keep = "all" or calibration = "nested".'
        )
    raise InputError(
        f"{design.spec.name} has nested calibration in place of plugin: leave out --calibration, "
        'or run it again with calibration = ["nested", "auto"].'
    )


def usual_method(design: Design, statistic: str) -> str:
    """That of `power`, or oracle where the store has no other."""
    try:
        return method_of(design, statistic, None)
    except InputError:
        return "oracle"
