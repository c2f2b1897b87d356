"""What a test could have seen: its power against the family that fits next best."""

import math
import warnings
from typing import NamedTuple

import numpy as np

from gofdist.core.families import FAMILIES, Family, Null
from gofdist.core.fitted import Fitted
from gofdist.core.laws import Law, LawKind
from gofdist.core.rows import RowBatch
from gofdist.core.statistics import Statistic
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.outcome import THINNED, Outcome
from gofdist.inference.power import power_against
from gofdist.inference.setting import Setting
from gofdist.inference.shortcuts import Grouped
from gofdist.inference.threads import in_order, threads_for
from gofdist.inference.usable import require_fit


class Rival(NamedTuple):
    family: str
    parameters: dict[str, float]
    aic: float
    power: float
    """The share of its samples, of this n and censoring, on which the test rejects the null."""
    se: float


def strongest_rival(setting: Setting, statistic: Statistic, outcome: Outcome) -> Rival | None:
    """None if no other family can be fitted. A law that the null includes is no rival."""
    with (
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore", category=GofdistWarning),
    ):
        for fitted in sorted(_other_fits(setting), key=lambda fitted: fitted.aic):
            law = fitted.null.family.law(fitted.parameters[:, 0])
            if not _includes(setting.fitted.null, law, setting.units.times.max()):
                if setting.fitted.null.family.positive:
                    law = _above_zero(law)
                case = setting.case_for(statistic)
                if case.way == THINNED:  # a share of the units has their null law, not their power
                    case = setting.whole_case_for(statistic)
                power, se = power_against(case, statistic, outcome, law)
                whole = _on_every_row(fitted, setting)
                return Rival(whole.null.family.name, whole.named, whole.aic, power, se)
    return None


def _on_every_row(fitted: Fitted, setting: Setting) -> Fitted:
    batch = setting.fitted.batch
    return fitted if fitted.batch is batch else Fitted(batch, fitted.null)


def _other_fits(setting: Setting) -> list[Fitted]:
    """A vast sample's groups rank the families as its rows would."""
    units, null, quick = setting.units, setting.fitted.null, setting.shortcut
    batch = (quick.coarse if isinstance(quick, Grouped) else setting.fitted).batch
    bounds = np.concatenate([units.entry, units.lower])
    positive = units.upper.min() > 0 and not (bounds[np.isfinite(bounds)] < 0).any()
    families = [
        family
        for family in FAMILIES.values()
        if (positive or not family.positive)
        and not (family is null.family and null.free == family.parameter_names)
    ]

    def fit(family: Family) -> Fitted | None:
        try:
            fitted = require_fit(Fitted(batch, Null.of(family)), units)
        except InputError:
            return None
        return fitted if math.isfinite(fitted.aic) else None

    return list(filter(None, in_order(fit, families, threads_for(len(batch.times)))))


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
        10**6, np.array(-np.inf), np.append(-np.inf, edges), np.append(edges, np.inf), counts
    )
    fitted = Fitted(table, null)
    if fitted.unfitted[0]:
        return False
    return bool(np.allclose(null.family.law(fitted.parameters[:, 0]).cdf(edges), shares, rtol=2e-3))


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
