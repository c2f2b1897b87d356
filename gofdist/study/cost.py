"""What a replication costs, roughly. A formula, not a timing, so that every client plans alike."""

import math
from collections.abc import Sequence

from gofdist.core.designs.registry import FIELD_SCHEMES
from gofdist.core.numerics.streams import TILE
from gofdist.study.design import NULL, Cell, Column, Design
from gofdist.study.settings import null_of

_USUAL_BLOCK = 1 << 18
_LARGEST_BLOCK = 1 << 22
_MANY_CHUNKS = 50_000
_VALUES_IN_MEMORY = 1 << 25
_SUMMARY_NANOSECONDS = 25.0
_PLUGIN_NULL_NANOSECONDS = 5_000.0
_BLOCK_SECONDS = 4.0
_SUMMARY_BLOCKS = 32
_PRECISION_BLOCKS = 16
_MOST_PRECISION_BLOCKS = 10_000
_NESTED_SECONDS = 6e-4
_RESAMPLED_SHARE = {True: 0.15, False: 0.4}
"""Of the most resamples that a sample may take: under the null, and otherwise."""
LONGEST_BLOCK_SECONDS = 20.0
"""A worker has at most about two blocks begun, and they are what a restart loses."""


class CostModel:
    def __init__(self, design: Design) -> None:
        spec = design.spec
        self._design = design
        self._unit = _PLUGIN_NULL_NANOSECONDS if design.null_hash else null_of(spec).family.cost
        if spec.covariates:
            self._unit = 1_000 + 30 * max(self._unit - 50, 0) + 100 * len(spec.coefficients) ** 2
        elif spec.scheme in FIELD_SCHEMES or spec.estimator == "mps":
            self._unit = 6 * self._unit + 500
        elif spec.scheme == "random":
            self._unit = 3 * self._unit + 15
        self._quadratic = [info.quadratic for info in design.statistics]

    def seconds(self, cell: Cell, columns: Sequence[Column]) -> float:
        """For one replication."""
        drawing = 5.0 if cell.dist == NULL else 15.0
        rows = 2 * len(self._design.spec.readouts) or cell.n
        nanoseconds = rows * (drawing + self._unit + len(columns))
        tested = (column.statistic for column in columns if column.variable != "estimate")
        if any(self._quadratic[statistic] for statistic in tested):
            pair = 3.0 if self._design.counts_failures or cell.observed == 1 else 0.7
            nanoseconds += pair * (cell.n * cell.observed) ** 2
        if cell.nested:
            resamples = self._design.spec.resamples * _RESAMPLED_SHARE[cell.dist == NULL]
            return _NESTED_SECONDS + 1e-9 * nanoseconds * resamples
        resampled = any(column.variable == "bootstrap" for column in columns)
        summarised = self._design.spec.keep == "summary"
        summarising = _SUMMARY_NANOSECONDS * len(columns) if summarised else 0
        return 1e-9 * (nanoseconds * (2 if resampled else 1) + summarising)

    def block_length(self, timed: float = 0.0) -> int:
        """Whole tiles: a chunk of 1 MB, or up to 16 in a vast study, if that is soon filled.

        `timed` is what a replication has been found to take, where the formula cannot know.
        """
        design, replications = self._design, self._design.spec.replications
        columns = design.columns(False)
        dearest = max(self.seconds(design.cell((NULL, *p)), columns) for p in design.panel.plans)
        dearest = max(dearest, timed)
        grown = design.series_count * replications / _MANY_CHUNKS
        grown = min(grown, _LARGEST_BLOCK, _VALUES_IN_MEMORY / len(columns))
        longest = min(max(_USUAL_BLOCK, grown), _BLOCK_SECONDS / dearest)
        if design.spec.keep == "summary":  # a summary's size hardly grows with its block
            longer = min(replications / _SUMMARY_BLOCKS, LONGEST_BLOCK_SECONDS / dearest)
            longest = max(longest, longer)
        if precision := design.spec.precision:  # a cell stops only at the end of a block
            step = max(
                0.25 / precision**2 / _PRECISION_BLOCKS, replications / _MOST_PRECISION_BLOCKS
            )
            longest = min(longest, step, replications)
            return TILE * max(1, int(longest / TILE))
        blocks = math.ceil(replications / longest)
        return TILE * math.ceil(replications / blocks / TILE)
