"""The cells of a study and what is kept for each. Plain data: a store carries it as JSON."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, model_validator

from gofdist.errors import InputError
from gofdist.options import option
from gofdist.plugins.loading import Plugin, declarations, own_laws
from gofdist.study.spec import LAW_KEYS, MAX_NESTED_REPLICATIONS, Spec

Label: TypeAlias = int | float | str
Group: TypeAlias = tuple[int, ...]
"""The cells that share critical values, by the positions of their plan."""
Variable: TypeAlias = Literal["value", "bootstrap", "nuisance", "estimate"]

NULL = "null"
_NESTED_SHARE = 200
"""A nested replication costs about as much as this many warp-speed ones."""
_FEWEST_NESTED = 512


class Cell(NamedTuple):
    """One law under one censoring plan."""

    grid: bool
    position: tuple[int, ...]
    dist: str
    n: int
    observed: float
    extra: int | str | None = None
    nested: bool = False
    """Whether its values are p-values, each from resamples of its own."""


class Column(NamedTuple):
    """One number for each replication of a cell. `nuisance` belongs to no statistic."""

    variable: Variable
    statistic: int = 0
    """Its position; for an `estimate`, that of the parameter."""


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
    stop_times: tuple[tuple[float, float], ...] = ()
    """Pairs of `observed` and the stop time that it stands for, where the spec gives those."""
    parameters: tuple[str, ...] = ()
    """Those whose estimates are kept."""
    law_hashes: dict[str, str] = {}
    """Of the code of each law that comes from a plugin."""
    fitted: tuple[str, ...] = ()
    """The parameters that are fitted, if the null comes from a plugin."""
    plugins: tuple[Plugin, ...] = Field(default=(), exclude=True, repr=False)
    """Never stored: opening a store runs no code."""

    @model_validator(mode="before")
    @classmethod
    def _noting_the_fit(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("plugins"):
            return keys | {"fitted": _fitted(keys["spec"], keys["plugins"])}
        return keys

    def with_plugins(self, plugins: tuple[Plugin, ...]) -> Self:
        """With that code and its hashes. Whether it gives the same values is for a store to say."""
        from gofdist.core.statistics import parse_statistic  # a query needs none of the kernels

        known, statistics = declarations(plugins), []
        for info in self.statistics:
            try:
                code_hash = parse_statistic(info.name, known).declaration.code_hash
            except InputError:
                code_hash = None
            _require_same_source(info.name, info.code_hash, code_hash)
            statistics.append(info.model_copy(update={"code_hash": code_hash}))
        own = {kind.name: kind.code_hash for kind in own_laws(plugins)}
        for name in sorted({*self.law_hashes, *(own.keys() & self._law_names if own else ())}):
            _require_same_source(name, self.law_hashes.get(name), own.get(name))
        changes = {
            "statistics": tuple(statistics),
            "law_hashes": {name: own[name] for name in self.law_hashes},
            "fitted": _fitted(self.spec, plugins),
            "plugins": plugins,
        }
        return self.model_copy(update=changes)

    @property
    def _law_names(self) -> set[str]:
        from gofdist.core.laws.notation import law_names

        spec = self.spec
        laws = filter(None, (spec.null, *spec.alternatives, *(getattr(spec, k) for k in LAW_KEYS)))
        return {name for law in laws for name in law_names(law)}

    @property
    def fit_in_words(self) -> str:
        """To follow the null's name. Only a plugin's needs its fitted parameters named."""
        if not self.fitted:
            return self.spec.held_in_words
        *others, last = self.fitted
        fitted = f"{', '.join(others)} and {last}" if others else last
        return f"{self.spec.held_in_words} (fitting {fitted})"

    @property
    def null_hash(self) -> str | None:
        """Of the null's code, if it comes from a plugin. A query then knows only its name."""
        return self.law_hashes.get(self.spec.null.partition("(")[0])

    def study_of(self, place: Mapping[str, Any]) -> "Design":
        """The study to which some coordinates belong: this one, unless it joins several."""
        return self

    @property
    def studies(self) -> dict[str, "Design"]:
        return {self.spec.name: self}

    def holds(self, labels: tuple[Label, ...], statistic: str) -> bool:
        """Of coordinates that are on the axes, and whose plan is among the plans."""
        return True

    @property
    def plan_axes(self) -> list[str]:
        """What tells one censoring plan from another, in the terms in which the spec gave it."""
        spec, (n, observed, *extra) = self.spec, list(self.panel.axes)[1:]
        if spec.stop_time:
            return [n, "stop_time", *extra]
        if not (spec.observed or spec.r) or spec.scheme == "complete":
            return [n, *extra]
        return [n, "r" if self.counts_failures and spec.r else observed, *extra]

    @cached_property
    def nested(self) -> tuple[int, ...]:
        """The positions of the statistics whose p-values are simulated."""
        if "nested" in self.spec.calibration:
            return tuple(range(len(self.statistics)))
        return self._bootstrapped if "auto" in self.spec.calibration else ()

    @cached_property
    def warped(self) -> tuple[int, ...]:
        return self._bootstrapped if "warp" in self.spec.calibration else ()

    @property
    def _bootstrapped(self) -> tuple[int, ...]:
        wanted = (info.depends_on == "several" for info in self.statistics)
        return tuple(i for i, is_so in enumerate(wanted) if is_so and self.spec.alternatives)

    @property
    def nested_replications(self) -> int:
        """Unless the spec says, as many as cost about what warp speed would."""
        spec = self.spec
        if spec.nested_replications:
            return spec.nested_replications
        usual = max(_FEWEST_NESTED, spec.replications // _NESTED_SHARE)
        most = min(spec.replications, MAX_NESTED_REPLICATIONS)
        return most if spec.precision else min(most, usual)

    def replications(self, cell: Cell) -> int:
        """Under `precision`, the most that it may take."""
        return self.nested_replications if cell.nested else self.spec.replications

    def panel_of(self, grid: bool) -> Panel:
        return self.grid if grid and self.grid is not None else self.panel

    def cell(self, labels: tuple[Label, ...], *, grid: bool = False, nested: bool = False) -> Cell:
        """The cell at (dist, n, observed, and any further label)."""
        positions = self.panel_of(grid).positions
        index = tuple(axis[label] for axis, label in zip(positions, labels, strict=True))
        return Cell(grid, index, *labels, nested=nested)  # type: ignore[arg-type, misc]

    def cells(self) -> Iterator[Cell]:
        """Null cells come first, so that an unfinished store has critical values early."""
        null, *alternatives = self.panel.axes["dist"]
        yield from (self.cell((null, *plan)) for plan in self.panel.plans)
        if self.grid is not None:
            for dist in self.grid.axes["dist"]:
                yield from (self.cell((dist, *plan), grid=True) for plan in self.grid.plans)
        for dist in alternatives:
            yield from (self.cell((dist, *plan)) for plan in self.panel.plans)
        for dist in self.panel.axes["dist"] if self.nested else ():
            yield from (self.cell((dist, *plan), nested=True) for plan in self.panel.plans)

    def labels_of(self, cell: Cell) -> tuple[Label, ...]:
        return (cell.dist, cell.n, cell.observed, *([] if cell.extra is None else [cell.extra]))

    def group_of(self, cell: Cell) -> Group:
        """A grid over F(T) serves every level of censoring."""
        _, *plan = zip(self.panel.positions, self.labels_of(cell), strict=True)
        if self.grid is not None and self.grid.axes["dist"] == (NULL,):
            del plan[1]
        return tuple(positions[label] for positions, label in plan)

    @cached_property
    def groups(self) -> dict[Group, list[Cell]]:
        groups: dict[Group, list[Cell]] = {}
        for cell in self.cells():
            groups.setdefault(self.group_of(cell), []).append(cell)
        return groups

    @property
    def is_of_rates(self) -> bool:
        """Whether its chief results are rates of rejection, and not critical values."""
        return bool(self.spec.alternatives or self.nested)

    def columns(self, grid: bool) -> tuple[Column, ...]:
        return self._grid_columns if grid else self._panel_columns

    def columns_of(self, cell: Cell) -> tuple[Column, ...]:
        return self.nested_columns if cell.nested else self.columns(cell.grid)

    @cached_property
    def nested_columns(self) -> tuple[Column, ...]:
        return tuple(Column("value", i) for i in self.nested)

    @cached_property
    def _grid_columns(self) -> tuple[Column, ...]:
        gridded = [i for i, info in enumerate(self.statistics) if info.gridded]
        return tuple(Column("value", i) for i in gridded) if self.grid is not None else ()

    @cached_property
    def _panel_columns(self) -> tuple[Column, ...]:
        columns = [Column("value", i) for i in range(len(self.statistics))]
        columns += [Column("bootstrap", i) for i in self.warped]
        if self.grid is not None:
            columns.append(Column("nuisance"))
        return (*columns, *(Column("estimate", i) for i in range(len(self.parameters))))

    @property
    def grid_size(self) -> int:
        return 0 if self.grid is None else len(self.grid)

    @property
    def most_replications(self) -> int:
        """Over all cells."""
        nested = self.nested_replications * len(self.panel) if self.nested else 0
        return self.spec.replications * (len(self.panel) + self.grid_size) + nested

    @property
    def series_count(self) -> int:
        """Columns, over all cells but the nested."""
        return len(self.panel) * len(self.columns(False)) + self.grid_size * len(self.columns(True))


def _fitted(spec: Spec, plugins: tuple[Plugin, ...]) -> tuple[str, ...]:
    from gofdist.core.families import parse_null

    own = own_laws(plugins)
    if spec.null.partition("(")[0] not in {kind.name for kind in own}:
        return ()
    return parse_null(spec.null, fit=spec.fit, fix=spec.fix, own=own).free


def _require_same_source(name: str, stored: str | None, now: str | None) -> None:
    """A plugin may have the name of a built-in, and a query must know which of them it reads."""
    if stored and not now:
        raise InputError(f"{name} comes from a plugin: name that with {option('plugins')}.")
    if now and not stored:
        raise InputError(f"{name} is the built-in one here, but a plugin now declares its own.")
