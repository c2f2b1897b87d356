"""What a conclusion says of a second failure mode, or a second population."""

import numpy as np

from gofdist.core.families.two_weibulls import TwoWeibulls
from gofdist.inference.assessment import Assessment
from gofdist.inference.rival.second_mode import suggested_families
from gofdist.options import option


def doubts_of_second(assessment: Assessment) -> list[str]:
    """After a test of two Weibulls: that one would do, or that their bound holds the fit back."""
    fitted = assessment.fitted.by_likelihood
    family, free = fitted.null.family, fitted.null.free
    if not (isinstance(family, TwoWeibulls) and fitted.boundary):
        return []
    with np.errstate(all="ignore"):
        doubt = family.doubt(fitted.batch.rows(), fitted.parameters, free)
    if doubt is None:
        steeper = "shape1" if fitted.named["shape1"] > fitted.named["shape2"] else "shape2"
        return [
            f"One {family.part} is as steep as the fit allows, which can distort the estimates "
            f"and cause a rejection: try a steeper one with {option('fix', f'{steeper}=VALUE')}."
        ]
    cured = " that ever fails" if doubt.simpler == "weibull-cure" else ""
    return [
        f"These data do not show a second {family.part}{cured}: "
        f"{option('null', doubt.simpler)} does as well."
    ]


def suggestion(assessment: Assessment) -> str:
    """None where a column is known to divide the lives, which is the better explanation."""
    if not assessment.rejected or assessment.division:
        return ""
    if not (pairs := suggested_families(assessment.setting)):
        return ""
    stories = " or ".join("two populations" if p.mixed else "two failure modes" for p in pairs)
    nulls = " and ".join(option("null", pair.name) for pair in pairs)
    advice = f"{stories.capitalize()} fit clearly better, by AIC: try {nulls}"
    if len(assessment.request.nulls) > 1:
        return f"{advice}."
    return f"{advice}, and {option('null', 'all')} in case a simpler law does too."
