"""Whether two Weibulls would explain what a rejected model does not."""

import numpy as np

from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.two_weibulls import TwoWeibulls
from gofdist.inference.prepare.setting import Setting
from gofdist.inference.prepare.shortcuts import VAST_ROWS
from gofdist.inference.rival.contenders import best_fits, has_positive_times
from gofdist.stages import stage

_LEAST_FAILURES = 15
_SIMPLER = ("weibull", "lognormal", "loglogistic")
"""If one of these fits as well, it is the likelier story."""
_CLEAR = 4.0
"""In AIC."""


def suggested_family(setting: Setting) -> TwoWeibulls | None:
    """None after a null of one parameter, where a family of two is the next thing to try."""
    own, units = setting.for_ranking, setting.units
    if len(own.null.free) < 2 or own.null.fixed or units.failures < _LEAST_FAILURES:
        return None
    if any(isinstance(null.family, TwoWeibulls) for null in setting.cases[0].request.nulls):
        return None
    if len(own.batch.times) >= VAST_ROWS or not has_positive_times(units):
        return None
    return own.shared(_clearly_better)


@stage("looking for a second failure mode")
def _clearly_better(own: Fitted) -> TwoWeibulls | None:
    best, level = None, own.aic - _CLEAR
    with np.errstate(all="ignore"):
        for family in FAMILIES.values():
            if not isinstance(family, TwoWeibulls):
                continue
            fitted = Fitted(own.batch, Null.of(family))
            if fitted.aic < level and not fitted.boundary:
                best, level = family, fitted.aic
        if best is None:
            return None
        simpler = best_fits(own.batch, [FAMILIES[name] for name in _SIMPLER], lambda _: True, 0)
    return best if all(level < fitted.aic - _CLEAR for fitted in simpler) else None
