"""The cells of a study and what is kept for each. Plain data: a store carries it as JSON."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

from gofdist.errors import InputError
from gofdist.study.plugins import Plugin, declarations
from gofdist.study.spec import Spec

Label: TypeAlias = int | float | str
Variable: TypeAlias = Literal["value", "bootstrap", "nuisance"]

NULL = "null"


class Cell(NamedTuple):
    """One law under one censoring plan."""

    grid: bool
    position: tuple[int, ...]
    dist: str
    n: int
    observed: float
    extra: int | str | None = None


class Column(NamedTuple):
    """One number for each replication of a cell. `nuisance` belongs to no statistic."""

    variable: Variable
    statistic: int = 0


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True)


class Panel(_Frozen):
    """Every `dist` under every plan. Not every combination of the other axes need be a plan."""

    axes: dict[str, tuple[Label, ...]]
    """dist, n, observed, and any axis that the scheme adds."""
    plans: tuple[tuple[Label, ...], ...]

    @cached_property
    def positions(self) -> list[dict[Label, int]]:
        return [{label: i for i, label in enumerate(axis)} for axis in self.axes.values()]

    def __len__(self) -> int:
        return len(self.axes["dist"]) * len(self.plans)


class StatisticInfo(_Frozen):
    """What a query needs to know of a statistic, so that it needs no plugin."""

    name: str
    tail: Literal["upper", "lower", "two-sided"]
    depends_on: Literal["nothing", "observed", "shape", "several"]
    quadratic: bool
    code_hash: str | None = None

    @property
    def gridded(self) -> bool:
        return self.depends_on in ("observed", "shape")


class Design(_Frozen):
    spec: Spec
    statistics: tuple[StatisticInfo, ...]
    panel: Panel
    grid: Panel | None
    """The null runs from which `plugin` power interpolates its critical values."""
    counts_failures: bool
    """Whether `observed` is r/n."""
    plugins: tuple[Plugin, ...] = Field((), exclude=True, repr=False)
    """Never stored: opening a store runs no code."""

    def with_plugins(self, plugins: tuple[Plugin, ...]) -> Self:
        """Ready to simulate. Refuses code other than that which made the stored values."""
        known = declarations(plugins)
        for info in self.statistics:
            declaration = known.get(info.name.partition("(")[0])
            if declaration is None:
                raise InputError(f"{info.name} comes from a plugin: name that with --plugin.")
            if declaration.code_hash != info.code_hash:
                raise InputError(
                    f"the code of {info.name} has changed since its values were stored."
                )
        return self.model_copy(update={"plugins": plugins})

    def panel_of(self, grid: bool) -> Panel:
        return self.grid if grid and self.grid is not None else self.panel

    def cell(self, labels: tuple[Label, ...], *, grid: bool = False) -> Cell:
        """The cell at (dist, n, observed, and any further label)."""
        positions = self.panel_of(grid).positions
        index = tuple(axis[label] for axis, label in zip(positions, labels, strict=True))
        return Cell(grid, index, *labels)  # type: ignore[arg-type]

    def cells(self) -> Iterator[Cell]:
        """Null cells come first, so that an unfinished store has critical values early."""
        null, *alternatives = self.panel.axes["dist"]
        yield from (self.cell((null, *plan)) for plan in self.panel.plans)
        if self.grid is not None:
            for dist in self.grid.axes["dist"]:
                yield from (self.cell((dist, *plan), grid=True) for plan in self.grid.plans)
        for dist in alternatives:
            yield from (self.cell((dist, *plan)) for plan in self.panel.plans)

    def columns(self, grid: bool) -> tuple[Column, ...]:
        return self._grid_columns if grid else self._panel_columns

    @cached_property
    def _grid_columns(self) -> tuple[Column, ...]:
        gridded = [i for i, info in enumerate(self.statistics) if info.gridded]
        return tuple(Column("value", i) for i in gridded) if self.grid is not None else ()

    @cached_property
    def _panel_columns(self) -> tuple[Column, ...]:
        columns = [Column("value", i) for i in range(len(self.statistics))]
        if self.spec.alternatives:
            warped = [i for i, info in enumerate(self.statistics) if info.depends_on == "several"]
            columns += [Column("bootstrap", i) for i in warped]
        if self.grid is not None:
            columns.append(Column("nuisance"))
        return tuple(columns)

    @property
    def grid_size(self) -> int:
        return 0 if self.grid is None else len(self.grid)

    @property
    def series_count(self) -> int:
        """Columns, over all cells."""
        return len(self.panel) * len(self.columns(False)) + self.grid_size * len(self.columns(True))
