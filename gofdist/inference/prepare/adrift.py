"""Why a likelihood with covariates or truncation has no maximum."""

import numpy as np

from gofdist.core.covariates.relation import Relation, spell_value
from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.options import option


def why_adrift(fitted: Fitted, units: Lifetimes) -> str:
    family, relation = fitted.null.family, fitted.null.relation
    if relation and (cause := _unbalanced(relation, units)):
        return cause
    # Another family's search may fail for other reasons, unless the Weibull's runs off too.
    guide = Fitted(fitted.as_given, Null.of(FAMILIES["weibull"]))
    if units.truncated.all() and (family.straight or guide.unfitted[0]):
        return (
            "these data cannot fix the scale. Failures do not thin out toward the truncation age, "
            "so they may be nearly all of the units or a tiny share, and the likelihood keeps "
            "rising with the scale. List the units that had not failed, as censored; or hold a "
            f"known scale, with {option('fix')}"
        )
    if relation and family.straight and not units.exact.any():
        return (
            "the inspections cannot tell the shape from the coefficients, or some line through the "
            "terms parts the units that failed from those that did not. Hold a known shape, with "
            f"{option('fix')}, or use fewer terms"
        )
    if relation and family.straight:
        return "its likelihood has no maximum, as when a line through the terms meets every failure"
    return (
        "no regular maximum of its likelihood was found, as when that keeps rising toward a limit "
        "of the family, or until a threshold meets a failure"
    )


def _unbalanced(relation: Relation, units: Lifetimes) -> str:
    """A coefficient has no bound if the units on one side of it all lasted, or all failed early."""
    sides = {
        "no unit failed": (units.failed, "longer"),
        "every unit had failed when first seen": (~units.left, "shorter"),
    }
    for finding, (telling, way) in sides.items():
        at = np.unique(units.levels[telling])
        for name, values in relation.levels.items():
            own = np.unique(values[at]).tolist()
            lacking = [x for x in relation.values_of(name) if x not in own]
            if lacking:
                where = f"at {name} = {spell_value(lacking[0])}"
            elif len(own) == 1:
                where = f"except at {name} = {relation.spelt(name, own[0])}"
            else:
                continue
            return (
                f"{finding} {where}, so the likelihood keeps rising as those lives grow {way}, and "
                f"has no maximum. Merge such a level with another, or leave out {name}"
            )
        if np.linalg.matrix_rank(relation.design[at], 1e-7) < relation.design.shape[1]:
            return (
                f"{finding} at some levels, and the others are too few to fix every coefficient, "
                "so the likelihood has no maximum. Use fewer terms"
            )
    return ""
