"""What the null law of a statistic depends on, and so how a user could calibrate it."""

from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics import Statistic

Dependence: TypeAlias = Literal["nothing", "observed", "shape", "several"]
"""Nothing unknown; F(T) alone; the shape alone; or more than a grid can cover."""


def dependence(statistic: Statistic, null: Null, scheme: type[Scheme]) -> Dependence:
    if scheme.observed_is == "chance" or null.relation:
        return "several"
    if not null.fit:
        return "nothing"
    gridded = null.label == "gamma"  # the grid of shapes is laid out for the gamma's, at unit scale
    if not statistic.invariant_under(replace(null, fixed=("shape",)) if gridded else null):
        return "several"
    if scheme.observed_is == "time":
        return "several" if null.shape_matters else "observed"
    if not null.shape_matters:
        return "nothing"
    return "shape" if gridded else "several"


def estimate_nuisance(fitted: Fitted, plan: Scheme) -> Floats:
    """Each sample's estimate of the one quantity that decides the null law: F(T), or the shape."""
    if plan.fixed_stop is None:
        return np.asarray(fitted.parameters[0])
    stop_time = np.full(fitted.batch.size, plan.fixed_stop)
    with np.errstate(all="ignore"):
        return fitted.null.family.probabilities(stop_time, fitted.parameters).cdf
