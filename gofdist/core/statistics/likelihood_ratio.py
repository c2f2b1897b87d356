"""The likelihood ratio against a named family: the yardstick for a test of that alternative."""

from functools import partial
from typing import Any

import numpy as np

from gofdist.core.families import Family, Null, find_family
from gofdist.core.families.family import LOCATIONS
from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.likelihood import Likelihood, may_have_maximum
from gofdist.core.fitting.solvers.general import moved
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rows import Rows
from gofdist.core.statistics.declaration import Option, declare

_FAR = 12.0
"""A move of a shape, on its logarithmic scale, that all but reaches a limit of the family."""


def _objection(other: Family, null: Null) -> str:
    if other.name == null.family.name and null.fit and not null.fixed:
        return "that is the family which it is against"
    if other.positive and null.law.quantile(0.0) < 0:
        return f"{other.name} cannot fit its negative times"
    return ""


def _is_pivotal(other: Family, null: Null) -> bool:
    """Whether the other family follows every change of time that moves the null's parameters."""
    names, family = other.parameter_names, null.family
    if family.keeps("powers", null.free) and other.logarithmic:
        return True
    from_zero = {*LOCATIONS}.isdisjoint(null.free) and null.law.loc == 0
    follows = "scale" in names and (from_zero or not {*LOCATIONS}.isdisjoint(names))
    return follows and family.keeps("shifts", null.free)


def _traits(against: str) -> dict[str, Any]:
    other = find_family(against)
    return {"objection": partial(_objection, other), "pivotal": partial(_is_pivotal, other)}


@declare(
    "lr",
    summary="twice the log-likelihood that another family gains over the null",
    reference="Wilks (1938); Renext and EWGoF",
    records=("times", "counts", "entries", "limits", "bounds"),
    options={
        "against": Option(
            "generalised-gamma", canonical=lambda name: find_family(name).name, always_spelt=True
        )
    },
    given=_traits,
    by_likelihood=True,
    least_failures=2,
    undefined_when="that family has no fit to these times",
)
def lr(fitted: Fitted, *, against: str) -> Floats:
    other, rows = find_family(against), fitted.batch.rows()
    height = Likelihood(other, rows)(Null.of(other).estimate(fitted.batch))
    lost = np.flatnonzero(np.isnan(height) & may_have_maximum(rows, len(other.parameter_names)))
    if lost.size:
        height[lost] = _at_limits(other, rows.samples(lost))
    return 2 * (height - fitted.shared(_height))


def _height(fitted: Fitted) -> Floats:
    return fitted.null.family.log_likelihood(fitted.batch, fitted.parameters)


def _at_limits(family: Family, rows: Rows) -> Floats:
    """The supremum of a likelihood that keeps rising, as a Lomax's does toward the exponential."""
    names, best = family.parameter_names, np.full(rows.count.shape[1], np.nan)
    for i in (names.index(shape) for shape in family.kind.shapes if len(names) > 1):
        usual = family.parameters_of(family.standard_law)[i]
        for far in moved(usual, np.array([-_FAR, _FAR]), family.domains[i]):
            held = np.full((len(names), len(best)), np.nan)
            held[i] = far
            found = np.where(np.isnan(held), family.fit_holding(rows, held), held)
            best = np.fmax(best, Likelihood(family, rows)(found))
    return best
