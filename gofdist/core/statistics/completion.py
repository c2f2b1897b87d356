"""A censored exponential sample as a complete one, so that any test of exponentiality takes it.

The normalised spacings D_i = (units at risk)(x_i − x_(i−1)) of r failures are independent
exponentials. So x*_i = Σ_(j≤i) D_j/(r − j + 1) is, exactly, an ordered complete sample of r.
"""

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, running_sums
from gofdist.core.samples.batch import StoppedBatch

AT_FAILURES = ("type2", "progressive", "adaptive-progressive")
"""The schemes under which that holds."""


def spacings_of(fitted: Fitted) -> Floats:
    times = fitted.batch.times
    spacings = times.copy()
    spacings[1:] -= times[:-1]
    spacings *= fitted.batch.at_risk
    return spacings


def as_complete(fitted: Fitted) -> Fitted:
    spacings = fitted.shared(spacings_of)
    (r, size), failures = spacings.shape, fitted.batch.failures
    times = running_sums(spacings * (1 / np.arange(r, 0.0, -1))[:, None])
    batch = StoppedBatch(r, times, failures, times[-1], np.ones(size, bool), stops_at_failure=True)
    return Fitted(batch, fitted.null)
