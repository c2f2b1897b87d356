"""Running the papers' studies, and looking figures up in their results."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gofdist.analysis.analyses import Analyses
from gofdist.measures.power import rate_variance
from gofdist.report.studies.records import tidy
from gofdist.reproduce.figures import Estimate, Figure
from gofdist.runner.jobs.run import draft_job, run_job
from gofdist.runner.jobs.tracker import Progress
from gofdist.study.files import bundled_jobs, load_spec
from gofdist.study.validation import load_design

Watcher = Callable[[str], AbstractContextManager[Callable[[Progress], None]]]
"""Given a study's name, it shows that study's progress."""


@dataclass(frozen=True)
class Studies:
    folder: Path
    replications: int | None = None
    """In place of the papers' own."""
    workers: int | None = None
    watch: Watcher = lambda name: nullcontext(lambda progress: None)

    def run(self, job: str, **changes: Any) -> Analyses:
        """A bundled job, or what its store still lacks of it."""
        spec = load_spec(bundled_jobs()[job]).changed(**changes)
        design = load_design(spec, self.replications, ())
        # A store only grows, so each count has its own: the same command gives the same figures.
        drafted = draft_job(design, self.folder / f"{spec.name}-{design.spec.replications}.zarr")
        if not drafted.missing:
            return Analyses(run_job(drafted))
        with self.watch(spec.name) as display:
            return Analyses(run_job(drafted, workers=self.workers, on_progress=display))


class Lookup:
    """A query's results, by the coordinates of a figure. Critical values are upper ones."""

    def __init__(self, dataset: xr.Dataset) -> None:
        if "tail" in dataset.dims:
            dataset = dataset.sel(tail="upper", drop=True)
        self._axes = [str(axis) for axis in dataset["replications"].dims]
        self._records = {tuple(r[axis] for axis in self._axes): r for r in tidy(dataset)}

    def __call__(self, figure: Figure) -> Estimate:
        record = self._records[tuple(getattr(figure, axis) for axis in self._axes)]
        se = record.get(f"{figure.quantity}_se", record.get("se"))
        return Estimate(record[figure.quantity], se, record["replications"])

    def undefined(self, figure: Figure) -> float:
        return float(self._records[tuple(getattr(figure, a) for a in self._axes)]["undefined"])

    def figures(self, quantity: str, calibration: str = "") -> list[Figure]:
        """Every result, as a figure with nothing printed beside it."""
        places = (dict(zip(self._axes, key, strict=True)) for key in self._records)
        blank = (Figure(quantity=quantity, calibration=calibration, **place) for place in places)
        return [figure.beside(self(figure)) for figure in blank]


def rate_outside(
    results: Analyses, figure: Figure, *, lower: float = -math.inf, upper: float = math.inf
) -> Estimate:
    """The share of a cell's replications that fixed critical values reject."""
    place = {axis: getattr(figure, axis) for axis in ("dist", "n", "observed", "statistic")}
    values = results.values(**place).values.ravel()
    rejected = np.count_nonzero((values < lower) | (values > upper))
    se = math.sqrt(rate_variance(int(rejected), values.size))
    return Estimate(float(rejected / values.size), se, values.size)
