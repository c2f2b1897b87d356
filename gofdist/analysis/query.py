"""The tasks of one query, over the blocks that were finished when it was made."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from gofdist.analysis.critical import critical_values
from gofdist.analysis.lazy import Graph, Key
from gofdist.analysis.power import power_at, power_on_grid
from gofdist.analysis.selection import select
from gofdist.core.failures import failures_of
from gofdist.core.names import parse_call
from gofdist.errors import InputError, UnfinishedWarning, unknown
from gofdist.store import Series, Store
from gofdist.study.design import NULL, Column, Label, Variable

CALIBRATIONS = ("plugin", "oracle")
Labels = tuple[Label, ...]


class Query:
    def __init__(self, store: Store, selection: Mapping[str, Any]) -> None:
        self.store, self.design = store, store.design
        self.selection = select(self.design, selection)
        self.graph = Graph()
        self._ledger = store.ledger()
        self._position = {info.name: i for i, info in enumerate(self.design.statistics)}
        self._infos = {info.name: info for info in self.design.statistics}
        self._criticals: dict[tuple[Any, ...], Key] = {}
        self._found = self._wanted = 0

    def series(
        self, labels: Labels, statistic: str, variable: Variable = "value", *, grid: bool = False
    ) -> Series:
        column = Column(variable, 0 if variable == "nuisance" else self._position[statistic])
        series = self.store.series(self._ledger, self.design.cell(labels, grid=grid), column)
        self._found += series.replications
        self._wanted += self.design.spec.replications
        return series

    def critical(
        self,
        labels: Labels,
        statistic: str,
        alphas: Sequence[float],
        variable: Variable = "value",
        *,
        grid: bool = False,
    ) -> Key:
        label = ("critical", labels, statistic, tuple(alphas), variable, grid)
        if label not in self._criticals:
            series = self.series(labels, statistic, variable, grid=grid)
            work = partial(critical_values, series, self._infos[statistic].tail, alphas)
            self._criticals[label] = self.graph.add(label, work)
        return self._criticals[label]

    def method(self, statistic: str, calibration: str) -> str:
        """How a statistic is calibrated: exact, oracle, plugin or warp."""
        if calibration not in CALIBRATIONS:
            raise unknown("calibration", calibration, CALIBRATIONS)
        info = self._infos[statistic]
        if info.depends_on == "nothing":
            return "exact"
        if calibration == "oracle":
            return "oracle"
        if not self.design.spec.alternatives:
            raise InputError(
                "this study has no alternatives, so it has no plugin calibration: add some to the "
                "spec and run it again, or use --calibration oracle."
            )
        if info.gridded and self.design.grid is None:
            raise InputError(
                'plugin power needs every replication, and this study has keep = "summary": '
                'use --calibration oracle, or run it with keep = "all".'
            )
        return "plugin" if info.gridded else "warp"

    def power(self, labels: Labels, statistic: str, alphas: Sequence[float], method: str) -> Key:
        label, tail = ("power", labels, statistic), self._infos[statistic].tail
        series = self.series(labels, statistic)
        if method == "plugin":
            by_shape = self._infos[statistic].depends_on == "shape"
            nodes, cells = self._grid_cells(labels, by_shape)
            nuisance = self.series(labels, statistic, "nuisance")
            work = partial(power_on_grid, series, nuisance, tail, np.array(nodes), by_shape)
            grid = [self.critical(cell, statistic, alphas, grid=True) for cell in cells]
            return self.graph.add(label, work, *grid)
        if method == "warp":
            critical = self.critical(labels, statistic, alphas, "bootstrap")
        else:
            critical = self.critical((NULL, *labels[1:]), statistic, alphas)
        same_sample = method != "warp" and labels[0] == NULL
        return self.graph.add(
            label, partial(power_at, series, tail, same_sample=same_sample), critical
        )

    def dataset(
        self,
        inner: Mapping[str, Sequence[Any]],
        fields: Sequence[str],
        task: Callable[[Labels, str], Key],
    ) -> xr.Dataset:
        dataset = self.graph.dataset(self.selection, inner, fields, task)
        if self.design.counts_failures:
            failures = failures_of(dataset["n"].values[:, None], dataset["observed"].values)
            dataset = dataset.assign_coords(r=(("n", "observed"), failures))
        spec = self.design.spec
        return dataset.assign_attrs(
            study=spec.name, null=spec.null, scheme=spec.scheme, finished=self.finished()
        )

    def finished(self) -> float:
        """The share of the replications asked for so far that exist. Warns unless all do."""
        share = self._found / self._wanted
        if share < 1:
            warnings.warn(
                f"{self.store.location} is unfinished: this result uses only the finished blocks, "
                f"{int(1000 * share) / 10:g}% of its replications. Run the study again to resume.",
                UnfinishedWarning,
                stacklevel=4,
            )
        return share

    def _grid_cells(self, labels: Labels, by_shape: bool) -> tuple[list[float], list[Labels]]:
        axes = self.design.panel_of(True).axes
        _, n, observed, *extra = labels
        if by_shape:
            shapes = [float(parse_call(str(dist)).positional[0]) for dist in axes["dist"]]
            return shapes, [(dist, n, observed, *extra) for dist in axes["dist"]]
        return list(map(float, axes["observed"])), [(NULL, n, p, *extra) for p in axes["observed"]]
