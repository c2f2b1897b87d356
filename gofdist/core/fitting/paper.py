"""Probability paper: the axes on which a family of location and scale is a straight line."""

from typing import TYPE_CHECKING

import numpy as np

from gofdist.core.nonparametric.kaplan_meier import kaplan_meier
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.elementary import logs
from gofdist.core.samples.batch import Batch

if TYPE_CHECKING:
    from gofdist.core.families.family import Family


def has_paper(family: "Family") -> bool:
    return family.groups is None and "scale" in family.parameter_names


def across(family: "Family", times: Floats) -> Floats:
    """The times, or their logarithms."""
    return logs(times) if family.logarithmic else times


def plotted(family: "Family", batch: Batch) -> tuple[Floats, Floats, Floats]:
    """For each row of a life test: its place across, its standard quantile, and 1 if it failed.

    Ranks are Johnson's (1964), at Benard's (i − 0.3)/(n + 0.4). One column may serve all samples.
    """
    rows, failed = len(batch.times), np.ones((len(batch.times), 1))
    if batch.stops_at_failure:
        ranks = 1 - np.cumprod(batch.at_risk / (batch.at_risk + 1), axis=0)
    else:
        # Johnson's ranks are the Kaplan–Meier estimate, with one more unit that outlasts all.
        terms, others = batch.terms, batch.terms.right.copy()
        others[-1] += 1
        ranks, failed = kaplan_meier(terms.failed + terms.left, others)[1:], terms.failed[:rows]
    shares = np.maximum((batch.n + 1) * ranks[:rows] - 0.3, 0.7) / (batch.n + 0.4)
    return across(family, batch.times), across(family, family.standard_law.quantile(shares)), failed
