"""What a conclusion says of a second failure mode, or a second population."""

import numpy as np

from gofdist.core.families.two_weibulls import TwoWeibulls
from gofdist.inference.assessment import Assessment
from gofdist.inference.rival.second_mode import suggested_family
from gofdist.options import option


def second_mode(assessment: Assessment) -> str:
    """That two Weibulls are not needed, if they were tested; or that they are worth trying."""
    fitted = assessment.fitted.by_likelihood
    family, free = fitted.null.family, fitted.null.free
    if isinstance(family, TwoWeibulls) and fitted.boundary:
        with np.errstate(all="ignore"):
            doubt = family.doubt(fitted.batch.rows(), fitted.parameters, free)
        if doubt is None:
            return f"One {family.part} is as steep as the fit allows: see the line Fit."
        cured = " that ever fails" if doubt.simpler == "weibull-cure" else ""
        return (
            f"These data do not show a second {family.part}{cured}: "
            f"{option('null', doubt.simpler)} does as well."
        )
    if not (assessment.rejected and (pair := suggested_family(assessment.setting))):
        return ""
    story = "Two populations" if pair.mixed else "Two failure modes"
    advice = f"{story} fit clearly better, by AIC: try {option('null', pair.name)}"
    if len(assessment.request.nulls) > 1:
        return f"{advice}."
    return f"{advice}, and {option('null', 'all')} in case a simpler law does too."
