"""What a test could have seen: its power against the family that fits next best."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gofdist.core.families import FAMILIES, Family, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import Law, LawKind
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import FROM_NEW, Rows
from gofdist.core.statistics import Statistic
from gofdist.errors import InputError
from gofdist.inference.outcome import THINNED, Outcome
from gofdist.inference.prepare.preconditions import require_fit
from gofdist.inference.prepare.setting import Setting
from gofdist.inference.rival.contenders import best_fits, has_positive_times
from gofdist.inference.rival.power import power_against

ALL_RIVALS_ROWS = 2_000
"""With covariates and more rows, only the families that have a solver for those are rivals."""


class Rival(NamedTuple):
    family: str
    parameters: dict[str, float]
    aic: float
    power: float
    """The share of its samples, of this n and censoring, on which the test rejects the null."""
    se: float


def rival_of(fitted: Fitted, setting: Setting, statistic: Statistic, outcome: Outcome) -> Rival:
    with np.errstate(all="ignore"):
        power, se = power_of(setting, statistic, outcome, fitted.first_law)
        batch = setting.fitted.as_given
        whole = fitted if fitted.as_given is batch else Fitted(batch, fitted.null)
        return Rival(whole.null.family.name, whole.named, whole.aic, power, se)


def power_of(
    setting: Setting, statistic: Statistic, outcome: Outcome, law: Law
) -> tuple[float, float]:
    """With its standard error."""
    case = setting.case_for(statistic)
    if case.way == THINNED:  # a share of the units has their null law, not their power
        least = (
            power_against(case, statistic, outcome, _above_zero(law)) if setting.parts else (0, 0)
        )
        if least[0] == 1:  # all of them can do no worse
            return least
        case = setting.whole_case_for(statistic)
        stand_in = None if setting.parts else case.plan.stand_in(setting.units, case.law)
        case = replace(case, resampler=stand_in or case.resampler)
    if setting.fitted.null.family.positive:
        law = _above_zero(law)
    return power_against(case, statistic, outcome, law)


def other_fits(setting: Setting) -> list[Fitted]:
    """Lowest AIC first. It does not apply to a fit on its boundary, and a law that the null
    includes is no rival."""
    units, null = setting.units, setting.fitted.null
    positive, request = has_positive_times(units), setting.cases[0].request
    named = {each.family for each in request.nulls}
    families = [
        family
        for family in FAMILIES.values()
        if (family.ranked or family in named)
        and (family.truncatable or not units.truncated.any())
        and (positive or not family.positive)
        and (not null.relation or _takes_covariates(family, len(units.count)))
        and not (family is null.family and null.free == family.parameter_names)
    ]

    def admit(fitted: Fitted) -> bool:
        try:
            require_fit(fitted, units)
        except InputError:
            return False
        return not (fitted.boundary or _includes(null, fitted.first_law, units.times.max()))

    with np.errstate(all="ignore"):
        batch = setting.for_ranking.as_given
        return best_fits(batch, families, admit, request.seed, null.relation)


def _takes_covariates(family: Family, rows: int) -> bool:
    scaled = family.positive and "scale" in family.parameter_names
    return family.straight or (scaled and rows <= ALL_RIVALS_ROWS)


def _includes(null: Null, law: Law, last: float) -> bool:
    """Whether the null fits, without fault, a table of just the failures that `law` expects."""
    shares = np.array([0.001, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])
    if not np.isfinite(law.quantile(shares)).all():  # some units never fail
        shares *= law.cdf(last)
    edges = law.quantile(shares)
    if null.family.positive and not edges[0] > 0:
        return False
    counts = 1e6 * np.diff(shares, prepend=0, append=1)
    table = RowBatch.of(
        10**6, Rows(FROM_NEW, np.append(-np.inf, edges), np.append(edges, np.inf), counts)
    )
    fitted = Fitted(table, null)
    if fitted.unfitted[0]:
        return False
    return bool(np.allclose(fitted.first_law.cdf(edges), shares, rtol=2e-3))


def _above_zero(law: Law) -> Law:
    """A test of a positive null would refuse a sample with a negative time."""
    if not (hazard := -float(law.log_sf(0.0))) > 0:
        return law
    return Law(
        LawKind(
            law.name,
            (),
            "given a positive time",
            lambda level: np.maximum(law.from_hazard(level + hazard), 1e-100),
            lambda times: np.minimum(law.log_sf(times) + hazard, 0),
            lambda times: law.log_pdf(times) + hazard,
        )
    )
