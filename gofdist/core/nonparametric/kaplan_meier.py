"""The product-limit estimate (Kaplan and Meier 1958)."""

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled


@compiled
def kaplan_meier(events: Floats, others: Floats) -> Floats:
    """The CDF before the first row and after each. Rows are in order of time, samples in columns.

    `events` units have the event at a row's time, and `others` leave just after it.
    """
    rows, size = events.shape
    cdf, at_risk = np.zeros((rows + 1, size)), np.zeros(size)
    for i in range(rows):
        for b in range(size):
            at_risk[b] += events[i, b] + others[i, b]
    for i in range(rows):
        for b in range(size):
            # Added up as a CDF, which keeps its digits where few of very many units fail.
            cdf[i + 1, b] = cdf[i, b] + (1.0 - cdf[i, b]) * (events[i, b] / max(at_risk[b], 1.0))
            at_risk[b] -= events[i, b] + others[i, b]
    return cdf
