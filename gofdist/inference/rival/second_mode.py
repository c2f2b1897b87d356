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


def suggested_families(setting: Setting) -> list[TwoWeibulls]:
    """There are none after a null of one parameter, where one of two is the next thing to try."""
    own, units = setting.for_ranking, setting.units
    if len(own.null.free) < 2 or own.null.fixed or units.failures < _LEAST_FAILURES:
        return []
    if len(own.batch.times) >= VAST_ROWS or not has_positive_times(units):
        return []
    if own.null.relation or units.truncated.any():  # two Weibulls take neither
        return []
    named = {null.family for null in setting.cases[0].request.nulls}
    return [family for family in own.shared(_clearly_better) if family not in named]


@stage("looking for a second failure mode")
def _clearly_better(own: Fitted) -> list[TwoWeibulls]:
    """Both, unless one is clearly better than the other too."""
    rows, aics = own.batch.rows(), {}
    with np.errstate(all="ignore"):
        for family in (each for each in FAMILIES.values() if isinstance(each, TwoWeibulls)):
            fitted = Fitted(own.batch, Null.of(family))
            better = fitted.aic < own.aic - _CLEAR
            if better and not family.doubt(rows, fitted.parameters, fitted.null.free):
                aics[family] = fitted.aic
        if not aics:
            return []
        simpler = best_fits(own.batch, [FAMILIES[name] for name in _SIMPLER], lambda _: True, 0)
    level = min([min(aics.values()) + _CLEAR, *(fitted.aic - _CLEAR for fitted in simpler)])
    return [family for family, aic in aics.items() if aic < level]
