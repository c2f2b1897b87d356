"""The times over their mean, y. Under random censoring, the fitted scale stands for that mean, and
the Kaplan–Meier masses for 1/n."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, weighted_sum
from gofdist.core.numerics.cached import cached
from gofdist.core.numerics.elementary import exps, logs
from gofdist.core.statistics.declaration import declare

MASS_SCHEMES = ("complete", "random")

of_order = partial(declare, schemes=("complete",), families=("exponential",), least_failures=2)
"""Declares a statistic that needs each time's place among n."""
of_masses = partial(of_order, schemes=MASS_SCHEMES)
"""Declares a mean or a double mean, which has a Kaplan–Meier form."""


@dataclass(frozen=True, eq=False)
class Scaled:
    n: int
    y: Floats
    """Those that have a mass ascend."""
    masses: Floats
    """For each row, or for each of y."""

    def mean(self, values: Floats) -> Floats:
        return weighted_sum(self.masses, values)

    @cached
    def each_mass(self) -> Floats:
        return np.broadcast_to(self.masses.reshape(len(self.y), -1), self.y.shape).copy()

    @property
    def distinct(self) -> Floats | float:
        """The mass of the pairs of two different units."""
        return 1 - 1 / self.n if self.masses.ndim == 1 else 1 - self.mean(self.masses)

    @cached
    def logs(self) -> Floats:
        return logs(self.y)

    @cached
    def survivals(self) -> Floats:
        return exps(-self.y)


def masses_of(fitted: Fitted) -> Floats:
    """Kaplan–Meier masses, with what remains placed at the largest time."""
    edf = fitted.batch.edf
    masses = np.diff(edf, axis=0)
    masses[-1] += 1 - edf[-1]
    return masses


def scaled(fitted: Fitted) -> Scaled:
    batch, times = fitted.batch, fitted.batch.times
    over_mean = batch.failures / batch.total_time()
    if batch.exhausted.all():
        return Scaled(batch.n, times * over_mean, np.full(batch.n, 1 / batch.n))
    # Survivors have no mass, and a double sum need not wait for them.
    masses = fitted.shared(masses_of)
    kept = np.argsort(masses == 0, axis=0, kind="stable")[: batch.failures.max() + 1]
    times, masses = (np.take_along_axis(each, kept, axis=0) for each in (times, masses))
    return Scaled(batch.n, np.where(masses > 0, times * over_mean, 1.0), masses)
