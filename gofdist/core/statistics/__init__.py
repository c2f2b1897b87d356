"""Test statistics. Importing a module here declares those in it."""

from gofdist.core.statistics import combined, edf, residual, spline, relation  # noqa: F401, I001
from gofdist.core.statistics import likelihood_ratio, weighted_edf, pakyari, plotted  # noqa: F401
from gofdist.core.statistics import ratios, spacings, entropy, ebul  # noqa: F401
from gofdist.core.statistics.exponential import means, transforms, ageing  # noqa: F401
from gofdist.core.statistics.declaration import (
    STATISTICS,
    Declaration,
    Statistic,
    Tail,
    evaluate,
    parse_statistic,
)

__all__ = ["STATISTICS", "Declaration", "Statistic", "Tail", "evaluate", "parse_statistic"]
